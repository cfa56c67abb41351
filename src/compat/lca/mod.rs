//! sourmash's LCA databases, and the classification of hashes by their lowest common ancestor.
//!
//! [`build`] joins sketches to the lineages of a [`sheet`], and [`store`] writes them. [`Databases`]
//! reads them back to give each hash the [`consensus`] of the genomes that hold it, and [`votes`]
//! counts those for a query.

pub(crate) mod build;
mod consensus;
mod databases;
pub(crate) mod report;
pub(crate) mod sheet;
#[cfg(feature = "sqlite")]
mod sql;
pub(crate) mod store;
pub(crate) mod votes;

pub(crate) use consensus::Consensus;
pub(crate) use databases::Databases;

use crate::Sketch;

/// The names of a taxon and its ancestors at the standard ranks, from the top. Unlike in a
/// [`Lineage`](crate::Lineage) they are kept as written, since `lca` repeats them verbatim.
pub(crate) type Names = [String];

/// A hash, and the number of a genome that holds it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Posting {
    hash: u64,
    genome: usize,
}

impl Posting {
    fn all_of(sketch: &Sketch, genome: usize) -> impl Iterator<Item = Self> {
        let hashes = sketch.hashes().iter();
        hashes.map(move |&hash| Self { hash, genome })
    }

    /// The run of each hash in a sorted list.
    fn by_hash(sorted: &[Self]) -> impl Iterator<Item = &[Self]> {
        sorted.chunk_by(|a, b| a.hash == b.hash)
    }
}
