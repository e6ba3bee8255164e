//! Checks the numerical method and the step size.

use super::auto;
use crate::suggest::did_you_mean;
use std::fmt;

use super::StepSize;
use super::input::constants::Constants;
use super::input::document::{Checked, Problem};
use super::input::file::{Number, SchemeTable, TimeTable};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;
use crate::kernels::sweep::{Reconstruction, SweepMethod};
use crate::stepping::TimeScheme;
use crate::stepping::stability::Analysis;

/// More steps than this cannot be told apart in time.
const MOST_STEPS: f64 = 1e12;

const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-14..=0.1;
/// A history needs a row for every so many radians to show the peaks of a wave.
const HISTORY_PHASE: f64 = 0.5;

/// How a case is solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numerics {
    pub scheme: TimeScheme,
    /// That of the scheme in this case.
    pub order: usize,
    pub method: SweepMethod,
    pub epsilon: Epsilon,
    pub step: StepSize,
    pub max_step: Option<f64>,
    /// Whether the error is estimated.
    pub is_monitored: bool,
}

/// The reconstruction of a name in any letter case, or else advice on what to write.
pub fn reconstruction(name: &str) -> Result<Reconstruction, String> {
    let found =
        Reconstruction::all().find(|option| option.to_string().eq_ignore_ascii_case(name.trim()));
    found.ok_or_else(|| did_you_mean(name, Reconstruction::all().map(|option| option.to_string())))
}

/// The scheme and the reconstruction, as far as they are not `auto`.
pub fn given(
    table: &SchemeTable,
    is_electromagnetic: bool,
) -> Checked<(Option<TimeScheme>, Option<Reconstruction>)> {
    fn read<T>(
        key: &str,
        name: &str,
        from_name: fn(&str) -> Result<T, String>,
    ) -> Checked<Option<T>> {
        if name.trim().eq_ignore_ascii_case(auto::NAME) {
            return Ok(None);
        }
        let unknown = |help| {
            Problem::new(
                key,
                format!("unknown value `{name}`"),
                format!("{help}; or leave it to auto"),
            )
        };
        from_name(name).map(Some).map_err(unknown)
    }
    let usual = if is_electromagnetic {
        auto::NAME
    } else {
        "IDC3J3"
    };
    Ok((
        read(
            "scheme.time",
            table.time.as_deref().unwrap_or(usual),
            TimeScheme::from_name,
        )?,
        read("scheme.space", &table.space, reconstruction)?,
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
    const RANGE: std::ops::RangeInclusive<f64> = 1e-290..=1e290;
    /// The least, over the square of the data. The weights hold the sixth power of that ratio.
    const LEAST: f64 = 1e-42;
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

    /// For an unknown of this size.
    pub fn at(self, amplitude: f64) -> f64 {
        match self {
            Self::Absolute(value) => value.max(Self::LEAST * amplitude * amplitude),
            _ if amplitude == 0.0 || Self::ORDINARY.contains(&amplitude) => USUAL_EPSILON,
            _ => (USUAL_EPSILON * amplitude * amplitude).max(*Self::RANGE.start()),
        }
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

/// The step that a case asks for, as yet without the caps of its scheme. With `auto` and none, the table gets the
/// usual keys. Only a case that `oscillates` has a cap in radians.
pub fn asked_step(
    table: &mut TimeTable,
    constants: &Constants,
    is_auto: bool,
    oscillates: bool,
) -> Checked<Option<StepSize>> {
    let is_unset = table.tolerance.is_none() && table.cfl.is_none() && table.dt.is_none();
    if is_auto && is_unset {
        table.tolerance = Some(Number::Real(auto::TOLERANCE));
        table.max_phase.get_or_insert(Number::Real(HISTORY_PHASE));
    }
    table.max_phase.take_if(|_| !oscillates);
    let keys = [
        ("time.tolerance", &table.tolerance),
        ("time.cfl", &table.cfl),
        ("time.dt", &table.dt),
    ];
    let mut given = keys
        .into_iter()
        .filter_map(|(key, number)| Some((key, number.as_ref()?)));
    let Some((key, number)) = given.next() else {
        return Ok(None);
    };
    if let Some((second, _)) = given.next() {
        let help = "give just one of tolerance, cfl and dt; max_dt caps any";
        return Err(Problem::new(second, format!("it contradicts {key}"), help));
    }
    Ok(Some(match (key, constants.positive(key, number)?) {
        ("time.cfl", cfl) => StepSize::Cfl(cfl),
        ("time.dt", dt) => StepSize::Fixed(dt),
        (_, tolerance) if TOLERANCES.contains(&tolerance) => StepSize::Measured {
            tolerance,
            cfl: None,
            phase: None,
        },
        (_, tolerance) => {
            let help =
                "give the relative error of one step, from 1e-14 to 0.1; 1e-6 suits most runs";
            return Err(Problem::new(
                key,
                format!("{tolerance:e} is out of range"),
                help,
            ));
        }
    }))
}

/// The step that was `asked` for, with the caps of a scheme of this `order`.
pub fn step_size(
    table: &TimeTable,
    constants: &Constants,
    (asked, end): (Option<StepSize>, f64),
    (scheme, order): (TimeScheme, usize),
    method: SweepMethod,
    oscillates: bool,
) -> Checked<StepSize> {
    let stable_cfl = || Analysis::new(scheme, method.sweep).default_cfl();
    let positive = |number| constants.positive("time.max_phase", number);
    let phase = table.max_phase.as_ref().map(positive).transpose()?;
    let (key, what, help) = match asked {
        Some(StepSize::Fixed(dt)) if end / dt > MOST_STEPS => (
            "time.dt",
            format!("the run would take {:.1e} steps", end / dt),
            "use a larger dt",
        ),
        Some(StepSize::Fixed(_) | StepSize::Cfl(_)) if phase.is_some() => (
            "time.max_phase",
            "it caps only a step that the program chooses".into(),
            "remove it, or give time.tolerance",
        ),
        Some(chosen @ (StepSize::Fixed(_) | StepSize::Cfl(_))) => return Ok(chosen),
        _ if table.monitor == Some(false) => (
            "time.monitor",
            "without error estimates the program cannot choose a step".into(),
            "give time.dt or time.cfl too, or remove this key",
        ),
        Some(StepSize::Measured { tolerance, .. }) => {
            let cfl = (scheme.corrections > 0).then(stable_cfl);
            return Ok(StepSize::Measured {
                tolerance,
                cfl,
                phase,
            });
        }
        None => {
            return Ok(StepSize::Measured {
                tolerance: if order > 1 { 1e-5 } else { 1e-3 },
                cfl: Some(stable_cfl()),
                phase: phase.or(oscillates.then_some(HISTORY_PHASE)),
            });
        }
    };
    Err(Problem::new(key, what, help))
}
