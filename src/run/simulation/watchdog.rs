//! Stops a run that is computing nonsense.

use super::step_size::plasma_instability;
use crate::case::{Case, StepSize};
use crate::error::{Error, ErrorKind, Result};
use crate::figures::rounded;
use crate::models::{self, Solver};
use crate::parallel::{Phase, World};
use crate::stepping::stability::Analysis;
use crate::storage::Clock;

pub const STEPS_BETWEEN_CHECKS: u64 = 4;
/// How the message of a blow-up begins.
pub const BLOW_UP: &str = "the solution blew up";
/// Of the size that the exact solution can reach. Ringing at sharp edges stays far below this.
const RUNAWAY_GROWTH: f64 = 20.0;
/// Of the end time. With a smaller step the run would never end.
const SHORTEST_STEP: f64 = 1e-13;

/// What a sound state looked like, to judge later ones by.
pub struct Watchdog {
    /// When this job began. The rest is from then.
    pub start: f64,
    pub amplitudes: Vec<f64>,
    pub natural_frequency: f64,
    /// In cells a unit of time.
    pub cell_speed: f64,
}

impl Watchdog {
    /// Fails if the state is not finite or has run away.
    pub fn check_state(
        &self,
        world: &World,
        case: &Case,
        clock: Clock,
        solver: &dyn Solver,
    ) -> Result<()> {
        for (index, (unknown, slab)) in case.unknowns().zip(solver.state().iter()).enumerate() {
            let initial = self.amplitudes[index];
            let (low, high) = world.timed(Phase::Diagnostics, || slab.bounds());
            let [negated_low, high] = world.max([-low, high]);
            let size = models::of(case).size(-negated_low, high);
            if !size.is_finite() {
                return Err(self.blow_up(case, clock, &format!("{} is not finite", unknown.mesh)));
            }
            if size
                > RUNAWAY_GROWTH * solver.reachable_size(index, initial, clock.time - self.start)
            {
                return Err(self.blow_up(
                    case,
                    clock,
                    &format!(
                        "{} has grown to {:.1e} times its initial peak",
                        unknown.mesh,
                        size / initial
                    ),
                ));
            }
        }
        Ok(())
    }

    /// Fails if the CFL condition gives no usable step.
    pub fn check_step(&self, case: &Case, clock: Clock, length: f64) -> Result<()> {
        if length >= SHORTEST_STEP * case.end {
            return Ok(());
        }
        if clock.step == 0 {
            let what =
                format!("the first step would be {length:.1e}, too short ever to reach the end");
            let key = if case.max_step == Some(length) {
                "time.max_dt"
            } else {
                "time.cfl"
            };
            return Err(case.error_at(
                key,
                what,
                "raise it, or check the scale of the initial data and of time.end",
            ));
        }
        Err(self.blow_up(
            case,
            clock,
            &format!("the field is so strong that the step has shrunk to {length:.1e}"),
        ))
    }

    fn blow_up(&self, case: &Case, clock: Clock, symptom: &str) -> Error {
        let cfl = match case.step {
            StepSize::Cfl(cfl) => cfl,
            StepSize::Fixed(step) => self.cell_speed * step / case.scheme.intervals as f64,
        };
        let oscillation = plasma_instability(case, self.natural_frequency, clock.last_step);
        let limit = Analysis::new(case.scheme, case.method.sweep).cfl_limit();
        let mut cause = match (oscillation, limit, case.step) {
            (Some(cause), ..) => cause,
            (_, Some(limit), _) if cfl >= limit => format!(
                "{} is stable only up to a CFL number of {limit:.2}, and this run has {cfl:.2}; lower time.cfl or time.dt, or use a scheme without corrections",
                case.scheme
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
