//! What the present state allows of a step.

use crate::case::{Case, StepSize};
use crate::models::{self, Solver};
use crate::parallel::World;
use crate::stepping::oscillation::safe_phase;
use crate::storage::Clock;

/// A run at one moment.
pub struct Now<'a> {
    pub world: &'a World,
    pub case: &'a Case,
    pub solver: &'a mut dyn Solver,
    pub clock: Clock,
}

/// The whole step that has this CFL number in a field of these peaks. It is infinite if nothing
/// moves.
pub fn cfl_step(case: &Case, cfl: f64, field_peaks: &[f64]) -> f64 {
    let speeds = models::of(case).cell_speeds(field_peaks);
    case.numerics.scheme.intervals as f64 * cfl / (speeds[0] + speeds[1])
}

/// The longest step that the keys of a case allow in a field of these peaks.
pub fn cap(case: &Case, field_peaks: &[f64]) -> f64 {
    let asked = match (case.numerics.step, case.numerics.step.cfl()) {
        (StepSize::Fixed(length), _) => length,
        (_, Some(cfl)) => cfl_step(case, cfl, field_peaks),
        _ => f64::INFINITY,
    };
    asked.min(case.numerics.max_step.unwrap_or(f64::INFINITY))
}

impl Now<'_> {
    /// [`cap`] for the present state, with the formulas at `time`.
    pub fn cap(&mut self, time: f64) -> f64 {
        // Only a CFL number needs a field solve.
        let peaks = self
            .case
            .numerics
            .step
            .cfl()
            .map(|_| self.solver.field_peaks(time));
        cap(self.case, &peaks.unwrap_or_default())
    }
}

/// A warning if steps of this length make plasma oscillations grow.
pub fn plasma_instability(case: &Case, frequency: f64, step: f64) -> Option<String> {
    let [name, _] = models::of(case).oscillations()?;
    let safe =
        safe_phase(case.numerics.scheme, frequency * step, frequency * case.end)? / frequency;
    Some(format!(
        "with {}, a step of {step:.3e} is too long for {name} of {frequency:.3e}, and makes long waves \
         grow; time.dt = {safe:.3e} would do",
        case.numerics.scheme
    ))
}
