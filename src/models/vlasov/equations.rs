//! What the Vlasov-Poisson model knows of a case.

use glam::DVec3;

use super::laser;
use super::maxwell;
use super::terms::shapes;
use crate::models::Norms;

use super::system::Vlasov;

use crate::case::{Case, Coefficient, Physics, Plasma, SIDES, Species};
use crate::error::Result;
use crate::formula::Formula;
use crate::grid::Block;
use crate::models::sampler::{Driven, OnSpace};
use crate::models::validity::{Checked, least};
use crate::models::{Costs, EmField, Equations, Solver, State, SubSteps};
use crate::parallel::World;
use crate::stepping::{Stepper, TimeScheme, oscillation};

/// The settings with what only the state and the grid can tell.
fn settled(plasma: &Plasma, state: &State) -> Plasma {
    let mut plasma = plasma.clone();
    if plasma.reads_outflows() {
        shapes::give_back_exactly(&mut plasma);
    }
    // If a neutral plasma is shut in and has no field at one wall, it has none at the other. The bounds of
    // its norms are then those of time 0, also in a resumed run.
    let is_shut_in = !plasma.is_open() && plasma.species.iter().all(|one| one.source.is_none());
    if is_shut_in && plasma.walls.iter().flatten().any(|wall| wall.is_unfielded) {
        let charge = |(one, [mean, _]): (&Species, &Norms)| {
            one.charge * one.velocity().cell_volume() * one.unknown.points() as f64 * mean
        };
        let fixed = |formula| OnSpace::new(plasma.space(), formula).at(0.0).iter().sum();
        let own = plasma.species.iter().zip(&state.norm_bounds).map(charge);
        let charges: Vec<f64> = own.chain(plasma.background.iter().map(fixed)).collect();
        let gross: f64 = charges.iter().map(|charge| charge.abs()).sum();
        if charges.iter().sum::<f64>().abs() < 1e-7 * gross {
            plasma
                .walls
                .iter_mut()
                .flatten()
                .for_each(|wall| wall.is_unfielded = true);
        }
    }
    plasma
}

impl Equations for Plasma {
    fn check(&self, world: &World, case: &Case) -> Result<()> {
        let on_space = |formula| OnSpace::new(&case.grid.space, formula);
        for (name, formula) in ["x", "y", "z"].iter().zip(&self.external) {
            if let Some(formula) = formula {
                on_space(formula).check_finite(case, &format!("external.E{name}"))?;
            }
        }
        if let Some(formula) = &self.background {
            on_space(formula).check_finite(case, "field.background")?;
        }
        if let Some(given) = &self.maxwell {
            maxwell::check(case, self, given)?;
        }
        if let Some(given) = &self.laser {
            laser::check(case, given)?;
        }
        for (side, wall) in SIDES.iter().zip(self.walls.iter().flatten()) {
            let name = ["potential", "field"][usize::from(wall.fixes_field)];
            OnSpace::new(&Block { axes: Vec::new() }, &wall.value)
                .check_finite(case, &format!("walls.{side}.{name}"))?;
        }
        // What reads the plasma is checked with a state.
        let check = |formula: &mut dyn Checked, given: &Coefficient| match given.inputs[..] {
            [] => formula.check_above(case, &given.key, least(case, given)),
            _ => Ok(()),
        };
        let collisions = self.species.iter().flat_map(|one| &one.collisions);
        let frequencies = collisions.map(|given| &given.frequency);
        for given in frequencies.chain(self.pairs.iter().map(|pair| &pair.rate)) {
            check(&mut on_space(&given.formula), given)?;
        }
        for one in &self.species {
            for given in one.inflows.iter().flatten() {
                check(&mut OnSpace::new(one.velocity(), &given.formula), given)?;
            }
            let parts = one.source.iter().flat_map(|own| [&own.gain, &own.loss]);
            for given in parts.flatten() {
                let has_sign = least(case, given) == 0.0;
                let new = [Driven::separated, Driven::new][usize::from(has_sign)];
                check(&mut new(world, case, &one.unknown, &given.formula), given)?;
            }
        }
        Ok(())
    }

    fn admit_fields(
        &self,
        case: &Case,
        state: &State,
        fields: &mut [EmField],
        is_trusted: [bool; 2],
    ) -> Result<()> {
        // Light across x has no divergence to check.
        if self.laser.is_some() {
            return Ok(());
        }
        maxwell::admit(case, self, state, fields, is_trusted)
    }

    fn stable_phase(&self, scheme: TimeScheme) -> f64 {
        oscillation::stable_phase(scheme)
    }

    fn oscillations(&self) -> Option<[&'static str; 2]> {
        let field = if self.pivot() == Some(2) { "Bz" } else { "B" };
        Some(["the plasma frequency", field])
    }

    fn solver(&self, world: &World, case: &Case, state: State) -> Box<dyn Solver> {
        Box::new(Stepper::new(
            Vlasov::new(world, case, &settled(self, &state)),
            case.numerics.scheme,
            state,
        ))
    }

    fn size(&self, low: f64, high: f64) -> f64 {
        high.max(-low)
    }

    /// Of the species that is fastest in all.
    fn cell_speeds(&self, field_peaks: &[f64]) -> [f64; 2] {
        let of_species = self.species.iter().map(|species| {
            let velocity = &species.velocity().axes;
            let swept = self
                .space()
                .axes
                .iter()
                .enumerate()
                .filter(|(_, x)| x.points > 1);
            let drift = swept
                .map(|(axis, x)| species.fastest(axis) / x.spacing())
                .sum();
            let fixed = self.magnetic.as_ref().map_or(DVec3::ZERO, |b| b.peaks);
            let turning = species.largest_turning(fixed);
            let along =
                |axis: usize| (field_peaks[axis] + turning[axis]) / velocity[axis].spacing();
            let kick: f64 = (0..field_peaks.len().min(velocity.len())).map(along).sum();
            [drift, (species.charge / species.mass).abs() * kick]
        });
        of_species
            .max_by(|a: &[f64; 2], b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))
            .expect("at least one species")
    }
}

impl Costs for Plasma {
    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        let (intervals, axes) = (case.numerics.scheme.intervals, self.external.len());
        // The later nodes and their errors, the swept error, the streaming of the first node, and
        // the slopes of all.
        let correcting = if case.numerics.scheme.corrections > 0 {
            2 * intervals + 2 + (intervals + 1) * axes
        } else {
            0
        };
        let is_stiff =
            case.numerics.scheme.corrections > 0 && self.species.iter().any(Species::is_stiff);
        let rows = self.species.iter().map(|species| {
            let formulas = species.source.iter().flat_map(|own| [&own.gain, &own.loss]);
            let changes = |given: &Coefficient| given.formula.uses(species.unknown.axes().len());
            let kept = formulas
                .flatten()
                .map(|given| if changes(given) { intervals } else { 1 });
            // The state, its copy in a snapshot, the stiff term at each node, and a source's
            // values.
            let copies = 2
                + usize::from(self.inputs().next().is_some())
                + correcting
                + usize::from(is_stiff) * (intervals + 1)
                + kept.sum::<usize>();
            copies * species.velocity().points().div_ceil(ranks)
        });
        // An electromagnetic field with its copies, and the sums and the motions of each species.
        let of_maxwell = self.light_speed().map_or(0, |_| {
            30 + 20 * self.species.len() + (40 + 28 * self.species.len()) / ranks
        });
        (rows.sum::<usize>() + of_maxwell + (2 * intervals + 7) * (axes + 1)) as f64
            * case.grid.space.points() as f64
    }

    fn imitate(&self, case: &mut Case, field_peaks: &[f64]) {
        if let (Physics::Plasma(plasma), true) = (&mut case.physics, field_peaks[0] > 0.0) {
            plasma.external[0] = Some(Formula::constant(field_peaks[0]));
        }
    }

    fn sub_steps(&self) -> Option<SubSteps> {
        let (rate, points, key, reason) = if let Some(given) = &self.maxwell {
            (
                maxwell::light_pace(self.space(), given),
                self.space().points(),
                "field.light_speed",
                "the sub-steps of light",
            )
        } else if let Some(given) = &self.laser {
            (
                laser::light_pace(self.space(), given),
                given.records(),
                "field.light_speed",
                "the sub-steps of light",
            )
        } else {
            self.walls.as_ref()?;
            let speeds = self.species.iter().map(|one| one.fastest(0));
            let rate = speeds.fold(0.0, f64::max) / self.space().axes[0].length();
            (
                rate,
                self.species[0].unknown.points(),
                "time.end",
                "the sub-steps between the walls",
            )
        };
        Some(SubSteps {
            rate,
            points,
            key,
            reason,
        })
    }

    fn compositions_an_idc_step(&self) -> f64 {
        2.5
    }
}
