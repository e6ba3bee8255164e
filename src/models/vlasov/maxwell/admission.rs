//! What an electromagnetic field refuses, and warns of, before a run.

use std::f64::consts::PI;

use glam::DVec3;

use super::stage::Ray;
use crate::case::{Case, Maxwell, Plasma};
use crate::error::Result;
use crate::figures::significant;
use crate::kernels::sums::exact::Sums;
use crate::models::vlasov::fields::{Field, FieldSolver, vector_at};
use crate::parallel::Slab;

use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::sampler::OnSpace;
use crate::models::validity::Checked;
use crate::models::{EmField, Finding, State};
use crate::parallel::World;
use crate::poisson::vector::{ComplexVector, VectorField};

const AXES: [&str; 3] = ["x", "y", "z"];
/// Of what varies. A smaller divergence, or mean current, may be the doing of the grid.
const TRACE: f64 = 1e-3;
/// How closely an initial `E` must obey Gauss's law.
const GAUSS: f64 = 1e-2;
const ROUND_OFF: f64 = 1e-13;
/// Times the frequency of the shortest light wave. The sub-steps follow a conductor's rate.
const HIGHEST_RATE: f64 = 100.0;

/// Splits real vector fields on all of space.
struct Splitter {
    field: VectorField,
    dimensions: usize,
}

impl Splitter {
    fn new(case: &Case) -> Self {
        Self {
            field: VectorField::new(&World::alone(), &case.grid.space),
            dimensions: case.grid.space.dimensions(),
        }
    }

    fn part(
        &mut self,
        vectors: &[DVec3],
        of_mode: fn(Ray, ComplexVector) -> ComplexVector,
    ) -> Vec<DVec3> {
        let rays: Vec<_> = self
            .field
            .own()
            .map(|mode| Ray::new(self.field.wave_vector(mode), 1.0))
            .collect();
        let mut unused = self.field.new_records::<f64>(1);
        self.field
            .at_points::<f64>(&mut unused, |point, _, _| [vectors[point], DVec3::ZERO]);
        self.field
            .at_modes::<f64>(&mut unused, |mode, _, amplitude| {
                of_mode(rays[mode], amplitude)
            });
        self.field.vectors().map(|[re, _]| re).collect()
    }

    /// The component that has the most of a divergence, if there is one.
    fn diverging_component(&mut self, vectors: &[DVec3]) -> Option<usize> {
        let peaks = |vectors: &[DVec3], level: DVec3| {
            vectors
                .iter()
                .fold(DVec3::ZERO, |most, v| most.max((v - level).abs()))
        };
        let along = peaks(&self.part(vectors, Ray::along), DVec3::ZERO).max_element();
        let mut varying = peaks(
            vectors,
            vectors.iter().sum::<DVec3>() / vectors.len() as f64,
        );
        (self.dimensions..3).for_each(|axis| varying[axis] = 0.0);
        let least = (TRACE * varying.max_element())
            .max(ROUND_OFF * peaks(vectors, DVec3::ZERO).max_element());
        (along > least).then(|| varying.max_position())
    }
}

/// The field of the charges of a `state`.
fn field_of_charges(plasma: &Plasma, state: &[Slab]) -> Vec<DVec3> {
    let (space, world) = (plasma.space(), state[0].world());
    let (mut deposit, mut field) = (Sums::new(space.points()), Field::zero(space));
    for (one, f) in plasma.species.iter().zip(state) {
        let weight = one.charge * one.velocity().cell_volume();
        for (point, value) in f.rows().flat_map(|row| f.row(row).iter().enumerate()) {
            deposit.add(point, [weight * value, 0.0]);
        }
    }
    FieldSolver::new(world, plasma).solve(&deposit, &mut field);
    (0..space.points())
        .map(|point| vector_at(&field.electric, point))
        .collect()
}

/// See [`crate::models::Equations::admit_fields`].
pub fn admit(
    case: &Case,
    plasma: &Plasma,
    state: &State,
    fields: &mut [EmField],
    is_trusted: [bool; 2],
) -> Result<()> {
    let mut splitter = Splitter::new(case);
    let holds_charge = plasma.maxwell.iter().any(|given| given.holds_charge());
    let before: Vec<_> = state
        .fields
        .iter()
        .map(|[own, _]| own * f64::from(holds_charge))
        .collect();
    let held = splitter.part(&before, Ray::along);
    for (kind, name) in ["E", "B"].into_iter().enumerate() {
        let given: Vec<_> = fields.iter().map(|at| at[kind]).collect();
        if let Some(axis) = splitter
            .diverging_component(&given)
            .filter(|_| !is_trusted[kind])
        {
            let along = splitter.part(&given, Ray::along);
            let is_field_of = |source: &[DVec3]| {
                let gaps = along
                    .iter()
                    .zip(source)
                    .map(|(given, own)| given.distance(*own));
                gaps.fold(0.0, f64::max)
                    <= GAUSS * along.iter().map(|given| given.length()).fold(0.0, f64::max)
            };
            if kind == 1 || !is_field_of(&held) && !is_field_of(&field_of_charges(plasma, state)) {
                let (what, help) = [
                    (
                        " that is not that of the charges",
                        "let it obey Gauss's law, or leave out the field of the charges, which follows from f",
                    ),
                    (
                        "",
                        "a component may vary along its own axis only if others cancel that",
                    ),
                ][kind];
                let key = format!("field.initial.{name}{}", AXES[axis]);
                return Err(case.error_at(
                    &key,
                    format!("it gives {name} a divergence{what}"),
                    help,
                ));
            }
        }
        fields
            .iter_mut()
            .zip(splitter.part(&given, Ray::across))
            .for_each(|(at, across)| at[kind] = across);
    }
    fields
        .iter_mut()
        .zip(held)
        .for_each(|([own, _], held)| *own += held);
    Ok(())
}

pub fn check(case: &Case, plasma: &Plasma, given: &Maxwell) -> Result<()> {
    if let Some(formula) = &given.conductivity {
        let (key, mut values) = (
            "field.conductivity",
            OnSpace::new(&case.grid.space, formula),
        );
        values.check_above(case, key, 0.0)?;
        let finest = case
            .grid
            .space
            .axes
            .iter()
            .map(|axis| axis.spacing())
            .fold(f64::INFINITY, f64::min);
        let most = HIGHEST_RATE * plasma.field.permittivity() * given.light_speed * PI / finest;
        if values.bounds(0.0)[1] > most {
            let what =
                "so good a conductor reflects light, within a depth that is far less than a cell";
            return Err(case.error_at(
                key,
                what,
                format!(
                    "keep it below {}; a gentle ramp absorbs best",
                    significant(most, 2)
                ),
            ));
        }
    }
    let mut antenna = given
        .antenna
        .each_ref()
        .map(|formula| Some(OnSpace::new(&case.grid.space, formula.as_ref()?)));
    for (name, current) in AXES.iter().zip(&mut antenna) {
        current.as_mut().map_or(Ok(()), |current| {
            current.check_finite(case, &format!("external.J{name}"))
        })?;
    }
    Ok(())
}

/// With no curl to take it up, a mean current drives a uniform oscillation.
pub fn mean_current(plasma: &Plasma, given: &Maxwell, state: &State) -> Option<Finding> {
    let space = plasma.space();
    let mut sums = [0.0; 4];
    for (species, f) in plasma.species.iter().zip(state.iter()) {
        for row in f.rows() {
            let weight = species.charge * species.velocity().cell_volume() / space.points() as f64;
            let current = species.velocity().vector(row)
                * (weight * integrals::sum(Simd::chosen(), f.row(row)));
            sums.iter_mut()
                .zip(current.extend(current.length()).to_array())
                .for_each(|(sum, term)| *sum += term);
        }
    }
    state[0].world().sum(&mut sums);
    let net = [0, 1, 2].map(|axis| {
        let fed = given.antenna[axis].as_ref().map_or(0.0, |formula| {
            OnSpace::new(space, formula).at(0.0).iter().sum()
        });
        (sums[axis] + fed / space.points() as f64, sums[axis])
    });
    let axis = (0..3).find(|&axis| net[axis].0.abs().min(net[axis].1.abs()) > TRACE * sums[3])?;
    let current = net[axis].1;
    Some(Finding::MeanCurrent { axis, current })
}
