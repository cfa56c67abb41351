//! Reference genomes that are given as FASTA: finding them among other files, naming them, and indexing them.

mod contents;
pub(crate) mod headers;
pub(crate) mod identity;
mod index;
mod naming;
mod records;
mod search;
mod shelf;

#[cfg(feature = "cli")]
pub(crate) use contents::Content;
pub(crate) use index::Indexer;
pub(crate) use search::{Search, Sources};
pub(crate) use shelf::Shelf;
