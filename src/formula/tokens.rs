//! Splits a formula into numbers, words and symbols, taking signs pasted from a paper for what they
//! mean.

use std::fmt;

use super::Mistake;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Word(String),
    Symbol(&'static str),
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(value) => formatter.write_str(format!("{value:?}").trim_end_matches(".0")),
            Self::Word(word) => formatter.write_str(word),
            Self::Symbol(symbol) => formatter.write_str(symbol),
        }
    }
}

/// Each symbol and its spellings. Longer ones come first.
const SYMBOLS: [(&str, &[&str]); 14] = [
    ("^", &["**", "^"]),
    ("<=", &["<=", "≤"]),
    (">=", &[">=", "≥"]),
    ("==", &["=="]),
    ("!=", &["!=", "≠"]),
    ("<", &["<"]),
    (">", &[">"]),
    ("+", &["+"]),
    ("-", &["-", "−", "–", "‐", "‑"]),
    ("*", &["*", "×", "·", "⋅", "∗"]),
    ("/", &["/", "÷", "∕"]),
    ("(", &["("]),
    (")", &[")"]),
    (",", &[","]),
];

fn continues_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// Whether a formula could refer to `name`.
pub fn is_identifier(name: &str) -> bool {
    split(name).is_ok_and(|tokens| tokens == [Token::Word(name.to_owned())])
}

pub fn split(text: &str) -> Result<Vec<Token>, Mistake> {
    let text = text.replace('−', "-");
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let spelled = |&(symbol, spellings): &(_, &[&str])| {
            spellings
                .iter()
                .find(|spelling| rest.starts_with(**spelling))
                .map(|spelling| (Token::Symbol(symbol), spelling.len()))
        };
        let (token, length) = if first.is_ascii_digit() || first == '.' {
            number(rest)?
        } else if continues_word(first) {
            let word = &rest[..rest
                .find(|character| !continues_word(character))
                .unwrap_or(rest.len())];
            match ["and", "or", "not"]
                .into_iter()
                .find(|keyword| *keyword == word)
            {
                Some(keyword) => (Token::Symbol(keyword), word.len()),
                None => (
                    Token::Word(if word == "π" { "pi" } else { word }.to_owned()),
                    word.len(),
                ),
            }
        } else {
            SYMBOLS
                .iter()
                .find_map(spelled)
                .ok_or_else(|| stray(first))?
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The number at the start of `text`, and its length. The exponent may be Fortran's `d`.
fn number(text: &str) -> Result<(Token, usize), Mistake> {
    let digits_in = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let is_mantissa = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let mut length = text.bytes().take_while(is_mantissa).count();
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E', 'd', 'D']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits_in(digits) > 0 {
            length = text.len() - digits.len() + digits_in(digits);
        }
    }
    match text[..length].replace(['d', 'D'], "e").parse() {
        Ok(value) => Ok((Token::Number(value), length)),
        Err(_) if &text[..length] == "." => Err(Mistake::new(
            "unexpected character `.`",
            "write exp(x) for np.exp(x), and v^2 for v.^2; an array is given as { file = \"f0.h5\" }",
        )),
        Err(_) => Err(Mistake::new(
            format!("`{}` is not a number", &text[..length]),
            "write numbers as 0.5 or 1e-3",
        )),
    }
}

fn stray(character: char) -> Mistake {
    let help = match character {
        '“' | '”' | '‘' | '’' | '„' => {
            "it is a curly quote; put the formula in one pair of straight quotes (\")"
        }
        '[' | ']' | '{' | '}' => "use round brackets",
        '²' | '³' => "write powers as v^2",
        '√' => "write roots as sqrt(...)",
        '=' => "compare with ==",
        '&' | '|' | '!' => "write `and`, `or`, `not` and abs(...)",
        '%' => "write remainders as mod(a, b)",
        _ => "a formula has numbers, names, + - * / ^, comparisons and round brackets",
    };
    Mistake::new(
        format!("unexpected character `{}`", character.escape_debug()),
        help,
    )
}
