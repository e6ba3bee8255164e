//! Where each key of a case came from: a line of the file, or an override.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use toml::de::DeTable;
use toml::{Table, Value};

use super::file::CaseFile;
use super::text;
use crate::error::{Error, Result};
use crate::suggest::did_you_mean;

/// What is wrong with a key, and how to mend it.
#[derive(Debug)]
pub struct Problem {
    key: String,
    what: String,
    help: String,
}

pub type Checked<T> = Result<T, Problem>;

impl Problem {
    pub fn new(key: &str, what: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            key: key.to_owned(),
            what: what.into(),
            help: help.into(),
        }
    }
}

/// The option that `given` names, in any letter case.
pub fn choose<T: Copy, S: AsRef<str>>(key: &str, given: &str, options: &[(S, T)]) -> Checked<T> {
    let found = options
        .iter()
        .find(|(name, _)| name.as_ref().eq_ignore_ascii_case(given.trim()));
    let unknown = || {
        Problem::new(
            key,
            format!("unknown value `{given}`"),
            did_you_mean(given, options.iter().map(|option| &option.0)),
        )
    };
    found.map(|option| option.1).ok_or_else(unknown)
}

/// Reads the table at `key` into its type.
pub fn deserialize<T: DeserializeOwned>(key: &str, table: Table) -> Checked<T> {
    serde_path_to_error::deserialize(table).map_err(|error| {
        let (path, message) = (error.path().to_string(), error.inner().message());
        let join = |parts: &[&str]| {
            parts
                .iter()
                .filter(|part| !["", "."].contains(part))
                .copied()
                .collect::<Vec<_>>()
                .join(".")
        };
        // Serde puts the names of fields between backticks.
        let mut names = message.split('`').skip(1).step_by(2);
        match names.next() {
            Some(name) if message.starts_with("unknown field") => Problem::new(
                &join(&[key, &path]),
                "unknown key",
                did_you_mean(name, names),
            ),
            Some(name) if message.starts_with("missing field") => Problem::new(
                &join(&[key, &path, name]),
                "this key is missing",
                format!("add it, as in {}", example_of(name)),
            ),
            _ => {
                let (what, wanted) = message
                    .rsplit_once("expected ")
                    .unwrap_or((message, "another kind of value"));
                let what = if what.is_empty() {
                    "wrong kind of value"
                } else {
                    what.trim_end_matches([',', ' '])
                };
                let wanted = wanted
                    .replace("a sequence", "a list in square brackets")
                    .replace("a boolean", "true or false");
                Problem::new(
                    &join(&[key, &path]),
                    what,
                    format!("write {}", wanted.replace("a map", "a table")),
                )
            }
        }
    })
}

fn example_of(key: &str) -> String {
    match key {
        "model" => "model = \"vlasov\", above the first table".into(),
        "grid" | "x" => "[grid] x = { min = 0, max = \"4*pi\", points = 64 }".into(),
        "time" | "end" => "[time] end = 10".into(),
        "points" => "points = 64".into(),
        "interval" => "interval = 0.05, short beside the time in which an eddy turns".into(),
        "f" => "f = \"exp(-v^2/2) / sqrt(2*pi)\"".into(),
        "file" => "file = \"f0.h5\"".into(),
        _ => format!("{key} = 1"),
    }
}

#[derive(Clone, Debug)]
pub struct Document {
    pub path: Option<PathBuf>,
    text: String,
    /// `KEY=VALUE`, in the order of application.
    pub overrides: Vec<String>,
    /// Whether a table among them keeps the other keys of the one in its place.
    pub merges: bool,
}

impl Document {
    pub fn new(path: Option<&Path>, text: String) -> Self {
        Self {
            path: path.map(Path::to_owned),
            text,
            overrides: Vec::new(),
            merges: false,
        }
    }

    pub fn parse(&self) -> Result<CaseFile> {
        let strict = text::to_strict_toml(&self.text);
        let mut table: Table = strict.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map(|span| line_at(&strict, span.start));
            let help = text::syntax_help(line.map_or("", |line| self.line(line)), error.message());
            let place = line.map(|line| self.show(line)).unwrap_or_default();
            Error::input(format!(
                "{} is not valid TOML: {}{place}\nhelp: {help}",
                self.name(),
                error.message()
            ))
        })?;
        for setting in &self.overrides {
            apply(&mut table, setting, self.merges).map_err(|help| {
                Error::input(format!(
                    "cannot apply --set {}\nhelp: {help}",
                    brief(setting)
                ))
            })?;
        }
        deserialize("", table).map_err(|problem| self.explain(&problem))
    }

    pub fn starts_with(&self, header: &str) -> bool {
        self.text.starts_with(header)
    }

    /// Whether the file itself has `key`.
    pub fn has(&self, key: &str) -> bool {
        self.locate(key).is_some_and(|(_, is_exact)| is_exact)
    }

    /// The line of `key`, or else that of the nearest table around it, and which of the two it is.
    fn locate(&self, key: &str) -> Option<(usize, bool)> {
        let strict = text::to_strict_toml(&self.text);
        let root = DeTable::parse(&strict).ok()?;
        let (mut table, mut found) = (Some(root.get_ref()), None);
        for part in key.split(['.', '[']) {
            let Some((name, value)) =
                table.and_then(|table| table.iter().find(|(name, _)| name.get_ref() == part))
            else {
                return found.map(|line| (line, false));
            };
            (table, found) = (
                value.get_ref().as_table(),
                Some(line_at(&strict, name.span().start)),
            );
        }
        found.map(|line| (line, true))
    }

    /// The override that set `key`, a table around it, or a key in a table that the file lacks.
    pub fn override_of(&self, key: &str) -> Option<&String> {
        let is_within = |inner: &str, outer: &str| {
            inner
                .strip_prefix(outer)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.overrides.iter().rfind(|setting| {
            let set = setting.split('=').next().unwrap_or_default().trim();
            is_within(key, set) || is_within(set, key) && !self.has(key)
        })
    }

    pub fn explain(&self, Problem { key, what, help }: &Problem) -> Error {
        let place = match (self.override_of(key), self.locate(key)) {
            (Some(setting), _) => format!("\n  --> --set {}", brief(setting)),
            (None, Some((line, _))) => self.show(line),
            (None, None) => format!("\n  --> {}", self.name()),
        };
        Error::input(format!(
            "{}: {}{place}\nhelp: {}",
            brief(key),
            brief(what),
            brief(help)
        ))
    }

    fn name(&self) -> String {
        self.path
            .as_ref()
            .map_or("the case".into(), |path| path.display().to_string())
    }

    fn line(&self, number: usize) -> &str {
        self.text.split('\n').nth(number - 1).unwrap_or_default()
    }

    fn show(&self, line: usize) -> String {
        format!(
            "\n  --> {}:{line}\n{line:4} | {}",
            self.name(),
            brief(self.line(line))
        )
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

/// At most a few lines' worth of `text`.
fn brief(text: &str) -> String {
    text.char_indices()
        .nth(400)
        .map_or(text.to_owned(), |(end, _)| format!("{}...", &text[..end]))
}

fn apply(table: &mut Table, setting: &str, merges: bool) -> Result<(), &'static str> {
    const FORM: &str = "write KEY=VALUE, as in --set time.end=80";
    let (key, text) = setting.split_once('=').ok_or(FORM)?;
    let (path, text): (Vec<&str>, _) = (key.split('.').map(str::trim).collect(), text.trim());
    if path.len() > 5 || path.contains(&"") || text.is_empty() {
        return Err(FORM);
    }
    let value = match (text.parse(), &path[..]) {
        (Ok(Value::String(text)), _) => Value::String(text),
        (Err(_), _) | (_, ["output", "directory"]) => Value::String(text.to_owned()),
        (Ok(value), _) => value,
    };
    let (last, parents) = path.split_last().ok_or(FORM)?;
    let mut table = table;
    for (depth, parent) in parents.iter().enumerate() {
        let entry = table.entry(*parent).or_insert_with(|| Table::new().into());
        // One name serves space and velocity, and stays for the one that is not set.
        if let (["scheme", "space"], Value::String(name)) = (&parents[..=depth], &*entry) {
            *entry =
                Table::from_iter(["x", "v"].map(|axis| (axis.into(), name.as_str().into()))).into();
        }
        table = entry.as_table_mut().ok_or(
            "the key leads through a value that is not a table; set that value as a whole",
        )?;
    }
    set(table, parents, last, value, merges);
    Ok(())
}

/// Sets the key `last` of the table at `path`.
fn set(table: &mut Table, path: &[&str], last: &str, value: Value, merges: bool) {
    // An empty table clears the old one, and another file has nothing in common with the old array.
    if let (Some(Value::Table(old)), Value::Table(new), true) =
        (table.get_mut(last), &value, merges)
        && !new.is_empty()
        && !new.contains_key("file")
    {
        let path = [path, &[last]].concat();
        // What a step replaces goes first, so that it spares the keys that come with it.
        let (steps, others): (Vec<_>, Vec<_>) = new
            .iter()
            .partition(|(key, _)| ["dt", "cfl", "tolerance"].contains(&key.as_str()));
        return steps
            .into_iter()
            .chain(others)
            .for_each(|(key, value)| set(old, &path, key, value.clone(), true));
    }
    let replaced: &[&str] = match [path, &[last]].concat()[..] {
        ["time", "dt"] => &["cfl", "tolerance", "max_dt", "max_phase"],
        ["time", "cfl"] => &["dt", "tolerance", "max_phase"],
        ["time", "tolerance"] => &["cfl", "dt"],
        _ => &[],
    };
    table.retain(|key, _| !replaced.contains(&key));
    table.insert(last.to_owned(), value);
}

/// The value that leaves a choice to the program.
pub const AUTO: &str = "auto";

/// The value of a `key`, or none for `auto`.
pub fn unless_auto<T>(
    key: &str,
    name: &str,
    from_name: fn(&str) -> Result<T, String>,
) -> Checked<Option<T>> {
    if name.trim().eq_ignore_ascii_case(AUTO) {
        return Ok(None);
    }
    let unknown = |help| {
        Problem::new(
            key,
            format!("unknown value `{name}`"),
            format!("{help}; or leave it to auto"),
        )
    };
    from_name(name).map(Some).map_err(unknown)
}
