//! Profiles one sample in memory.

use super::model::{self, Settings};
use super::rates::Rates;
use super::result::Profile;
use super::sketched::SketchedSample;
use crate::collection::overlaps::Overlaps;
use crate::inputs::samples::Sample;
use crate::inputs::sampling::Chosen;
use crate::inputs::watcher::Watcher;
use crate::{Collection, Gather, Result, Sketcher, Taxonomy};

pub(crate) struct Survey<'a> {
    pub references: &'a Collection,
    pub sampling: &'a Chosen,
    pub taxonomy: &'a Taxonomy,
    pub settings: Settings,
    pub sketcher: &'a Sketcher,
}

impl Survey<'_> {
    /// `conclude` gets the profile, and the overlaps with the references of each scaled that it came from.
    pub fn run<T>(
        &self,
        sample: &Sample,
        watcher: &impl Watcher,
        conclude: impl FnOnce(Profile, &[Overlaps]) -> Result<T>,
    ) -> Result<T> {
        let Chosen { params, rates } = self.sampling;
        let sketched = match sample.signature() {
            Some(path) => SketchedSample::from_signature(&sample.name, path, *params, None)?,
            None => watcher.sketching(self.sketcher, sample.files.iter(), || {
                SketchedSample::from_reads(sample, *params, self.sketcher)
            })?,
        };
        let sketch = sketched.signature.sketch();
        let searched = watcher.reading(self.references, || {
            Rates(rates).search(self.references, &[sketch], Gather::new().threshold)
        })?;
        let layers = &searched[0].layers;
        let profile = model::profile(
            self.settings,
            &sketched,
            layers,
            self.references,
            self.taxonomy,
        )?;
        conclude(profile, layers)
    }
}
