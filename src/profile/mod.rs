//! From reads to the genomes in them: which are present, how deep, how similar.
//! `docs/methods.md` gives the reasoning.

pub(crate) mod cache;
pub(crate) mod caveats;
pub(crate) mod comparable;
pub(crate) mod genomes;
pub(crate) mod model;
pub(crate) mod rates;
pub(crate) mod result;
pub(crate) mod samples;
mod stored_lineage;
pub(crate) mod tree;
