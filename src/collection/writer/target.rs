//! Where signatures are to go: a place that the plan has checked, and the format that its name asks for.

use std::path::{Path, PathBuf};

use super::Format;
use crate::Result;
use crate::base::io::output::{Destination, Folder, Plan};

#[derive(Clone)]
pub(crate) enum Target {
    File(Destination),
    Directory(Folder),
}

impl Target {
    pub fn declare(plan: &Plan, path: &Path) -> Result<Self> {
        match Format::of(path) {
            Format::Directory => plan.folder(path).map(Self::Directory),
            _ => plan.file(path).and_then(Self::file),
        }
    }

    /// Declares a target, if it was asked for.
    pub fn declare_if(plan: &Plan, path: &Option<PathBuf>) -> Result<Option<Self>> {
        path.as_deref()
            .map(|path| Self::declare(plan, path))
            .transpose()
    }

    pub fn within(folder: &Folder, name: &str) -> Result<Self> {
        match Format::of(Path::new(name)) {
            Format::Directory => Self::declare(folder.plan(), &folder.path().join(name)),
            _ => folder.file(name).and_then(Self::file),
        }
    }

    fn file(destination: Destination) -> Result<Self> {
        if matches!(
            Format::of(destination.path()),
            Format::Sqlite | Format::Index
        ) {
            destination.require_plain_file()?;
        }
        Ok(Self::File(destination))
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::File(file) => file.path(),
            Self::Directory(folder) => folder.path(),
        }
    }
}
