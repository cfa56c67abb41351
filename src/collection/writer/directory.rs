//! Adds files named by md5 to a directory. Files that are there already stay.

use std::collections::HashMap;

use super::twin_suffix;
use crate::Result;
use crate::base::io::output::{Folder, Output, Pending};
use crate::sketch::Md5;

pub(super) struct DirectoryWriter {
    folder: Folder,
    pending: Pending,
    /// How many names have been tried for each md5.
    tried: HashMap<Md5, u32>,
}

impl DirectoryWriter {
    pub fn new(folder: &Folder) -> Self {
        Self {
            folder: folder.clone(),
            pending: Pending::of_folder(folder.clone()),
            tried: HashMap::new(),
        }
    }

    pub fn add(&mut self, md5: Md5, bytes: &[u8]) -> Result<()> {
        let tried = self.tried.entry(md5).or_default();
        loop {
            let name = format!("{md5}{}.sig.gz", twin_suffix(*tried));
            let path = self.folder.path().join(&name);
            *tried += 1;
            if !path.exists() {
                let mut output = Output::create_precompressed(&self.folder.file(name)?)?;
                output.put(bytes)?;
                self.pending.add(output.finish()?);
                return Ok(());
            }
            // Running a command again does not double its output.
            if std::fs::read(&path).is_ok_and(|existing| existing == bytes) {
                return Ok(());
            }
        }
    }

    pub fn finish(self) -> Pending {
        self.pending
    }
}
