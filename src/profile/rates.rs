//! References of different scaled, such as bacteria at 1000 and viruses at 50. Gather would bring
//! them all to the coarsest, at which a virus has no hashes to speak of. So the sample is sketched
//! at the finest, and the references of each rate are searched at their own.

use std::borrow::Cow;

use super::model;
use crate::collection::Selection;
use crate::collection::overlaps::{Overlaps, Request, Threshold};
use crate::{Collection, Result, Sampling, Scaled, Sketch};

/// The rates at which a profile compares, finest first. There is at least one.
pub(crate) struct Rates<'r>(pub &'r [Scaled]);

/// What one sample shares with the references.
pub(crate) struct Searched<'a> {
    /// One for each rate.
    pub layers: Vec<Overlaps<'a>>,
    /// The overlaps at one common rate, if there are several.
    common: Option<Overlaps<'a>>,
}

impl Searched<'_> {
    /// The overlaps as `gather` would find them.
    pub fn for_gather(&self) -> &Overlaps<'_> {
        self.common.as_ref().unwrap_or(&self.layers[0])
    }
}

impl Rates<'_> {
    pub fn finest(&self) -> Scaled {
        self.0[0]
    }

    /// What a genome must share with a sample to matter, either to the model or to `gather`.
    pub fn lowest_threshold(&self, gather: Threshold) -> Threshold {
        Threshold {
            bp: gather.bp.min(model::threshold(self.finest()).bp),
            ..gather
        }
    }

    /// With one rate, a single pass over the references serves the model and gather for all `samples`.
    pub fn search<'a>(
        &self,
        references: &'a Collection,
        samples: &[&'a Sketch],
        gather: Threshold,
    ) -> Result<Vec<Searched<'a>>> {
        let at_common_rate = |threshold| {
            references.overlaps(
                samples,
                &Request {
                    threshold,
                    ..Request::default()
                },
            )
        };
        if self.0.len() == 1 {
            let overlaps = at_common_rate(self.lowest_threshold(gather))?;
            return Ok(overlaps
                .into_iter()
                .map(|overlaps| Searched {
                    layers: vec![overlaps],
                    common: None,
                })
                .collect());
        }
        let common = at_common_rate(gather)?.into_iter();
        let mut searched: Vec<_> = common
            .map(|overlaps| Searched {
                layers: Vec::new(),
                common: Some(overlaps),
            })
            .collect();
        for &rate in self.0 {
            let finest = if rate == self.finest() {
                Scaled::ONE
            } else {
                rate
            };
            let selection = Selection {
                scaled: Some(finest..=rate),
                ..Selection::default()
            };
            let request = Request {
                selection,
                threshold: model::threshold(rate),
                ..Request::default()
            };
            let queries = samples
                .iter()
                .map(|sample| no_finer_than(sample, rate))
                .collect::<Result<_>>()?;
            for (sample, layer) in searched
                .iter_mut()
                .zip(references.pairwise_overlaps(queries, &request)?)
            {
                sample.layers.push(layer);
            }
        }
        Ok(searched)
    }
}

fn no_finer_than(sample: &Sketch, rate: Scaled) -> Result<Cow<'_, Sketch>> {
    sample.downsampled(Sampling::Scaled(
        sample.scaled().map_or(rate, |own| own.max(rate)),
    ))
}
