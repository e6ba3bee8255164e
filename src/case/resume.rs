//! What a resumed run must share with the stored one.

use indexmap::IndexMap;

use super::{Case, Epsilon, StepSize};
use crate::error::{Error, Result};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;

impl Case {
    /// The same case, with the choices of another in place of each `auto`.
    pub(crate) fn choosing_as(&self, other: &Self) -> Result<Self> {
        let choices = [
            format!("scheme.time={}", other.numerics.scheme),
            format!("scheme.space={}", other.numerics.method.sweep),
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
        ) = (self.is_automatic, self.numerics.step)
        {
            settings.push(format!("time.tolerance={tolerance:e}"));
            settings.extend(phase.map(|phase| format!("time.max_phase={phase:e}")));
        }
        self.with(&settings)
    }

    /// Takes the `ε` of the run to resume, unless this case asks for another.
    pub(crate) fn inherit_epsilon(&mut self, earlier: &Self) -> Result<()> {
        // Only a run from before the key existed has not stated it.
        let then = if earlier.numerics.epsilon == Epsilon::Unstated {
            Epsilon::Absolute(USUAL_EPSILON)
        } else {
            earlier.numerics.epsilon
        };
        if self.numerics.epsilon == Epsilon::Unstated {
            self.numerics.epsilon = then;
            if let Epsilon::Absolute(value) = then {
                self.record("scheme", "epsilon", value);
            }
        }
        if self.numerics.epsilon == then {
            Ok(())
        } else {
            Err(self.changed(
                "scheme.epsilon",
                &then.to_string(),
                &self.numerics.epsilon.to_string(),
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

    fn solves_the_same(&self, other: &Self) -> bool {
        let schemes = |case: &Self| (case.numerics.scheme, case.numerics.method);
        (&self.physics, &self.grid, &self.modes) == (&other.physics, &other.grid, &other.modes)
            && schemes(self) == schemes(other)
    }

    /// Refuses to continue `earlier` with another grid, scheme or physics. How those are written does
    /// not matter.
    pub(crate) fn check_continues(&self, earlier: &Self) -> Result<()> {
        if self.solves_the_same(earlier) {
            return Ok(());
        }
        let [then, now] = [earlier, self].map(Self::settings);
        let mut changed: Vec<_> = now
            .keys()
            .chain(then.keys())
            .filter(|key| then.get(*key) != now.get(*key))
            .collect();
        // A key that only one has is often a side effect, such as a constant that a changed formula uses.
        changed.sort_by_key(|key| !(then.contains_key(*key) && now.contains_key(*key)));
        let matters = |key: &&&String| {
            let alone = now
                .get(**key)
                .map(|value| earlier.with(&[format!("{key}={value}")]));
            !matches!(alone, Some(Ok(case)) if case.solves_the_same(earlier))
        };
        let Some(key) = changed.iter().find(matters).or(changed.first()) else {
            return Err(self.changed("species", "in one order", "in another order"));
        };
        let [then, now] = [&then, &now].map(|all| all.get(*key).map_or("absent", String::as_str));
        Err(self.changed(key, then, now))
    }

    /// The keys that may bear on what is solved, with their values as they are written.
    fn settings(&self) -> IndexMap<String, String> {
        let tables: toml::Table = self.text.parse().expect("the text was made from TOML");
        let (mut settings, mut pending) =
            (IndexMap::new(), Vec::from_iter(tables.into_iter().rev()));
        while let Some((key, value)) = pending.pop() {
            let is_free = key.starts_with("output.") && key != "output.modes";
            match value {
                _ if is_free || key == "time" || key == "parallel" => {}
                toml::Value::Table(table) => pending.extend(
                    table
                        .into_iter()
                        .rev()
                        .map(|(name, value)| (format!("{key}.{name}"), value)),
                ),
                value => drop(settings.insert(key, value.to_string())),
            }
        }
        settings
    }

    /// Whether it takes the steps and the snapshots of an `earlier` case that it continues.
    pub(crate) fn repeats(&self, earlier: &Self) -> bool {
        let steps = |case: &Self| (case.numerics.step, case.numerics.max_step);
        steps(self) == steps(earlier) && self.output.meshes == earlier.output.meshes
    }
}
