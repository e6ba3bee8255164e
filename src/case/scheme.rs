//! Checks the numerical method and the step size.

use std::fmt;

use super::StepSize;
use super::input::constants::Constants;
use super::input::file::{Number, SchemeTable, TimeTable};
use super::input::source::{Checked, Problem};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::stability::Analysis;
use crate::stepping::{Splitting, TimeScheme, decay};

/// More steps than this cannot be told apart in time.
const MOST_STEPS: f64 = 1e12;

pub fn methods(table: &mut SchemeTable) -> Checked<(TimeScheme, SweepMethod)> {
    let unknown =
        |key, name: &str, help| Problem::new(key, format!("unknown value `{name}`"), help);
    let scheme = TimeScheme::from_name(&table.time)
        .map_err(|help| unknown("scheme.time", &table.time, help))?;
    let reconstruction = Reconstruction::from_name(&table.space)
        .map_err(|help| unknown("scheme.space", &table.space, help))?;
    (table.time, table.space) = (scheme.to_string(), reconstruction.to_string());
    Ok((
        scheme,
        SweepMethod {
            positive: table.positive,
            ..SweepMethod::new(reconstruction)
        },
    ))
}

/// Why a scheme cannot take stiff `terms`, if it cannot.
pub fn stiff_refusal(scheme: TimeScheme, terms: &str) -> Option<Problem> {
    let reason = if scheme.corrections == 0 {
        return None;
    } else if scheme.splitting != Splitting::Lie {
        "a backward Euler step would spoil the order of its corrections"
    } else if !decay::is_stable(scheme) {
        "it is unstable where the damping is strong"
    } else {
        return None;
    };
    let what = format!("{scheme} cannot take {terms}: {reason}");
    Some(Problem::new(
        "scheme.time",
        what,
        "use IDC3J3 for order 4, or a splitting such as strang or split4",
    ))
}

/// WENO's `ε`, as a case gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Epsilon {
    /// The same as `Auto`, but a resumed run keeps what it had.
    Unstated,
    Auto,
    Absolute(f64),
}

impl Epsilon {
    /// The weights hold its fourth power.
    const RANGE: std::ops::RangeInclusive<f64> = 1e-72..=1e60;
    /// The amplitudes that the paper's value is meant for.
    const ORDINARY: std::ops::RangeInclusive<f64> = 0.01..=100.0;

    pub fn read(table: &mut SchemeTable, constants: &Constants) -> Checked<Self> {
        let auto = || Number::Formula("auto".into());
        match &table.epsilon {
            None => {
                table.epsilon = Some(auto());
                Ok(Self::Unstated)
            }
            Some(number) if number.text().trim().eq_ignore_ascii_case(&auto().text()) => {
                Ok(Self::Auto)
            }
            Some(number) => match constants.positive("scheme.epsilon", number)? {
                value if Self::RANGE.contains(&value) => Ok(Self::Absolute(value)),
                value => Err(Problem::new(
                    "scheme.epsilon",
                    format!("{value:e} cannot be computed with"),
                    format!("keep it within {:?}", Self::RANGE),
                )),
            },
        }
    }

    /// For an unknown of this initial amplitude.
    pub fn at(self, amplitude: f64) -> f64 {
        match self {
            Self::Absolute(value) => value,
            _ if amplitude == 0.0 || Self::ORDINARY.contains(&amplitude) => USUAL_EPSILON,
            _ => (USUAL_EPSILON * amplitude * amplitude).max(*Self::RANGE.start()),
        }
    }

    /// Whether an unknown of this initial amplitude is too small for the default to follow it.
    pub fn is_too_large_for(self, amplitude: f64) -> bool {
        !matches!(self, Self::Absolute(_)) && self.at(amplitude) == *Self::RANGE.start()
    }
}

impl fmt::Display for Epsilon {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absolute(value) => write!(formatter, "{value:e}"),
            _ => formatter.write_str("auto"),
        }
    }
}

/// The end time and the step size.
pub fn time(
    table: &mut TimeTable,
    constants: &Constants,
    scheme: TimeScheme,
    method: SweepMethod,
) -> Checked<(f64, StepSize)> {
    let end = constants.not_negative("time.end", &table.end)?;
    let step = match (&table.cfl, &table.dt) {
        (Some(_), Some(_)) => {
            return Err(Problem::new(
                "time.dt",
                "it contradicts time.cfl",
                "give either cfl or dt, not both",
            ));
        }
        (Some(cfl), None) => StepSize::Cfl(constants.positive("time.cfl", cfl)?),
        (None, Some(dt)) => {
            let dt = constants.positive("time.dt", dt)?;
            if end / dt > MOST_STEPS {
                return Err(Problem::new(
                    "time.dt",
                    format!("the run would take {:.1e} steps", end / dt),
                    "use a larger dt",
                ));
            }
            StepSize::Fixed(dt)
        }
        (None, None) => {
            let cfl = Analysis::new(scheme, method.sweep).default_cfl();
            table.cfl = Some(Number::Real(cfl));
            StepSize::Cfl(cfl)
        }
    };
    Ok((end, step))
}
