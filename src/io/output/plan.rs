//! What a run reads and writes. Inputs and outputs may be declared in any order, and each is checked
//! against all that came before it.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::destination::{self, Destination, Folder};
use super::stream::{is_stdout, is_stream};
use super::system::{self, FileId};
use super::unfinished::NewFolders;
use crate::error::{InFile, shown};
use crate::io::input;
use crate::{Error, Result};

/// The files of one run. Clones share them. When the last is dropped, the folders that the run
/// created and left empty are removed.
#[derive(Clone, Default)]
pub(crate) struct Plan(Arc<Mutex<Ledger>>);

#[derive(Default)]
struct Ledger {
    inputs: HashMap<FileId, PathBuf>,
    /// Inputs are identified only once an output exists already, since a database may be a million files.
    unidentified_inputs: Vec<PathBuf>,
    /// The existing files that outputs will replace.
    replaced: HashMap<FileId, PathBuf>,
    /// The files that may be both read and replaced.
    edited: HashSet<FileId>,
    /// The outputs that are no streams, with all links resolved.
    names: HashSet<PathBuf>,
    writable_folders: HashSet<PathBuf>,
    new_folders: Vec<NewFolders>,
    streams: usize,
    uses_stdout: bool,
}

impl Plan {
    pub fn new() -> Self {
        Self::default()
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Declares inputs. It is an error if an output would replace one.
    pub fn reads(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let mut ledger = self.ledger();
        ledger
            .unidentified_inputs
            .extend(paths.into_iter().map(|path| path.as_ref().to_owned()));
        if ledger.replaced.is_empty() {
            Ok(())
        } else {
            ledger.identify_inputs()
        }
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
        Ok(Folder::new(self.clone(), path))
    }

    /// Whether an output goes to standard output, which then has no room for anything else.
    pub fn uses_stdout(&self) -> bool {
        self.ledger().uses_stdout
    }

    /// Checks a file by itself, leaving its folder aside.
    pub(super) fn file_in_folder(&self, path: &Path) -> Result<Destination> {
        if let Some(id) = FileId::of(path) {
            self.ledger().replace(id, path)?;
        }
        Destination::file(self.clone(), path).in_file(path)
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
        Ok(Destination::stream(self.clone(), path))
    }

    pub(super) fn has_several_outputs(&self) -> bool {
        let ledger = self.ledger();
        ledger.streams + ledger.names.len() > 1
    }

    /// Lets the folders that the run created stay, even if they are empty.
    pub(super) fn keep_folders(&self) {
        for folders in self.ledger().new_folders.drain(..) {
            folders.keep();
        }
    }
}

impl Ledger {
    fn identify_inputs(&mut self) -> Result<()> {
        for path in std::mem::take(&mut self.unidentified_inputs) {
            let on_disk = if input::is_standard(&path) {
                Path::new("/dev/stdin")
            } else {
                &path
            };
            let Some(id) = FileId::of(on_disk).filter(|id| !self.edited.contains(id)) else {
                continue;
            };
            if let Some(output) = self.replaced.get(&id) {
                return Err(overwrites_input(output, &path));
            }
            self.inputs.insert(id, path);
        }
        Ok(())
    }

    fn replace(&mut self, id: FileId, output: &Path) -> Result<()> {
        self.identify_inputs()?;
        if let Some(input) = self.inputs.get(&id) {
            return Err(overwrites_input(output, input));
        }
        self.replaced.insert(id, output.into());
        Ok(())
    }

    fn claim(&mut self, resolved: PathBuf, as_given: &Path) -> Result<()> {
        if self.names.insert(resolved) {
            return Ok(());
        }
        Err(Error::Conflict(format!(
            "{} is given for two outputs",
            as_given.display()
        )))
    }

    /// Only trying tells: permissions know nothing of read-only mounts, or of a server's own rules.
    fn check_writable(&mut self, folder: PathBuf) -> io::Result<()> {
        if !self.writable_folders.contains(&folder) {
            super::Hidden::create_in(&folder)?;
            self.writable_folders.insert(folder);
        }
        Ok(())
    }
}

impl Drop for Ledger {
    fn drop(&mut self) {
        // A later folder may lie within an earlier one.
        while let Some(latest) = self.new_folders.pop() {
            drop(latest);
        }
    }
}

fn overwrites_input(output: &Path, input: &Path) -> Error {
    let alias = if output == input {
        String::new()
    } else {
        format!(" (it is {})", shown(input))
    };
    Error::Conflict(format!(
        "{} is both an input and an output{alias}; write to another file",
        shown(output)
    ))
}
