//! What a resumed run must share with the stored one.

use super::StepSize;
use super::{Case, Epsilon};
use crate::error::{Error, Result};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;

impl Case {
    /// The same case, with the choices of another in place of each `auto`.
    pub(crate) fn choosing_as(&self, other: &Self) -> Result<Self> {
        let choices = [
            format!("scheme.time={}", other.scheme),
            format!("scheme.space={}", other.method.sweep),
        ];
        let open = choices
            .into_iter()
            .zip(self.is_automatic)
            .filter(|(_, is_open)| *is_open);
        let mut settings: Vec<_> = open.map(|(choice, _)| choice).collect();
        if let (
            [true, _],
            StepSize::Measured {
                tolerance, phase, ..
            },
        ) = (self.is_automatic, self.step)
        {
            settings.push(format!("time.tolerance={tolerance:e}"));
            settings.extend(phase.map(|phase| format!("time.max_phase={phase:e}")));
        }
        self.with(&settings)
    }

    /// Takes the `ε` of the run to resume, unless this case asks for another.
    pub(crate) fn inherit_epsilon(&mut self, earlier: &Self) -> Result<()> {
        // Only a run from before the key existed has not stated it.
        let then = if earlier.epsilon == Epsilon::Unstated {
            Epsilon::Absolute(USUAL_EPSILON)
        } else {
            earlier.epsilon
        };
        if self.epsilon == Epsilon::Unstated {
            self.epsilon = then;
            if let Epsilon::Absolute(value) = then {
                self.record("scheme", "epsilon", value);
            }
        }
        if self.epsilon == then {
            Ok(())
        } else {
            Err(self.changed(
                "scheme.epsilon",
                &then.to_string(),
                &self.epsilon.to_string(),
            ))
        }
    }

    fn changed(&self, key: &str, then: &str, now: &str) -> Error {
        self.error_at(
            key,
            format!("it is {now}, but was {then} in the run to resume"),
            "only [time], [output] but for its modes, and [parallel] may change; restore the value, or start a new run with another --output",
        )
    }

    /// Refuses to continue `earlier` with another grid, scheme or physics.
    pub(crate) fn check_continues(&self, earlier: &Self) -> Result<()> {
        let value = |case: &Self, key: &str| {
            case.identity
                .iter()
                .find(|entry| entry.0 == key)
                .map(|entry| entry.1.clone())
        };
        let keys = || {
            self.identity
                .iter()
                .chain(&earlier.identity)
                .map(|entry| entry.0.as_str())
        };
        let values = |key| [earlier, self].map(|case| value(case, key));
        // A key that only one has is often a side effect, such as a constant that a changed formula
        // uses.
        let changed =
            keys().find(|key| matches!(values(key), [Some(then), Some(now)] if then != now));
        let Some(key) = changed.or_else(|| keys().find(|key| values(key).contains(&None))) else {
            return Ok(());
        };
        let [then, now] = values(key).map(|value| value.unwrap_or("absent".into()));
        Err(self.changed(key, &then, &now))
    }
}
