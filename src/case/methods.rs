//! The reconstruction along space, and that along velocity.

use std::fmt;

use crate::kernels::sweep::{Reconstruction, SweepMethod};

use super::input::document::unless_auto;
use super::input::document::{Checked, Problem, deserialize};
use super::input::file::SpaceTable;
use crate::suggest::did_you_mean;

pub const USUAL: &str = "weno5";

/// A flow has the same in both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Methods {
    pub space: SweepMethod,
    pub velocity: SweepMethod,
}

impl Methods {
    pub fn new(reconstructions: [Reconstruction; 2], positive: bool) -> Self {
        let [space, velocity] = reconstructions.map(|one| SweepMethod {
            positive,
            ..SweepMethod::new(one)
        });
        Self { space, velocity }
    }

    pub fn sweeps(self) -> [Reconstruction; 2] {
        [self.space.sweep, self.velocity.sweep]
    }

    pub fn map(self, change: impl Fn(SweepMethod) -> SweepMethod) -> Self {
        Self {
            space: change(self.space),
            velocity: change(self.velocity),
        }
    }

    /// The value of `scheme.space`.
    pub fn setting(self) -> toml::Value {
        let [x, v] = self.sweeps().map(|one| one.to_string());
        if x == v {
            x.into()
        } else {
            toml::Value::Table(toml::toml! { x = x v = v })
        }
    }
}

impl fmt::Display for Methods {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.sweeps() {
            [x, v] if x == v => write!(formatter, "{x}"),
            [x, v] => write!(formatter, "{x} along x and {v} along v"),
        }
    }
}

/// The reconstruction of a name in any letter case, or else advice on what to write.
pub fn reconstruction(name: &str) -> Result<Reconstruction, String> {
    let found =
        Reconstruction::all().find(|option| option.to_string().eq_ignore_ascii_case(name.trim()));
    found.ok_or_else(|| did_you_mean(name, Reconstruction::all().map(|option| option.to_string())))
}

/// Those of space and of velocity, as far as they are not `auto`.
pub fn given(value: &toml::Value, is_flow: bool) -> Checked<[Option<Reconstruction>; 2]> {
    let key = "scheme.space";
    let table: SpaceTable = match value {
        toml::Value::String(name) => return Ok([unless_auto(key, name, reconstruction)?; 2]),
        toml::Value::Table(table) => deserialize(key, table.clone())?,
        _ => {
            let help = "write a name in quotes, or { x = \"fourier\", v = \"linear9\" }";
            return Err(Problem::new(key, "wrong kind of value", help));
        }
    };
    let read = |axis: &str, name: &Option<String>| {
        unless_auto(
            &format!("{key}.{axis}"),
            name.as_deref().unwrap_or(USUAL),
            reconstruction,
        )
    };
    let x = read("x", &table.x)?;
    let v = read("v", &table.v)?;
    if is_flow && table.v.is_some() && v != x {
        let help = "give one name, as in space = \"linear9\"";
        return Err(Problem::new(
            "scheme.space.v",
            "a flow has no axis of velocity",
            help,
        ));
    }
    Ok([x, if is_flow { x } else { v }])
}
