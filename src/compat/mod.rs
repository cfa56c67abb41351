//! What only the commands that stand in for sourmash, branchwater and Mash need, each with its reports.

pub(crate) mod branchwater;
pub(crate) mod indexing;
pub(crate) mod kmers;
pub(crate) mod lca;
pub(crate) mod mash;
pub(crate) mod sbt;
