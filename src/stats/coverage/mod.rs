//! Depth and identity of genomes, from the counts of those of their hashes that a sample has.
//!
//! The [`counts`] of the hashes that are found depend on depth alone, and how many are found depends
//! on depth and identity. That gives each genome a [`likelihood`] of the two. Where it is shallow this
//! is a long ridge, so the [`prior`] decides, and that is learnt from all genomes of the sample.

mod counts;
mod likelihood;
mod populations;
mod prior;

pub(crate) use counts::{CountModel, USUAL_SPREAD, spread};
pub(crate) use likelihood::{Estimate, Interval, Likelihood, Observation, Partners};
pub(crate) use populations::{Population, SEPARATION};
pub(crate) use prior::{Prior, SPECIES_BOUNDARY};

/// With fewer hashes than this a genome is not considered: one conserved gene could supply them.
pub(crate) const MIN_HASHES: usize = 10;
/// Further rounds of expectation-maximisation only fit noise.
const ROUNDS: usize = 20;
