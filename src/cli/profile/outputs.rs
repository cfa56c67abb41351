//! The files that a profile writes for each sample.

use std::path::Path;

use super::samples::Sample;
use crate::Result;
use crate::io::output::{Destination, Folder, is_same_file};
use crate::profile::cache::{self, Slot};

/// A sample's signature, and what was measured of its reads.
pub(super) struct SketchFiles {
    pub slot: Slot,
    pub evidence: Destination,
}

impl SketchFiles {
    /// `None` if the sample is that very signature, from an earlier run, which then stays as it is.
    pub fn within(folder: &Folder, sample: &Sample) -> Result<Option<Self>> {
        let name = format!("{}.sig", sample.name);
        if matches!(&sample.files[..], [file] if is_same_file(file, &folder.path().join(&name)) && super::sketches::is_signature(file))
        {
            return Ok(None);
        }
        let evidence = folder.file(cache::evidence_path(Path::new(&name)))?;
        Ok(Some(Self {
            slot: Slot::within(folder, &name)?,
            evidence,
        }))
    }
}

/// A sample's results.
pub(super) struct ResultFiles {
    pub gather: Destination,
    pub genomes: Destination,
    pub cami: Destination,
    pub kraken: Destination,
    pub json: Destination,
}

impl ResultFiles {
    pub fn within(folder: &Folder, sample: &str) -> Result<Self> {
        let file = |extension| folder.file(format!("{sample}.{extension}"));
        Ok(Self {
            gather: file("gather.csv")?,
            genomes: file("genomes.tsv")?,
            cami: file("profile")?,
            kraken: file("kreport")?,
            json: file("result.json")?,
        })
    }
}
