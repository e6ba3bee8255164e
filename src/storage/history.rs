//! history.csv: a header, then whole rows whose digits round-trip.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::cache::sync;
use crate::error::{Error, FileContext, Result};

/// Rows wait in memory for at most this long, or until they fill this many bytes.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
const BUFFER_BYTES: usize = 1 << 16;

/// The whole rows of a history. A last row that is still being written is left out, as is any line
/// that is no row.
#[derive(Clone, Default)]
pub struct History {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<f64>>,
    /// Where the header ends in the file, then each row.
    ends: Vec<usize>,
}

impl History {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).cannot("read", path)?;
        let mut history = Self {
            columns: Vec::new(),
            rows: Vec::new(),
            ends: Vec::new(),
        };
        let mut end = 0;
        for line in bytes
            .split_inclusive(|&byte| byte == b'\n')
            .take_while(|line| line.ends_with(b"\n"))
        {
            end += line.len();
            let text = String::from_utf8_lossy(line);
            let cells = text
                .trim_start_matches('\u{feff}')
                .split(',')
                .map(str::trim);
            if history.columns.is_empty() {
                history.columns = cells.map(String::from).collect();
            } else {
                match cells.map(str::parse).collect::<Result<Vec<f64>, _>>() {
                    Ok(row) if row.len() == history.columns.len() => history.rows.push(row),
                    _ => continue,
                }
            }
            history.ends.push(end);
        }
        Ok(history)
    }

    pub fn column(&self, name: &str) -> Option<Vec<f64>> {
        let index = self.columns.iter().position(|column| column == name)?;
        Some(self.rows.iter().map(|row| row[index]).collect())
    }
}

pub struct HistoryWriter {
    path: PathBuf,
    file: File,
    /// Bytes of whole rows in the file.
    length: u64,
    waiting: Vec<u8>,
    last_flush: Instant,
}

impl HistoryWriter {
    pub fn create(path: &Path, columns: &[String]) -> Result<Self> {
        let mut writer = Self::open(path, 0)?;
        writer
            .waiting
            .extend(format!("{}\n", columns.join(",")).bytes());
        Ok(writer)
    }

    /// Goes on after `step`, dropping later rows. Also gives the rows that are kept.
    pub fn resume(path: &Path, columns: &[String], step: u64) -> Result<(Self, Vec<Vec<f64>>)> {
        let Some(mut history) = path
            .try_exists()
            .cannot("read", path)?
            .then(|| History::read(path))
            .transpose()?
            .filter(|history| !history.columns.is_empty())
        else {
            return Ok((Self::create(path, columns)?, Vec::new()));
        };
        if history.columns != columns {
            let help = "restore it, or move it away to begin a new one";
            return Err(Error::storage(format!(
                "{} does not have this run's columns\nhelp: {help}",
                path.display()
            )));
        }
        history.rows.truncate(
            history
                .rows
                .iter()
                .take_while(|row| row[0] <= step as f64)
                .count(),
        );
        Ok((
            Self::open(path, history.ends[history.rows.len()] as u64)?,
            history.rows,
        ))
    }

    fn open(path: &Path, length: u64) -> Result<Self> {
        let file = File::options()
            .append(true)
            .create(true)
            .open(path)
            .cannot("write", path)?;
        file.set_len(length).cannot("write", path)?;
        Ok(Self {
            path: path.to_owned(),
            file,
            length,
            waiting: Vec::with_capacity(2 * BUFFER_BYTES),
            last_flush: Instant::now(),
        })
    }

    /// The first value of `row` is the step.
    pub fn append(&mut self, row: &[f64]) -> Result<()> {
        let format = |text: &mut Vec<u8>| -> io::Result<()> {
            write!(text, "{}", row[0] as u64)?;
            row[1..]
                .iter()
                .try_for_each(|value| write!(text, ",{value:?}"))?;
            writeln!(text)
        };
        format(&mut self.waiting).expect("writing to memory");
        if self.waiting.len() < BUFFER_BYTES && self.last_flush.elapsed() < LONGEST_WAIT {
            Ok(())
        } else {
            self.flush()
        }
    }

    fn flush(&mut self) -> Result<()> {
        // A full disk must not leave half a row.
        self.file
            .write_all(&self.waiting)
            .inspect_err(|_| drop(self.file.set_len(self.length)))
            .cannot("write", &self.path)?;
        self.length += self.waiting.len() as u64;
        self.waiting.clear();
        self.last_flush = Instant::now();
        Ok(())
    }

    /// Puts all rows on the disk. A state is saved only after the rows that lead up to it.
    pub fn sync(&mut self) -> Result<()> {
        self.flush()?;
        sync(&self.file).cannot("write", &self.path)
    }
}
