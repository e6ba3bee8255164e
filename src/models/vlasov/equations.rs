//! What the Vlasov-Poisson model knows of a case.

use super::edges::{self, SIGNIFICANT_AT_EDGE, WIDEN};
use super::source::Source;
use super::system::Vlasov;
use super::workload::workload;
use super::{growth, gyration};
use crate::case::{Case, SIDES, Unknown};
use crate::error::Result;
use crate::grid::{Block, Boundary};
use crate::models::sampler::OnSpace;
use crate::models::survey::Surveyed;
use crate::models::{Equations, Invariant, Row, Solver, Workload};
use crate::parallel::{Slab, World};
use crate::stepping::Stepper;

pub struct VlasovPoisson;

/// `m∫|f|` of a species, which is its mass unless `f` changes sign.
fn gross_mass(species: &Unknown, row: Row) -> Option<f64> {
    Some(species.mass * row.get(&format!("l1_norm{}", species.suffix))?)
}

impl Equations for VlasovPoisson {
    fn check(&self, world: &World, case: &Case) -> Result<()> {
        let on_space = |formula| OnSpace::new(&case.space, formula);
        for (name, formula) in ["x", "y", "z"].iter().zip(&case.external) {
            if let Some(formula) = formula {
                on_space(formula).check_finite(case, &format!("external.E{name}"))?;
            }
        }
        if let Some(formula) = &case.field.background {
            on_space(formula).check_finite(case, "field.background")?;
        }
        for (side, wall) in SIDES.iter().zip(case.walls.iter().flatten()) {
            let name = if wall.fixes_field {
                "field"
            } else {
                "potential"
            };
            OnSpace::new(&Block { axes: Vec::new() }, &wall.value)
                .check_finite(case, &format!("walls.{side}.{name}"))?;
        }
        let least_gain = if case.method.positive {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        for (index, species) in case.unknowns.iter().enumerate() {
            for (side, mut inflow) in growth::inflows(case, index) {
                inflow.check_above(case, &format!("walls.{side}.inflow"), least_gain)?;
            }
            if let Some(collisions) = &species.collisions {
                on_space(&collisions.frequency).check_above(
                    case,
                    &species.key_of("collisions.frequency"),
                    0.0,
                )?;
            }
            let Some(source) = Source::of(world, case, species) else {
                continue;
            };
            for (part, name, least) in [
                (source.gain, "source.gain", least_gain),
                (source.loss, "source.loss", 0.0),
            ] {
                part.map_or(Ok(()), |mut part| {
                    part.check_above(case, &species.key_of(name), least)
                })?;
            }
        }
        Ok(())
    }

    fn amplitudes(&self, world: &World, case: &Case, state: &[Slab]) -> Vec<f64> {
        state
            .iter()
            .enumerate()
            .map(|(index, f)| growth::amplitude(world, case, index, world.max([f.peak()])[0]))
            .collect()
    }

    fn solver(
        &self,
        world: &World,
        case: &Case,
        state: Vec<Slab>,
        peaks: &[f64],
    ) -> Box<dyn Solver> {
        Box::new(Stepper::new(
            Vlasov::new(world, case, peaks),
            case.scheme,
            state,
        ))
    }

    fn size(&self, low: f64, high: f64) -> f64 {
        high.max(-low)
    }

    /// Of the species that is fastest in all.
    fn cell_speeds(&self, case: &Case, field_peaks: &[f64]) -> [f64; 2] {
        let of_species = case.unknowns.iter().map(|species| {
            let velocity = &species.rows.axes;
            let drift = velocity
                .iter()
                .zip(&case.space.axes)
                .map(|(v, x)| v.largest_magnitude() / x.spacing())
                .sum();
            let kick: f64 = velocity
                .iter()
                .zip(field_peaks)
                .map(|(v, peak)| peak / v.spacing())
                .sum();
            let turning = match &velocity[..] {
                [vx, vy, ..] => {
                    vy.largest_magnitude() / vx.spacing() + vx.largest_magnitude() / vy.spacing()
                }
                _ => 0.0,
            };
            [
                drift,
                (species.charge / species.mass).abs() * kick
                    + gyration::peak_frequency(case, species) * turning,
            ]
        });
        of_species
            .max_by(|a: &[f64; 2], b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))
            .expect("at least one species")
    }

    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        let (intervals, axes) = (case.scheme.intervals, case.external.len());
        // The later nodes and their errors, the swept error, the streaming of the first node, and
        // the slopes of all.
        let correcting = if case.scheme.corrections > 0 {
            2 * intervals + 2 + (intervals + 1) * axes
        } else {
            0
        };
        let is_stiff = case.scheme.corrections > 0 && case.unknowns.iter().any(Unknown::is_stiff);
        let rows = case.unknowns.iter().map(|species| {
            let formulas = species
                .source
                .iter()
                .flat_map(|source| [&source.gain, &source.loss])
                .flatten();
            let kept = formulas.map(|formula| {
                if formula.uses(species.axes().len()) {
                    intervals
                } else {
                    1
                }
            });
            // The state, its copy in a snapshot, the stiff term at each node, and a source's
            // values.
            let copies =
                2 + correcting + usize::from(is_stiff) * (intervals + 1) + kept.sum::<usize>();
            copies * species.rows.points().div_ceil(ranks)
        });
        (rows.sum::<usize>() + (2 * intervals + 7) * (axes + 1)) as f64 * case.space.points() as f64
    }

    fn workload(&self, world: &World, case: &Case, field_peaks: &[f64], step: f64) -> Workload {
        workload(world, case, field_peaks[0], step)
    }

    fn field_column(&self) -> &'static str {
        "field_energy"
    }

    fn invariants(&self, case: Option<&Case>, first: Row) -> Vec<Invariant> {
        let size = |name: &str| first.get(name).map(f64::abs);
        let species = case.map_or(&[][..], |case| &case.unknowns);
        let gross = case
            .and_then(|_| {
                species
                    .iter()
                    .map(|species| gross_mass(species, first))
                    .sum()
            })
            .or(size("l1_norm"));
        // The mass and the energy of a perturbation that changes sign are mostly round-off.
        let cancels = size("mass")
            .zip(gross)
            .is_some_and(|(mass, gross)| mass < 0.5 * gross);
        let most_energy = |species: &Unknown| {
            let speed_squared: f64 = species
                .rows
                .axes
                .iter()
                .map(|axis| axis.largest_magnitude().powi(2))
                .sum();
            Some(0.5 * gross_mass(species, first)? * speed_squared)
        };
        let [mass, energy] = if cancels {
            [gross, species.iter().map(most_energy).sum()]
        } else {
            // Under gravity the two energies may cancel.
            let parts = size("kinetic_energy").zip(size("field_energy"));
            [size("mass"), parts.map(|(kinetic, field)| kinetic + field)]
        };
        let is_undriven = case
            .is_some_and(|case| case.external.iter().all(Option::is_none) && case.walls.is_none());
        let is_open = case.is_some_and(Case::is_open);
        let is_fed = is_open || species.iter().any(|species| species.source.is_some());
        let is_heated = species
            .iter()
            .filter_map(|species| species.collisions.as_ref())
            .any(|collisions| !collisions.operator.keeps_energy());
        let is_kept = |name: &&String| {
            let suffix = name.strip_prefix("l2_norm");
            suffix.is_some_and(|suffix| {
                !is_open
                    && !species
                        .iter()
                        .any(|species| species.suffix == suffix && species.is_stiff())
            })
        };
        let norms = first
            .columns
            .iter()
            .filter(is_kept)
            .map(|name| Invariant::new(name, size(name)));
        let mass = (!is_fed).then(|| Invariant::new("mass", mass));
        let energy = (!is_fed && !is_heated)
            .then(|| Invariant::new("total_energy", energy).telling(is_undriven));
        mass.into_iter().chain(energy).chain(norms).collect()
    }

    fn edge_warning(
        &self,
        world: &World,
        case: &Case,
        state: &[Slab],
        peaks: &[f64],
    ) -> Option<String> {
        let mut all = case.unknowns.iter().zip(state).zip(peaks);
        all.find_map(|((species, f), &initial)| edges::warning(world, case, species, f, initial))
    }

    fn loss_warning(&self, case: &Case, first: Row, last: Row) -> Option<String> {
        let mut leaky = case.unknowns.iter().filter(|species| {
            species.source.is_none()
                && !case.is_open()
                && species
                    .rows
                    .axes
                    .iter()
                    .any(|axis| axis.boundary == Boundary::Zero)
        });
        leaky.find_map(|species| {
            let column = format!("mass{}", species.suffix);
            let loss = (first.get(&column)? - last.get(&column)?) / gross_mass(species, first)?;
            (loss > SIGNIFICANT_AT_EDGE).then(|| {
                format!("{loss:.1e} of the {column} has left through the velocity edge; {WIDEN}")
            })
        })
    }

    /// The longest wave of a freely streaming plasma reappears, because the velocities are
    /// discrete.
    fn recurrence_time(&self, case: &Case) -> Option<f64> {
        let pairs = case
            .unknowns
            .iter()
            .flat_map(|species| case.space.axes.iter().zip(&species.rows.axes));
        pairs
            .filter(|_| !case.is_open())
            // Two mirrors make a periodic box of twice the length.
            .map(|(space, velocity)| {
                f64::from(1 + u8::from(case.walls.is_some())) * space.length() / velocity.spacing()
            })
            .reduce(f64::min)
    }
}
