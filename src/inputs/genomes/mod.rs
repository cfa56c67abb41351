//! Reference genomes that are given as FASTA: finding them among other files, naming them, and indexing them.

mod contents;
pub(crate) mod headers;
pub(crate) mod identity;
#[cfg(feature = "cli")]
mod index;
mod naming;
#[cfg(feature = "cli")]
mod records;
#[cfg(feature = "cli")]
mod search;
mod shelf;

#[cfg(feature = "cli")]
pub(crate) use index::Indexer;
#[cfg(feature = "cli")]
pub(crate) use search::{Search, Sources};
pub(crate) use shelf::Shelf;
