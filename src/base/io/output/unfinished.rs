//! The hidden files and new folders that exist now, so that a failure or a signal can remove them.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(super) struct Unfinished {
    files: BTreeSet<PathBuf>,
    /// In the order of their creation.
    folders: Vec<PathBuf>,
}

impl Unfinished {
    /// While this is held, the handling of a signal waits.
    pub fn lock() -> MutexGuard<'static, Self> {
        static ALL: Mutex<Unfinished> = Mutex::new(Unfinished {
            files: BTreeSet::new(),
            folders: Vec::new(),
        });
        ALL.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn put_in_place(&mut self, hidden: &Hidden, target: &Path) -> io::Result<()> {
        fs::rename(hidden.path(), target)?;
        self.files.remove(hidden.path());
        Ok(())
    }
}

/// Removes everything unfinished, and blocks all further output. For use just before exiting.
pub(crate) fn abandon_all() {
    let unfinished = Unfinished::lock();
    for file in &unfinished.files {
        drop(fs::remove_file(file));
    }
    remove_if_empty(&unfinished.folders);
    std::mem::forget(unfinished);
}

fn remove_if_empty(outermost_first: &[PathBuf]) {
    for folder in outermost_first.iter().rev() {
        drop(fs::remove_dir(folder));
    }
}

/// A hidden file, which is removed when this is dropped.
pub(crate) struct Hidden(PathBuf);

impl Hidden {
    pub fn create_in(folder: &Path) -> io::Result<(File, Self)> {
        let mut unfinished = Unfinished::lock();
        let mut builder = tempfile::Builder::new();
        builder.prefix(".lauter-").suffix(".partial");
        // Unlike tempfile's own files, this one gets the permissions that the umask allows.
        let create = |path: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(path)
        };
        let (file, path) = builder.make_in(folder, create)?.keep()?;
        unfinished.files.insert(path.clone());
        Ok((file, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        let mut unfinished = Unfinished::lock();
        if unfinished.files.remove(&self.0) {
            drop(fs::remove_file(&self.0));
        }
    }
}

/// The folders that had to be made for a path to exist. Dropping this removes those that are empty.
pub(super) struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    pub fn create(path: &Path) -> io::Result<Self> {
        let is_missing =
            |folder: &&Path| !folder.as_os_str().is_empty() && folder.symlink_metadata().is_err();
        let mut missing = Self(
            path.ancestors()
                .take_while(is_missing)
                .map(Path::to_owned)
                .collect(),
        );
        missing.0.reverse();
        let created = {
            let mut unfinished = Unfinished::lock();
            unfinished.folders.extend_from_slice(&missing.0);
            fs::create_dir_all(path)
        };
        match created {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                Err(io::ErrorKind::NotADirectory.into())
            }
            created => created.map(|()| missing),
        }
    }

    pub fn keep(mut self) {
        self.take();
    }

    fn take(&mut self) -> Vec<PathBuf> {
        Unfinished::lock()
            .folders
            .retain(|folder| !self.0.contains(folder));
        std::mem::take(&mut self.0)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        remove_if_empty(&self.take());
    }
}
