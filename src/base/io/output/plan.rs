//! What a run reads and writes. Inputs and outputs may be declared in any order, and each is checked
//! against all that came before it.

use std::path::{Path, PathBuf};
use std::sync::MutexGuard;

use super::destination::{self, Destination};
use super::ledger::{Ledger, SharedLedger};
use super::system::{self, FileId, is_stdout, is_stream};
use super::unfinished::NewFolders;
use crate::Result;
use crate::base::error::InFile;

/// The files of one run. Clones share them. When the last is dropped, the folders that the run
/// created and left empty are removed.
#[derive(Clone, Default)]
pub(crate) struct Plan(SharedLedger);

impl Plan {
    pub fn new() -> Self {
        Self::default()
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock()
    }

    /// Declares inputs. It is an error if an output would replace one.
    pub fn reads(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let paths = paths.into_iter().map(|path| path.as_ref().to_owned());
        self.ledger().add_inputs(paths)
    }

    /// Lets `path` be both an input and an output. The caller answers for it that nothing is lost.
    pub fn edits_in_place(&self, path: &Path) {
        self.ledger().edited.extend(FileId::of(path));
    }

    /// Declares an output: a file, a pipe, a device, or `-` for standard output.
    pub fn file(&self, path: &Path) -> Result<Destination> {
        if is_stream(path) {
            return self.stream(path);
        }
        let destination = self.file_in_folder(path)?;
        let target = destination.target()?;
        let folder = super::folder_of(target)
            .canonicalize()
            .map_err(destination::explain_folder)
            .in_file(path)?;
        let mut ledger = self.ledger();
        ledger.claim(folder.join(target.file_name().unwrap_or_default()), path)?;
        ledger
            .check_writable(folder)
            .map_err(destination::explain_folder)
            .in_file(path)?;
        Ok(destination)
    }

    /// Creates the folder of an output that is yet to be declared, as some of sourmash's commands do.
    pub fn make_folder_for(&self, path: &Path) -> Result<()> {
        let folder = super::folder_of(path);
        if !is_stream(path) && !folder.exists() {
            self.folder(folder)?;
        }
        Ok(())
    }

    /// Declares an output, if it was asked for.
    pub fn file_if(&self, path: &Option<PathBuf>) -> Result<Option<Destination>> {
        path.as_deref().map(|path| self.file(path)).transpose()
    }

    /// Declares a folder of outputs whose names may be known only later, and creates it if need be.
    pub fn folder(&self, path: &Path) -> Result<Folder> {
        let mut ledger = self.ledger();
        ledger
            .new_folders
            .push(NewFolders::create(path).in_file(path)?);
        // Joining `.` makes the empty path the working folder.
        let resolved = path.join(".").canonicalize().in_file(path)?;
        ledger.claim(resolved.clone(), path)?;
        ledger.check_writable(resolved).in_file(path)?;
        Ok(Folder {
            plan: self.clone(),
            path: path.into(),
        })
    }

    /// Whether an output goes to standard output, which then has no room for anything else.
    pub fn uses_stdout(&self) -> bool {
        self.ledger().uses_stdout
    }

    /// Checks a file by itself, leaving its folder aside.
    fn file_in_folder(&self, path: &Path) -> Result<Destination> {
        if let Some(id) = FileId::of(path) {
            self.ledger().replace(id, path)?;
        }
        Destination::file(self.0.clone(), path).in_file(path)
    }

    fn stream(&self, path: &Path) -> Result<Destination> {
        let mut ledger = self.ledger();
        if !is_stdout(path) {
            system::check_write_access(path).in_file(path)?;
        }
        // The shell may have redirected the stream to an input.
        let on_disk = if is_stdout(path) {
            Path::new("/dev/stdout")
        } else {
            path
        };
        if let Some(id) = FileId::of(on_disk) {
            ledger.replace(id, path)?;
        }
        ledger.streams += 1;
        ledger.uses_stdout |= is_stdout(path);
        Ok(Destination::stream(self.0.clone(), path))
    }

    /// Lets the folders that the run created stay, even if they are empty.
    pub(super) fn keep_folders(&self) {
        for folders in self.ledger().new_folders.drain(..) {
            folders.keep();
        }
    }
}

/// A folder that exists and can be written to.
#[derive(Clone)]
pub(crate) struct Folder {
    plan: Plan,
    path: PathBuf,
}

impl Folder {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Removes an output of an earlier run, if it is there and could be replaced.
    pub fn remove(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.path.join(&name);
        if !path.is_file() {
            return Ok(());
        }
        self.file(name)?;
        std::fs::remove_file(&path).in_file(&path)
    }

    /// A file in this folder, unless it is an input or read-only. A name may be asked for again.
    pub fn file(&self, name: impl AsRef<Path>) -> Result<Destination> {
        let path = self.path.join(name);
        if is_stream(&path) {
            self.plan.file(&path)
        } else {
            self.plan.file_in_folder(&path)
        }
    }
}
