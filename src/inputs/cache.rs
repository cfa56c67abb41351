//! Notes beside a sketch that say what it was made from, so that a rerun can tell if it is current.
//!
//! Two files are never put in place at once, and a run can be killed between them. So a note counts
//! only for the sketch and the evidence whose checksums it has.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::origin::Origin;
use crate::base::io::names;
use crate::base::io::output::{Destination, Folder, Pending};
use crate::collection::writer::Target;
use crate::sketcher::evidence::Evidence;
use crate::{Ksize, Result};

/// What is known of the reads behind a sketch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Reads {
    pub count: Option<u64>,
    /// The mean length.
    pub length: f64,
}

/// An unreadable note only means that the sketch is made again, so the format needs no version.
#[derive(Serialize, Deserialize)]
pub(crate) struct Note {
    pub origin: Option<Origin>,
    /// Only if they were measured.
    pub reads: Option<Reads>,
    /// Ties the note to the content of the sketch.
    pub fingerprint: String,
    /// The checksum of the evidence beside the sketch, if there is any.
    pub evidence: Option<u32>,
}

fn with_suffix(sketch: &Path, suffix: &str) -> PathBuf {
    let mut name = sketch.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where a sketch and its note are written.
pub(crate) struct Slot {
    pub sketch: Target,
    note: Destination,
}

impl Slot {
    pub fn within(folder: &Folder, name: &str) -> Result<Self> {
        Ok(Self {
            sketch: Target::within(folder, name)?,
            note: folder.file(Note::path(Path::new(name)))?,
        })
    }

    /// Puts a staged sketch in place, and its note after it.
    pub fn commit(&self, mut staged: Pending, note: &Note) -> Result<()> {
        staged.write(&self.note, |out| Ok(serde_json::to_writer(out, note)?))?;
        staged.commit()
    }
}

/// The name of a sample's sketch at a further k, beside `SAMPLE.sig`.
pub(crate) fn at_further_k(sample: &str, ksize: Ksize) -> String {
    format!("{sample}.k{ksize}.sig")
}

/// The file beside a sample's `sketch` that has it at this k, or else the sketch itself.
pub(crate) fn sketch_at(sketch: &Path, ksize: Ksize) -> PathBuf {
    let beside = sketch.with_file_name(at_further_k(&names::stem(sketch), ksize));
    if beside.is_file() {
        beside
    } else {
        sketch.into()
    }
}

/// Whether a sketch is named so, and has the sample's main one beside it.
pub(crate) fn is_at_further_k(sketch: &Path) -> bool {
    let stem = names::stem(sketch);
    stem.rsplit_once(".k").is_some_and(|(sample, ksize)| {
        ksize.parse::<Ksize>().is_ok() && sketch.with_file_name(format!("{sample}.sig")).exists()
    })
}

pub(crate) fn evidence_path(sketch: &Path) -> PathBuf {
    with_suffix(sketch, ".evidence")
}

/// Stages `evidence`, and returns the checksum for its sketch's note.
pub(crate) fn stage_evidence(
    evidence: &Evidence,
    to: &Destination,
    staged: &mut Pending,
) -> Result<u32> {
    let bytes = evidence.to_bytes();
    staged.write(to, |out| out.write_all(&bytes))?;
    Ok(crc32fast::hash(&bytes))
}

impl Note {
    fn path(sketch: &Path) -> PathBuf {
        with_suffix(sketch, ".json")
    }

    /// The stored evidence beside `sketch`, if it is whole and the one that this note was written with.
    pub fn evidence(&self, sketch: &Path) -> Option<Vec<u8>> {
        let bytes = fs::read(evidence_path(sketch)).ok()?;
        (Some(crc32fast::hash(&bytes)) == self.evidence).then_some(bytes)
    }

    pub fn beside(sketch: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(Self::path(sketch)).ok()?).ok()
    }

    /// The note beside `sketch`, if it says that the sketch came from `origin`.
    pub fn confirming(sketch: &Path, origin: &Option<Origin>) -> Option<Self> {
        Self::beside(sketch).filter(|note| origin.is_some() && note.origin == *origin)
    }
}
