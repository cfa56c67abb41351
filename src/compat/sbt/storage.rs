//! The files of a tree called NAME: `NAME.sbt.json`, and its nodes in the folder `.sbt.NAME` beside
//! it. Both are on the disk, or else in `NAME.sbt.zip`.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Folder, Output, Pending, Plan, has_suffix};
use crate::base::io::zip_writer::{ZipEntry, ZipWriter};

const ZIP: &str = ".sbt.zip";
const JSON: &str = ".sbt.json";

pub(crate) fn names_tree(path: &Path) -> bool {
    has_suffix(path, ZIP) || has_suffix(path, JSON)
}

/// The file to write for the tree `name`, which is a zip unless the name says otherwise.
pub(crate) fn complete(name: &Path) -> PathBuf {
    with_ending(name, ZIP)
}

/// The file that has the tree `name` now.
pub(crate) fn existing(name: &Path) -> Option<PathBuf> {
    let paths = [ZIP, JSON].map(|ending| with_ending(name, ending));
    paths.into_iter().find(|path| path.exists())
}

fn with_ending(name: &Path, ending: &str) -> PathBuf {
    let mut path = name.as_os_str().to_owned();
    if !names_tree(name) {
        path.push(ending);
    }
    path.into()
}

enum Sink {
    Zip(Box<ZipWriter<Output>>),
    Disk(Folder, Pending),
}

pub(super) struct Storage {
    destination: Destination,
    name: String,
    sink: Sink,
}

impl Storage {
    pub fn create(plan: &Plan, path: &Path) -> Result<Self> {
        let parent = path.parent().unwrap_or(Path::new(""));
        // sourmash creates the folder of a tree, though not that of any other output.
        plan.make_folder_for(path)?;
        let destination = plan.file(path)?;
        let ending = if has_suffix(path, ZIP) { ZIP } else { JSON };
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file_name[..file_name.len().saturating_sub(ending.len())].to_owned();
        let folder = folder_name(&name);
        let sink = if ending == ZIP {
            let mut archive = ZipWriter::new(Output::create(&destination)?);
            // sourmash finds the manifest's locations in the one folder that the archive lists.
            archive
                .add(ZipEntry::uncompressed(&format!("{folder}/"), &[]))
                .in_file(path)?;
            Sink::Zip(archive.into())
        } else {
            Sink::Disk(plan.folder(&parent.join(folder))?, Pending::default())
        };
        Ok(Self {
            destination,
            name,
            sink,
        })
    }

    pub fn path(&self) -> &Path {
        self.destination.path()
    }

    pub fn scratch_file(&self) -> io::Result<File> {
        self.destination.scratch_file()
    }

    pub fn folder_name(&self) -> String {
        folder_name(&self.name)
    }

    pub fn manifest_name(&self) -> String {
        format!("{}.manifest.csv", self.name)
    }

    /// The manifest as the description refers to it.
    pub fn manifest_path(&self) -> String {
        match self.sink {
            Sink::Zip(_) => format!("{}/{}", self.folder_name(), self.manifest_name()),
            Sink::Disk(..) => self.manifest_name(),
        }
    }

    /// Adds a file to the tree's folder.
    pub fn add(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::Zip(archive) => {
                let member = format!("{}/{name}", folder_name(&self.name));
                archive
                    .add(ZipEntry::uncompressed(&member, bytes))
                    .in_file(self.destination.path())
            }
            Sink::Disk(folder, pending) => {
                pending.write(&folder.file(name)?, |out| out.write_all(bytes))
            }
        }
    }

    /// Has `description` put in place before any later file, if the tree is in a folder and replaces one.
    pub fn describe_meanwhile(&mut self, description: impl FnOnce(&Self) -> String) -> Result<()> {
        let text = self.path().is_file().then(|| description(self));
        match (&mut self.sink, text) {
            (Sink::Disk(_, pending), Some(text)) => {
                pending.write(&self.destination, |out| out.write_all(text.as_bytes()))
            }
            _ => Ok(()),
        }
    }

    pub fn finish(self, description: &[u8]) -> Result<Pending> {
        match self.sink {
            Sink::Zip(mut archive) => {
                let path = self.destination.path();
                let member = self.name + JSON;
                archive
                    .add(ZipEntry::uncompressed(&member, description))
                    .in_file(path)?;
                archive.finish().in_file(path)?.finish()
            }
            Sink::Disk(_, mut pending) => {
                pending.write(&self.destination, |out| out.write_all(description))?;
                Ok(pending)
            }
        }
    }
}

fn folder_name(tree: &str) -> String {
    format!(".sbt.{tree}")
}
