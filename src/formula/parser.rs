//! A Pratt parser. From loosest to tightest: `or`, `and`, `not`, comparisons, `+ -`, `* /`, signs,
//! `^`.

use std::iter::Peekable;

use indexmap::IndexMap;

use super::functions::{self, FUNCTIONS};
use super::tokens::{self, Token};
use super::{Formula, MAX_DEPTH, Mistake, Operation};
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
    parser.expression(Binding::Loosest, 0)?;
    match parser.tokens.next() {
        None => Ok(parser.formula),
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

type Infix = (Binding, fn(f64, f64) -> f64);

fn infix(symbol: &str) -> Option<Infix> {
    Some(match symbol {
        "or" => (Binding::Or, functions::or),
        "and" => (Binding::And, functions::and),
        "+" => (Binding::Sum, |a, b| a + b),
        "-" => (Binding::Sum, |a, b| a - b),
        "*" => (Binding::Product, |a, b| a * b),
        "/" => (Binding::Product, |a, b| a / b),
        "^" => (Binding::Power, functions::power),
        _ => (Binding::Comparison, functions::comparison(symbol)?),
    })
}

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
    fn expression(&mut self, outer: Binding, depth: usize) -> Result<(), Mistake> {
        if depth > MAX_DEPTH {
            let what = format!("the formula is nested more than {MAX_DEPTH} deep");
            return Err(Mistake::new(
                what,
                "remove brackets, or move parts into [constants]",
            ));
        }
        self.operand(depth)?;
        let mut links = 0;
        while let Some((binding, function)) =
            self.next_infix().filter(|(binding, _)| *binding > outer)
        {
            self.advance();
            match binding {
                Binding::Power => self.expression(Binding::Product, depth + 1)?,
                _ => self.expression(binding, depth)?,
            }
            if binding == Binding::Comparison
                && self.next_infix().is_some_and(|(next, _)| next == binding)
            {
                self.formula.push(Operation::Link(function));
                links += 1;
            } else {
                self.formula.push(Operation::Binary(function));
                (0..std::mem::take(&mut links))
                    .for_each(|_| self.formula.push(Operation::Binary(functions::and)));
            }
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<(), Mistake> {
        let prefix = |parser: &mut Self, binding, function| {
            parser
                .expression(binding, depth + 1)
                .map(|()| parser.formula.push(Operation::Unary(function)))
        };
        match self.advance() {
            Some(Token::Number(value)) => {
                self.formula.push(Operation::Number(value));
                Ok(())
            }
            Some(Token::Symbol("+")) => prefix(self, Binding::Product, (|x| x) as fn(f64) -> f64),
            Some(Token::Symbol("-")) => prefix(self, Binding::Product, |x| -x),
            Some(Token::Symbol("not")) => {
                prefix(self, Binding::And, |x| functions::choose(x, 0.0, 1.0))
            }
            Some(Token::Symbol("(")) => self
                .expression(Binding::Loosest, depth + 1)
                .and_then(|()| self.close()),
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

    fn name(&mut self, name: &str) -> Result<(), Mistake> {
        let operation = match self.meaning(name) {
            Some(operation) => operation,
            None if FUNCTIONS.iter().any(|(function, _)| *function == name) => {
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
        self.formula.push(operation);
        Ok(())
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<(), Mistake> {
        let Some(&(_, operation)) = FUNCTIONS.iter().find(|(function, _)| *function == name) else {
            return Err(if self.meaning(name).is_some() {
                Mistake::new(
                    format!("`{name}` is not a function"),
                    format!("to multiply, write {name}*(...)"),
                )
            } else {
                Mistake::new(
                    format!("unknown function `{name}`"),
                    did_you_mean(name, FUNCTIONS.iter().map(|entry| entry.0)),
                )
            });
        };
        let mut given = 0;
        while given == 0 || self.skip(",") {
            self.expression(Binding::Loosest, depth + 1)?;
            given += 1;
        }
        self.close()?;
        let (wanted, times) = match operation {
            Operation::Unary(_) => (1, 1),
            Operation::Binary(_) if given > 2 && ["min", "max"].contains(&name) => {
                (given, given - 1)
            }
            Operation::Noise => (given.max(2), given - 1),
            Operation::Binary(_) => (2, 1),
            _ => (3, 1),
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
        (0..times).for_each(|_| self.formula.push(operation));
        Ok(())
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
