//! Checks the numerical method and the step size.

use super::input::document::{AUTO, unless_auto};
use super::methods::Methods;
use std::fmt;

use super::StepSize;
use super::input::constants::Constants;
use super::input::document::{Checked, Problem};
use super::input::file::{Number, SchemeTable, TimeTable};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;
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
    pub methods: Methods,
    pub epsilon: Epsilon,
    pub step: StepSize,
    pub max_step: Option<f64>,
    /// Whether the error is estimated.
    pub is_monitored: bool,
}

/// That of `auto`, with no step given.
const TOLERANCE: f64 = 1e-6;

/// The time scheme, unless it is `auto`.
pub fn given(table: &SchemeTable, has_light: bool) -> Checked<Option<TimeScheme>> {
    let usual = if has_light { AUTO } else { "IDC3J3" };
    unless_auto(
        "scheme.time",
        table.time.as_deref().unwrap_or(usual),
        TimeScheme::from_name,
    )
}

/// WENO's `ε`, as a case gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Epsilon {
    /// The same as `Auto`, but a resumed run keeps what it had.
    Unstated,
    Auto,
    /// What `auto` meant in format 2: the same, but the paper's value for ordinary amplitudes.
    Format2,
    Absolute(f64),
}

impl Epsilon {
    const RANGE: std::ops::RangeInclusive<f64> = 1e-290..=1e290;
    /// The least, over the square of the data. The weights hold the sixth power of that ratio.
    const LEAST: f64 = 1e-42;
    const FORMAT_2: &str = "format-2";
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
            Some(number) if number.text() == Self::FORMAT_2 => Ok(Self::Format2),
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
            Self::Format2 if Self::ORDINARY.contains(&amplitude) => USUAL_EPSILON,
            _ if amplitude == 0.0 => USUAL_EPSILON,
            _ => (USUAL_EPSILON * amplitude * amplitude).max(*Self::RANGE.start()),
        }
    }
}

impl fmt::Display for Epsilon {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Absolute(value) => write!(formatter, "{value:e}"),
            Self::Format2 => formatter.write_str(Self::FORMAT_2),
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
        table.tolerance = Some(Number::Real(TOLERANCE));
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
    methods: Methods,
    oscillates: bool,
) -> Checked<StepSize> {
    let stable_cfl = || Analysis::new(scheme, methods.sweeps()).default_cfl();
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
