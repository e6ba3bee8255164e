//! The velocity moments and the projections of one species.

use crate::case::MeshKind;
use crate::grid::Block;
use crate::kernels::simd::Simd;
use crate::kernels::sums::exact::{Limbs, Sums};
use crate::mesh::Mesh;
use crate::models::layout::shared_mesh;
use crate::models::vlasov::population::Population;
use crate::parallel::Slab;

impl Population {
    fn space(&self) -> &Block {
        &self.given.unknown.columns
    }

    /// `moving` is `f`, times what a laser field leaves of the speed of each particle.
    pub fn meshes(&self, [f, moving]: [&Slab; 2], kind: MeshKind) -> Vec<Mesh> {
        let (unknown, axes) = (&self.given.unknown, 0..self.given.unknown.rows.dimensions());
        let (suffix, name) = (&unknown.suffix, |axis: usize| ["x", "y", "z"][axis]);
        let on_space = |name, values: &[f64]| shared_mesh(f.world(), name, self.space(), values);
        let moment = |factor: f64, powers: &[usize]| self.moment(f, factor, powers);
        let flux = |factor: f64, powers: &[usize]| self.integrate(moving, factor, powers, true);
        match kind {
            MeshKind::Density => vec![on_space(format!("density{suffix}"), &moment(1.0, &[]))],
            MeshKind::Current => axes
                .map(|axis| {
                    on_space(
                        format!("current{suffix}/{}", name(axis)),
                        &flux(self.given.charge, &[axis]),
                    )
                })
                .collect(),
            MeshKind::Pressure => {
                let density = moment(1.0, &[]);
                let sums: Vec<_> = axes
                    .clone()
                    .map(|axis| [moment(1.0, &[axis]), flux(1.0, &[axis])])
                    .collect();
                let component = |(a, b): (usize, usize)| {
                    let mut values = flux(self.given.mass, &[a, b]);
                    for (point, value) in values
                        .iter_mut()
                        .enumerate()
                        .filter(|(point, _)| density[*point] != 0.0)
                    {
                        *value -= self.given.mass * sums[a][0][point] * sums[b][1][point]
                            / density[point];
                    }
                    on_space(format!("pressure{suffix}/{}{}", name(a), name(b)), &values)
                };
                axes.clone()
                    .flat_map(|a| (a..axes.end).map(move |b| (a, b)))
                    .map(component)
                    .collect()
            }
            MeshKind::Temperature => {
                let (density, drift) = self.density_and_drift(f);
                let squares: Vec<_> = axes
                    .clone()
                    .map(|axis| [flux(1.0, &[axis, axis]), flux(1.0, &[axis])])
                    .collect();
                let at = |point: usize| {
                    let spread = axes.clone().map(|axis| {
                        (squares[axis][0][point] - drift[axis][point] * squares[axis][1][point])
                            / density[point]
                    });
                    if density[point] > 0.0 {
                        self.given.mass * spread.sum::<f64>() / axes.end as f64
                    } else {
                        0.0
                    }
                };
                vec![on_space(
                    format!("temperature{suffix}"),
                    &Vec::from_iter((0..density.len()).map(at)),
                )]
            }
            MeshKind::HeatFlux => {
                let (density, u) = self.density_and_drift(f);
                let component = |a: usize| {
                    let mut values = vec![0.0; density.len()];
                    for b in axes.clone() {
                        let [bba, ba, bb] =
                            [&[b, b, a][..], &[b, a], &[b, b]].map(|powers| moment(1.0, powers));
                        for (i, value) in values
                            .iter_mut()
                            .enumerate()
                            .filter(|(i, _)| density[*i] > 0.0)
                        {
                            let about_the_drift = bba[i]
                                - 2.0 * u[b][i] * ba[i]
                                - u[a][i] * (bb[i] - 2.0 * density[i] * u[b][i].powi(2));
                            *value += 0.5 * self.given.mass * about_the_drift;
                        }
                    }
                    on_space(format!("heat_flux{suffix}/{}", name(a)), &values)
                };
                axes.clone().map(component).collect()
            }
            MeshKind::Projection(kept) => vec![self.projection(f, kept)],
            _ => unreachable!("{kind:?} does not belong to a species"),
        }
    }

    /// The density, which is zero where it is lost in round-off; and each component of the mean velocity.
    fn density_and_drift(&self, f: &Slab) -> (Vec<f64>, Vec<Vec<f64>>) {
        const VACUUM: f64 = 1e-12;
        let mut density = self.moment(f, 1.0, &[]);
        let least = VACUUM * density.iter().copied().fold(0.0, f64::max);
        density
            .iter_mut()
            .filter(|value| **value <= least)
            .for_each(|value| *value = 0.0);
        let drift = |axis: usize| {
            self.moment(f, 1.0, &[axis])
                .iter()
                .zip(&density)
                .map(|(flux, density)| flux / density)
                .collect()
        };
        let drift = (0..self.given.velocity().dimensions()).map(drift).collect();
        (density, drift)
    }

    /// `factor·∫ f·Π v dv`, with one component of `v` for each entry of `powers`.
    pub fn moment(&self, f: &Slab, factor: f64, powers: &[usize]) -> Vec<f64> {
        self.integrate(f, factor, powers, false)
    }

    /// If it `is_flux`, one of those is a true velocity, and so has the factor `1/γ`.
    fn integrate(&self, f: &Slab, factor: f64, powers: &[usize], is_flux: bool) -> Vec<f64> {
        let velocity = &self.given.unknown.rows;
        let scale = factor * velocity.cell_volume();
        let largest: f64 = powers
            .iter()
            .map(|&axis| velocity.axes[axis].largest_magnitude())
            .product();
        let limbs = Limbs::new(scale.abs() * largest * self.bound(), velocity.points());
        let mut sums = Sums::new(self.space().points());
        for row in f.rows() {
            let v = velocity.vector(row);
            let scale = if is_flux {
                scale / self.given.lorentz(v)
            } else {
                scale
            };
            limbs.accumulate(
                Simd::chosen(),
                &mut sums,
                scale * powers.iter().map(|&axis| v[axis]).product::<f64>(),
                &[f.row(row)],
            );
        }
        f.world().sum(&mut sums.0);
        sums.totals().collect()
    }

    /// `f` integrated over all axes but two.
    fn projection(&self, f: &Slab, kept: [usize; 2]) -> Mesh {
        let (unknown, dimensions) = (&self.given.unknown, self.space().dimensions());
        let plane = Block {
            axes: kept.map(|axis| unknown.axes().swap_remove(axis)).into(),
        };
        // What a point of space, or of velocity, adds to the index in the plane.
        let offset = |block: &Block, first_axis: usize, point: usize| -> usize {
            let indices = block.indices(point);
            let along = |side: usize| {
                Some(indices.get(kept[side].checked_sub(first_axis)?)? * plane.stride(side))
            };
            (0..2).filter_map(along).sum()
        };
        let space_offsets: Vec<usize> = (0..self.space().points())
            .map(|point| offset(self.space(), 0, point))
            .collect();
        let mut targets = space_offsets.clone();
        targets.sort_unstable();
        targets.dedup();

        let weight = unknown.rows.cell_volume() * self.space().cell_volume() / plane.cell_volume();
        let limbs = Limbs::new(
            weight * self.bound() * (self.space().points() / targets.len()) as f64,
            unknown.rows.points(),
        );
        let (mut sums, mut of_row) = (Sums::new(plane.points()), vec![0.0; plane.points()]);
        for row in f.rows() {
            space_offsets
                .iter()
                .zip(f.row(row))
                .for_each(|(&target, value)| of_row[target] += value);
            let first = offset(&unknown.rows, dimensions, row);
            for &target in &targets {
                sums.add(
                    first + target,
                    limbs.split(weight * std::mem::take(&mut of_row[target])),
                );
            }
        }
        f.world().sum(&mut sums.0);
        let name = format!(
            "{}_{}_{}",
            unknown.mesh, plane.axes[0].name, plane.axes[1].name
        );
        shared_mesh(f.world(), name, &plane, &sums.totals().collect::<Vec<_>>())
    }
}
