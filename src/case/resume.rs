//! What a resumed run must share with the stored one.

use indexmap::IndexMap;

use super::methods::Methods;
use super::{Case, Epsilon, StepSize};
use crate::error::{Error, Result};
use crate::kernels::sweep::reconstruction::USUAL_EPSILON;

impl Case {
    /// The same case, with the choices of another in place of each `auto`.
    pub(crate) fn choosing_as(&self, other: &Self) -> Result<Self> {
        let [has_time, has_x, has_v] = self.is_automatic;
        let owner = |is_open: bool| &if is_open { other } else { self }.numerics;
        let methods = Methods {
            space: owner(has_x).methods.space,
            velocity: owner(has_v).methods.velocity,
        };
        let mut settings =
            Vec::from_iter(has_time.then(|| format!("scheme.time={}", other.numerics.scheme)));
        settings.extend((has_x || has_v).then(|| format!("scheme.space={}", methods.setting())));
        if let (
            [true, ..],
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

    /// Takes the `ε` of the run to resume, unless this case asks for another. If that was stored before format 3,
    /// it comes with its `old_amplitudes`.
    pub(crate) fn inherit_epsilon(
        &mut self,
        earlier: &Self,
        old_amplitudes: Option<&[f64]>,
    ) -> Result<()> {
        let then = match (earlier.numerics.epsilon, old_amplitudes) {
            // Only a run from before the key existed has not stated it.
            (Epsilon::Unstated, _) => Epsilon::Absolute(USUAL_EPSILON),
            (Epsilon::Auto, Some(_)) => Epsilon::Format2,
            (stated, _) => stated,
        };
        let is_kept = match (self.numerics.epsilon, then) {
            (Epsilon::Unstated, _) | (Epsilon::Auto, Epsilon::Format2) => true,
            (Epsilon::Absolute(value), Epsilon::Format2) => {
                old_amplitudes
                    .unwrap_or_default()
                    .iter()
                    .all(|&size| then.at(size) == value)
                    && value == USUAL_EPSILON
            }
            (now, _) => now == then,
        };
        if !is_kept {
            return Err(self.changed(
                "scheme.epsilon",
                &then.to_string(),
                &self.numerics.epsilon.to_string(),
            ));
        }
        if std::mem::replace(&mut self.numerics.epsilon, then) != then {
            let value = match then {
                Epsilon::Absolute(value) => value.into(),
                named => named.to_string().into(),
            };
            self.record("scheme", "epsilon", value);
        }
        Ok(())
    }

    fn changed(&self, key: &str, then: &str, now: &str) -> Error {
        self.error_at(
            key,
            format!("it is {now}, but was {then} in the run to resume"),
            "only [time], [output] but for its modes and columns, and [parallel] may change; restore the value, or start a new run with another --output",
        )
    }

    fn solves_the_same(&self, other: &Self) -> bool {
        let schemes = |case: &Self| (case.numerics.scheme, case.numerics.methods);
        (&self.physics, &self.grid, &self.modes) == (&other.physics, &other.grid, &other.modes)
            && schemes(self) == schemes(other)
            && self.diagnostics.has_columns_of(&other.diagnostics)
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
            let is_free = key.starts_with("output.")
                && !["output.modes", "output.columns", "output.moments"]
                    .iter()
                    .any(|bound| key.starts_with(bound));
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
        steps(self) == steps(earlier)
            && self.output.meshes == earlier.output.meshes
            && self.output.snapshot_start == earlier.output.snapshot_start
    }
}
