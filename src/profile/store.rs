//! Keeps samples' sketches in a folder, so that a rerun or another machine need not read the reads.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use super::caveats::Source;
use super::failure;
use super::sketched::{self, SketchedSample, fingerprint};
use crate::base::io::output::{Destination, Folder, is_same_file};
use crate::collection::writer;
use crate::inputs::cache::{self, Note, Slot};
use crate::inputs::origin::Origin;
use crate::inputs::samples::Sample;
use crate::sketcher::evidence::Evidence;
use crate::{Error, Ksize, Params, Result, Sketcher};

#[derive(Clone, Copy)]
pub(crate) struct Store<'a> {
    pub folder: &'a Folder,
    pub params: Params,
    /// Whether those are not of the run's main k, which the files' names then say.
    pub is_further: bool,
    pub sketcher: &'a Sketcher,
    /// For signatures that do not say.
    pub read_length: Option<NonZeroU32>,
}

/// Where a sample's signature and evidence are written.
pub(crate) struct SketchFiles {
    slot: Slot,
    evidence: Destination,
}

fn file_name(sample: &Sample, further: Option<Ksize>) -> String {
    match further {
        Some(ksize) => cache::at_further_k(&sample.name, ksize),
        None => format!("{}.sig", sample.name),
    }
}

impl SketchFiles {
    /// `None` if the sample is that very signature, from an earlier run, which then stays as it is.
    pub fn within(
        folder: &Folder,
        sample: &Sample,
        further: Option<Ksize>,
    ) -> Result<Option<Self>> {
        let name = file_name(sample, further);
        let path = folder.path().join(&name);
        let given =
            |file: &PathBuf| further.map_or(file.clone(), |ksize| cache::sketch_at(file, ksize));
        if matches!(&sample.files[..], [file] if is_same_file(&given(file), &path))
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

/// Tells a sketch that this run stored from any other.
pub(super) struct Receipt(Note);

impl Store<'_> {
    fn path(&self, sample: &Sample) -> PathBuf {
        self.folder.path().join(file_name(sample, self.further()))
    }

    fn further(&self) -> Option<Ksize> {
        self.is_further.then_some(self.params.ksize)
    }

    pub(super) fn origin(&self, sample: &Sample) -> Option<Origin> {
        Origin::of(self.sketcher.recipe(self.params), &sample.files)
    }

    /// The note of an earlier run, if that read the same files.
    fn current_note(&self, sample: &Sample) -> Option<Note> {
        Note::confirming(&self.path(sample), &self.origin(sample))
    }

    /// Whether it is plain, without loading a sketch, that there is none to use.
    pub(super) fn must_read(&self, sample: &Sample) -> bool {
        sample.signature().is_none() && self.current_note(sample).is_none()
    }

    /// The sample from its signature or from an earlier run. `None` if its reads have to be sketched.
    pub(super) fn existing(&self, sample: &Sample) -> Option<Result<SketchedSample>> {
        let Some(path) = sample.signature() else {
            return self.load(sample, &self.current_note(sample)?).map(Ok);
        };
        failure::warn_if_outdated(path);
        let given =
            SketchedSample::from_signature(&sample.name, path, self.params, self.read_length);
        Some(given.and_then(|given| self.save(sample, &given, None).map(|_| given)))
    }

    /// Says where an [existing](Self::existing) sample came from, unless the user gave its signature.
    pub(super) fn tell_of_reuse(&self, sample: &Sample) {
        if sample.signature().is_none() {
            log::info!("{}: reusing {}", sample.name, self.path(sample).display());
        }
    }

    /// The sketch of reads that was [saved](Self::save) with this receipt.
    pub(super) fn fetch(&self, sample: &Sample, receipt: &Receipt) -> Result<SketchedSample> {
        self.load(sample, &receipt.0).ok_or_else(|| {
            let cause = "this sketch or its evidence was changed or removed during the run";
            Error::malformed(&self.path(sample), cause)
        })
    }

    /// What is stored of a sample's reads, if that is whole, of today's version, and what `note` was written with.
    fn load(&self, sample: &Sample, note: &Note) -> Option<SketchedSample> {
        let path = self.path(sample);
        let stored = note
            .evidence(&path)
            .filter(|bytes| Evidence::is_current(bytes))?;
        let evidence = Evidence::from_bytes(&stored)?;
        let signature = sketched::read_signature(&path, self.params).ok()?;
        // The fingerprint is only of the sketch, and a copy of the reads would give the same.
        let is_of_these = sample
            .files
            .last()
            .is_some_and(|file| file.to_string_lossy() == signature.filename());
        let reads = note
            .reads
            .filter(|_| is_of_these && fingerprint(&signature) == note.fingerprint)?;
        Some(SketchedSample {
            name: sample.name.clone(),
            signature,
            reads,
            length_source: Source::Measured,
            evidence: Some(evidence),
        })
    }

    /// Gives a receipt if the sample went into ordinary files, from which it can be fetched.
    pub(super) fn save(
        &self,
        sample: &Sample,
        sketched: &SketchedSample,
        origin: Option<Origin>,
    ) -> Result<Option<Receipt>> {
        let Some(files) = SketchFiles::within(self.folder, sample, self.further())? else {
            return Ok(None);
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
            reads: (sketched.length_source == Source::Measured).then_some(sketched.reads),
            fingerprint: fingerprint(&sketched.signature),
            evidence: checksum,
        };
        let earlier = Note::beside(&self.path(sample));
        if earlier.is_some_and(|earlier| earlier.fingerprint != note.fingerprint) {
            failure::mark(self.folder, &sample.name, failure::ONLY_SKETCHED)?;
        }
        files.slot.commit(staged, &note)?;
        let is_kept = files.slot.sketch.path().is_file() && files.evidence.path().is_file();
        Ok(is_kept.then_some(Receipt(note)))
    }
}
