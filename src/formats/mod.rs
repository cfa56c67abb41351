//! The layouts of files: sequences, sourmash's signatures and lauter's index.

pub(crate) mod index;
pub(crate) mod sequence;
pub(crate) mod signature;
