//! The input of an update on a bundle: a copy of some rows, with ghost cells, in which each column
//! is already moved by the whole part of its shift.
//!
//! The window slides down a line just ahead of the results, so each row is fetched from memory once
//! and the copy stays in the cache.

use std::ops::Range;

use crate::grid::Boundary;
use crate::memory::bundle::{Bundle, STRAND};
use crate::memory::lines::Lines;
use crate::simd::Vector;

/// One cell of a strand.
type Entry = [f64; STRAND];

pub struct Window<'a> {
    /// Workspace for a whole padded line of each strand, `pitch` apart.
    entries: &'a mut [Entry],
    pitch: usize,
    source: &'a Bundle<'a>,
    lines: Lines,
    /// For each column, the cell that is the first of its padded line. It may lie any distance
    /// outside the line.
    first_cells: &'a [[i64; STRAND]],
    /// Results overwrite the source, so it is copied this many entries ahead of them.
    pub lead: usize,
    /// These entries wrap around to the first rows, so they are copied before all others, to their
    /// own places.
    tail: Range<usize>,
    /// The first row of the line, and its entries that are now at the front of the workspace.
    start: usize,
    held: Range<usize>,
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub fn new(
        workspace: &'a mut [f64],
        source: &'a Bundle,
        lines: Lines,
        results: Range<usize>,
        first_cells: &'a [[i64; STRAND]],
        ghosts: usize,
    ) -> Self {
        let length = results.len() + ghosts;
        let cells = || {
            first_cells
                .as_flattened()
                .iter()
                .map(|cell| cell - results.start as i64)
        };
        let lead = (-cells().fold(-(ghosts as i64), i64::min) as usize).min(length);
        let tail = length
            .saturating_sub((cells().fold(-(ghosts as i64), i64::max) + ghosts as i64) as usize)
            ..length;
        // An odd pitch spreads the strands over the cache's sets.
        Self {
            entries: workspace.as_chunks_mut().0,
            pitch: length | 1,
            source,
            lines,
            first_cells,
            lead,
            tail,
            start: 0,
            held: 0..0,
        }
    }

    /// Turns to the line from row `start`.
    #[inline(always)]
    pub fn open<V: Vector>(&mut self, start: usize) {
        (self.start, self.held) = (start, 0..0);
        self.copy::<V>(self.tail.clone(), 0);
    }

    /// Gets ready for the results of the next `cells`.
    #[inline(always)]
    pub fn move_to<V: Vector>(&mut self, cells: Range<usize>) {
        // Once the window has reached the tail, there is nothing left to make room for.
        if self.held.end < self.tail.start && cells.start - self.held.start > 2 * self.lead {
            self.relocate(cells.start - self.held.start..self.held.len(), 0);
            self.held.start = cells.start;
        }
        let end = self.tail.start.min(cells.end + self.lead);
        if end > self.held.end {
            self.copy::<V>(self.held.end..end, self.held.start);
            self.held.end = end;
            if end == self.tail.start && self.held.start > 0 {
                self.relocate(self.tail.clone(), self.held.len());
            }
        }
    }

    /// The input from which the result at `cell` of a column starts. Cells are a strand apart.
    #[inline(always)]
    pub fn from(&self, cell: usize, column: usize) -> &[f64] {
        &self.entries[column / STRAND * self.pitch + cell - self.held.start..].as_flattened()
            [column % STRAND..]
    }

    #[inline(always)]
    fn relocate(&mut self, places: Range<usize>, to: usize) {
        for strand in 0..self.first_cells.len() {
            self.entries[strand * self.pitch..].copy_within(places.clone(), to);
        }
    }

    /// Copies these entries of every strand from the source, to places `offset` before their
    /// indices.
    #[inline(always)]
    fn copy<V: Vector>(&mut self, indices: Range<usize>, offset: usize) {
        for (strand, first_cells) in self.first_cells.iter().enumerate() {
            let entries = &mut self.entries[strand * self.pitch..]
                [indices.start - offset..indices.end - offset];
            let line = StrandLine {
                source: self.source,
                strand,
                start: self.start,
                lines: self.lines,
            };
            line.each_cell(
                first_cells[0] + indices.start as i64,
                entries,
                #[inline(always)]
                |entry, values| *entry = *values,
            );
            if first_cells
                .iter()
                .fold(true, |same, cell| same & (*cell == first_cells[0]))
            {
                continue;
            }
            for column in
                (1..STRAND).filter(|&column| !first_cells[..column].contains(&first_cells[column]))
            {
                let chosen = first_cells.map(|cell| f64::from(cell == first_cells[column]));
                line.each_cell(
                    first_cells[column] + indices.start as i64,
                    entries,
                    #[inline(always)]
                    |entry, values| {
                        for lane in (0..STRAND).step_by(V::LANES) {
                            let new = V::from_slice(&values[lane..]);
                            let old = V::from_slice(&entry[lane..]);
                            V::from_slice(&chosen[lane..])
                                .if_above(0.0, new, old)
                                .write_to(&mut entry[lane..]);
                        }
                    },
                );
            }
        }
    }
}

/// One strand of the line that starts at a row.
struct StrandLine<'a> {
    source: &'a Bundle<'a>,
    strand: usize,
    start: usize,
    lines: Lines,
}

impl StrandLine<'_> {
    /// Calls `merge` with each of `entries`, and the next cell from `cell` on.
    #[inline(always)]
    fn each_cell(
        &self,
        mut cell: i64,
        mut entries: &mut [Entry],
        merge: impl Fn(&mut Entry, &Entry),
    ) {
        let Self {
            source,
            strand,
            start,
            lines,
        } = *self;
        assert!(strand < source.strands());
        let points = lines.points as i64;
        while !entries.is_empty() {
            if lines.boundary == Boundary::Periodic {
                cell = lines.wrapped(cell) as i64;
            }
            let until_edge = if cell < 0 {
                -cell
            } else if cell < points {
                points - cell
            } else {
                i64::MAX
            };
            let mut count = entries.len().min(until_edge as usize);
            if (0..points).contains(&cell) {
                let rows;
                (count, rows) =
                    source.run(start + cell as usize * lines.stride, lines.stride, count);
                for (row, entry) in entries[..count].iter_mut().enumerate() {
                    // SAFETY: the run has that row, and the bundle has that strand.
                    merge(entry, unsafe {
                        &*rows.at(row, strand * STRAND).start.cast()
                    });
                }
            } else {
                entries[..count]
                    .iter_mut()
                    .for_each(|entry| merge(entry, &[0.0; STRAND]));
            }
            (cell, entries) = (cell + count as i64, &mut entries[count..]);
        }
    }
}
