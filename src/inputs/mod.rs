//! What users point at: samples with their mates and sheets, and references with their genomes and names.
//! Each rule about these stands here once, for every command.

pub(crate) mod cache;
pub(crate) mod database;
pub(crate) mod further;
pub(crate) mod genomes;
pub(crate) mod installed;
pub(crate) mod origin;
pub(crate) mod references;
pub(crate) mod samples;
pub(crate) mod sampling;
pub(crate) mod watcher;
