//! The one kind of file that outlives a failure half written: a download, which the next run continues.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::{Error, Result};

/// A folder of such files, which only one process has at a time.
pub(crate) struct Workshop {
    path: PathBuf,
    _lock: File,
}

impl Workshop {
    pub fn open(path: &Path) -> Result<Self> {
        fs::create_dir_all(path).in_file(path)?;
        let lock = File::create(path.join("lock")).in_file(path)?;
        // A file system that has no locks gives another error, and is used without one.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::invalid(format_args!(
                "another lauter is at work in {}",
                path.display()
            )));
        }
        Ok(Self {
            path: path.into(),
            _lock: lock,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file with what earlier runs have written to it.
    pub fn file(&self, name: &str) -> Result<Resumable> {
        let path = self.path.join(name);
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .in_file(&path)?;
        Ok(Resumable {
            length: file.metadata().in_file(&path)?.len(),
            version: fs::read_to_string(version_path(&path)).unwrap_or_default(),
            file,
            path,
        })
    }

    /// For when its files are used up, or of no use.
    pub fn clear(self) -> Result<()> {
        fs::remove_dir_all(&self.path).in_file(&self.path)
    }
}

fn version_path(file: &Path) -> PathBuf {
    file.with_added_extension("version")
}

pub(crate) struct Resumable {
    file: File,
    pub path: PathBuf,
    pub length: u64,
    /// Says what the bytes are the start of.
    pub version: String,
}

impl Resumable {
    /// Empties the file for another `version`. The order leaves no moment at which old bytes pass for new.
    pub fn restart(&mut self, version: String) -> io::Result<()> {
        self.file.set_len(0)?;
        self.length = 0;
        fs::write(version_path(&self.path), &version)?;
        self.version = version;
        Ok(())
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.length += bytes.len() as u64;
        Ok(())
    }
}
