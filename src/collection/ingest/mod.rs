//! Sequence files to stored signatures: which files go into each one, its name, and where it goes.

pub(crate) mod files;
pub(crate) mod own_outputs;
pub(crate) mod table;
