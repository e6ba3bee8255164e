//! Formulas, read as mathematics and compiled to a small stack program.

pub mod frequency;
mod functions;
mod parser;
mod tokens;

pub use parser::parse;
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

#[derive(Clone, Copy, Debug)]
enum Operation {
    Number(f64),
    Variable(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// A link of a chain such as `a < b < c`: compares two values and keeps the second.
    Link(fn(f64, f64) -> f64),
    Choose,
    /// Hashes two values.
    Noise,
}

/// A function of numbered variables.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    program: Vec<Operation>,
}

impl Formula {
    pub fn constant(value: f64) -> Self {
        Self {
            program: vec![Operation::Number(value)],
        }
    }

    /// Appends an operation, doing it now if its arguments are known.
    fn push(&mut self, operation: Operation) {
        use Operation::{Binary, Noise, Number, Unary};
        let (arguments, folded) = match (operation, &self.program[..]) {
            (Unary(function), &[.., Number(a)]) => (1, Number(function(a))),
            (Binary(function), &[.., Number(a), Number(b)]) => (2, Number(function(a, b))),
            (Noise, &[.., Number(a), Number(b)]) => (2, Number(functions::noise(a, b))),
            _ => (0, operation),
        };
        self.program.truncate(self.program.len() - arguments);
        self.program.push(folded);
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.program[..], [Operation::Number(0.0)])
    }

    pub fn uses(&self, variable: usize) -> bool {
        self.program
            .iter()
            .any(|operation| matches!(operation, Operation::Variable(index) if *index == variable))
    }

    /// The formula with some variables fixed, which is quicker to evaluate for the others.
    pub fn with_fixed(&self, value_of: impl Fn(usize) -> Option<f64>) -> Self {
        let mut fixed = Self::default();
        self.fix_into(&mut fixed, value_of);
        fixed
    }

    /// [`Self::with_fixed`], in the memory of an earlier result.
    pub fn fix_into(&self, fixed: &mut Self, value_of: impl Fn(usize) -> Option<f64>) {
        fixed.program.clear();
        for &operation in &self.program {
            fixed.push(match operation {
                Operation::Variable(index) => value_of(index).map_or(operation, Operation::Number),
                other => other,
            });
        }
    }

    /// The formula with zero for the noise that varies from point to point.
    pub fn without_noise(&self) -> Self {
        let silence = |&operation| match operation {
            Operation::Noise => Operation::Binary(|_, _| 0.0),
            other => other,
        };
        Self {
            program: self.program.iter().map(silence).collect(),
        }
    }

    /// `stack` is scratch space; a caller that keeps it avoids allocation.
    pub fn evaluate(&self, variables: &[f64], stack: &mut Vec<f64>) -> f64 {
        stack.clear();
        let pop = |stack: &mut Vec<f64>| stack.pop().expect("the parser balances the stack");
        for &operation in &self.program {
            let value = match operation {
                Operation::Number(value) => value,
                Operation::Variable(index) => variables[index],
                Operation::Unary(function) => function(pop(stack)),
                Operation::Binary(function) => {
                    let second = pop(stack);
                    function(pop(stack), second)
                }
                Operation::Link(compare) => {
                    let (second, first) = (pop(stack), pop(stack));
                    stack.push(compare(first, second));
                    second
                }
                Operation::Noise => {
                    let second = pop(stack);
                    functions::noise(pop(stack), second)
                }
                Operation::Choose => {
                    let (otherwise, then) = (pop(stack), pop(stack));
                    functions::choose(pop(stack), then, otherwise)
                }
            };
            stack.push(value);
        }
        pop(stack)
    }
}

/// A spelling that is the same for formulas that differ only in spaces and in how numbers and signs
/// are typed.
pub fn canonical(text: &str) -> String {
    let tokens = tokens::split(text).unwrap_or_default();
    tokens
        .iter()
        .map(|token| token.to_string())
        .collect::<Vec<_>>()
        .join(" ")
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
