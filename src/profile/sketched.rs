//! A sample as the model needs it: its signature, and what is known of the reads behind that.

use std::num::NonZeroU32;
use std::path::Path;

use super::caveats::Source;
use crate::base::error::shown;
use crate::base::hint::Hint;
use crate::base::io::output::Plan;
use crate::collection::{Selection, query};
use crate::inputs::cache::{self, Note, Reads};
use crate::inputs::samples::Sample;
use crate::sketcher::evidence::Evidence;
use crate::sketcher::{self, Sketched};
use crate::{Error, Params, Result, Sampling, Signature, Sketcher};

/// The commonest length of Illumina reads.
const USUAL_READ_LENGTH: u32 = 150;

pub(crate) struct SketchedSample {
    pub name: String,
    pub signature: Signature,
    pub reads: Reads,
    /// Where the length of the reads is from.
    pub length_source: Source,
    pub evidence: Option<Evidence>,
}

/// Sketches the reads of `samples` side by side. `keep` gets a sample's number and its sketch as soon
/// as that is done, on a working thread. `deliver` gets the outcomes in order, and stops the run by failing.
pub(super) fn from_reads<T: Send>(
    samples: &[&Sample],
    params: Params,
    sketcher: &Sketcher,
    keep: impl Fn(usize, SketchedSample) -> Result<T> + Sync,
    mut deliver: impl FnMut(usize, Result<T>) -> Result<()>,
) -> Result<()> {
    let job = |sample: &&Sample| sketcher::Sample {
        files: sample.files.clone(),
        params: [params].into(),
        protein: false,
    };
    let jobs: Vec<_> = samples.iter().map(job).collect();
    let finish = |number: usize, done| keep(number, SketchedSample::new(samples[number], done));
    let mut sketcher = sketcher.clone();
    sketcher.evidence = true;
    sketcher.samples(&jobs, finish, |number, outcome| {
        deliver(number, outcome.flatten())
    })
}

impl SketchedSample {
    fn new(sample: &Sample, mut done: Sketched) -> Self {
        let reads = Reads {
            count: Some(done.records),
            length: done.letters as f64 / done.records.max(1) as f64,
        };
        let evidence = done.evidence.take();
        // Like sourmash, a signature of several files names the last.
        let file = &sample.files[sample.files.len() - 1];
        let signature = done.into_signatures(&sample.name, file).swap_remove(0);
        Self {
            name: sample.name.clone(),
            signature,
            reads,
            length_source: Source::Measured,
            evidence,
        }
    }

    /// Sketches the reads of one sample.
    pub(super) fn from_reads(sample: &Sample, params: Params, sketcher: &Sketcher) -> Result<Self> {
        let mut only = None;
        from_reads(
            &[sample],
            params,
            sketcher,
            |_, sketched| Ok(sketched),
            |_, outcome| outcome.map(|sketched| only = Some(sketched)),
        )?;
        Ok(only.expect("a sample is delivered unless it fails"))
    }

    /// A sample that is given as the signature at `path`, with any evidence that lies beside it.
    pub(super) fn from_signature(
        name: &str,
        path: &Path,
        params: Params,
        read_length: Option<NonZeroU32>,
    ) -> Result<Self> {
        let path = &cache::sketch_at(path, params.ksize);
        let signature = read_signature(path, params)?;
        query::check_md5(&signature, path);
        let note = Note::beside(path).filter(|note| note.fingerprint == fingerprint(&signature));
        let signature = comparable_with(params, signature, path)?;
        let evidence = note
            .as_ref()
            .and_then(|note| Evidence::from_bytes(&note.evidence(path)?));
        if evidence.is_none() && note.as_ref().is_some_and(|note| note.evidence.is_some()) {
            log::warn!(
                "{}.evidence is missing or damaged, so only the counts are used",
                shown(path)
            );
        }
        let of_length = |length: u32| Reads {
            count: None,
            length: length.into(),
        };
        let (reads, length_source) = match (note.and_then(|note| note.reads), read_length) {
            (Some(reads), _) => (reads, Source::Measured),
            (None, Some(length)) => (of_length(length.get()), Source::Given),
            (None, None) => (of_length(USUAL_READ_LENGTH), Source::Assumed),
        };
        Ok(Self {
            name: name.into(),
            signature,
            reads,
            length_source,
            evidence,
        })
    }
}

/// Tells one sketch from another. The md5 leaves out the abundances, so their sum is added.
pub(super) fn fingerprint(signature: &Signature) -> String {
    format!("{} {}", signature.md5(), signature.sketch().total_count())
}

pub(super) fn read_signature(path: &Path, params: Params) -> Result<Signature> {
    let selection = Selection {
        ksize: Some(params.ksize),
        molecule: Some(params.molecule),
        ..Selection::default()
    };
    // The run declared its samples at the start, and its own earlier sketches are no inputs to keep.
    query::load_one(path, &selection, None, &Plan::new())
}

/// `signature` at the scaled of `params`, or as it is if it is coarser.
fn comparable_with(params: Params, signature: Signature, path: &Path) -> Result<Signature> {
    let own = *signature.sketch().params();
    let Some(scaled) = own.common_sampling(&params).and_then(Sampling::scaled) else {
        return Err(Error::Incompatible(format!(
            "{} is {}, but the database is {}",
            shown(path),
            own.describe(),
            params.describe()
        )));
    };
    if !own.abundance {
        let cause = format_args!(
            "coverage needs abundances, so give the reads{}",
            Hint::SketchWithAbundances
        );
        return Err(Error::malformed(path, cause));
    }
    if own.sampling.scaled() != Some(scaled) {
        return query::at_scaled(&signature, scaled, path);
    }
    if own.sampling != params.sampling {
        log::warn!(
            "{} has {}, so references with {} are compared at that and small ones may be missed",
            shown(path),
            own.sampling,
            params.sampling
        );
    }
    Ok(signature)
}
