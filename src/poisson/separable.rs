//! The solve on two or three axes. The rows run along the last, and a column is a line or a plane.

use std::sync::OnceLock;

use super::Output;
use super::Surroundings;
use super::green::Green;
use super::images::Images;
use crate::grid::Block;
use crate::kernels::fft::spectrum::Spectra;
use crate::kernels::fft::transform::Direction;
use crate::kernels::simd::Simd;
use crate::parallel::{Columns, Operand, Operands, Slab, World};

struct Worker {
    rows: Spectra,
    columns: Spectra,
}

pub struct Poisson {
    transposes: Columns,
    workers: Vec<Worker>,
    last_axis: usize,
    screening: f64,
    /// The part of `|k|²` that belongs to each row of amplitudes, and to each column.
    row_squares: Vec<f64>,
    column_squares: Vec<f64>,
    /// These serve an isolated block: its Green's function, each output's rows of amplitudes, and any wall.
    green: Option<Green>,
    wide: Vec<Slab>,
    images: Option<Images>,
}

impl Poisson {
    pub fn new(world: &World, block: &Block, surroundings: Surroundings) -> Self {
        let (spectra, padding): (fn(_, &_) -> _, _) = if surroundings.is_periodic() {
            (Spectra::new, 1)
        } else {
            (Spectra::padded, 2)
        };
        let last_axis = block.dimensions() - 1;
        let [column, row] =
            <[_; 2]>::from(block.axes.split_at(last_axis)).map(|axes| Block { axes: axes.into() });
        let points = world.partition(column.points()).largest() * row.points();
        let workers = world.workers(points, || Worker {
            rows: spectra(Simd::chosen(), &row),
            columns: spectra(Simd::chosen(), &column),
        });
        let transposes = Columns::real(world, column.points(), padding * row.points());
        let is_padded = padding > 1;
        let green = is_padded.then(|| {
            let own = if world.is_rehearsal() {
                0..0
            } else {
                transposes.own()
            };
            Green::new(
                block,
                [&workers[0].columns.modes(), &workers[0].rows.modes()],
                own,
            )
        });
        let wide = |_| Slab::new(world, column.points(), padding * row.points());
        Self {
            transposes,
            green,
            wide: block.axes.iter().filter(|_| is_padded).map(wide).collect(),
            images: surroundings
                .wall_radius()
                .map(|radius| Images::new(world, block, radius)),
            last_axis,
            screening: 0.0,
            row_squares: workers[0].columns.squares(),
            column_squares: workers[0].rows.squares(),
            workers,
        }
    }

    /// Solves `Δφ - screening·φ = source` from now on, if it is periodic.
    pub fn screen(&mut self, screening: f64) {
        self.screening = screening;
    }

    /// Fills one slab for each of `outputs`. It gives the mean of the source on rank 0, and zero on
    /// the others, and where the mean counts.
    pub fn solve(&mut self, source: &Slab, outputs: &[Output], slabs: &mut [Slab]) -> f64 {
        if self.green.is_some() {
            self.apply(None::<fn(f64, f64) -> f64>, source, outputs, slabs);
            self.images
                .iter_mut()
                .for_each(|images| images.add(source, outputs, slabs));
            return 0.0;
        }
        let screening = self.screening;
        let inverse = |square: f64, scale: f64| {
            if square > 0.0 {
                -scale / (square + screening)
            } else {
                0.0
            }
        };
        self.apply(Some(inverse), source, outputs, slabs)
    }

    /// Multiplies each mode of `source` by `symbol` of its `|k|²`.
    pub fn filter(&mut self, symbol: impl Fn(f64) -> f64 + Sync, source: &Slab, out: &mut Slab) {
        let (scaled, whole) = (
            |square, scale| scale * symbol(square),
            Output::Potential { factor: 1.0 },
        );
        self.apply(Some(scaled), source, &[whole], std::slice::from_mut(out));
    }

    /// `symbol` gets `|k|²`, and a scale that it must multiply by. With none, the Green's function acts.
    fn apply(
        &mut self,
        symbol: Option<impl Fn(f64, f64) -> f64 + Sync>,
        source: &Slab,
        outputs: &[Output],
        slabs: &mut [Slab],
    ) -> f64 {
        let Self {
            transposes,
            workers,
            last_axis,
            row_squares,
            column_squares,
            green,
            wide,
            ..
        } = self;
        source.count_sweeps((2 + 2 * outputs.len()) * if green.is_some() { 3 } else { 1 });
        let (green, own) = (
            green.as_ref().filter(|_| symbol.is_none()),
            transposes.own(),
        );
        let halfway = wide.get_mut(..outputs.len()).unwrap_or(&mut *slabs);
        let (first, others) = halfway.split_first_mut().expect("at least one output");
        first.update_batches(workers, |Worker { rows: spectra, .. }, first, rows| {
            for (first, rows) in (first..)
                .step_by(spectra.lanes())
                .zip(rows.chunks_mut(spectra.lanes()))
            {
                spectra.read_rows(&source.batch(first..first + rows.len()));
                spectra.transform(Direction::Forward);
                spectra.write_rows(rows);
            }
        });

        let mean = OnceLock::new();
        let scale = 1.0 / (workers[0].rows.gain() * workers[0].columns.gain());
        let rest = if symbol.is_some() { 1.0 } else { scale };
        let mut operands: Operands = [Operand::update(first)]
            .into_iter()
            .chain(others.iter_mut().map(Operand::write))
            .collect();
        transposes.pass_bundles(None, &mut operands, workers, |worker, columns, bundles| {
            let spectra = &mut worker.columns;
            for first in (0..columns.len()).step_by(spectra.lanes()) {
                spectra.read_columns(&bundles[0], first);
                spectra.transform(Direction::Forward);
                if columns.start + first == 0 {
                    mean.get_or_init(|| spectra.mean());
                }
                let squares = &column_squares[columns.start + first..];
                if let Some(symbol) = &symbol {
                    spectra.multiply(row_squares, squares, |square| symbol(square, scale));
                }
                for (index, (bundle, &output)) in bundles.iter_mut().zip(outputs).enumerate() {
                    let mut go_back = |spectra: &mut Spectra| {
                        if let Some(Green { tables, offsets }) = green {
                            let table = match output {
                                Output::Potential { .. } => 0,
                                Output::Derivative { axis, .. } => 1 + axis,
                            };
                            spectra.weigh(
                                &tables[table][columns.start + first - own.start..],
                                offsets,
                            );
                        }
                        match output {
                            Output::Potential { factor } => {
                                spectra.multiply(row_squares, squares, move |_| rest * factor)
                            }
                            Output::Derivative { axis, factor } if axis < *last_axis => {
                                spectra.differentiate(axis, rest * factor)
                            }
                            Output::Derivative { .. } => {}
                        }
                        spectra.transform(Direction::Inverse);
                        spectra.write_columns(bundle, first);
                    };
                    if index + 1 < outputs.len() {
                        spectra.on_a_copy(go_back)
                    } else {
                        go_back(spectra)
                    }
                }
            }
        });
        drop(operands);

        for (index, (slab, &output)) in slabs.iter_mut().zip(outputs).enumerate() {
            slab.update_batches(workers, |Worker { rows: spectra, .. }, first, rows| {
                for (first, rows) in (first..)
                    .step_by(spectra.lanes())
                    .zip(rows.chunks_mut(spectra.lanes()))
                {
                    spectra.read_rows(&match wide.get(index) {
                        Some(wide) => wide.batch(first..first + rows.len()),
                        None => rows.iter().map(|row| &**row).collect(),
                    });
                    match output {
                        Output::Derivative { axis, factor } if axis == *last_axis => {
                            spectra.differentiate(0, rest * factor)
                        }
                        _ => {}
                    }
                    spectra.transform(Direction::Inverse);
                    spectra.write_rows(rows);
                }
            });
        }
        mean.into_inner()
            .map_or(0.0, |mean| mean / workers[0].rows.gain())
    }
}
