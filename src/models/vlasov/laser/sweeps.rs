//! The two sweeps in a frozen `A`. Their speeds vary along a line, as those of a flow do.

use crate::case::{Case, Species};
use crate::grid::{Axis, Boundary};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::kernels::sweep::remap::Remapper;
use crate::models::layout;
use crate::models::vlasov::population::Population;
use crate::parallel::{Columns, Operand, Phase, Slab, World};

/// Beyond any stencil.
const GHOSTS: usize = 8;

struct Worker {
    remapper: Remapper,
    speeds: Vec<f64>,
    padded: Vec<f64>,
}

impl Worker {
    /// Moves a `line` along an `axis`, at the `speed` that each of these `values` gives.
    #[inline(always)]
    fn sweep(
        &mut self,
        line: &mut [f64],
        axis: &Axis,
        duration: f64,
        values: &[f64],
        speed: impl Fn(f64) -> f64,
    ) {
        let (points, scale, speeds) = (line.len(), duration / axis.spacing(), &mut self.speeds);
        Simd::chosen().run(
            #[inline(always)]
            |_| {
                speeds
                    .iter_mut()
                    .zip(values)
                    .for_each(|(to, &value)| *to = speed(value))
            },
        );
        if axis.boundary == Boundary::Periodic {
            return self.remapper.remap(line, 0.0, &speeds[..points], scale);
        }
        // The kernel is periodic, so what leaves goes into a pad, where the speeds stay as at the ends.
        let cells = (scale.abs() * integrals::peak(Simd::chosen(), &speeds[..points]))
            .min(1e3 * points as f64);
        let pieces = (cells / points as f64).ceil().max(1.0);
        let margin = (cells / pieces) as usize + GHOSTS;
        let (padded, [first, last]) = (
            &mut self.padded[..points + 2 * margin],
            [speeds[0], speeds[points - 1]],
        );
        speeds[points..][..margin].fill(last);
        speeds[points + margin..][..margin].fill(first);
        padded[..points].copy_from_slice(line);
        for _ in 0..pieces as usize {
            padded[points..].fill(0.0);
            self.remapper
                .remap(padded, 0.0, &speeds[..padded.len()], scale / pieces);
        }
        line.copy_from_slice(&padded[..points]);
    }
}

pub struct Sweeps {
    columns: Columns,
    workers: Vec<Worker>,
    /// The points of the velocity axis.
    momenta: Vec<f64>,
}

impl Sweeps {
    pub fn new(world: &World, case: &Case, species: &Species) -> Self {
        let (axis, points) = (&species.velocity().axes[0], case.grid.space.points());
        let longest = 3 * points.max(axis.points) + 2 * GHOSTS;
        Self {
            columns: layout::new_columns(world, &species.unknown),
            workers: world.workers(world.partition(axis.points).largest() * points, || Worker {
                remapper: Remapper::new(Simd::chosen(), case.numerics.methods.space, longest),
                speeds: vec![0.0; longest],
                padded: vec![0.0; longest],
            }),
            momenta: (0..axis.points).map(|row| axis.coordinate(row)).collect(),
        }
    }

    /// In light with these `squares` of `|A|`.
    pub fn stream(&mut self, one: &Population, f: &mut Slab, squares: &[f64], duration: f64) {
        let (x, lorentz) = (&one.given.unknown.columns.axes[0], lorentz(&one.given));
        if x.points == 1 {
            return;
        }
        self.workers
            .iter_mut()
            .for_each(|worker| worker.remapper.set_method(one.stream.methods[0]));
        f.count_sweeps(4);
        f.world().clone().timed(Phase::RowSweeps, || {
            f.update_rows(&mut self.workers, |worker, row, line| {
                let u = self.momenta[row];
                worker.sweep(line, x, duration, squares, |square| u / lorentz(u, square));
            })
        });
    }

    pub fn push(
        &mut self,
        one: &Population,
        f: &mut Slab,
        [electric, pressures, squares]: [&[f64]; 3],
        duration: f64,
    ) {
        let (axis, lorentz, ratio) = (
            &one.given.velocity().axes[0],
            lorentz(&one.given),
            one.given.charge / one.given.mass,
        );
        let Self {
            columns,
            workers,
            momenta,
        } = self;
        workers.iter_mut().for_each(|worker| {
            worker
                .remapper
                .set_method(one.acceleration.motion.methods[0])
        });
        f.count_sweeps(4);
        f.world().clone().timed(Phase::ColumnSweeps, || {
            columns.pass(
                &mut [Operand::update(f)],
                workers,
                |worker, point, lines| {
                    let (pull, pressure, square) = (
                        ratio * electric[point],
                        ratio * ratio * pressures[point],
                        squares[point],
                    );
                    worker.sweep(lines[0], axis, duration, momenta, |u| {
                        pull - pressure / lorentz(u, square)
                    });
                },
            )
        });
    }
}

/// `γ`, from `u` and `|A|²`.
pub fn lorentz(species: &Species) -> impl Fn(f64, f64) -> f64 + Copy + Sync + use<> {
    let (slowness, coupling) = (
        species.light_speed.recip(),
        (species.charge / species.mass / species.light_speed).powi(2),
    );
    move |u, square| (1.0 + (u * slowness) * (u * slowness) + coupling * square).sqrt()
}
