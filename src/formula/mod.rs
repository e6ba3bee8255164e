//! Formulas, read as mathematics and compiled to a list of operations.

pub mod calls;
mod exponential;
mod functions;
mod interval;
mod parser;
mod program;
mod table;
mod terms;
mod tokens;

pub use interval::{Enclosure, Interval, Switch};
pub use parser::parse;
pub use program::{Formula, MOST_INPUTS, Variables};
pub use table::{Scratch, Table};
pub use tokens::is_identifier;

/// The deepest nesting of brackets, signs and powers, and of constants defined by one another.
pub const MAX_DEPTH: usize = 200;

/// Why a formula does not parse, and how to mend it.
#[derive(Debug)]
pub struct Mistake {
    pub what: String,
    pub help: String,
}

impl Mistake {
    pub fn new(what: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            what: what.into(),
            help: help.into(),
        }
    }
}

/// The names in a formula that are not called as functions.
pub fn names_in(text: &str) -> Vec<String> {
    use tokens::Token::{Symbol, Word};
    let tokens = tokens::split(text).unwrap_or_default();
    let names = tokens
        .iter()
        .enumerate()
        .filter_map(|(index, token)| match token {
            Word(name) if tokens.get(index + 1) != Some(&Symbol("(")) => Some(name.clone()),
            _ => None,
        });
    names.collect()
}

#[cfg(test)]
mod tests;
