//! Gets each sample's sketch: from a signature, from an earlier run, or from its reads.

use std::num::NonZeroU32;
use std::path::Path;

use rayon::prelude::*;

use super::Args;
use super::outputs::SketchFiles;
use super::samples::Sample;
use crate::cli::{progress, query, sketch};
use crate::collection::{Selection, writer};
use crate::error::shown;
use crate::io::input;
use crate::io::output::{Folder, Plan};
use crate::profile::cache::{self, Note, Origin};
use crate::profile::caveats::Source;
use crate::profile::result::Reads;
use crate::sketcher::evidence::Evidence;
use crate::sketcher::{self, Sketched};
use crate::{Error, Params, Result, Signature};

pub(super) struct Loaded {
    pub name: String,
    pub signature: Signature,
    pub reads: Reads,
    pub evidence: Option<Evidence>,
}

/// The commonest length of Illumina reads.
const USUAL_READ_LENGTH: u32 = 150;

impl Loaded {
    /// Writes the signature, and beside it what was measured of its reads.
    fn save(&self, folder: &Folder, sample: &Sample, origin: Option<Origin>) -> Result<()> {
        let Some(files) = SketchFiles::within(folder, sample)? else {
            return Ok(());
        };
        let mut staged = writer::stage(&files.slot.sketch, [self.signature.clone()])?;
        let evidence = self
            .evidence
            .as_ref()
            .map(|evidence| cache::stage_evidence(evidence, &files.evidence, &mut staged));
        let reads = (self.reads.source == Source::Measured).then_some(self.reads);
        let note = Note {
            origin,
            reads,
            fingerprint: fingerprint(&self.signature),
            evidence: evidence.transpose()?,
        };
        files.slot.commit(staged, &note)
    }
}

fn fingerprint(signature: &Signature) -> String {
    format!("{} {}", signature.md5(), signature.sketch().total_count())
}

fn read_signature(path: &Path, params: Params) -> Result<Signature> {
    query::load_one(
        path,
        &Selection {
            ksize: Some(params.ksize),
            molecule: Some(params.molecule),
            ..Selection::default()
        },
        None,
        // The run declared its samples at the start, and its own earlier sketches are no inputs to keep.
        &Plan::new(),
    )
}

/// The outcome for each sample, in order.
pub(super) fn load(
    args: &Args,
    folder: &Folder,
    samples: &[Sample],
    params: Params,
) -> Result<Vec<Result<Loaded>>> {
    // The origin is taken first, so that a file that changes while it is read is read again next time.
    let origins: Vec<_> = samples
        .iter()
        .map(|sample| Origin::of(&params, &sample.files))
        .collect();
    let existing = |(sample, origin): (&Sample, _)| match &sample.files[..] {
        [file] if is_signature(file) => Some(from_signature(args, folder, sample, file, params)),
        _ => reuse(args, sample, origin, params).map(Ok),
    };
    let mut loaded: Vec<_> = samples.par_iter().zip(&origins).map(existing).collect();

    let to_do: Vec<_> = (0..samples.len())
        .filter(|&number| loaded[number].is_none())
        .collect();
    let job = |&number: &usize| sketcher::Sample {
        files: samples[number].files.clone(),
        params: [params].into(),
        protein: false,
    };
    let jobs: Vec<_> = to_do.iter().map(job).collect();
    let mut sketcher = sketch::sketcher();
    sketcher.evidence = true;
    let store = |job: usize, mut done: Sketched| {
        let Sample { name, files } = &samples[to_do[job]];
        let length = done.letters as f64 / done.records.max(1) as f64;
        let reads = Reads {
            count: Some(done.records),
            length,
            source: Source::Measured,
        };
        let evidence = done.evidence.take();
        let signature = sketch::signatures(done, name, &files[files.len() - 1]).swap_remove(0);
        let loaded = Loaded {
            name: name.clone(),
            signature,
            reads,
            evidence,
        };
        loaded
            .save(folder, &samples[to_do[job]], origins[to_do[job]].clone())
            .map(|()| loaded)
    };
    progress::sketching(&sketcher, jobs.iter().flat_map(|job| &job.files), || {
        sketcher.samples(&jobs, store, |job, outcome| {
            loaded[to_do[job]] = Some(outcome.flatten());
            Ok(())
        })
    })?;
    Ok(loaded.into_iter().flatten().collect())
}

/// Anything else is read as sequences, whose parser says what is wrong with it.
pub(super) fn is_signature(path: &Path) -> bool {
    let head = input::head(path).unwrap_or_default();
    matches!(head.trim_ascii_start(), [b'[', ..] | [b'P', b'K', ..])
        || head.starts_with(crate::index::MAGIC)
}

fn reuse(args: &Args, sample: &Sample, origin: &Option<Origin>, params: Params) -> Option<Loaded> {
    let path = args.path(&sample.name, "sig");
    let note = Note::confirming(&path, origin)?;
    let signature = read_signature(&path, params)
        .ok()
        .filter(|signature| fingerprint(signature) == note.fingerprint)?;
    let evidence = note.evidence(&path)?;
    log::info!("{}: reusing {}", sample.name, path.display());
    Some(Loaded {
        name: sample.name.clone(),
        signature,
        reads: note.reads?,
        evidence: Some(evidence),
    })
}

fn from_signature(
    args: &Args,
    folder: &Folder,
    sample: &Sample,
    path: &Path,
    params: Params,
) -> Result<Loaded> {
    let mut signature = read_signature(path, params)?;
    query::check_md5(&signature, path);
    let own = *signature.sketch().params();
    let Some(scaled) = own
        .common_sampling(&params)
        .and_then(crate::Sampling::scaled)
    else {
        return Err(Error::Incompatible(format!(
            "{} is {}, but the database is {}",
            shown(path),
            own.describe(),
            params.describe()
        )));
    };
    if !own.abundance {
        return Err(Error::malformed(
            path,
            "coverage needs abundances; give the reads, or sketch them with -p abund",
        ));
    }
    let note = Note::beside(path).filter(|note| note.fingerprint == fingerprint(&signature));
    let evidence = note.as_ref().and_then(|note| note.evidence(path));
    if evidence.is_none() && note.as_ref().is_some_and(|note| note.evidence.is_some()) {
        log::warn!(
            "{}.evidence is missing or damaged, so only the counts are used",
            shown(path)
        );
    }
    let reads = note.and_then(|note| note.reads).unwrap_or(Reads {
        count: None,
        length: args
            .read_length
            .map_or(USUAL_READ_LENGTH, NonZeroU32::get)
            .into(),
        source: if args.read_length.is_some() {
            Source::Given
        } else {
            Source::Assumed
        },
    });
    if own.sampling.scaled() != Some(scaled) {
        signature = query::at_scaled(&signature, scaled, path)?;
    } else if own.sampling != params.sampling {
        let (path, finest) = (shown(path), params.sampling);
        log::warn!(
            "{path} has {}, so references with {finest} are compared at that and small ones may be missed",
            own.sampling
        );
    }
    let loaded = Loaded {
        name: sample.name.clone(),
        signature,
        reads,
        evidence,
    };
    loaded.save(folder, sample, None)?;
    Ok(loaded)
}
