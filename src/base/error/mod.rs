//! The error type. Every message names the file, the place in it and the cause, where known.

mod damage;
mod place;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use crate::base::hint::Hint;
use damage::Details;
pub(crate) use damage::{Damage, bad_data};
pub use place::Place;

/// The result of a lauter operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed.
///
/// The message is for people. A program asks for the [kind](Self::kind), the [path](Self::path)
/// and the [place](Self::place):
///
/// ```
/// use lauter::{ErrorKind, Sketcher};
///
/// // A download that broke off after 5,000 bytes.
/// let folder = tempfile::tempdir()?;
/// let download = folder.path().join("bee.fq.gz");
/// std::fs::write(&download, &std::fs::read("testdata/reads/bee.fq.gz")?[..5000])?;
///
/// let error = Sketcher::new().sketch([&download], "k=21,scaled=100".parse()?).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Truncated);
/// assert_eq!(error.path(), Some(download.as_path()));
/// assert_eq!(error.place().and_then(|place| place.byte()), Some(5000));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        #[doc(hidden)]
        details: Box<Details>,
    },
    /// A file is damaged, or is not the kind of file that was expected.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// The place in the file and what is wrong there.
        cause: String,
        #[doc(hidden)]
        details: Box<Details>,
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
    /// A [`Stop`](crate::Stop) was requested.
    #[error("the work was stopped")]
    Stopped,
}

/// What sort of failure an [`Error`] is, so that a program can decide what to do about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or folder does not exist.
    NotFound,
    /// The operating system could not read or write a file for another reason.
    Io,
    /// FASTQ, gzip or signature JSON stops short, so fetching the file again may help. In other
    /// formats a cut cannot always be told from other damage, and is [`Malformed`](Self::Malformed).
    Truncated,
    /// A file is damaged, or is not the kind of file that was expected.
    Malformed,
    /// Sketches cannot be compared.
    Incompatible,
    /// A parameter is out of range, or a request cannot be met with the data given.
    Invalid,
    /// An output would replace an input, or another output.
    Conflict,
    /// A [`Stop`](crate::Stop) was requested.
    Stopped,
}

impl Error {
    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Io { cause, .. } if cause.kind() == io::ErrorKind::NotFound => {
                ErrorKind::NotFound
            }
            Self::Io { .. } => ErrorKind::Io,
            Self::Malformed { details, .. } if details.is_truncated => ErrorKind::Truncated,
            Self::Malformed { .. } => ErrorKind::Malformed,
            Self::Incompatible(_) => ErrorKind::Incompatible,
            Self::Invalid(_) => ErrorKind::Invalid,
            Self::Conflict(_) => ErrorKind::Conflict,
            Self::Stopped => ErrorKind::Stopped,
        }
    }

    /// The file that could not be read or written, or that is damaged. For a member of a zip
    /// archive this is the archive, and [`Place::member`] has the rest.
    pub fn path(&self) -> Option<&Path> {
        let (Self::Io { path, details, .. } | Self::Malformed { path, details, .. }) = self else {
            return None;
        };
        Some(details.archive.as_ref().unwrap_or(path))
    }

    /// Where in the file the trouble is, if anything is known of that.
    pub fn place(&self) -> Option<&Place> {
        let (Self::Io { details, .. } | Self::Malformed { details, .. }) = self else {
            return None;
        };
        (details.place != Place::default()).then_some(&details.place)
    }

    pub(crate) fn malformed(path: &Path, cause: impl Display) -> Self {
        Self::damaged(path, Damage::new(cause))
    }

    pub(crate) fn not_found(path: &Path, cause: String) -> Self {
        Self::Io {
            path: path.into(),
            cause: io::Error::new(io::ErrorKind::NotFound, cause),
            details: Box::default(),
        }
    }

    /// Like [`Error::malformed`], for damage whose place is known.
    pub(crate) fn damaged(path: &Path, damage: Damage) -> Self {
        Self::Malformed {
            path: path.into(),
            cause: damage.message,
            details: damage.details,
        }
    }

    /// Notes that this arose while `member` of `archive` was read. An error about another file,
    /// such as an output that the member was being copied to, stays as it is.
    pub(crate) fn in_member(mut self, archive: &Path, member: &str) -> Self {
        if let Self::Io { path, details, .. } | Self::Malformed { path, details, .. } = &mut self
            && path.starts_with(archive)
        {
            details.archive = Some(archive.into());
            details.place.member = Some(member.into());
        }
        self
    }

    #[cfg(not(feature = "sqlite"))]
    pub(crate) fn needs_sqlite(path: &Path) -> Self {
        let cause = "this build of lauter can neither read nor write SQLite files; it lacks the cargo feature `sqlite`";
        Self::Io {
            path: path.into(),
            cause: io::Error::new(io::ErrorKind::Unsupported, cause),
            details: Box::default(),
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

/// With `force`, turns a failure into a warning.
pub(crate) fn tolerate<T>(force: bool, outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if force => {
            log::warn!("skipped: {error}{}", Hint::SkippedByForce);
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
        self.map_err(|error| match error.downcast::<Damage>() {
            Ok(damage) => Error::damaged(path, damage),
            Err(cause) if cause.kind() == io::ErrorKind::InvalidData => {
                Error::malformed(path, cause)
            }
            Err(cause) => Error::Io {
                path: path.into(),
                cause,
                details: Box::default(),
            },
        })
    }
}

impl<T> InFile<T> for Result<T, Damage> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|damage| Error::damaged(path, damage))
    }
}

impl<T> InFile<T> for Result<T, String> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::malformed(path, cause))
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
