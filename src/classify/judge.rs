//! From the seeds of a read to its place.

use std::collections::HashMap;

use super::tree::{Place, ROOT, Tree};

/// One match may be chance, or a repeat that anything has.
pub(super) const FEWEST_MATCHES: u32 = 2;
/// Strains of a species are at least 95% identical, and distinct species rarely over 90%. A single
/// read is a noisy sample of either, so the line is drawn midway.
const SPECIES_IDENTITY: f64 = 0.925;
/// Below this, hardly a k-mer is shared but in a few conserved genes.
const GENUS_IDENTITY: f64 = 0.78;
/// A higher error rate would excuse a read of any relative.
const MOST_ERRORS: f64 = 0.15;

/// Up to this many places of one read are handled in ways that are fast for few, and grow with the square.
pub(super) const FEW_PLACES: usize = 12;

/// How many of a read's seeds the table gives to one place.
#[derive(Clone, Copy)]
pub(crate) struct Vote {
    pub place: Place,
    pub seeds: u32,
}

/// Where a read belongs, and on what grounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Verdict {
    pub place: Option<Place>,
    /// The seeds that fit the best place.
    pub matches: u32,
    /// The identity that their share stands for, if there are any.
    pub identity: Option<f64>,
    /// Whether it is placed, and close enough to be of the species of the genomes there.
    pub is_of_species: bool,
}

pub(super) struct Judge {
    k: f64,
    /// The share of the bases that are read correctly.
    accuracy: f64,
}

impl Judge {
    pub fn new(k: usize, error_rate: f64) -> Self {
        Self {
            k: k as f64,
            accuracy: 1.0 - error_rate.min(MOST_ERRORS),
        }
    }

    /// `tried` is the number of seeds that could have matched. A place may have several `votes`.
    pub fn verdict(
        &self,
        tree: &Tree,
        votes: impl Iterator<Item = Vote> + Clone,
        tried: u32,
    ) -> Verdict {
        let (best, matches) = best_place(tree, votes);
        // A k-mer matches if none of its bases differs or is misread.
        let identity = (matches > 0).then(|| {
            let share = f64::from(matches) / f64::from(tried);
            (share.powf(self.k.recip()) / self.accuracy).min(1.0)
        });
        let place = if matches < FEWEST_MATCHES || identity < Some(GENUS_IDENTITY) {
            None
        } else if identity < Some(SPECIES_IDENTITY) {
            Some(tree.genus(best)).filter(|&genus| genus != ROOT)
        } else {
            Some(tree.shown_as(best))
        };
        Verdict {
            place,
            is_of_species: place.is_some() && identity >= Some(SPECIES_IDENTITY),
            matches,
            identity,
        }
    }
}

/// The place whose path from the root has the most seeds, and their number. Places that tie give way
/// to their common ancestor. This is Kraken's rule (Wood and Salzberg, 2014).
fn best_place(tree: &Tree, votes: impl Iterator<Item = Vote> + Clone) -> (Place, u32) {
    if votes.clone().count() <= FEW_PLACES {
        return best_by(tree, votes.clone(), |place| {
            let on_path = votes
                .clone()
                .filter(|vote| tree.is_within(place, vote.place));
            on_path.map(|vote| vote.seeds).sum()
        });
    }
    let mut seeds_at = HashMap::<Place, u32>::new();
    for vote in votes.clone() {
        *seeds_at.entry(vote.place).or_default() += vote.seeds;
    }
    best_by(tree, votes, |place| {
        tree.path_from(place)
            .filter_map(|step| seeds_at.get(&step))
            .sum()
    })
}

fn best_by(
    tree: &Tree,
    votes: impl Iterator<Item = Vote>,
    seeds_on_path: impl Fn(Place) -> u32,
) -> (Place, u32) {
    let mut best = ROOT;
    let mut most = 0;
    for Vote { place, .. } in votes {
        let seeds = seeds_on_path(place);
        if seeds > most {
            (best, most) = (place, seeds);
        } else if seeds == most {
            best = tree.common(best, place);
        }
    }
    (best, most)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classify::tree::Leaf;
    use crate::classify::tree::tests::{lineage, organism};

    #[test]
    fn a_read_goes_no_further_down_than_its_seeds_support() {
        let leaves = [
            organism("G;one"),
            organism("G;other"),
            Leaf::Relative(lineage("G")),
        ];
        let (tree, places) = Tree::new(&leaves, 1);
        let [one, other, relative] = places[..] else {
            panic!()
        };
        let genus = tree.genus(one);
        for (votes, tried, error_rate, expected) in [
            (vec![(one, 15)], 18, 0.0, Some(one)),
            (vec![(genus, 14), (other, 1)], 18, 0.0, Some(other)),
            (vec![(one, 4), (other, 4)], 18, 0.0, Some(genus)),
            (
                vec![(genus, 9), (one, 1), (relative, 5)],
                18,
                0.0,
                Some(genus),
            ),
            (vec![(one, 1)], 2, 0.0, None),
            (vec![], 18, 0.0, None),
            // 0.85²⁴ of the seeds: a relative if the read is accurate, and the species if it is noisy.
            (vec![(one, 20)], 1000, 0.0, Some(genus)),
            (vec![(one, 20)], 1000, 0.12, Some(one)),
            (vec![(one, 2)], 10_000, 0.0, None),
        ] {
            let each = votes.iter().map(|&(place, seeds)| Vote { place, seeds });
            let verdict = Judge::new(24, error_rate).verdict(&tree, each, tried);
            assert_eq!(verdict.place, expected, "{votes:?} of {tried}");

            let singly = votes
                .iter()
                .flat_map(|&(place, seeds)| vec![Vote { place, seeds: 1 }; seeds as usize]);
            assert_eq!(
                Judge::new(24, error_rate).verdict(&tree, singly, tried),
                verdict
            );
        }
    }
}
