//! What was decided about one read or pair.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::judge::Verdict;
use super::reads::Read;
use super::tree::{Node, Place, Tree};
use crate::Lineage;
use crate::formats::sequence::identifier;

/// Where a read or a pair of mates belongs, from a [`ReadClassifier`](crate::ReadClassifier).
#[derive(Clone, Copy)]
pub struct ReadCall<'a> {
    pub(super) first: Read<'a>,
    pub(super) second: Option<Read<'a>>,
    pub(super) verdict: Verdict,
    pub(super) tree: &'a Tree,
}

impl<'a> ReadCall<'a> {
    /// The first word of the header. For a pair it is without a closing `/1`.
    pub fn name(&self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.name_bytes())
    }

    /// The number of bases, in both mates together.
    pub fn length(&self) -> usize {
        self.mates().map(|read| read.length).sum()
    }

    /// Whether it was given any place. That may be as vague as "one of the genomes".
    pub fn is_classified(&self) -> bool {
        self.verdict.place.is_some()
    }

    /// The name of the reference genome, if the read is from that one's organism.
    pub fn genome(&self) -> Option<&'a str> {
        Some(&self.node()?.genome.as_ref()?.whole)
    }

    /// The taxon, down to the rank that the evidence supports. It is empty if there is none.
    pub fn lineage(&self) -> &'a Lineage {
        static NONE: LazyLock<Lineage> = LazyLock::new(Lineage::default);
        self.node().map_or(&NONE, |node| &node.lineage)
    }

    /// The identity with the genomes that it fits best, from 0 to 1, if any k-mer matched. It allows
    /// for the sample's sequencing errors, and is rough for a short read.
    pub fn identity(&self) -> Option<f64> {
        self.verdict.identity
    }

    /// The record of each mate, byte for byte.
    pub fn records(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.mates().map(|read| read.text)
    }

    pub(crate) fn name_bytes(&self) -> &'a [u8] {
        let name = identifier(self.first.text);
        name.strip_suffix(b"/1")
            .filter(|_| self.second.is_some())
            .unwrap_or(name)
    }

    pub(crate) fn mates(&self) -> impl Iterator<Item = Read<'a>> + Clone + use<'a> {
        std::iter::once(self.first).chain(self.second)
    }

    pub(crate) fn place(&self) -> Option<Place> {
        self.verdict.place
    }

    pub(crate) fn matches(&self) -> u32 {
        self.verdict.matches
    }

    fn node(&self) -> Option<&'a Node> {
        Some(&self.tree.nodes()[self.verdict.place? as usize])
    }
}

impl std::fmt::Debug for ReadCall<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ReadCall")
            .field("name", &self.name())
            .field("genome", &self.genome())
            .field("lineage", self.lineage())
            .finish_non_exhaustive()
    }
}
