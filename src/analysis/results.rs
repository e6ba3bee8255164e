//! A run's folder, opened for reading. The run may still be going.

use std::path::Path;

use crate::case::Case;
use crate::error::{Error, Result};
use crate::models::{self, Invariant, Legend, Row};
use crate::parallel::World;
use crate::storage::{History, RunFolder};
use crate::suggest::did_you_mean;

pub struct Results {
    pub folder: RunFolder,
    pub history: History,
    /// `None` if the folder has lost its case.toml.
    pub case: Option<Case>,
}

impl Results {
    pub fn open(path: &Path) -> Result<Self> {
        let folder = RunFolder::new(path);
        if !folder.history().exists() {
            return Err(Error::input(format!(
                "{} has no history.csv\nhelp: give the folder of a run, such as runs/weak-landau",
                path.display()
            )));
        }
        let case = Case::load_on(&World::alone(), &folder.case(), &[""; 0]).ok();
        Ok(Self {
            history: History::read(&folder.history())?,
            folder,
            case,
        })
    }

    pub fn column(&self, name: &str) -> Result<Vec<f64>> {
        let help = || did_you_mean(name, &self.history.columns);
        self.history.column(name).ok_or_else(|| {
            Error::input(format!(
                "{} has no column `{name}`\nhelp: {}",
                self.folder.history().display(),
                help()
            ))
        })
    }

    pub fn legend(&self) -> &'static Legend {
        models::legend(&self.history.columns)
    }

    pub fn invariants(&self) -> Vec<Invariant> {
        let (columns, zeros) = (&self.history.columns, vec![0.0; self.history.columns.len()]);
        (self.legend().invariants)(
            self.case.as_ref(),
            Row {
                columns,
                values: self.history.rows.first().unwrap_or(&zeros),
            },
        )
    }

    /// The frequency of the longest light wave in a vacuum, if the field is electromagnetic.
    pub fn slowest_light(&self) -> Option<f64> {
        let case = self.case.as_ref()?;
        let axes = case.grid.space.axes.iter().filter(|axis| axis.points > 2);
        Some(
            case.plasma()?.light_speed()?
                * axes.map(|axis| axis.wave_number(1)).reduce(f64::min)?,
        )
    }

    /// Mode `k` recurs `k` times as early as the first.
    pub fn recurrence_time(&self, column: &str) -> Option<f64> {
        let mode = column
            .strip_prefix("mode_")
            .and_then(|rest| rest.split('_').next()?.parse().ok())
            .unwrap_or(1.0);
        Some(models::of(self.case.as_ref()?).recurrence_time()? / mode)
    }
}
