//! Which reads of one sample are written. Extraction goes by a read's call. Exclusion errs the other
//! way: it takes a read that could be of the named genomes, unless others explain it better.

use super::ReadCall;
use super::holder::{EXCLUDED, EXTRACTED, Marks};
use super::members::TableGenome;
use super::names::Picking;
use super::reads::Read;
use super::tree::Tree;
use crate::Taxonomy;

pub(crate) struct Wanted {
    of_unclassified: Marks,
    /// For each place, the marks of the names that cover it.
    of_place: Vec<Marks>,
    /// For each place, whether any genome within it is excluded.
    has_excluded: Vec<bool>,
    /// Each name to extract, and the places that it covers.
    sought: Vec<(String, Vec<usize>)>,
    extracts: bool,
}

impl Wanted {
    pub(super) fn new(
        picking: &Picking,
        tree: &Tree,
        members: &[TableGenome],
        taxonomy: &Taxonomy,
    ) -> Self {
        let mut wanted = Self {
            of_unclassified: picking.of_unclassified(),
            of_place: vec![0; tree.len()],
            has_excluded: vec![false; tree.len()],
            sought: Vec::new(),
            extracts: picking.extracts(),
        };
        for name in picking.names.iter().filter(|name| !name.genomes.is_empty()) {
            let taxa = (0..tree.len()).filter(|&place| {
                name.aim_as_taxon(&tree.nodes()[place].lineage, "", taxonomy)
                    .is_some()
            });
            let organisms = members
                .iter()
                .filter(|member| member.is_organism && name.genomes.contains(&member.record.md5));
            let places = Vec::from_iter(taxa.chain(organisms.map(|member| member.place as usize)));
            places
                .iter()
                .for_each(|&place| wanted.of_place[place] |= name.mark);
            wanted
                .sought
                .extend((name.mark == EXTRACTED).then(|| (name.text.clone(), places)));
        }
        for member in members.iter().filter(|member| member.marks & EXCLUDED != 0) {
            tree.path_from(member.place)
                .for_each(|place| wanted.has_excluded[place as usize] = true);
        }
        wanted
    }

    pub fn has(&self, call: &ReadCall) -> bool {
        let marks = call
            .place()
            .map_or(self.of_unclassified, |place| self.of_place[place as usize]);
        let is_excluded =
            marks & EXCLUDED != 0 || call.mates().any(|read| self.could_be_excluded(read));
        !is_excluded
            && (!self.extracts || marks & EXTRACTED != 0 || is_only_shared_by_extracted(call))
    }

    fn could_be_excluded(&self, read: Read) -> bool {
        let of_others = read
            .votes
            .iter()
            .filter(|vote| !self.has_excluded[vote.place as usize]);
        read.named.is_suspect && read.named.excluded >= of_others.map(|vote| vote.seeds).sum()
    }

    /// The names to extract that got none of these reads at each place.
    pub(super) fn not_found(&self, by_place: &[u64]) -> impl Iterator<Item = &str> {
        let missing = self
            .sought
            .iter()
            .filter(move |(_, places)| places.iter().all(|&place| by_place[place] == 0));
        missing.map(|(name, _)| name.as_str())
    }
}

/// Such a read is called for the genomes' common ancestor, which no name need cover.
fn is_only_shared_by_extracted(call: &ReadCall) -> bool {
    let only_theirs: u32 = call.mates().map(|read| read.named.extracted).sum();
    call.verdict.is_of_species && 2 * only_theirs > call.matches()
}
