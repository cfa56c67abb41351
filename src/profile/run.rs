//! Profiles many samples. A fault in a database fails the run, and one in a sample only that sample.

use rayon::prelude::*;

use super::batches::{self, Batch};
use super::model::{self, Settings};
use super::rates::Searched;
use super::references::References;
use super::result::Profile;
use super::samples::Sample;
use super::sketched::SketchedSample;
use super::store::Store;
use super::watcher::Watcher;
use crate::{Error, Gather, Gathered, Result, Signature, Sketcher};

pub(crate) struct Run<'a> {
    pub references: &'a References,
    pub store: Store<'a>,
    pub sketcher: &'a Sketcher,
    pub settings: Settings,
    /// The plain gather that is reported beside each profile.
    pub gather: Gather,
    /// Stop when the sketches are stored.
    pub sketch_only: bool,
}

/// The results of one sample.
pub(crate) struct Finished<'a> {
    pub profile: &'a Profile,
    pub signature: &'a Signature,
    pub gathered: &'a Gathered,
}

/// How the samples fared.
#[derive(Default)]
pub(crate) struct Study {
    pub profiles: Vec<Profile>,
    /// The names of those that failed. Their errors were logged.
    pub failed: Vec<String>,
}

impl Study {
    /// The value, or `None` if the sample has failed.
    fn note<T>(&mut self, sample: &str, outcome: Result<T>) -> Option<T> {
        if let Err(error) = &outcome {
            log::error!("sample {sample}: {error}");
            self.failed.push(sample.into());
        }
        outcome.ok()
    }

    /// An error if any of the run's `samples` failed.
    pub fn require_all(&self, samples: usize) -> Result<()> {
        match self.failed.len() {
            0 => Ok(()),
            count => Err(Error::invalid(format_args!(
                "{count} of {samples} samples failed: {}",
                self.failed.join(", ")
            ))),
        }
    }
}

impl Run<'_> {
    /// `write` gets each sample's results as soon as they are known, on any thread.
    pub fn execute(
        &self,
        samples: &[Sample],
        watcher: &impl Watcher,
        write: impl Fn(Finished) -> Result<()> + Sync,
    ) -> Result<Study> {
        let mut study = Study::default();
        batches::for_each(samples, &self.store, self.sketcher, watcher, |batch| {
            self.profile_batch(batch, watcher, &write, &mut study)
        })?;
        if !study.profiles.is_empty() {
            self.references.warn_of_missing_lineages(&study.profiles);
        }
        Ok(study)
    }

    fn profile_batch(
        &self,
        batch: Batch,
        watcher: &impl Watcher,
        write: &(impl Fn(Finished) -> Result<()> + Sync),
        study: &mut Study,
    ) -> Result<()> {
        let mut sketched = Vec::new();
        for (sample, outcome) in batch.samples.iter().zip(batch.outcomes) {
            sketched.extend(study.note(&sample.name, outcome));
        }
        if self.sketch_only {
            return Ok(());
        }
        let searched = if batch.beside_sketching {
            self.search(&sketched)?
        } else {
            watcher.reading(&self.references.collection, || self.search(&sketched))?
        };
        let outcomes: Vec<_> = sketched
            .par_iter()
            .zip(searched)
            .map(|(sample, searched)| self.finish(sample, &searched, write))
            .collect();
        for (sample, outcome) in sketched.iter().zip(outcomes) {
            let profile = study.note(&sample.name, outcome);
            study.profiles.extend(profile);
        }
        Ok(())
    }

    fn search<'a>(&'a self, samples: &'a [SketchedSample]) -> Result<Vec<Searched<'a>>> {
        let References {
            collection,
            sampling,
            ..
        } = self.references;
        let sketches: Vec<_> = samples
            .iter()
            .map(|sample| sample.signature.sketch())
            .collect();
        sampling
            .rates
            .search(collection, &sketches, self.gather.threshold)
    }

    fn finish(
        &self,
        sample: &SketchedSample,
        searched: &Searched,
        write: impl Fn(Finished) -> Result<()>,
    ) -> Result<Profile> {
        let References {
            collection,
            taxonomy,
            id,
            ..
        } = self.references;
        let (profile, gathered) = rayon::join(
            || {
                model::profile(
                    self.settings,
                    sample,
                    &searched.layers,
                    collection,
                    taxonomy,
                )
            },
            || self.gather.cover(searched.for_gather(), collection),
        );
        let profile = Profile {
            database_id: id.clone(),
            ..profile?
        };
        write(Finished {
            profile: &profile,
            signature: &sample.signature,
            gathered: &gathered?,
        })?;
        Ok(profile)
    }
}
