//! The columns that a case adds to its history.

use super::integrands::Integrands;
use crate::case::Case;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::models::{HistoryRow, layout};
use crate::run::simulation::context::StepContext;
use crate::suggest::did_you_mean;

pub struct OwnColumns {
    integrands: Integrands,
    /// For each column, the places in a row of those that it names.
    places: Vec<Vec<usize>>,
    /// Until they are taken.
    pub warnings: Vec<String>,
    has_gap: bool,
}

impl OwnColumns {
    /// If the case has any columns or moments, beside the `built_in` columns.
    pub fn of(now: &StepContext, built_in: &[String]) -> Result<Option<Self>> {
        let (case, own) = (now.case, &now.case.diagnostics);
        if own.columns.is_empty() && own.moments.is_empty() {
            return Ok(None);
        }
        let (mut names, mut places) = (built_in.to_vec(), Vec::new());
        for column in &own.columns {
            let key = format!("output.columns.{}", column.name);
            if names.contains(&column.name) || column.name == "t" {
                return Err(case.error_at(
                    &key,
                    "a built-in column has this name",
                    "choose another",
                ));
            }
            let place = |name: &String| {
                names.iter().position(|known| known == name).ok_or_else(|| {
                    let help = did_you_mean(name, &names)
                        + "; outside integral and at stand constants, t and earlier columns";
                    case.error_at(&key, format!("unknown name `{name}`"), help)
                })
            };
            places.push(column.earlier.iter().map(place).collect::<Result<_>>()?);
            names.push(column.name.clone());
        }
        let hiding = own
            .constants
            .iter()
            .filter(|(_, name, hides)| *hides || built_in.contains(name));
        let mut warnings: Vec<_> = hiding
            .map(|(key, name, _)| {
                format!(
                    "in {key}, `{name}` is the constant, and not the built-in quantity of that name"
                )
            })
            .collect();
        warnings.dedup();
        Ok(Some(Self {
            integrands: Integrands::new(now.world, case),
            places,
            warnings,
            has_gap: false,
        }))
    }

    /// Refuses an integral or a moment that is not finite. A ratio of two may be so for a while.
    pub fn check(&mut self, now: &mut StepContext) -> Result<()> {
        let (case, values) = (now.case, self.integrands.terms(now));
        let refuse = |key: String| {
            Err(case.error_at(
                &key,
                "it is not finite on some of the grid at the start",
                "guard such points, as in if(f > 0, f*log(f), 0)",
            ))
        };
        for (index, name) in case.diagnostics.moments.keys().enumerate() {
            if !self
                .integrands
                .moment(now, index)
                .iter()
                .all(|value| value.is_finite())
            {
                return refuse(format!("output.moments.{name}"));
            }
        }
        let mut columns = case.diagnostics.columns.iter();
        let broken =
            columns.find(|column| column.terms.iter().any(|&term| !values[term].is_finite()));
        broken.map_or(Ok(()), |column| {
            refuse(format!("output.columns.{}", column.name))
        })
    }

    pub fn measure(&mut self, now: &mut StepContext, row: &mut HistoryRow) {
        let (case, terms): (&Case, _) = (now.case, self.integrands.terms(now));
        for (column, places) in case.diagnostics.columns.iter().zip(&self.places) {
            let own = column.terms.iter().map(|&term| terms[term]);
            let variables: Vec<_> = [now.clock.time]
                .into_iter()
                .chain(own)
                .chain(places.iter().map(|&place| row.values[place]))
                .collect();
            let value = column.formula.evaluate(&variables, &mut Vec::new());
            if !value.is_finite() && !std::mem::replace(&mut self.has_gap, true) {
                self.warnings.push(format!("output.columns.{} is not finite; look for a division by zero, or the root or the logarithm of a negative number", column.name));
            }
            row.push(&column.name, value);
        }
    }

    pub fn moment(&mut self, now: &mut StepContext, index: usize) -> Mesh {
        let (name, _) = now
            .case
            .diagnostics
            .moments
            .get_index(index)
            .expect("a moment");
        let values = self.integrands.moment(now, index);
        layout::shared_mesh(now.world, name.clone(), &now.case.grid.space, &values)
    }
}
