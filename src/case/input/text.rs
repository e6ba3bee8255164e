//! From the bytes that people save, and the numbers that they type, to TOML.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::case::examples;
use crate::error::{Error, Result};

const MAX_BYTES: usize = 1_000_000;

pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| unreadable(path, &cause))?;
    decode(&bytes).map_err(|message| Error::input(format!("{}: {message}", path.display())))
}

fn unreadable(path: &Path, cause: &std::io::Error) -> Error {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let help = if examples::find(&stem).is_ok() {
        format!("`vlasov-idc example {stem} > {stem}.toml` writes the bundled case of that name")
    } else {
        "give the path of a case file; `vlasov-idc example` lists some to start from".into()
    };
    Error::input(format!(
        "cannot read the case file {}: {cause}\nhelp: {help}",
        path.display()
    ))
}

/// The text, with plain line ends.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.len() > MAX_BYTES {
        return Err(
            "the case file is larger than 1 MB\nhelp: keep arrays in an HDF5 file, and name that under [initial]",
        );
    }
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (_, [1..=255, 0, ..]) => UTF_16LE,
        (_, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0;
    if text.contains('\0') {
        return Err("this is not a text file\nhelp: give a case file in TOML, saved as UTF-8");
    }
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}');
    Ok(text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

/// Quotes the bare values that TOML rejects but that can mean only one thing, such as `1d-3`, `.5`,
/// `−2` and `2×π`, so that they are read as formulas. No line moves.
pub fn to_strict_toml(text: &str) -> String {
    let (mut strict, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_length(rest, first),
            _ => first.len_utf8(),
        };
        strict.push_str(if first.is_whitespace() && !first.is_ascii() {
            " "
        } else {
            &rest[..length]
        });
        rest = &rest[length..];
        if first == '=' {
            let ends = ['\n', '#', ',', '{', '}', '[', ']', '=', '"', '\'', '\\'];
            let (value, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
            if needs_quotes(value.trim()) {
                strict.extend([" \"", value.trim(), "\" "]);
                rest = after;
            }
        }
    }
    strict
}

fn needs_quotes(value: &str) -> bool {
    let is_number =
        value.contains(['.', 'd', 'D']) && value.replace(['d', 'D'], "e").parse::<f64>().is_ok();
    value.contains(['−', '–', '×', 'π']) || is_number && value.parse::<toml::Value>().is_err()
}

/// The length of the TOML string at the start of `text`, quotes included.
fn string_length(text: &str, quote: char) -> usize {
    let bytes = text.as_bytes();
    let fence = &bytes[..if bytes.starts_with(&[quote as u8; 3]) {
        3
    } else {
        1
    }];
    let mut end = fence.len();
    while end < bytes.len() && !bytes[end..].starts_with(fence) {
        if fence.len() == 1 && bytes[end] == b'\n' {
            return end;
        }
        end += if bytes[end] == b'\\' && quote == '"' {
            2
        } else {
            1
        };
    }
    bytes.len().min(end + fence.len())
}

/// The likely cause of a TOML syntax error on `line`.
pub fn syntax_help(line: &str, message: &str) -> &'static str {
    let code = line.split('#').next().unwrap_or_default();
    let has_pair = |second: fn(&[u8]) -> bool| {
        (0..code.len())
            .any(|at| code.as_bytes()[at].is_ascii_digit() && second(&code.as_bytes()[at + 1..]))
    };
    if message.contains("recurs") {
        "tables and arrays are nested too deep; a case needs three levels at most"
    } else if message.contains("duplicate") {
        "it is given twice; remove one of the two"
    } else if code.contains(['“', '”', '‘', '’', '„']) {
        "the line has curly quotes; retype them as straight quotes (\")"
    } else if has_pair(|after| matches!(after, [b',', b'0'..=b'9', ..])) {
        "the line has a decimal comma, or one between thousands; write 0.5 and 1024"
    } else if has_pair(|after| after.starts_with(b"pi")) {
        "multiplication is never implied, and formulas go in quotes: \"2*pi\""
    } else if code.contains('\\') {
        "a backslash in double quotes starts an escape; use / in paths, or single quotes"
    } else {
        "write each setting as `key = value`, with names and formulas in quotes, as in max = \"2*pi\""
    }
}
