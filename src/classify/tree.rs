//! The places that a read can be given: the organisms of a sample, and the taxa above them.

use std::collections::HashMap;

use crate::Lineage;
use crate::inputs::genomes::identity::Names;
use crate::taxonomy::tree::clades;

/// A position in a [`Tree`]. A parent comes before its children.
pub(crate) type Place = u32;
pub(super) const ROOT: Place = 0;

/// A taxon, or an organism below its species.
pub(crate) struct Node {
    pub lineage: Lineage,
    /// An organism's reference genome.
    pub genome: Option<Names>,
    parent: Place,
    /// Where a read goes that fits this place best. Absent relatives have a place of their own, so
    /// that their seeds speak against the organisms that are present, but their reads go to its parent.
    shown_as: Place,
    /// The nearest place above any species.
    genus: Place,
}

/// What a genome is to the sample.
pub(super) enum Leaf {
    Organism {
        genome: Names,
        lineage: Lineage,
    },
    /// A species that is not present. The lineage ends above it.
    Relative(Lineage),
}

pub(crate) struct Tree {
    nodes: Vec<Node>,
}

impl Tree {
    /// The tree, and the place of each leaf. `species` is the position of that rank in the lineages.
    pub(super) fn new(leaves: &[Leaf], species: usize) -> (Self, Vec<Place>) {
        let lineages = leaves.iter().map(|leaf| match leaf {
            Leaf::Organism { lineage, .. } | Leaf::Relative(lineage) => lineage,
        });
        let clades = clades(lineages);
        let mut parents = vec![ROOT; clades.len()];
        let mut taxon_of_leaf = vec![ROOT; leaves.len()];
        let mut tree = Self { nodes: Vec::new() };
        for (number, clade) in clades.into_iter().enumerate() {
            let is_above_species = clade.lineage.rank() < Some(species);
            let place = tree.push(parents[number], clade.lineage, is_above_species);
            for child in clade.children {
                parents[child] = place;
            }
            for leaf in clade.genomes {
                taxon_of_leaf[leaf] = place;
            }
        }

        let mut relatives_in = HashMap::new();
        let mut places = Vec::new();
        for (leaf, taxon) in leaves.iter().zip(taxon_of_leaf) {
            places.push(match leaf {
                Leaf::Organism { genome, lineage } => {
                    let place = tree.push(taxon, lineage.clone(), false);
                    tree.nodes[place as usize].genome = Some(genome.clone());
                    place
                }
                Leaf::Relative(lineage) => *relatives_in.entry(taxon).or_insert_with(|| {
                    let place = tree.push(taxon, lineage.clone(), false);
                    tree.nodes[place as usize].shown_as = taxon;
                    place
                }),
            });
        }
        (tree, places)
    }

    /// For genomes that need not be told apart.
    pub fn of_root_alone() -> Self {
        Self::new(&[], 0).0
    }

    fn push(&mut self, parent: Place, lineage: Lineage, is_above_species: bool) -> Place {
        let place = self.nodes.len() as Place;
        self.nodes.push(Node {
            lineage,
            genome: None,
            parent,
            shown_as: place,
            genus: if is_above_species {
                place
            } else {
                self.genus(parent)
            },
        });
        place
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn shown_as(&self, place: Place) -> Place {
        self.nodes[place as usize].shown_as
    }

    /// The genus of a place, or what is above it if it has none. Above that rank, the place itself.
    pub(super) fn genus(&self, place: Place) -> Place {
        self.nodes[place as usize].genus
    }

    /// The lowest common ancestor.
    #[inline]
    pub(super) fn common(&self, mut one: Place, mut other: Place) -> Place {
        while one != other {
            (one, other) = (one.min(other), self.nodes[one.max(other) as usize].parent);
        }
        one
    }

    /// A place and its ancestors, up to the root.
    pub(super) fn path_from(&self, place: Place) -> impl Iterator<Item = Place> {
        let parent = |&place: &Place| (place != ROOT).then(|| self.nodes[place as usize].parent);
        std::iter::successors(Some(place), parent)
    }

    /// Whether `place` is `ancestor` or lies below it.
    #[inline]
    pub(super) fn is_within(&self, mut place: Place, ancestor: Place) -> bool {
        while place > ancestor {
            place = self.nodes[place as usize].parent;
        }
        place == ancestor
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub fn lineage(text: &str) -> Lineage {
        Lineage::new(text.split(';'), "")
    }

    pub fn organism(text: &str) -> Leaf {
        Leaf::Organism {
            genome: Names::default(),
            lineage: lineage(text),
        }
    }

    /// A tree with two organisms of one genus, and their places.
    pub fn two_species() -> (Tree, Place, Place) {
        let (tree, places) = Tree::new(&[organism("F;G;one"), organism("F;G;other")], 2);
        (tree, places[0], places[1])
    }

    #[test]
    fn organisms_meet_at_their_lowest_shared_taxon_and_relatives_show_as_their_genus() {
        let leaves = [
            organism("F;G;one"),
            organism("F;G;one"),
            organism("F;;two"),
            Leaf::Relative(lineage("F;G")),
            organism(""),
        ];
        let (tree, places) = Tree::new(&leaves, 2);
        let name = |place: Place| tree.nodes[place as usize].lineage.to_string();
        let with_first = places
            .iter()
            .map(|&place| name(tree.common(places[0], place)));
        assert!(with_first.eq(["F;G;one", "F;G;one", "F", "F;G", ""]));
        let genera = places.iter().map(|&place| name(tree.genus(place)));
        assert!(genera.eq(["F;G", "F;G", "F", "F;G", ""]));
        assert_eq!(tree.shown_as(places[3]), tree.genus(places[0]));
    }
}
