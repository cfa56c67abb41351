//! The record of the files that a run reads and writes, which finds the conflicts between them.

use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::system::FileId;
use super::unfinished::{Hidden, NewFolders};
use crate::base::error::shown;
use crate::base::io::input;
use crate::{Error, Result};

/// One ledger, held by a plan and by every destination that the plan has given.
#[derive(Clone, Default)]
pub(super) struct SharedLedger(Arc<Mutex<Ledger>>);

impl SharedLedger {
    pub fn lock(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    inputs: HashMap<FileId, PathBuf>,
    /// Inputs are identified only once an output exists already, since a database may be a million files.
    unidentified_inputs: Vec<PathBuf>,
    /// The existing files that outputs will replace.
    replaced: HashMap<FileId, PathBuf>,
    /// The files that may be both read and replaced.
    pub edited: HashSet<FileId>,
    /// The outputs that are no streams, with all links resolved.
    names: HashSet<PathBuf>,
    writable_folders: HashSet<PathBuf>,
    pub new_folders: Vec<NewFolders>,
    pub streams: usize,
    pub uses_stdout: bool,
}

impl Ledger {
    /// Notes inputs, unless an output would replace one.
    pub fn add_inputs(&mut self, paths: impl Iterator<Item = PathBuf>) -> Result<()> {
        self.unidentified_inputs.extend(paths);
        if self.replaced.is_empty() {
            return Ok(());
        }
        self.identify_inputs()
    }

    pub fn has_several_outputs(&self) -> bool {
        self.streams + self.names.len() > 1
    }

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

    /// Notes that `output` will replace the existing file `id`, unless that is an input.
    pub fn replace(&mut self, id: FileId, output: &Path) -> Result<()> {
        self.identify_inputs()?;
        if let Some(input) = self.inputs.get(&id) {
            return Err(overwrites_input(output, input));
        }
        self.replaced.insert(id, output.into());
        Ok(())
    }

    /// Notes the name of an output, unless another has it.
    pub fn claim(&mut self, resolved: PathBuf, as_given: &Path) -> Result<()> {
        if self.names.insert(resolved) {
            return Ok(());
        }
        Err(Error::Conflict(format!(
            "{} is given for two outputs",
            as_given.display()
        )))
    }

    /// Only trying tells: permissions know nothing of read-only mounts, or of a server's own rules.
    pub fn check_writable(&mut self, folder: PathBuf) -> io::Result<()> {
        if !self.writable_folders.contains(&folder) {
            Hidden::create_in(&folder)?;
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
