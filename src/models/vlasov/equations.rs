//! What the Vlasov-Poisson model knows of a case.

use super::applied::check_external_field;
use super::system::Vlasov;
use super::workload::workload;
use crate::case::{Case, Unknown};
use crate::error::Result;
use crate::grid::{Block, Boundary};
use crate::kernels::simd::Simd;
use crate::kernels::sums::integrals;
use crate::models::{Equations, Invariant, Row, Solver, Workload};
use crate::parallel::{Slab, World};
use crate::stepping::Stepper;

/// Of the initial peak, or of the particles.
const SIGNIFICANT_AT_EDGE: f64 = 1e-3;

const WIDEN: &str = "widen the velocity range";

pub struct VlasovPoisson;

/// `m∫|f|` of a species, which is its mass unless `f` changes sign.
fn gross_mass(species: &Unknown, row: Row) -> Option<f64> {
    Some(species.mass * row.get(&format!("l1_norm{}", species.suffix))?)
}

fn peak_at_edge(world: World, velocity: &Block, f: &Slab) -> f64 {
    let is_edge = |&row: &usize| {
        let mut places = velocity.indices(row).into_iter().zip(&velocity.axes);
        places.any(|(index, axis)| index == 0 || index + 1 == axis.points)
    };
    let peaks = f
        .rows()
        .filter(is_edge)
        .map(|row| integrals::peak(Simd::chosen(), f.row(row)));
    world.max([peaks.fold(0.0, f64::max)])[0]
}

impl Equations for VlasovPoisson {
    fn check(&self, _: World, case: &Case) -> Result<()> {
        check_external_field(case)
    }

    fn amplitudes(&self, world: World, _: &Case, state: &[Slab]) -> Vec<f64> {
        state
            .iter()
            .map(|slab| world.max([slab.peak()])[0])
            .collect()
    }

    fn solver(
        &self,
        world: World,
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
            [drift, (species.charge / species.mass).abs() * kick]
        });
        of_species
            .max_by(|a: &[f64; 2], b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))
            .expect("at least one species")
    }

    fn memory(&self, case: &Case, ranks: usize) -> f64 {
        let (intervals, axes) = (case.scheme.intervals, case.space.dimensions());
        // The later nodes and their errors, the swept error, the streaming of the first node, and
        // the slopes of all.
        let correcting = if case.scheme.corrections > 0 {
            2 * intervals + 2 + (intervals + 1) * axes
        } else {
            0
        };
        let rows: usize = case
            .unknowns
            .iter()
            .map(|species| species.rows.points().div_ceil(ranks))
            .sum();
        // The state, and its copy in a snapshot.
        ((2 + correcting) * rows + (2 * intervals + 7) * (axes + 1)) as f64
            * case.space.points() as f64
    }

    fn workload(&self, world: World, case: &Case, field_peaks: &[f64], step: f64) -> Workload {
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
            ["mass", "total_energy"].map(size)
        };
        let is_undriven = case.is_some_and(|case| case.drivers.is_empty());
        let norms = first
            .columns
            .iter()
            .filter(|name| name.starts_with("l2_norm"))
            .map(|name| Invariant::new(name, size(name)));
        [
            Invariant::new("mass", mass),
            Invariant::new("total_energy", energy).telling(is_undriven),
        ]
        .into_iter()
        .chain(norms)
        .collect()
    }

    fn edge_warning(
        &self,
        world: World,
        case: &Case,
        state: &[Slab],
        peaks: &[f64],
    ) -> Option<String> {
        let mut all = case.unknowns.iter().zip(state).zip(peaks);
        all.find_map(|((species, slab), initial)| {
            let peak = peak_at_edge(world, &species.rows, slab);
            let (mesh, share) = (&species.mesh, peak / initial);
            (peak > SIGNIFICANT_AT_EDGE * initial).then(|| {
                format!("{mesh} is {share:.1e} of its initial peak at the velocity edge; {WIDEN}")
            })
        })
    }

    fn loss_warning(&self, case: &Case, first: Row, last: Row) -> Option<String> {
        let mut leaky = case.unknowns.iter().filter(|species| {
            species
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
            .map(|(space, velocity)| space.length() / velocity.spacing())
            .reduce(f64::min)
    }
}
