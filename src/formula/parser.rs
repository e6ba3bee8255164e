//! A Pratt parser. From loosest to tightest: `or`, `and`, `not`, comparisons, `+ -`, `* /`, signs,
//! `^`.

use std::iter::Peekable;

use indexmap::IndexMap;

use super::functions::{BINARY, Binary, NEGATE, UNARY};
use super::program::Operation;
use super::tokens::{self, Token};
use super::{Formula, MAX_DEPTH, Mistake};
use crate::suggest::did_you_mean;

/// Compiles `text`, numbering the variables as they are listed.
pub fn parse(
    text: &str,
    variables: &[&str],
    constants: &IndexMap<String, f64>,
) -> Result<Formula, Mistake> {
    let tokens = tokens::split(text)?.into_iter().peekable();
    let mut parser = Parser {
        tokens,
        last: None,
        variables,
        constants,
        formula: Formula::default(),
    };
    let root = parser.expression(Binding::Loosest, 0)?;
    match parser.tokens.next() {
        None => Ok(parser.formula.extract(&[root], |_| None)),
        found => Err(parser.unexpected(found)),
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Loosest,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

type Infix = (Binding, Binary);

fn infix(symbol: &str) -> Option<Infix> {
    Some(match symbol {
        "or" => (Binding::Or, Binary::Or),
        "and" => (Binding::And, Binary::And),
        "<" => (Binding::Comparison, Binary::Less),
        "<=" => (Binding::Comparison, Binary::AtMost),
        ">" => (Binding::Comparison, Binary::Greater),
        ">=" => (Binding::Comparison, Binary::AtLeast),
        "==" => (Binding::Comparison, Binary::Equal),
        "!=" => (Binding::Comparison, Binary::Unequal),
        "+" => (Binding::Sum, Binary::Add),
        "-" => (Binding::Sum, Binary::Subtract),
        "*" => (Binding::Product, Binary::Multiply),
        "/" => (Binding::Product, Binary::Divide),
        "^" => (Binding::Power, Binary::Power),
        _ => return None,
    })
}

fn functions() -> impl Iterator<Item = (&'static str, Operation)> + Clone {
    let unary = UNARY
        .iter()
        .map(|&(name, function)| (name, Operation::Unary(function)));
    let binary = BINARY
        .iter()
        .map(|&(name, function)| (name, Operation::Binary(function)));
    unary.chain(binary).chain([("if", Operation::Choose)])
}

/// Its methods give the node that has the value of what they have read.
struct Parser<'a> {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    last: Option<Token>,
    variables: &'a [&'a str],
    constants: &'a IndexMap<String, f64>,
    formula: Formula,
}

impl Parser<'_> {
    fn advance(&mut self) -> Option<Token> {
        self.last = self.tokens.next();
        self.last.clone()
    }

    fn skip(&mut self, symbol: &'static str) -> bool {
        self.tokens.peek() == Some(&Token::Symbol(symbol)) && self.advance().is_some()
    }

    fn next_infix(&mut self) -> Option<Infix> {
        if let Some(Token::Symbol(symbol)) = self.tokens.peek() {
            infix(symbol)
        } else {
            None
        }
    }

    /// An operand, and all operators after it that bind tighter than `outer`.
    fn expression(&mut self, outer: Binding, depth: usize) -> Result<usize, Mistake> {
        if depth > MAX_DEPTH {
            let what = format!("the formula is nested more than {MAX_DEPTH} deep");
            return Err(Mistake::new(
                what,
                "remove brackets, or move parts into [constants]",
            ));
        }
        let (mut left, mut links) = (self.operand(depth)?, Vec::new());
        while let Some((binding, function)) =
            self.next_infix().filter(|(binding, _)| *binding > outer)
        {
            self.advance();
            let right = match binding {
                Binding::Power => self.expression(Binding::Product, depth + 1)?,
                _ => self.expression(binding, depth)?,
            };
            left = self
                .formula
                .push(Operation::Binary(function), &[left, right]);
            // A chain such as `a < b < c` compares `b` again.
            if binding == Binding::Comparison
                && self.next_infix().is_some_and(|(next, _)| next == binding)
            {
                links.push(std::mem::replace(&mut left, right));
            } else {
                left = self.fold(
                    Operation::Binary(Binary::And),
                    &std::mem::take(&mut links),
                    left,
                );
            }
        }
        Ok(left)
    }

    /// Applies an operation of two arguments from the `last` backwards.
    fn fold(&mut self, operation: Operation, earlier: &[usize], last: usize) -> usize {
        earlier.iter().rfold(last, |later, &node| {
            self.formula.push(operation, &[node, later])
        })
    }

    fn operand(&mut self, depth: usize) -> Result<usize, Mistake> {
        match self.advance() {
            Some(Token::Number(value)) => Ok(self.formula.push(Operation::Number(value), &[])),
            Some(Token::Symbol("+")) => self.expression(Binding::Product, depth + 1),
            Some(Token::Symbol("-")) => {
                let value = self.expression(Binding::Product, depth + 1)?;
                Ok(self.formula.push(Operation::Unary(NEGATE), &[value]))
            }
            Some(Token::Symbol("not")) => {
                let value = self.expression(Binding::And, depth + 1)?;
                let [no, yes] =
                    [0.0, 1.0].map(|truth| self.formula.push(Operation::Number(truth), &[]));
                Ok(self.formula.push(Operation::Choose, &[value, no, yes]))
            }
            Some(Token::Symbol("(")) => {
                let value = self.expression(Binding::Loosest, depth + 1)?;
                self.close().map(|()| value)
            }
            Some(Token::Word(name)) if self.skip("(") => self.call(&name, depth),
            Some(Token::Word(name)) => self.name(&name),
            Some(token) => Err(Mistake::new(
                format!("a value is missing before `{token}`"),
                "put a number or a name there",
            )),
            None => Err(Mistake::new(
                "the formula ends where a value should follow",
                "complete the formula",
            )),
        }
    }

    fn close(&mut self) -> Result<(), Mistake> {
        if self.skip(")") {
            return Ok(());
        }
        let found = self.tokens.next();
        Err(self.unexpected(found))
    }

    fn meaning(&self, name: &str) -> Option<Operation> {
        let variable = self
            .variables
            .iter()
            .position(|variable| *variable == name)
            .map(Operation::Variable);
        let constant = self
            .constants
            .get(name)
            .copied()
            .or((name == "pi").then_some(std::f64::consts::PI));
        variable.or(constant.map(Operation::Number))
    }

    fn name(&mut self, name: &str) -> Result<usize, Mistake> {
        let operation = match self.meaning(name) {
            Some(operation) => operation,
            None if functions().any(|(function, _)| function == name) => {
                let help = format!("write {name}(...), or define `{name}` under [constants]");
                return Err(Mistake::new(format!("`{name}` is a function"), help));
            }
            None if name == "e" => {
                return Err(Mistake::new(
                    "unknown name `e`",
                    "write exp(...), or define `e` under [constants]",
                ));
            }
            None => {
                let constants = self.constants.keys().map(String::as_str);
                let help = did_you_mean(
                    name,
                    self.variables
                        .iter()
                        .copied()
                        .chain(constants)
                        .chain(["pi"]),
                );
                return Err(Mistake::new(
                    format!("unknown name `{name}`"),
                    help + ", or define it under [constants]",
                ));
            }
        };
        Ok(self.formula.push(operation, &[]))
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<usize, Mistake> {
        let Some((_, operation)) = functions().find(|(function, _)| *function == name) else {
            return Err(if self.meaning(name).is_some() {
                Mistake::new(
                    format!("`{name}` is not a function"),
                    format!("to multiply, write {name}*(...)"),
                )
            } else {
                Mistake::new(
                    format!("unknown function `{name}`"),
                    did_you_mean(name, functions().map(|entry| entry.0)),
                )
            });
        };
        let mut arguments = Vec::new();
        while arguments.is_empty() || self.skip(",") {
            arguments.push(self.expression(Binding::Loosest, depth + 1)?);
        }
        self.close()?;
        let given = arguments.len();
        let wanted = match operation {
            Operation::Unary(_) => 1,
            Operation::Binary(Binary::Min | Binary::Max | Binary::Noise) => given.max(2),
            Operation::Binary(_) => 2,
            _ => 3,
        };
        if given != wanted {
            let help = if given > wanted {
                "if a decimal comma is meant, use a point: 0.5"
            } else {
                "separate them by commas"
            };
            return Err(Mistake::new(
                format!("`{name}` takes {wanted} argument(s), not {given}"),
                help,
            ));
        }
        Ok(match operation {
            Operation::Binary(_) => {
                self.fold(operation, &arguments[..given - 1], arguments[given - 1])
            }
            _ => self.formula.push(operation, &arguments),
        })
    }

    /// Explains what was found after a complete value.
    fn unexpected(&self, found: Option<Token>) -> Mistake {
        let last = self.last.as_ref().map(Token::to_string).unwrap_or_default();
        match found {
            None => Mistake::new("a `(` is never closed", "add the missing `)`"),
            Some(Token::Symbol(")")) => {
                Mistake::new("a `)` has no `(`", "remove it, or add the missing `(`")
            }
            Some(Token::Symbol(",")) => Mistake::new(
                "unexpected comma",
                "if it is a decimal comma, use a point: 0.5",
            ),
            Some(next) => Mistake::new(
                format!("an operator is missing between `{last}` and `{next}`"),
                format!("multiplication is never implied: write {last}*{next}"),
            ),
        }
    }
}
