//! The steps from a sample to its profile. The library, `profile` and `classify` all take these.

use super::model::{self, Settings};
use super::rates::{Rates, Searched};
use super::result::Profile;
use super::sketched::SketchedSample;
use crate::collection::overlaps::{Overlaps, Threshold};
use crate::inputs::genomes::identity::Identities;
#[cfg(feature = "cli")]
use crate::inputs::references::References;
use crate::inputs::samples::Sample;
use crate::inputs::sampling::Chosen;
use crate::inputs::watcher::Watcher;
use crate::{Collection, Gather, Result, Sketcher, Taxonomy};

/// What is the same for all samples.
#[derive(Clone, Copy)]
pub(crate) struct Survey<'a> {
    pub references: &'a Collection,
    pub sampling: &'a Chosen,
    pub taxonomy: &'a Taxonomy,
    pub identities: &'a Identities,
    pub settings: Settings,
    pub sketcher: &'a Sketcher,
}

impl<'a> Survey<'a> {
    #[cfg(feature = "cli")]
    pub fn of(references: &'a References, settings: Settings) -> Self {
        Self {
            references: &references.collection,
            sampling: &references.sampling,
            taxonomy: &references.taxonomy,
            identities: &references.identities,
            settings,
            sketcher: &references.given.sketcher,
        }
    }

    /// Takes one sample through all steps. `conclude` gets the profile, and the overlaps with the
    /// references of each scaled that it came from.
    pub fn run<T>(
        &self,
        sample: &Sample,
        watcher: &impl Watcher,
        conclude: impl FnOnce(Profile, &[Overlaps]) -> Result<T>,
    ) -> Result<T> {
        let sketched = [self.sketch(sample, watcher)?];
        let searched = self.search(&sketched, Gather::new().threshold, watcher)?;
        conclude(
            self.profile(&sketched[0], &searched[0])?,
            &searched[0].layers,
        )
    }

    pub(super) fn sketch(&self, sample: &Sample, watcher: &impl Watcher) -> Result<SketchedSample> {
        let params = self.sampling.params;
        match sample.signature() {
            Some(path) => SketchedSample::from_signature(&sample.name, path, params, None),
            None => watcher.sketching(self.sketcher, sample.files.iter(), || {
                SketchedSample::from_reads(sample, params, self.sketcher)
            }),
        }
    }

    /// One pass over the references for all `samples`, which also serves a gather with this threshold.
    pub(super) fn search<'s>(
        &self,
        samples: &'s [SketchedSample],
        gather: Threshold,
        watcher: &impl Watcher,
    ) -> Result<Vec<Searched<'s>>>
    where
        'a: 's,
    {
        let sketches: Vec<_> = samples
            .iter()
            .map(|sample| sample.signature.sketch())
            .collect();
        let rates = Rates(&self.sampling.rates);
        watcher.reading(self.references, || {
            rates.search(self.references, &sketches, gather)
        })
    }

    pub(super) fn profile(&self, sample: &SketchedSample, searched: &Searched) -> Result<Profile> {
        model::profile(
            self.settings,
            sample,
            &searched.layers,
            self.references,
            self.taxonomy,
            self.identities,
        )
    }
}
