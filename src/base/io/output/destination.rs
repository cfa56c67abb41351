//! Leave to write somewhere, which only a [`Plan`](super::Plan) gives.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::ledger::SharedLedger;
use super::{folder_of, has_suffix, system};
use crate::base::compression::Codec;
use crate::base::error::shown;
use crate::{Error, Result};

/// Linux's limit, past which links count as a loop.
const MOST_LINKS: usize = 40;

/// A file or stream that passed the plan's checks.
#[derive(Clone)]
pub(crate) struct Destination {
    /// Keeps the run's new folders there for as long as something may be written to them.
    pub(super) ledger: SharedLedger,
    path: PathBuf,
    /// Where the file will be, after symbolic links. A stream has none.
    target: Option<PathBuf>,
}

impl Destination {
    pub(super) fn file(ledger: SharedLedger, path: &Path) -> io::Result<Self> {
        let target = follow_links(path)?;
        check_replaceable(&target)?;
        Ok(Self {
            ledger,
            path: path.into(),
            target: Some(target),
        })
    }

    pub(super) fn stream(ledger: SharedLedger, path: &Path) -> Self {
        Self {
            ledger,
            path: path.into(),
            target: None,
        }
    }

    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_stream(&self) -> bool {
        self.target.is_none()
    }

    pub(super) fn target(&self) -> Result<&Path> {
        let refusal = || {
            Error::invalid(format_args!(
                "{}: this format cannot go to a stream",
                shown(&self.path)
            ))
        };
        self.target.as_deref().ok_or_else(refusal)
    }

    /// For formats that are written and read out of order, and so can be neither streamed nor compressed.
    pub fn require_plain_file(&self) -> Result<()> {
        self.target()?;
        if Codec::promised_by(&self.path).is_some() {
            let path = self.path.display();
            return Err(Error::invalid(format_args!(
                "{path}: this format cannot be compressed, as the name says"
            )));
        }
        Ok(())
    }

    /// Where to put temporary files: beside this one, unless it is a stream.
    pub fn scratch_folder(&self) -> PathBuf {
        match &self.target {
            Some(target) => folder_of(target).into(),
            None => std::env::temp_dir(),
        }
    }

    /// A nameless file beside this one, where there is known to be room. It is never synced.
    pub fn scratch_file(&self) -> io::Result<File> {
        tempfile::tempfile_in(folder_of(self.target.as_ref().unwrap_or(&self.path)))
    }
}

/// The file that a plain write to `path` would reach, whether or not it exists.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&target) {
            Ok(next) => target = folder_of(&target).join(next),
            Err(_) => return Ok(target),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Renaming asks only for a folder's permission, so the file's own is looked at here.
fn check_replaceable(target: &Path) -> io::Result<()> {
    let names_folder = has_suffix(target, "/") || target.file_name().is_none();
    match target.metadata() {
        Ok(earlier) if earlier.is_dir() => Err(ErrorKind::IsADirectory.into()),
        _ if names_folder => Err(io::Error::new(
            ErrorKind::InvalidInput,
            "this is not the name of a file",
        )),
        Ok(earlier) if earlier.permissions().readonly() => Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "the file is read-only, so it is not replaced",
        )),
        Ok(_) => system::check_write_access(target),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

/// Words a fault of a folder for a message about a file in it.
pub(super) fn explain_folder(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::NotFound => io::Error::new(ErrorKind::NotFound, "its folder does not exist"),
        kind => io::Error::new(kind, format!("its folder cannot be written to: {error}")),
    }
}
