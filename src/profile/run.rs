//! Takes many samples through a [`Survey`], with their sketches stored and a gather beside each profile.
//! A fault in a database fails the run, and one in a sample only that sample.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::rates::Searched;
use super::result::Profile;
use super::sketched::SketchedSample;
use super::store::Store;
use super::study::Study;
use super::survey::{Survey, can_be_compared};
use super::{batches, failure};
use crate::base::io::output::Folder;

use crate::inputs::further::Further;
use crate::inputs::samples::Sample;
use crate::inputs::watcher::{Unwatched, Watcher};
use crate::{Error, Gather, Gathered, Result, Signature};

#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub survey: Survey<'a>,
    /// Genomes at other k. For each, the reads are read once more.
    pub further: &'a [Further],
    /// The md5s of the references that are hosts.
    pub hosts: &'a HashSet<String>,
    pub database_id: Option<String>,
    pub releases: Vec<String>,
    pub store: Store<'a>,
    /// The plain gather that is reported beside each profile.
    pub gather: Gather,
    /// Stop when the sketches are stored.
    pub sketch_only: bool,
    /// Whether the study's tables have the novel organisms.
    pub with_novel: bool,
}

/// The results of one sample.
pub(crate) struct Finished<'a> {
    pub profile: Profile,
    pub signature: &'a Signature,
    pub gathered: Gathered,
}

/// How the samples fared.
pub(crate) struct Tally {
    /// Where their results are.
    folder: Folder,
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
            if let Err(error) = failure::mark(&self.folder, sample, error) {
                log::warn!(
                    "the earlier result of {sample} cannot be marked as out of date: {error}"
                );
            }
        }
        outcome.ok()
    }

    fn add(&mut self, sample: &str, outcome: Result<Option<Profile>>) {
        if let Some(profile) = self.note(sample, outcome).flatten() {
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

/// What becomes of a sample's results, on any thread. A profile that it returns joins the study.
type Conclude<'a> = &'a (dyn Fn(Finished) -> Result<Option<Profile>> + Sync);

impl Run<'_> {
    /// `write` gets each sample's results as soon as they are known, on any thread.
    pub fn execute(
        &self,
        samples: &[Sample],
        watcher: &impl Watcher,
        write: impl Fn(&Finished) -> Result<()> + Sync,
    ) -> Result<Tally> {
        let mut tally = Tally {
            folder: self.store.folder.clone(),
            study: Study::new(self.with_novel),
            failed: Vec::new(),
        };
        let mut samples = samples.to_vec();
        let at_further_k = Mutex::new(HashMap::<_, Vec<_>>::new());
        let waiting = || at_further_k.lock().unwrap_or_else(PoisonError::into_inner);
        for further in self.further {
            let mut able = samples.clone();
            able.retain(|sample| can_be_compared(sample, further));
            let keep = |Finished { profile, .. }: Finished| {
                waiting()
                    .entry(profile.sample.clone())
                    .or_default()
                    .push(profile);
                Ok(None)
            };
            self.at(further).pass(&able, watcher, &keep, &mut tally)?;
            samples.retain(|sample| !tally.failed.contains(&sample.name));
        }
        let publish = |mut finished: Finished| {
            let others = waiting().remove(&finished.profile.sample);
            others
                .into_iter()
                .flatten()
                .for_each(|other| finished.profile.merge(other));
            finished.profile.set_apart(self.hosts);
            write(&finished)?;
            failure::clear(self.store.folder, &finished.profile.sample)?;
            Ok(Some(finished.profile))
        };
        self.pass(&samples, watcher, &publish, &mut tally)?;
        if !tally.study.samples.is_empty() {
            tally.study.warn_of_missing_lineages(self.survey.taxonomy);
        }
        Ok(tally)
    }

    fn at<'a>(&'a self, further: &'a Further) -> Run<'a> {
        Run {
            survey: self.survey.at(further),
            store: Store {
                params: further.sampling.params,
                is_further: true,
                ..self.store
            },
            ..self.clone()
        }
    }

    /// Takes all samples through the survey of one k.
    fn pass(
        &self,
        samples: &[Sample],
        watcher: &impl Watcher,
        conclude: Conclude,
        tally: &mut Tally,
    ) -> Result<()> {
        match samples {
            [lone] if !self.sketch_only && self.store.must_read(lone) => {
                let origin = self.store.origin(lone);
                let sketched = tally.note(&lone.name, self.survey.sketch(lone, watcher));
                // With no other sample to keep the cores busy, the sketch is stored while it is profiled.
                let save = |sketched: &_| self.store.save(lone, sketched, origin.clone()).map(drop);
                self.profile(sketched.as_slice(), watcher, save, conclude, tally)
            }
            _ => batches::for_each(samples, &self.store, watcher, |batch| {
                let outcomes = batch.samples.iter().zip(batch.outcomes);
                let sketched: Vec<_> = outcomes
                    .filter_map(|(sample, outcome)| tally.note(&sample.name, outcome))
                    .collect();
                let is_saved = |_: &_| Ok(());
                if self.sketch_only {
                    Ok(())
                } else if batch.beside_sketching {
                    self.profile(&sketched, &Unwatched, is_saved, conclude, tally)
                } else {
                    self.profile(&sketched, watcher, is_saved, conclude, tally)
                }
            }),
        }
    }

    /// `save` runs meanwhile. A sample for which it fails gets no results.
    fn profile(
        &self,
        samples: &[SketchedSample],
        watcher: &impl Watcher,
        save: impl Fn(&SketchedSample) -> Result<()> + Sync,
        conclude: Conclude,
        tally: &mut Tally,
    ) -> Result<()> {
        if samples.is_empty() {
            return Ok(());
        }
        let mut saved = Vec::new();
        let finished: Vec<_> = rayon::in_place_scope(|scope| -> Result<_> {
            scope.spawn(|_| saved = samples.iter().map(&save).collect());
            let searched = self
                .survey
                .search(samples, self.gather.threshold, watcher)?;
            let each = samples.par_iter().zip(searched);
            Ok(each
                .map(|(sample, searched)| self.finish(sample, &searched))
                .collect())
        })?;
        let publish =
            |(saved, finished): (Result<()>, Result<Finished>)| conclude(saved.and(finished)?);
        let outcomes: Vec<_> = saved.into_par_iter().zip(finished).map(publish).collect();
        for (sample, outcome) in samples.iter().zip(outcomes) {
            tally.add(&sample.name, outcome);
        }
        Ok(())
    }

    fn finish<'s>(&self, sample: &'s SketchedSample, searched: &Searched) -> Result<Finished<'s>> {
        let (profile, gathered) = rayon::join(
            || self.survey.profile(sample, searched),
            || {
                self.gather
                    .cover(searched.for_gather(), self.survey.references)
            },
        );
        Ok(Finished {
            profile: Profile {
                database_id: self.database_id.clone(),
                databases: self.releases.clone(),
                ..profile?
            },
            signature: &sample.signature,
            gathered: gathered?,
        })
    }
}
