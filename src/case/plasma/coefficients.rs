//! Formulas that may name the local moments of a species, and its flux to a wall.

use super::{Coefficient, Input, Quantity};
use crate::case::input::document::{Checked, Problem};
use crate::case::input::file::Number;
use crate::case::reader::Reader;
use crate::formula::{self, MOST_INPUTS};
use crate::grid::Axis;
use crate::suggest::did_you_mean;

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

    fn input(&self, key: &str, name: &str, own: usize) -> Checked<Option<Input>> {
        for quantity in Quantity::ALL {
            let species = match name.strip_prefix(&quantity.name()) {
                Some("") => own,
                Some(rest) if rest.starts_with('_') => self.find(key, &rest[1..])?,
                _ => continue,
            };
            if Quantity::OUTFLOWS.contains(&quantity) && !self.has_walls {
                let help = "an outflow needs boundary = \"walls\" on grid.x";
                return Err(Problem::new(
                    key,
                    format!("`{name}` has no meaning here"),
                    help,
                ));
            }
            return Ok(Some(Input { quantity, species }));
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
        let known = axes
            .iter()
            .map(|axis| axis.name.to_owned())
            .chain(["t".into()]);
        let known: Vec<_> = known.chain(allowed.iter().map(|one| one.name())).collect();
        reader
            .constants
            .refuse_foreign_variables(key, number, &known)?;
        let (mut names, mut inputs) = (Vec::new(), Vec::new());
        for name in formula::names_in(&number.text()) {
            if !names.contains(&name)
                && !reader.constants.values.contains_key(&name)
                && let Some(input) = self.input(key, &name, own)?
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
        if let Some(driver) = reader.driver_at(key) {
            driver.inputs.clone_from(&inputs);
        }
        Ok(Coefficient {
            key: key.into(),
            formula,
            factors: vec![1.0; inputs.len()],
            inputs,
            is_gain: key.ends_with(".gain") || key.starts_with("walls."),
        })
    }
}
