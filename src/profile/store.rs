//! Keeps samples' sketches in a folder, so that a rerun or another machine need not read the reads.

use std::num::NonZeroU32;
use std::path::Path;

use rayon::prelude::*;

use super::cache::{self, Note, Origin, Slot};
use super::caveats::Source;
use super::samples::Sample;
use super::sketched::{self, SketchedSample, fingerprint};
use super::watcher::Watcher;
use crate::collection::writer;
use crate::io::output::{Destination, Folder, is_same_file};
use crate::{Params, Result, Sketcher};

pub(crate) struct Store<'a> {
    pub folder: &'a Folder,
    pub params: Params,
    /// For signatures that do not say.
    pub read_length: Option<NonZeroU32>,
}

/// Where a sample's signature and evidence are written.
pub(crate) struct SketchFiles {
    slot: Slot,
    evidence: Destination,
}

fn file_name(sample: &Sample) -> String {
    format!("{}.sig", sample.name)
}

impl SketchFiles {
    /// `None` if the sample is that very signature, from an earlier run, which then stays as it is.
    pub fn within(folder: &Folder, sample: &Sample) -> Result<Option<Self>> {
        let name = file_name(sample);
        let path = folder.path().join(&name);
        if matches!(&sample.files[..], [file] if is_same_file(file, &path))
            && sample.signature().is_some()
        {
            return Ok(None);
        }
        Ok(Some(Self {
            evidence: folder.file(cache::evidence_path(Path::new(&name)))?,
            slot: Slot::within(folder, &name)?,
        }))
    }
}

impl Store<'_> {
    /// The outcome for each sample, in order: from its signature, from an earlier run, or from its reads.
    pub fn sketch(
        &self,
        samples: &[Sample],
        sketcher: &Sketcher,
        watcher: &impl Watcher,
    ) -> Result<Vec<Result<SketchedSample>>> {
        // Origins are taken first, so that a file that changes while it is read is read again next time.
        let origins: Vec<_> = samples
            .iter()
            .map(|sample| Origin::of(&self.params, &sample.files))
            .collect();
        let existing: Vec<_> = samples
            .par_iter()
            .zip(&origins)
            .map(|(sample, origin)| self.existing(sample, origin))
            .collect();

        let missing: Vec<_> = (0..samples.len())
            .filter(|&number| existing[number].is_none())
            .collect();
        let to_read: Vec<_> = missing.iter().map(|&number| &samples[number]).collect();
        let keep = |job: usize, done: &SketchedSample| {
            self.save(to_read[job], done, origins[missing[job]].clone())
        };
        let files = to_read.iter().flat_map(|sample| &sample.files);
        let fresh = watcher.sketching(sketcher, files, || {
            sketched::from_reads(&to_read, self.params, sketcher, keep)
        })?;

        let mut fresh = fresh.into_iter();
        Ok(existing
            .into_iter()
            .filter_map(|outcome| outcome.or_else(|| fresh.next()))
            .collect())
    }

    /// `None` if the reads have to be sketched.
    fn existing(&self, sample: &Sample, origin: &Option<Origin>) -> Option<Result<SketchedSample>> {
        let Some(path) = sample.signature() else {
            return self.earlier(sample, origin).map(Ok);
        };
        let given =
            SketchedSample::from_signature(&sample.name, path, self.params, self.read_length);
        Some(given.and_then(|given| self.save(sample, &given, None).map(|()| given)))
    }

    /// What an earlier run stored, if that is whole and from the same files.
    fn earlier(&self, sample: &Sample, origin: &Option<Origin>) -> Option<SketchedSample> {
        let path = self.folder.path().join(file_name(sample));
        let note = Note::confirming(&path, origin)?;
        let evidence = note.evidence(&path)?;
        let signature = sketched::read_signature(&path, self.params).ok()?;
        let reads = note
            .reads
            .filter(|_| fingerprint(&signature) == note.fingerprint)?;
        log::info!("{}: reusing {}", sample.name, path.display());
        Some(SketchedSample {
            name: sample.name.clone(),
            signature,
            reads,
            evidence: Some(evidence),
        })
    }

    fn save(
        &self,
        sample: &Sample,
        sketched: &SketchedSample,
        origin: Option<Origin>,
    ) -> Result<()> {
        let Some(files) = SketchFiles::within(self.folder, sample)? else {
            return Ok(());
        };
        let mut staged = writer::stage(&files.slot.sketch, [sketched.signature.clone()])?;
        let checksum = match &sketched.evidence {
            Some(evidence) => Some(cache::stage_evidence(
                evidence,
                &files.evidence,
                &mut staged,
            )?),
            None => None,
        };
        let note = Note {
            origin,
            reads: (sketched.reads.source == Source::Measured).then_some(sketched.reads),
            fingerprint: fingerprint(&sketched.signature),
            evidence: checksum,
        };
        files.slot.commit(staged, &note)
    }
}
