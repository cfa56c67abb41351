//! The error type. Every message names the file, the place in it and the cause, where known.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// The result of a lauter operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not read or write a file.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system reported.
        cause: io::Error,
    },
    /// A file is damaged, or is not the kind of file that was expected.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The place in the file and what is wrong there.
        cause: String,
    },
    /// Sketches cannot be compared. The text gives the parameters of each side.
    #[error("{0}")]
    Incompatible(String),
    /// A parameter is out of range, or a request cannot be met with the data given.
    #[error("{0}")]
    Invalid(String),
    /// An output would replace an input, or another output.
    #[error("{0}")]
    Conflict(String),
}

impl Error {
    pub(crate) fn malformed(path: &Path, cause: impl Display) -> Self {
        Self::Malformed {
            path: path.into(),
            cause: cause.to_string(),
        }
    }

    pub(crate) fn is_closed_pipe(&self) -> bool {
        matches!(self, Self::Io { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }

    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }
}

/// A path as messages show it.
pub(crate) fn shown(path: &Path) -> String {
    if path == Path::new("-") {
        "standard stream `-`".into()
    } else {
        path.display().to_string()
    }
}

/// An I/O error that blames the data, for use inside `Read` implementations.
pub(crate) fn bad_data(cause: impl Display) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

/// With `force`, turns a failure into a warning.
pub(crate) fn tolerate<T>(force: bool, outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if force => {
            log::warn!("skipped because of --force: {error}");
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// Attaches a path to a lower-level error.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T> InFile<T> for io::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| match cause.kind() {
            io::ErrorKind::InvalidData => Error::malformed(path, cause),
            _ => Error::Io {
                path: path.into(),
                cause,
            },
        })
    }
}

impl<T> InFile<T> for Result<T, String> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::malformed(path, cause))
    }
}

impl<T> InFile<T> for rusqlite::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::malformed(path, format_args!("SQLite: {cause}")))
    }
}

impl<T> InFile<T> for csv::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| {
            let text = error.to_string();
            match error.into_kind() {
                csv::ErrorKind::Io(cause) => cause,
                _ => bad_data(text),
            }
        })
        .in_file(path)
    }
}
