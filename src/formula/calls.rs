//! Takes the calls of functions that are no arithmetic, such as `integral`, out of a formula.

use super::Mistake;
use super::tokens::{self, Token};

pub struct Call {
    pub function: String,
    pub arguments: Vec<String>,
}

/// The name that stands for the call at this `place`.
pub fn stand_in(place: usize) -> String {
    format!("__call{place}")
}

/// `text` with a [`stand_in`] for each call of one of the `functions`, and those calls.
pub fn lift(text: &str, functions: &[&str]) -> Result<(String, Vec<Call>), Mistake> {
    let mut tokens = tokens::split(text)?.into_iter().peekable();
    let (mut outer, mut calls) = (String::new(), Vec::new());
    let is_function =
        |token: &Token| matches!(token, Token::Word(name) if functions.contains(&name.as_str()));
    while let Some(token) = tokens.next() {
        if !is_function(&token) || tokens.next_if_eq(&Token::Symbol("(")).is_none() {
            outer += &format!("{token} ");
            continue;
        }
        let (mut arguments, mut depth) = (vec![String::new()], 0);
        loop {
            let inner = tokens
                .next()
                .ok_or_else(|| Mistake::new("a `(` is never closed", "add the missing `)`"))?;
            match inner {
                Token::Symbol(")") if depth == 0 => break,
                Token::Symbol(",") if depth == 0 => {
                    arguments.push(String::new());
                    continue;
                }
                Token::Symbol("(") => depth += 1,
                Token::Symbol(")") => depth -= 1,
                _ if is_function(&inner) && tokens.peek() == Some(&Token::Symbol("(")) => {
                    let what = format!("`{inner}` cannot stand inside `{token}`");
                    return Err(Mistake::new(
                        what,
                        "expand it, as in integral(x^2*f) - integral(x*f)^2/integral(f)",
                    ));
                }
                _ => {}
            }
            *arguments.last_mut().expect("at least one") += &format!("{inner} ");
        }
        outer += &format!("{} ", stand_in(calls.len()));
        calls.push(Call {
            function: token.to_string(),
            arguments,
        });
    }
    Ok((outer, calls))
}
