//! The one error type. Its kind decides the program's exit code.

use std::fmt;
use std::path::Path;

/// What went wrong, in the classes that a calling script can act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fault in the program itself.
    Internal,
    /// A bad case, option or input file.
    Input,
    /// The solution is no longer finite, or has grown without bound.
    BlowUp,
    /// A file could not be read or written.
    Storage,
    /// Another job is using the output folder.
    Busy,
}

impl ErrorKind {
    const ALL: [Self; 5] = [
        Self::Internal,
        Self::Input,
        Self::BlowUp,
        Self::Storage,
        Self::Busy,
    ];

    pub(crate) fn exit_code(self) -> u8 {
        match self {
            Self::Internal => 1,
            Self::Input => 2,
            Self::BlowUp => 3,
            Self::Storage => 4,
            Self::Busy => 5,
        }
    }

    pub(crate) fn from_exit_code(code: u8) -> Self {
        Self::ALL
            .into_iter()
            .find(|kind| kind.exit_code() == code)
            .unwrap_or(Self::Internal)
    }
}

/// A failure, with a message meant for the person who runs the case.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether it quotes an error of the operating system, which says nothing about a file's contents.
    pub(crate) fn is_of_the_system(&self) -> bool {
        self.message.contains("(os error ")
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn storage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Storage, message)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Turns a library's error into a storage error that names the file.
pub(crate) trait FileContext<T> {
    fn cannot(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T, E: fmt::Display> FileContext<T> for Result<T, E> {
    fn cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::storage(format!("cannot {verb} {}: {cause}", path.display())))
    }
}
