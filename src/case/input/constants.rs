//! The case's constants, and the numbers and formulas that use them.

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};

use super::document::{Checked, Problem};
use super::file::Number;
use crate::formula::{self, Formula, MAX_DEPTH};

/// What a user may well take for a variable of any formula.
const VARIABLES: &str = "x y z v vx vy vz t f phi rho omega E Ex Ey Ez B Bx By Bz u ux uy density temperature \
                         current pressure outflow_left outflow_right";

pub const LORENTZ: &str = "lorentz";

pub struct Constants<'a> {
    definitions: &'a IndexMap<String, Number>,
    /// Each after those that it rests on.
    pub values: IndexMap<String, f64>,
    /// The length of the longest chain of constants that each rests on.
    depths: IndexMap<&'a str, usize>,
    used: RefCell<IndexSet<&'a str>>,
    /// That of a relativistic case, whose formulas may name [`LORENTZ`].
    pub light_speed: Option<f64>,
}

impl Number {
    /// The number as a formula.
    pub fn text(&self) -> String {
        match self {
            Self::Whole(value) => value.to_string(),
            Self::Real(value) => format!("{value:?}"),
            Self::Formula(text) => text.clone(),
        }
    }
}

impl<'a> Constants<'a> {
    pub fn new(definitions: &'a IndexMap<String, Number>) -> Checked<Self> {
        let mut constants = Self {
            definitions,
            values: IndexMap::new(),
            depths: IndexMap::new(),
            used: RefCell::default(),
            light_speed: None,
        };
        for name in definitions.keys() {
            if !formula::is_identifier(name) {
                let help = "start it with a letter, and use only letters, digits and _";
                let what = "no formula could use this name";
                return Err(Problem::new(&format!("constants.{name}"), what, help));
            }
            constants.define(name, &mut Vec::new())?;
        }
        constants.used.take();
        Ok(constants)
    }

    /// The constants that a number mentions.
    fn mentioned_in(&self, number: &Number) -> Vec<&'a str> {
        let Number::Formula(text) = number else {
            return Vec::new();
        };
        let names = formula::names_in(text).into_iter();
        names
            .filter_map(|name| Some(self.definitions.get_key_value(&name)?.0.as_str()))
            .collect()
    }

    /// Evaluates `name` after those that it rests on. `pending` are the constants that wait for it.
    fn define(&mut self, name: &'a str, pending: &mut Vec<&'a str>) -> Checked<usize> {
        if let Some(&depth) = self.depths.get(name) {
            return Ok(depth);
        }
        let key = format!("constants.{name}");
        if let Some(start) = pending.iter().position(|waiting| *waiting == name) {
            let what = format!(
                "it is defined by itself, in a cycle: {} -> {name}",
                pending[start..].join(" -> ")
            );
            return Err(Problem::new(&key, what, "give one of them a number"));
        }
        let too_deep = || {
            Problem::new(
                &key,
                format!("constants are nested more than {MAX_DEPTH} deep"),
                "shorten the chain",
            )
        };
        if pending.len() > MAX_DEPTH {
            return Err(too_deep());
        }
        pending.push(name);
        let mut depth = 0;
        for other in self.mentioned_in(&self.definitions[name]) {
            depth = depth.max(1 + self.define(other, pending)?);
        }
        pending.pop();
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        self.values
            .insert(name.to_owned(), self.real(&key, &self.definitions[name])?);
        self.depths.insert(name, depth);
        Ok(depth)
    }

    /// Whether a formula has used a constant so far, directly or not.
    pub fn is_used(&self, wanted: &str) -> bool {
        let mut used = self.used.borrow().clone();
        for name in self.depths.keys().rev() {
            if used.contains(name) {
                used.extend(self.mentioned_in(&self.definitions[*name]));
            }
        }
        used.contains(wanted)
    }

    /// Refuses a name that is a variable elsewhere, and not among those `allowed`. One of a species counts
    /// as the plain one.
    pub fn refuse_foreign_variables(
        &self,
        key: &str,
        number: &Number,
        allowed: &[impl AsRef<str>],
    ) -> Checked<()> {
        let allowed: Vec<&str> = allowed.iter().map(AsRef::as_ref).collect();
        let is_foreign = |name: &String| {
            let is_one_of = |stem: &&str| {
                name.strip_prefix(stem)
                    .is_some_and(|rest| rest.is_empty() || stem.len() > 6 && rest.starts_with('_'))
            };
            !self.definitions.contains_key(name)
                && VARIABLES.split(' ').any(|stem| is_one_of(&stem))
                && !allowed.iter().any(is_one_of)
        };
        let Some(name) = formula::names_in(&number.text())
            .into_iter()
            .find(is_foreign)
        else {
            return Ok(());
        };
        let help = match allowed.join(", ") {
            list if list.is_empty() => "this key may depend only on [constants]".into(),
            list => format!("this key may depend only on {list}, and on [constants]"),
        };
        Err(Problem::new(
            key,
            format!("`{name}` has no meaning here"),
            help,
        ))
    }

    pub fn formula(&self, key: &str, number: &Number, variables: &[&str]) -> Checked<Formula> {
        if let Number::Real(value) = number {
            finite(key, *value)?;
        }
        let mentioned = self.mentioned_in(number);
        if let Some(name) = mentioned.iter().find(|name| variables.contains(name)) {
            let what = format!("`{name}` is also a variable of {key}");
            let help = "rename the constant";
            return Err(Problem::new(&format!("constants.{name}"), what, help));
        }
        self.refuse_foreign_variables(key, number, variables)?;
        self.compile(key, &number.text(), variables)
    }

    /// The same, with no look at what else the names might mean.
    pub fn compile(&self, key: &str, text: &str, variables: &[&str]) -> Checked<Formula> {
        self.used
            .borrow_mut()
            .extend(self.mentioned_in(&Number::Formula(text.into())));
        formula::parse(
            &self.with_lorentz(key, text, variables)?,
            variables,
            &self.values,
        )
        .map_err(|mistake| Problem::new(key, mistake.what, mistake.help))
    }

    /// Writes out the Lorentz factor, unless a constant has its name.
    fn with_lorentz(&self, key: &str, text: &str, variables: &[&str]) -> Checked<String> {
        if self.definitions.contains_key(LORENTZ)
            || variables.contains(&LORENTZ)
            || !formula::names_in(text).iter().any(|name| name == LORENTZ)
        {
            return Ok(text.into());
        }
        let axes = ["v", "vx", "vy", "vz"]
            .into_iter()
            .filter(|axis| variables.contains(axis));
        let squares: String = axes
            .filter_map(|axis| Some(format!(" + ({axis}/{:?})^2", self.light_speed?)))
            .collect();
        if squares.is_empty() {
            let help = "it needs relativistic = true, and a formula of the velocity";
            return Err(Problem::new(
                key,
                format!("`{LORENTZ}` has no meaning here"),
                help,
            ));
        }
        let is_in_name = |sign: char| sign.is_alphanumeric() || sign == '_';
        let expand = |piece: &str| match piece.strip_prefix(LORENTZ) {
            Some(rest) if !rest.starts_with(is_in_name) => format!("sqrt(1{squares}){rest}"),
            _ => piece.into(),
        };
        Ok(text
            .split_inclusive(|sign| !is_in_name(sign))
            .map(expand)
            .collect())
    }

    pub fn real(&self, key: &str, number: &Number) -> Checked<f64> {
        finite(
            key,
            self.formula(key, number, &[])?
                .evaluate(&[], &mut Vec::new()),
        )
    }

    pub fn positive(&self, key: &str, number: &Number) -> Checked<f64> {
        self.satisfying(key, number, "a number above 0", |value| value > 0.0)
    }

    pub fn not_negative(&self, key: &str, number: &Number) -> Checked<f64> {
        self.satisfying(key, number, "0 or more", |value| value >= 0.0)
    }

    pub fn count(&self, key: &str, number: &Number) -> Checked<usize> {
        let is_whole = |value: f64| value > 0.5 && (value - value.round()).abs() <= 1e-12 * value;
        Ok(self
            .satisfying(key, number, "a whole number, 1 or more", is_whole)?
            .round() as usize)
    }

    fn satisfying(
        &self,
        key: &str,
        number: &Number,
        wanted: &str,
        holds: fn(f64) -> bool,
    ) -> Checked<f64> {
        let value = self.real(key, number)?;
        if holds(value) {
            Ok(value)
        } else {
            let what = format!("{value:?} is not allowed");
            let help = format!("give {wanted}");
            Err(Problem::new(key, what, help))
        }
    }
}

fn finite(key: &str, value: f64) -> Checked<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    let help = "give a finite number; in a formula, look for a division by zero or the root of a negative number";
    let what = format!("the value is {value}, which is not finite");
    Err(Problem::new(key, what, help))
}
