//! The databases that were downloaded, and are known by a name. Each is one index in the data folder.

use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::hint::Hint;
use crate::formats::index::Index;
use crate::{Error, ErrorKind, Result};

/// `LAUTER_DATA`, or else lauter's own in the platform's data folder.
pub(crate) fn data_folder() -> Result<PathBuf> {
    let given = std::env::var_os("LAUTER_DATA").filter(|folder| !folder.is_empty());
    let folder = given
        .map(PathBuf::from)
        .or_else(|| Some(dirs::data_dir()?.join("lauter")));
    folder.ok_or_else(|| {
        Error::invalid("there is no home folder; set LAUTER_DATA to a folder for databases")
    })
}

pub(crate) fn index_name(name: &str) -> String {
    format!("{name}.lauter")
}

fn as_name(path: &Path) -> Option<&str> {
    let is_bare = matches!(
        Vec::from_iter(path.components())[..],
        [Component::Normal(_)]
    );
    path.to_str().filter(|_| is_bare)
}

/// The installed database that `path` names if there is no such file, and otherwise `path`.
pub(crate) fn locate(path: &Path) -> PathBuf {
    named(path)
        .filter(|_| !path.exists())
        .unwrap_or_else(|| path.into())
}

/// The installed database of this name, even if there is such a file.
pub(crate) fn named(path: &Path) -> Option<PathBuf> {
    let index = data_folder().ok()?.join(index_name(as_name(path)?));
    index.is_file().then_some(index)
}

/// Adds where else it was sought to the error for a file that could have been a database's name.
pub(crate) fn explain_absence(error: Error) -> Error {
    let is_name = |path: &Path| as_name(path).is_some() && path.extension().is_none();
    match (error.path(), data_folder()) {
        (Some(path), Ok(folder)) if error.kind() == ErrorKind::NotFound && is_name(path) => {
            let cause = format!(
                "there is no such file, nor a database of that name in {}{}",
                folder.display(),
                Hint::Download
            );
            Error::not_found(path, cause)
        }
        _ => error,
    }
}

/// What an index was downloaded as. It lies beside the index, and counts only for the one whose checksum it has.
#[derive(Serialize, Deserialize)]
pub(crate) struct Label {
    pub name: String,
    pub release: String,
    /// The addresses of the sketches and the lineages.
    pub sources: Vec<String>,
    pub checksum: u32,
}

impl Label {
    pub fn path(index: &Path) -> PathBuf {
        index.with_extension("source.json")
    }

    pub fn beside(path: &Path, index: &Index) -> Option<Self> {
        let label: Self = serde_json::from_slice(&fs::read(Self::path(path)).ok()?).ok()?;
        (label.checksum == index.checksum()).then_some(label)
    }

    /// That of the index at `path`, if one opens there.
    pub fn of(path: &Path) -> Option<Self> {
        Self::beside(path, &Index::open(path, &File::open(path).ok()?).ok()?)
    }
}

/// As results record it.
impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.release.as_str() {
            "" => f.write_str(&self.name),
            release => write!(f, "{} ({release})", self.name),
        }
    }
}
