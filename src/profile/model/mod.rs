//! From a sample's overlaps with the references to its profile.
//!
//! Most files here are a step of "Profile" in `docs/methods.md`, and open with its number.
//! [`analysis`] takes a sample through them.

mod analysis;
mod assembly;
mod candidates;
mod conclusion;
mod duplicates;
mod errors;
mod findings;
mod from_counts;
mod kind;
mod match_rates;
mod organism;
mod presence;
mod shares;
mod spread;
mod strains;
mod support;

use super::caveats::SampleKind;
use super::result::Profile;
use super::sketched::SketchedSample;
use crate::collection::overlaps::Overlaps;
use crate::{Collection, Result, Taxonomy};
use analysis::{Analysis, Readings};
use candidates::Layer;
pub(crate) use candidates::threshold;
use support::Supports;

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
        // 95% is the usual boundary of a species.
        Self {
            min_ani: 0.95,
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
) -> Result<Profile> {
    let layers = overlaps
        .iter()
        .map(|overlaps| Layer::new(overlaps, references))
        .collect::<Result<Vec<_>>>()?;
    let evidence = sample.evidence.as_ref();
    let kind = match (settings.kind, evidence) {
        (None, _) => kind::of(evidence, &layers),
        (Some(SampleKind::ShortReads | SampleKind::LongReads), None) => {
            log::warn!(
                "{}: a signature without evidence can only be taken for counts or for an assembly",
                sample.name
            );
            SampleKind::Signature
        }
        (Some(SampleKind::Signature), Some(_)) => {
            return Err(crate::Error::invalid(
                "a sample that has reads cannot be taken for a signature",
            ));
        }
        (Some(kind), _) => kind,
    };
    let (supports, readings) = rayon::join(
        || {
            let of_layer = |layer| Some(Supports::new(layer, evidence?));
            layers.iter().filter_map(of_layer).collect()
        },
        || {
            let of_reads = evidence.filter(|_| kind != SampleKind::Assembly);
            of_reads
                .map(|evidence| Readings::new(&layers, evidence))
                .unwrap_or_default()
        },
    );
    let analysis = Analysis {
        settings,
        sample,
        kind,
        layers: &layers,
        supports,
        readings,
    };
    Ok(conclusion::profile(
        &analysis,
        analysis.findings(),
        taxonomy,
    ))
}
