//! From reads to the genomes in them: which are present, how deep, how similar.
//!
//! A [`survey`] sketches a sample, searches the references at their [`rates`], and lets the [`model`]
//! make a [`result`] of that. [`Profiler`] offers it for one sample in memory, and a `run` for many with
//! their files. `docs/methods.md` gives the reasoning.

mod batches;
pub(crate) mod caveats;
mod comparable;
pub(crate) mod joined;
pub(crate) mod model;
pub(crate) mod plan;
mod profiler;
mod rates;
pub(crate) mod result;
pub(crate) mod run;
mod sketched;
pub(crate) mod store;
mod stored_lineage;
pub(crate) mod study;
pub(crate) mod survey;
pub(crate) mod tree;

pub use profiler::Profiler;
