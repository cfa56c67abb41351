//! Lets a collection have more archives than the process may have open files.
//!
//! The first few stay open, which is fastest and survives their being renamed or replaced. The
//! others are opened again for each read.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::SystemTime;

use crate::base::error::InFile;
use crate::{Error, Result};

/// Far below the usual limits, which are 256 on macOS and 1,024 on Linux.
const MOST_KEPT: usize = 16;
/// The number of handles in the process that keep their file open.
static KEPT: AtomicUsize = AtomicUsize::new(0);

/// Shows that a file is still the one whose listing was read.
#[derive(PartialEq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(file: &Path) -> std::io::Result<Self> {
        file.metadata().map(|metadata| Self {
            size: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }
}

/// A reader of type `T`, or the means to make it again.
pub(super) struct Handle<T> {
    /// The name that the user knows.
    path: PathBuf,
    /// Where the bytes are.
    disk: PathBuf,
    stamp: Stamp,
    kept: Option<T>,
}

impl<T> Handle<T> {
    pub fn new(path: &Path, disk: &Path, reader: T) -> Result<Self> {
        let stamp = Stamp::of(disk).in_file(path)?;
        let disk = std::path::absolute(disk).in_file(path)?;
        let has_room = KEPT
            .try_update(Relaxed, Relaxed, |count| {
                (count < MOST_KEPT).then_some(count + 1)
            })
            .is_ok();
        Ok(Self {
            path: path.into(),
            disk,
            stamp,
            kept: has_room.then_some(reader),
        })
    }

    /// Runs `work` on the reader. If that was not kept, `reopen` makes it from the file.
    pub fn with<R>(
        &self,
        reopen: impl FnOnce(&Path) -> Result<T>,
        work: impl FnOnce(&T) -> Result<R>,
    ) -> Result<R> {
        if let Some(reader) = &self.kept {
            return work(reader);
        }
        if Stamp::of(&self.disk).in_file(&self.path)? != self.stamp {
            return Err(Error::malformed(
                &self.path,
                "the file changed while it was being read",
            ));
        }
        work(&reopen(&self.disk)?)
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        if self.kept.is_some() {
            KEPT.fetch_sub(1, Relaxed);
        }
    }
}
