//! The solve on two or three axes. The rows run along the last, and a column is a line or a plane.

use std::sync::OnceLock;

use arrayvec::ArrayVec;

use super::Output;
use crate::grid::Block;
use crate::kernels::fft::spectrum::Spectra;
use crate::kernels::fft::transform::Direction;
use crate::kernels::simd::Simd;
use crate::parallel::{BATCH, Columns, Operand, Operands, Slab, World};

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
}

impl Poisson {
    pub fn new(world: &World, block: &Block) -> Self {
        let last_axis = block.dimensions() - 1;
        let [column, row] =
            <[_; 2]>::from(block.axes.split_at(last_axis)).map(|axes| Block { axes: axes.into() });
        let points = world.partition(column.points()).largest() * row.points();
        let workers = world.workers(points, || Worker {
            rows: Spectra::new(Simd::chosen(), &row),
            columns: Spectra::new(Simd::chosen(), &column),
        });
        Self {
            transposes: Columns::real(world, column.points(), row.points()),
            last_axis,
            screening: 0.0,
            row_squares: workers[0].columns.squares(),
            column_squares: workers[0].rows.squares(),
            workers,
        }
    }

    /// Solves `Δφ - screening·φ = source` instead.
    pub fn screened(self, screening: f64) -> Self {
        Self { screening, ..self }
    }

    /// Fills one slab for each of `outputs`. It gives the mean of the source on rank 0, and zero on
    /// the others.
    pub fn solve(&mut self, source: &Slab, outputs: &[Output], slabs: &mut [Slab]) -> f64 {
        let screening = self.screening;
        let inverse = |square: f64, scale: f64| {
            if square > 0.0 {
                -scale / (square + screening)
            } else {
                0.0
            }
        };
        self.apply(inverse, source, outputs, slabs)
    }

    /// Multiplies each mode of `source` by `symbol` of its `|k|²`.
    pub fn filter(&mut self, symbol: impl Fn(f64) -> f64 + Sync, source: &Slab, out: &mut Slab) {
        let (scaled, whole) = (
            |square, scale| scale * symbol(square),
            Output::Potential { factor: 1.0 },
        );
        self.apply(scaled, source, &[whole], std::slice::from_mut(out));
    }

    /// `symbol` gets `|k|²`, and a scale that it must multiply by.
    fn apply(
        &mut self,
        symbol: impl Fn(f64, f64) -> f64 + Sync,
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
            ..
        } = self;
        source.count_sweeps(2 + 2 * outputs.len());
        let (first, others) = slabs.split_first_mut().expect("at least one output");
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
                spectra.multiply(row_squares, squares, |square| symbol(square, scale));
                for (index, (bundle, &output)) in bundles.iter_mut().zip(outputs).enumerate() {
                    let mut go_back = |spectra: &mut Spectra| {
                        match output {
                            Output::Potential { factor } => {
                                spectra.multiply(row_squares, squares, move |_| factor)
                            }
                            Output::Derivative { axis, factor } if axis < *last_axis => {
                                spectra.differentiate(axis, factor)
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

        for (slab, &output) in slabs.iter_mut().zip(outputs) {
            slab.update_batches(workers, |Worker { rows: spectra, .. }, _, rows| {
                for rows in rows.chunks_mut(spectra.lanes()) {
                    spectra.read_rows(
                        &rows
                            .iter()
                            .map(|row| &**row)
                            .collect::<ArrayVec<_, BATCH>>(),
                    );
                    match output {
                        Output::Derivative { axis, factor } if axis == *last_axis => {
                            spectra.differentiate(0, factor)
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
