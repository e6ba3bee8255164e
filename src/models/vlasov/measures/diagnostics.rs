//! The history's columns.

use super::integrals::Integrals;
use crate::case::{Case, FieldPart, Plasma};
use crate::models::modes::Modes;
use crate::models::vlasov::fields::Field;
use crate::models::vlasov::laser::LaserField;
use crate::models::vlasov::maxwell;
use crate::models::vlasov::population::Population;
use crate::models::{EmField, HistoryRow, State};

const USUAL_MODES: [usize; 4] = [1, 2, 3, 4];

pub struct Diagnostics {
    plasma: Plasma,
    /// Workspace for those of each species.
    integrals: Vec<Integrals>,

    /// For each space axis.
    modes: Vec<Modes>,
    /// The parts of an electromagnetic field across x, if the case asks for modes.
    transverse: Vec<FieldPart>,
}

impl Diagnostics {
    pub fn new(case: &Case, plasma: &Plasma) -> Self {
        Self {
            plasma: plasma.clone(),
            transverse: case
                .field_parts()
                .iter()
                .filter(|part| part.axis > 0 && case.modes.is_some())
                .cloned()
                .collect(),
            integrals: vec![Integrals::default(); plasma.species.len()],

            modes: case
                .grid
                .space
                .axes
                .iter()
                .map(|axis| Modes::new(case, axis, &USUAL_MODES))
                .collect(),
        }
    }

    pub fn measure(
        &mut self,
        species: &mut [Population],
        state: &State,
        (field, mut laser): (&Field, Option<&mut LaserField>),
        (electrostatic_energy, of_electrons): (f64, Option<f64>),
        row: &mut HistoryRow,
    ) {
        laser.iter_mut().for_each(|laser| laser.read(&state.fields));
        for ((integrals, one), f) in self.integrals.iter_mut().zip(species).zip(state.iter()) {
            *integrals = Integrals::of(&one.given, f, &mut one.totals);
            if let Some(laser) = &laser {
                integrals.kinetic_energy = laser.kinetic_energy(one, f);
            }
        }
        let (plasma, all) = (&self.plasma, &self.integrals[..]);
        let push_conserved = |row: &mut HistoryRow, suffix: &str, species: &[Integrals]| {
            let sum = |of: &dyn Fn(&Integrals) -> f64| species.iter().map(of).sum();
            row.push(format_args!("mass{suffix}"), sum(&|one| one.mass));
            for (axis, name) in suffixes(plasma.external.len()).iter().enumerate() {
                row.push(
                    format_args!("momentum{suffix}{name}"),
                    sum(&|one| one.momentum[axis]),
                );
            }
            row.extend(suffix, [("kinetic_energy", sum(&|one| one.kinetic_energy))]);
        };
        push_conserved(row, "", all);

        let of_laser = laser.as_mut().map(|laser| laser.energies(&state.fields));
        let parts = maxwell::energies(plasma, &state.fields, field)
            .or(of_laser)
            .map(|[e, b]| [electrostatic_energy + e, b]);
        let field_energy = parts.map_or(electrostatic_energy, |[e, b]| e + b);
        let kinetic_energy: f64 = all.iter().map(|one| one.kinetic_energy).sum();
        row.push("field_energy", field_energy);
        row.push(
            "total_energy",
            field_energy + kinetic_energy + of_electrons.unwrap_or(0.0),
        );
        if let Some(energy) = of_electrons {
            row.push("boltzmann_energy", energy);
        }
        if let Some([e, b]) = parts {
            row.extend("", [("electric_energy", e), ("magnetic_energy", b)]);
        }
        laser
            .iter()
            .for_each(|laser| laser.measure_ends(&state.fields, row));
        for (one, given) in all.iter().zip(&plasma.species) {
            let suffix = &given.unknown.suffix;
            if !suffix.is_empty() {
                push_conserved(row, suffix, &[*one]);
            }
            row.extend(suffix, [("l1_norm", one.l1_norm), ("l2_norm", one.l2_norm)]);
            row.extend(suffix, [("entropy", one.entropy)]);
            row.extend(suffix, [("min", one.min), ("max", one.max)]);
        }
        self.measure_modes(state, field, row);
    }

    /// Each component is averaged over the other axes.
    fn measure_modes(&self, state: &State, field: &Field, row: &mut HistoryRow) {
        let space = self.plasma.space();
        for (axis, (component, modes)) in field.electric.iter().zip(&self.modes).enumerate() {
            for &mode in &modes.numbers {
                let runs = component.chunks(space.stride(axis));
                let mut sum = modes.sum(mode, runs.map(|run| run.iter().sum()));
                if self.plasma.maxwell.iter().any(|given| given.holds_charge()) {
                    let runs = state.fields.chunks(space.stride(axis));
                    sum += modes.sum(
                        mode,
                        runs.map(|run| run.iter().map(|[held, _]| held[axis]).sum()),
                    );
                }
                let suffix = suffixes(space.dimensions())[axis];
                modes.push(row, suffix, mode, sum, space.points());
            }
        }
        for (part, modes) in self.transverse.iter().map(|part| (part, &self.modes[0])) {
            let value = |at: &EmField| at[usize::from(part.is_magnetic)][part.axis];
            for &mode in &modes.numbers {
                let runs = state.fields[..space.points()].chunks(space.stride(0));
                let sum = modes.sum(mode, runs.map(|run| run.iter().map(value).sum()));
                let mesh = &part.unknown.mesh;
                modes.push(row, format_args!("_{mesh}"), mode, sum, space.points());
            }
        }
    }
}

fn suffixes(axes: usize) -> &'static [&'static str] {
    if axes == 1 {
        &[""]
    } else {
        &["_x", "_y", "_z"][..axes]
    }
}
