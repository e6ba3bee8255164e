//! Stops a run that is computing nonsense.

use super::control::limits::Limit;
use crate::case::{Case, StepSize};
use crate::error::{Error, ErrorKind, Result};
use crate::figures::rounded;
use crate::models::{self, Gauge, Norms, State};
use crate::parallel::{Phase, Slab, World};
use crate::stepping::oscillation::safe_phase;
use crate::stepping::stability::Analysis;
use crate::storage::Clock;

pub const STEPS_BETWEEN_CHECKS: u64 = 4;
/// How the message of a blow-up begins.
pub const BLOW_UP: &str = "the solution blew up";
/// Of both norms, over their bounds. Ringing raises only the first, and collisions only the second.
const RUNAWAY_GROWTH: f64 = 3.0;
/// Of the end time. With a smaller step the run would never end.
const SHORTEST_STEP: f64 = 1e-13;

pub struct Watchdog {
    gauges: Vec<Gauge>,
    /// Of each unknown, when it was last checked.
    pub sizes: Vec<f64>,
    /// These two are from the start of the job. The speed is in cells a unit of time.
    pub frequency: f64,
    pub cell_speed: f64,
}

fn bounds(slab: &Slab) -> (f64, f64) {
    let (low, high) = slab.world().timed(Phase::Diagnostics, || slab.bounds());
    let [negated_low, high] = slab.world().max([-low, high]);
    (-negated_low, high)
}

impl Watchdog {
    pub fn new(world: &World, case: &Case) -> Self {
        let gauges: Vec<_> = case
            .unknowns()
            .map(|unknown| Gauge::new(world, unknown))
            .collect();
        Self {
            sizes: vec![0.0; gauges.len()],
            gauges,
            frequency: 0.0,
            cell_speed: 0.0,
        }
    }

    /// The largest magnitude of an unknown, from its level if it has one.
    pub fn amplitude(&mut self, case: &Case, index: usize, slab: &Slab) -> f64 {
        let (model, (low, high)) = (models::of(case), bounds(slab));
        let level = model.level(&mut self.gauges[index], slab).unwrap_or(0.0);
        (high - level).max(level - low).max(model.size(low, high)) + 0.0
    }

    pub fn norms(&mut self, case: &Case, index: usize, slab: &Slab) -> Norms {
        let gauge = &mut self.gauges[index];
        let level = models::of(case).level(gauge, slab).unwrap_or(0.0);
        let least = models::of(case).size(level, level);
        gauge.norms(slab, level).map(|norm| norm.max(least))
    }

    /// Fails if the state is not finite or has run away. A high peak is no sign of that, but a state
    /// whose peaks are still near their `first` is spared a closer look.
    pub fn check_state(
        &mut self,
        case: &Case,
        clock: Clock,
        state: &State,
        first: &[f64],
    ) -> Result<()> {
        for (index, (unknown, slab)) in case.unknowns().zip(state.iter()).enumerate() {
            let (low, high) = bounds(slab);
            self.sizes[index] = models::of(case).size(low, high);
            if !(low.is_finite() && high.is_finite()) {
                return Err(self.blow_up(case, clock, &format!("{} is not finite", unknown.mesh)));
            }
            if self.sizes[index] <= 1.5 * first[index] {
                continue;
            }
            let (norms, norm_bound) = (self.norms(case, index, slab), state.norm_bounds[index]);
            let growth = (norms[0] / norm_bound[0]).min(norms[1] / norm_bound[1]);
            if growth > RUNAWAY_GROWTH {
                let symptom = format!(
                    "{} has grown to {growth:.1e} times what it began with and has taken in",
                    unknown.mesh
                );
                return Err(self.blow_up(case, clock, &symptom));
            }
        }
        Ok(())
    }

    /// Fails if a limit leaves no usable step.
    pub fn check_step(&self, case: &Case, clock: Clock, limit: Limit) -> Result<()> {
        let Limit {
            length,
            key,
            reason,
        } = limit;
        if length >= SHORTEST_STEP * case.end {
            return Ok(());
        }
        if clock.step == 0 {
            let what = format!(
                "for {reason}, the first step would be {length:.1e}, too short ever to reach the end"
            );
            let help = "check it, and the scale of the initial data and of time.end";
            return Err(case.error_at(key, what, help));
        }
        let symptom = format!("for {reason}, the step has shrunk to {length:.1e}");
        Err(self.blow_up(case, clock, &symptom))
    }

    pub fn blow_up(&self, case: &Case, clock: Clock, symptom: &str) -> Error {
        let cfl =
            case.numerics.step.cfl().unwrap_or(
                self.cell_speed * clock.last_step / case.numerics.scheme.intervals as f64,
            );
        let oscillation = plasma_instability(case, self.frequency, clock.last_step);
        let limit = Analysis::new(case.numerics.scheme, case.numerics.methods.sweeps()).cfl_limit();
        let mut cause = match (oscillation, limit, case.numerics.step) {
            (Some(cause), ..) => cause,
            (_, Some(limit), _) if cfl >= limit => format!(
                "{} is stable only up to a CFL number of {limit:.2}, and this run has {cfl:.2}; lower time.cfl or time.dt, or use a scheme without corrections",
                case.numerics.scheme
            ),
            (_, Some(_), StepSize::Fixed(_)) => "the field has grown too strong for the fixed time.dt, or the grid is too coarse for the solution".into(),
            _ => "the step is too long for the field, or the grid too coarse for the solution".into(),
        };
        if !case.drivers.is_empty() {
            let keys: Vec<_> = case
                .drivers
                .iter()
                .map(|driver| driver.key.as_str())
                .collect();
            cause += &format!(
                "; or the external field or term in {} is not finite at this time",
                keys.join(" or ")
            );
        }
        let message = format!(
            "{BLOW_UP} by step {} (t = {}): {symptom}\nlikely cause: {cause}",
            clock.step,
            rounded(clock.time, 6)
        );
        Error::new(ErrorKind::BlowUp, message)
    }
}

/// A warning if steps of this length make plasma oscillations grow.
pub fn plasma_instability(case: &Case, frequency: f64, step: f64) -> Option<String> {
    let ([name, _], scheme) = (models::of(case).oscillations()?, case.numerics.scheme);
    let safe = safe_phase(scheme, frequency * step, frequency * case.end)? / frequency;
    Some(format!(
        "with {scheme}, a step of {step:.3e} is too long for {name} of {frequency:.3e}, and makes long waves \
         grow; time.dt = {safe:.3e} would do"
    ))
}
