//! The steps from a sample to its profile. The library, `profile` and `classify` all take these.

use std::path::Path;

use super::model::{self, Settings};
use super::rates::{Rates, Searched};
use super::result::Profile;
use super::sketched::SketchedSample;
use crate::base::io::names::some_of;
use crate::collection::overlaps::{Overlaps, Threshold};
use crate::inputs::cache;
use crate::inputs::further::Further;
use crate::inputs::genomes::identity::Identities;
use crate::inputs::references::References;
use crate::inputs::samples::Sample;
use crate::inputs::sampling::Chosen;
use crate::inputs::watcher::Watcher;
use crate::{Collection, Gather, Result, Sketcher, Taxonomy};

/// Whether a sample can be had at the k of `further` too. If not, a warning says what is not sought.
pub(super) fn can_be_compared(sample: &Sample, further: &Further) -> bool {
    let ksize = further.sampling.params.ksize;
    let lacks_k = |sketch: &Path| {
        let kinds = Collection::open([cache::sketch_at(sketch, ksize)]).and_then(|all| all.kinds());
        kinds.is_ok_and(|kinds| kinds.iter().all(|kind| kind.ksize != ksize))
    };
    let reason = match sample.signature() {
        Some(sketch) if lacks_k(sketch) => "its signature lacks that k",
        None if sample.pipe().is_some() => "a pipe cannot be read once more for that k",
        _ => return true,
    };
    log::warn!(
        "{}: the genomes that {} has only at k={ksize} are not sought, since {reason}",
        sample.name,
        some_of(further.collection.arguments())
    );
    false
}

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

    /// The same survey of other genomes, at their k.
    pub(super) fn at(self, further: &'a Further) -> Self {
        Self {
            references: &further.collection,
            sampling: &further.sampling,
            ..self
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
