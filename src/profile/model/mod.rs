//! From a sample's overlaps with the references to its profile. "Profile" in `docs/methods.md` has the
//! reasoning and the formulas.
//!
//! The [`kind`] of sample decides how its [`library`] is measured. Given that, each of its
//! [`candidates`] gets its [`verdicts`]. Those that are present form [`species`], those that are not
//! may be [`novel`], and the [`conclusion`] sets them against the whole sample.

mod assembly;
mod candidates;
mod conclusion;
mod findings;
mod kind;
mod library;
mod novel;
mod oddities;
mod organism;
mod species;
mod support;
mod verdicts;

use super::caveats::SampleKind;
use super::result::Profile;
use super::sketched::SketchedSample;
use crate::collection::overlaps::Overlaps;
use crate::inputs::genomes::identity::Identities;
use crate::stats::coverage::SPECIES_BOUNDARY;
use crate::{Collection, Result, Taxonomy};
use candidates::Layer;
pub(crate) use candidates::threshold;
use kind::Observed;

/// The settings of the model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub min_ani: f64,
    /// These three are measured unless they are given.
    pub kind: Option<SampleKind>,
    pub error_rate: Option<f64>,
    pub duplicates: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            min_ani: SPECIES_BOUNDARY,
            kind: None,
            error_rate: None,
            duplicates: None,
        }
    }
}

/// `overlaps` are those of `sample` with the references of each scaled, finest first.
pub(super) fn profile(
    settings: Settings,
    sample: &SketchedSample,
    overlaps: &[Overlaps],
    references: &Collection,
    taxonomy: &Taxonomy,
    identities: &Identities,
) -> Result<Profile> {
    let layers = overlaps
        .iter()
        .map(|overlaps| Layer::new(overlaps, references, taxonomy))
        .collect::<Result<Vec<_>>>()?;
    let observed = Observed::of(sample, settings.kind, &layers)?;
    let findings = match observed {
        Observed::ShortReads(evidence) => findings::of_short_reads(&layers, evidence, settings),
        Observed::LongReads(evidence) => findings::of_long_reads(&layers, evidence, settings),
        Observed::Counts => findings::of_counts(&layers, settings),
        Observed::Assembly(evidence) => {
            if settings.error_rate.or(settings.duplicates).is_some() {
                log::warn!(
                    "{}: an assembly has no read errors or duplicates, so those given are not used",
                    sample.name
                );
            }
            assembly::findings(&layers, evidence, settings.min_ani)
        }
    };
    Ok(conclusion::profile(
        sample,
        observed,
        &layers[0],
        findings,
        settings.min_ani,
        identities,
    ))
}
