//! From reads to the genomes in them: which are present, how deep, how similar.
//!
//! A [`survey`] sketches a sample, searches the references at their [`rates`], and lets the [`model`]
//! make a [`result`] of that. [`Profiler`] offers it for one sample in memory, and a `run` for many with
//! their files. `docs/methods.md` gives the reasoning.

#[cfg(feature = "cli")]
mod batches;
pub(crate) mod caveats;
#[cfg(feature = "cli")]
mod comparable;
#[cfg(feature = "cli")]
mod failure;
#[cfg(feature = "cli")]
pub(crate) mod joined;
mod merged;
pub(crate) mod model;
#[cfg(feature = "cli")]
pub(crate) mod plan;
mod profiler;
mod rates;
pub(crate) mod result;
#[cfg(feature = "cli")]
pub(crate) mod run;
mod sketched;
#[cfg(feature = "cli")]
pub(crate) mod store;
mod stored_lineage;
#[cfg(feature = "cli")]
pub(crate) mod study;
pub(crate) mod survey;
#[cfg(feature = "cli")]
pub(crate) mod tree;

pub use profiler::Profiler;
