//! What may be wrong with the state of a plasma.

use glam::DVec3;

use super::laser;
use super::maxwell;
use super::measures::coarseness;
use super::measures::edges::{self, Magnet};
use super::measures::invariants::gross_mass;
use super::terms::shapes;
use crate::case::FieldLaw;
use crate::case::Wall;
use crate::case::{Case, Plasma, SIDES, Species};
use crate::formula::Formula;
use crate::grid::Boundary;
use crate::models::rim::{self, SIGNIFICANT_AT_EDGE};
use crate::models::{Finding, Review, Row, State};

impl Review for Plasma {
    fn review_start(&self, state: &State) -> Option<Finding> {
        // Nobody means a particle's coulombs and kilograms beside a permittivity of 1.
        let is_in_si = |one: &Species| {
            (1e-20..1e-16).contains(&one.charge.abs()) && (1e-31..1e-24).contains(&one.mass)
        };
        if self.field.permittivity() == 1.0 && self.species.iter().all(is_in_si) {
            return Some(Finding::SiChargesWithoutPermittivity);
        }
        let is_held = |wall: &Wall| !wall.fixes_field;
        if matches!(self.field, FieldLaw::Gravity { .. })
            && self
                .walls
                .as_ref()
                .is_some_and(|walls| walls.iter().all(is_held))
        {
            return Some(Finding::GravityBetweenWalls);
        }
        maxwell::mean_current(self, self.maxwell.as_ref()?, state)
    }

    fn review_grid(
        &self,
        case: &Case,
        sample: &Case,
        state: &State,
        field_peaks: &[f64],
    ) -> Vec<Finding> {
        let sampled = sample
            .plasma()
            .into_iter()
            .flat_map(|plasma| &plasma.species);
        let bulks: Vec<_> = sampled
            .zip(state.iter())
            .map(|(one, f)| coarseness::bulk(one, f))
            .collect();
        let mut findings = Vec::from_iter(coarseness::instability(case, self, &bulks, field_peaks));
        let field = Magnet::of(sample.plasma().unwrap_or(self), &state.fields)
            .map_or(0.0, |magnet| magnet.peak);
        for (one, bulk) in self.species.iter().zip(&bulks) {
            let radians = (one.charge / one.mass).abs() * field * case.end;
            findings.extend(
                (radians > 0.0)
                    .then(|| coarseness::heating(case, self, one, bulk, radians))
                    .flatten(),
            );
            findings.extend(shapes::narrow(one));
        }
        if let Some(given) = &self.laser {
            findings.extend(laser::review(
                case,
                given,
                &state.fields,
                sample.grid.space.points(),
            ));
        }
        let x = &self.space().axes[0];
        let is_along = |side: &usize| {
            let at_wall = |formula: &Formula| {
                formula
                    .evaluate(&[[x.min, x.max][*side], 0.0], &mut Vec::new())
                    .abs()
            };
            self.species
                .iter()
                .any(|one| one.charge != 0.0 && one.reflections[*side] == 1.0)
                && self.magnetic.iter().any(|b| {
                    b.components[1..]
                        .iter()
                        .any(|one| at_wall(one) > 1e-9 * b.peak)
                })
        };
        findings.extend(
            (0..2)
                .find(is_along)
                .map(|side| Finding::MirrorAlongField { side }),
        );
        findings
    }

    fn review_edges(
        &self,
        case: &Case,
        state: &State,
        scales: &[f64],
        impulse: DVec3,
    ) -> Option<Finding> {
        let mut all = self.species.iter().zip(state.iter()).zip(scales);
        let magnet = Magnet::of(self, &state.fields);
        all.find_map(|((species, f), &scale)| {
            edges::review(magnet.as_ref(), case.end, species, f, scale, impulse).or_else(|| {
                rim::review(
                    self.space(),
                    self.surroundings,
                    &species.unknown.mesh,
                    f,
                    |_| 0,
                )
            })
        })
    }

    fn review_speeds(&self, state: &State, scales: &[f64]) -> Option<Finding> {
        let light_speed = self.maxwell.as_ref()?.light_speed;
        let mut all = self.species.iter().zip(state.iter()).zip(scales);
        all.find_map(|((species, f), &scale)| edges::above_light(light_speed, species, f, scale))
    }

    fn review_losses(&self, first: Row, last: Row) -> Option<Finding> {
        let is_leaky = |one: &&Species| {
            let mut axes = one.velocity().axes.iter();
            one.source.is_none()
                && (self.has_open_edge() || axes.any(|axis| axis.boundary == Boundary::Zero))
        };
        self.species.iter().filter(is_leaky).find_map(|species| {
            let column = format!("mass{}", species.unknown.suffix);
            let accounted = |row: Row| {
                let lost = SIDES
                    .iter()
                    .filter_map(|side| row.get(&format!("lost_{side}{}", species.unknown.suffix)));
                Some(row.get(&column)? + species.mass * lost.sum::<f64>())
            };
            let gross = gross_mass(species, first)?.max(gross_mass(species, last)?);
            let share = (accounted(first)? - accounted(last)?) / gross;
            (share > SIGNIFICANT_AT_EDGE).then_some(Finding::LostThroughEdge {
                column,
                share,
                is_of_box: self.has_open_edge(),
            })
        })
    }

    /// The longest wave of a freely streaming plasma reappears, because the velocities are
    /// discrete.
    fn recurrence_time(&self) -> Option<f64> {
        let pairs = self
            .species
            .iter()
            .flat_map(|species| self.space().axes.iter().zip(&species.velocity().axes));
        pairs
            .filter(|(space, _)| space.points > 1 && !self.is_open())
            // Two mirrors make a periodic box of twice the length.
            .map(|(space, velocity)| {
                f64::from(1 + u8::from(self.walls.is_some())) * space.length() / velocity.spacing()
            })
            .reduce(f64::min)
    }
}
