//! Chooses the genomes for a sample's table: its organisms, more strains of those, and their relatives.
//!
//! All are among gather's matches, so each has sequence of the sample that no earlier one has.

use std::collections::HashSet;

use super::names::Name;
use super::tree::{Leaf, Place, Tree};
use crate::collection::overlaps::{Hit, Overlaps};
use crate::inputs::genomes::identity::Identities;
use crate::profile::model;
use crate::sketch::Sampling;
use crate::{Collection, Gather, Lineage, Profile, Result, SampleKind, Taxonomy};

/// Strains and relatives may together be this many times as large as the organisms, and this many
/// bases more. So memory follows what is present, however large the database is.
const OTHERS_FOR_EACH_BASE: u64 = 2;
const OTHERS_AT_LEAST: u64 = 200_000_000;
/// Without a taxonomy, a genome is a strain of an organism from this identity on. It is a little
/// under the usual 95%, since neither is the organism itself.
const STRAIN_IDENTITY: f64 = 0.93;

/// A genome of the table.
pub(super) struct TableGenome {
    pub hit: Hit,
    pub identity: String,
    pub place: Place,
    /// Whether it is the reference of an organism.
    pub is_present: bool,
}

impl TableGenome {
    /// About how many distinct k-mers it has.
    pub fn bases(&self) -> u64 {
        self.hit.scaled.bp(self.hit.size)
    }
}

/// A match of gather.
struct Candidate<'a> {
    hit: &'a Hit,
    /// The hashes that it shares with the sample, in ascending order.
    hashes: Vec<u64>,
    /// No lower than its species.
    lineage: Lineage,
}

impl Candidate<'_> {
    /// The share of its hashes that `other` has too.
    fn share_in(&self, other: &Self) -> f64 {
        let own = &self.hashes[..Sampling::Scaled(other.hit.scaled).kept(&self.hashes)];
        let shared = own
            .iter()
            .filter(|hash| other.hashes.binary_search(hash).is_ok());
        crate::stats::share(shared.count() as f64, own.len() as f64)
    }
}

/// What decides a genome's part.
pub(super) struct Casting<'a> {
    pub references: &'a Collection,
    pub taxonomy: &'a Taxonomy,
    pub identities: &'a Identities,
    pub profile: &'a Profile,
    /// Genomes and species that count as present on fewer hashes than a profile asks for.
    pub expected: &'a [Name],
}

impl Casting<'_> {
    /// `layers` are the sample's overlaps with the references of each scaled.
    pub fn choose(&self, layers: &[Overlaps]) -> Result<(Tree, Vec<TableGenome>)> {
        let (organisms, others) = self.split(self.candidates(layers)?);
        let mut leaves: Vec<_> = organisms
            .iter()
            .map(|organism| Leaf::Organism {
                genome: self.identities.names_of(&organism.hit.record),
                lineage: organism.lineage.clone(),
            })
            .collect();
        // Each genome, and which of the leaves it speaks for.
        let mut chosen: Vec<_> = organisms
            .iter()
            .map(|organism| organism.hit)
            .zip(0..)
            .collect();

        let bases = |candidate: &Candidate| candidate.hit.scaled.bp(candidate.hit.size);
        let mut room =
            OTHERS_AT_LEAST + OTHERS_FOR_EACH_BASE * organisms.iter().map(bases).sum::<u64>();
        for other in &others {
            let Some(left) = room.checked_sub(bases(other)) else {
                continue;
            };
            let leaf = match self.organism_of(other, &organisms) {
                Some(organism) => organism,
                None if other.lineage.rank().is_none() => continue,
                None => {
                    leaves.push(Leaf::Relative(other.lineage.above(self.species())));
                    leaves.len() - 1
                }
            };
            chosen.push((other.hit, leaf));
            room = left;
        }

        let (tree, places) = Tree::new(&leaves, self.species());
        let members = chosen
            .into_iter()
            .enumerate()
            .map(|(number, (hit, leaf))| TableGenome {
                hit: hit.clone(),
                identity: self.identities.of(&hit.record),
                place: places[leaf],
                is_present: number < organisms.len(),
            });
        Ok((tree, members.collect()))
    }

    fn species(&self) -> usize {
        self.taxonomy.default_rank()
    }

    fn candidates<'a>(&self, layers: &'a [Overlaps]) -> Result<Vec<Candidate<'a>>> {
        let mut candidates = Vec::new();
        for overlaps in layers {
            let gather = Gather {
                threshold: model::threshold(overlaps.scaled()),
                ..Gather::new()
            };
            for round in gather.rounds(overlaps, self.references)? {
                let hit = &overlaps.hits[round.hit];
                let hash = |&position: &u32| overlaps.query.hashes()[position as usize];
                let lineage = self.taxonomy.lineage(&hit.record.name);
                candidates.push(Candidate {
                    hit,
                    hashes: overlaps.positions(hit)?.iter().map(hash).collect(),
                    lineage: lineage
                        .map(|lineage| lineage.above(self.species() + 1))
                        .unwrap_or_default(),
                });
            }
        }
        Ok(candidates)
    }

    /// The organisms, and the other candidates.
    fn split<'a>(
        &self,
        candidates: Vec<Candidate<'a>>,
    ) -> (Vec<Candidate<'a>>, Vec<Candidate<'a>>) {
        let profiled: HashSet<_> = self
            .profile
            .genomes
            .iter()
            .map(|genome| &genome.md5)
            .collect();
        let (mut organisms, unprofiled): (Vec<_>, Vec<_>) = candidates
            .into_iter()
            .partition(|candidate| profiled.contains(&candidate.hit.record.md5.to_string()));
        let mut others = Vec::new();
        for candidate in unprofiled {
            let genome = self.identities.names_of(&candidate.hit.record);
            let species = candidate.lineage.name_at(self.species());
            let is_named = self.expected.iter().any(|name| name.is_genome(&genome));
            // A contig has enough seeds to vouch for its species by itself.
            let is_credible = self.profile.kind == SampleKind::Assembly
                || self.expected.iter().any(|name| name.is_taxon(species));
            if is_named || (is_credible && self.organism_of(&candidate, &organisms).is_none()) {
                organisms.push(candidate);
            } else {
                others.push(candidate);
            }
        }
        (organisms, others)
    }

    /// The most similar of the organisms of a genome's species.
    fn organism_of(&self, genome: &Candidate, organisms: &[Candidate]) -> Option<usize> {
        let least_share = STRAIN_IDENTITY.powi(genome.hit.record.params.ksize.get() as i32);
        let mut best = None;
        for (number, organism) in organisms.iter().enumerate() {
            let both_named = [genome, organism]
                .iter()
                .all(|one| one.lineage.rank() == Some(self.species()));
            if both_named && genome.lineage != organism.lineage {
                continue;
            }
            let share = organism.share_in(genome);
            if (both_named || share >= least_share) && best.is_none_or(|(_, most)| share > most) {
                best = Some((number, share));
            }
        }
        best.map(|(number, _)| number)
    }
}
