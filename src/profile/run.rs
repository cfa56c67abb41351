//! Profiles many samples. A fault in a database fails the run, and one in a sample only that sample.

use rayon::prelude::*;

use super::batches::{self, Batch};
use super::model::{self, Settings};
use super::rates::{Rates, Searched};
use super::result::Profile;
use super::sketched::SketchedSample;
use super::store::Store;
use super::study::Study;
use crate::inputs::cache::Origin;
use crate::inputs::references::References;
use crate::inputs::samples::Sample;
use crate::inputs::watcher::Watcher;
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
    /// Whether the study's tables have the novel organisms.
    pub with_novel: bool,
}

/// The results of one sample.
pub(crate) struct Finished<'a> {
    pub profile: &'a Profile,
    pub signature: &'a Signature,
    pub gathered: &'a Gathered,
}

/// The results of one sample, before they are written.
struct Analysed<'a> {
    profile: Profile,
    signature: &'a Signature,
    gathered: Gathered,
}

impl Analysed<'_> {
    fn hand_to(self, write: impl Fn(Finished) -> Result<()>) -> Result<Profile> {
        write(Finished {
            profile: &self.profile,
            signature: self.signature,
            gathered: &self.gathered,
        })?;
        Ok(self.profile)
    }
}

/// How the samples fared.
pub(crate) struct Tally {
    /// Those that were profiled.
    pub study: Study,
    /// The names of those that failed. Their errors were logged.
    pub failed: Vec<String>,
}

impl Tally {
    /// The value, or `None` if the sample has failed.
    fn note<T>(&mut self, sample: &str, outcome: Result<T>) -> Option<T> {
        if let Err(error) = &outcome {
            log::error!("sample {sample}: {error}");
            self.failed.push(sample.into());
        }
        outcome.ok()
    }

    fn add(&mut self, sample: &str, outcome: Result<Profile>) {
        if let Some(profile) = self.note(sample, outcome) {
            self.study.add(&profile);
        }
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
    ) -> Result<Tally> {
        let mut tally = Tally {
            study: Study::new(self.with_novel),
            failed: Vec::new(),
        };
        match samples {
            [lone] if !self.sketch_only && self.store.must_read(lone) => {
                self.profile_lone(lone, watcher, &write, &mut tally)?;
            }
            _ => batches::for_each(samples, &self.store, self.sketcher, watcher, |batch| {
                self.profile_batch(batch, watcher, &write, &mut tally)
            })?,
        }
        if !tally.study.samples.is_empty() {
            tally
                .study
                .warn_of_missing_lineages(&self.references.taxonomy);
        }
        Ok(tally)
    }

    /// With no other sample to keep the cores busy, the sketch is stored while it is being profiled.
    fn profile_lone(
        &self,
        sample: &Sample,
        watcher: &impl Watcher,
        write: &impl Fn(Finished) -> Result<()>,
        tally: &mut Tally,
    ) -> Result<()> {
        let params = self.store.params;
        let origin = Origin::of(&params, &sample.files);
        let outcome = watcher.sketching(self.sketcher, sample.files.iter(), || {
            SketchedSample::from_reads(sample, params, self.sketcher)
        });
        let Some(sketched) = tally.note(&sample.name, outcome) else {
            return Ok(());
        };
        let mut saved = Ok(None);
        let analysed = rayon::in_place_scope(|scope| -> Result<_> {
            scope.spawn(|_| saved = self.store.save(sample, &sketched, origin));
            let search = || self.search(std::slice::from_ref(&sketched));
            let searched = watcher.reading(&self.references.collection, search)?;
            Ok(self.analyse(&sketched, &searched[0]))
        })?;
        // A sample whose sketch could not be stored has failed, and gets no results.
        let outcome = saved
            .and(analysed)
            .and_then(|analysed| analysed.hand_to(write));
        tally.add(&sample.name, outcome);
        Ok(())
    }

    fn profile_batch(
        &self,
        batch: Batch,
        watcher: &impl Watcher,
        write: &(impl Fn(Finished) -> Result<()> + Sync),
        tally: &mut Tally,
    ) -> Result<()> {
        let mut sketched = Vec::new();
        for (sample, outcome) in batch.samples.iter().zip(batch.outcomes) {
            sketched.extend(tally.note(&sample.name, outcome));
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
            .map(|(sample, searched)| self.analyse(sample, &searched)?.hand_to(write))
            .collect();
        for (sample, outcome) in sketched.iter().zip(outcomes) {
            tally.add(&sample.name, outcome);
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
        Rates(&sampling.rates).search(collection, &sketches, self.gather.threshold)
    }

    fn analyse<'a>(&self, sample: &'a SketchedSample, searched: &Searched) -> Result<Analysed<'a>> {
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
        Ok(Analysed {
            profile,
            signature: &sample.signature,
            gathered: gathered?,
        })
    }
}
