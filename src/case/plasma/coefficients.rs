//! Formulas that may name the local moments of a species, and its flux to a wall.

use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::Number;
use crate::case::reader::Reader;
use crate::formula::{self, Formula, MOST_INPUTS};
use crate::grid::Axis;
use crate::suggest::did_you_mean;

/// The names of the walls, in their order.
pub const SIDES: [&str; 2] = ["left", "right"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Density,
    Temperature,
    /// The particles that strike the wall on this side in a unit of time.
    Outflow(usize),
}

impl Quantity {
    pub const MOMENTS: [Self; 2] = [Self::Density, Self::Temperature];
    pub const OUTFLOWS: [Self; 2] = [Self::Outflow(0), Self::Outflow(1)];
    pub const ALL: [Self; 4] = [
        Self::Density,
        Self::Temperature,
        Self::Outflow(0),
        Self::Outflow(1),
    ];

    fn name(self) -> String {
        match self {
            Self::Density => "density".into(),
            Self::Temperature => "temperature".into(),
            Self::Outflow(side) => format!("outflow_{}", SIDES[side]),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Input {
    pub quantity: Quantity,
    pub species: usize,
}

/// A formula of some axes, then of time, and then of its `inputs`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coefficient {
    pub key: String,
    pub formula: Formula,
    pub inputs: Vec<Input>,
    /// Whether it brings particles. Otherwise it is a rate.
    pub is_gain: bool,
}

/// What the formulas of a case can read.
pub struct Roster {
    /// Of the species. A sole one that has no name has the empty one.
    pub names: Vec<String>,
    pub has_walls: bool,
}

impl Roster {
    pub fn find(&self, key: &str, name: &str) -> Checked<usize> {
        let found = self
            .names
            .iter()
            .position(|own| own == name && !name.is_empty());
        found.ok_or_else(|| {
            let help = if self.names[0].is_empty() {
                "give each species a table [species.NAME]".into()
            } else {
                did_you_mean(name, &self.names)
            };
            Problem::new(
                key,
                format!("the case has no such species as `{name}`"),
                help,
            )
        })
    }

    fn input(
        &self,
        key: &str,
        name: &str,
        own: usize,
        allowed: &[Quantity],
    ) -> Checked<Option<Input>> {
        for quantity in Quantity::ALL {
            let species = match name
                .strip_prefix(&quantity.name())
                .map(|rest| (rest, rest.strip_prefix('_')))
            {
                Some(("", _)) => own,
                Some((_, Some(species))) => self.find(key, species)?,
                _ => continue,
            };
            let help = if !allowed.contains(&quantity) {
                "collisions and sources may use density and temperature, and sources and inflows the outflows"
            } else if Quantity::OUTFLOWS.contains(&quantity) && !self.has_walls {
                "an outflow needs boundary = \"walls\" on grid.x"
            } else {
                return Ok(Some(Input { quantity, species }));
            };
            let what = format!("`{name}` has no meaning here");
            return Err(Problem::new(key, what, help));
        }
        Ok(None)
    }

    /// A formula of `axes`, of `t` and of the `allowed` quantities, for the species `own`.
    pub fn coefficient(
        &self,
        reader: &mut Reader,
        key: &str,
        number: &Number,
        axes: &[Axis],
        own: usize,
        allowed: &[Quantity],
    ) -> Checked<Coefficient> {
        let (mut names, mut inputs) = (Vec::new(), Vec::new());
        for name in formula::names_in(&number.text()) {
            if !names.contains(&name)
                && !reader.constants.values.contains_key(&name)
                && let Some(input) = self.input(key, &name, own, allowed)?
            {
                names.push(name);
                inputs.push(input);
            }
        }
        if names.len() > MOST_INPUTS {
            let what = format!("it reads more than {MOST_INPUTS} quantities of the plasma");
            let help = "leave some out";
            return Err(Problem::new(key, what, help));
        }
        let further = ["t"].into_iter().chain(names.iter().map(String::as_str));
        let formula = reader.driver_of(key, number, axes, &Vec::from_iter(further), false)?;
        Ok(Coefficient {
            key: key.into(),
            formula,
            inputs,
            is_gain: key.ends_with(".gain") || key.starts_with("walls."),
        })
    }
}
