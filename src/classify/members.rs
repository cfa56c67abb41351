//! Chooses the genomes for a sample's table: its organisms, more strains of those, and their relatives.
//!
//! These are among gather's matches, so each has sequence of the sample that no earlier one has. The
//! genomes that the user named join them, since a trace of a host is too little for a match.

use std::collections::HashSet;

use super::holder::Marks;
use super::names::{Aim, NamedGenome, Picking};
use super::tree::{Leaf, Place, Tree};
use crate::base::io::names::some_of;
use crate::collection::overlaps::{Hit, Overlaps};
use crate::formats::signature::Record;
use crate::inputs::genomes::identity::Identities;
use crate::profile::model;
use crate::sketch::Sampling;
use crate::{Collection, Gather, Lineage, Profile, Result, SampleKind, Taxonomy};

/// Strains and relatives may together be this many times as large as the organisms, and this many
/// bases more. So memory follows what is present, however large the database is.
const OTHERS_FOR_EACH_BASE: u64 = 2;
const OTHERS_AT_LEAST: u64 = 200_000_000;
/// So few species of a named clade are sought whatever their size, since they may be the hosts.
const MOST_HOSTS: usize = 3;
/// Without a taxonomy, a genome is a strain of an organism from this identity on. It is a little
/// under the usual 95%, since neither is the organism itself.
const STRAIN_IDENTITY: f64 = 0.93;

/// A genome of the table.
pub(super) struct TableGenome {
    pub record: Record,
    pub identity: String,
    pub place: Place,
    pub marks: Marks,
    /// Whether it is the reference of an organism, and no further strain or relative.
    pub is_organism: bool,
    /// Whether reads would go astray without it: it is in the sample, or the user named just it.
    pub is_needed: bool,
}

/// About how many distinct k-mers a genome has.
pub(super) fn bases(genome: &Record) -> u64 {
    genome
        .params
        .sampling
        .scaled()
        .map_or(0, |scaled| scaled.bp(genome.hashes))
}

/// A genome on its way into the table.
struct Chosen<'a> {
    record: &'a Record,
    /// Which of the tree's leaves it speaks for.
    leaf: usize,
    is_needed: bool,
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
    pub picking: &'a Picking,
}

impl Casting<'_> {
    /// `layers` are the sample's overlaps with the references of each scaled.
    pub fn choose(&self, layers: &[Overlaps]) -> Result<(Tree, Vec<TableGenome>)> {
        let (organisms, others) = self.split(self.candidates(layers)?);
        let (mut leaves, mut chosen) = (Vec::new(), Vec::new());
        for (leaf, organism) in organisms.iter().enumerate() {
            leaves.push(self.organism(&organism.hit.record));
            chosen.push(Chosen {
                record: &organism.hit.record,
                leaf,
                is_needed: true,
            });
        }

        let size = |candidate: &Candidate| bases(&candidate.hit.record);
        let mut room =
            OTHERS_AT_LEAST + OTHERS_FOR_EACH_BASE * organisms.iter().map(size).sum::<u64>();
        let mut set_aside = Vec::new();
        for other in &others {
            let (record, organism) = (&other.hit.record, self.organism_of(other, &organisms));
            let has_place = organism.is_some() || other.lineage.rank().is_some();
            if self.aim(record).is_none() && (!has_place || size(other) > room) {
                set_aside.extend(organism.is_none().then(|| self.identities.of(record)));
                continue;
            }
            let leaf = organism.unwrap_or(leaves.len());
            leaves.extend(organism.is_none().then(|| self.relative(record)));
            chosen.push(Chosen {
                record,
                leaf,
                is_needed: false,
            });
            room = room.saturating_sub(size(other));
        }
        if self.picking.of_unclassified() != 0 && !set_aside.is_empty() {
            log::warn!(
                "{}: the sample has parts of {} but not the whole, so those reads count as unclassified",
                self.profile.sample,
                some_of(&set_aside)
            );
        }

        for NamedGenome { record, aim, .. } in self.unseen(&chosen) {
            chosen.push(Chosen {
                record,
                leaf: leaves.len(),
                is_needed: *aim == Aim::Genome,
            });
            leaves.push(if *aim == Aim::Clade {
                self.relative(record)
            } else {
                self.organism(record)
            });
        }
        let (tree, places) = Tree::new(&leaves, self.species());
        let mut first_of_leaf = HashSet::new();
        let member = |Chosen {
                          record,
                          leaf,
                          is_needed,
                      }| TableGenome {
            record: record.clone(),
            identity: self.identities.of(record),
            place: places[leaf],
            marks: self
                .picking
                .genome(record.md5)
                .map_or(0, |named| named.marks),
            is_organism: first_of_leaf.insert(leaf)
                && matches!(leaves[leaf], Leaf::Organism { .. }),
            is_needed,
        };
        Ok((tree, chosen.into_iter().map(member).collect()))
    }

    /// The named genomes that are not `chosen`. A taxon can have thousands, so where they do not all
    /// fit, one stands for each species. A clade that is too large even then keeps only its matches.
    fn unseen(&self, chosen: &[Chosen]) -> Vec<&NamedGenome> {
        let md5s: HashSet<_> = chosen.iter().map(|one| one.record.md5).collect();
        let mut unseen = Vec::from_iter(
            self.picking
                .genomes
                .iter()
                .filter(|named| !md5s.contains(&named.record.md5)),
        );
        let fits = |genomes: &[&NamedGenome]| {
            let of_taxa = genomes.iter().filter(|named| named.aim != Aim::Genome);
            of_taxa.map(|named| bases(&named.record)).sum::<u64>() <= OTHERS_AT_LEAST
        };
        if !fits(&unseen) {
            let mut species: HashSet<_> =
                chosen.iter().map(|one| self.lineage(one.record)).collect();
            unseen.retain(|named| {
                species.insert(self.lineage(&named.record)) || named.aim == Aim::Genome
            });
        }
        let of_clades = unseen
            .iter()
            .filter(|named| named.aim == Aim::Clade)
            .count();
        if !fits(&unseen) && of_clades > MOST_HOSTS {
            log::info!(
                "{}: of the taxa that were named, {of_clades} species with no sign in the sample are not sought",
                self.profile.sample
            );
            unseen.retain(|named| named.aim != Aim::Clade);
        }
        unseen
    }

    fn aim(&self, genome: &Record) -> Option<Aim> {
        Some(self.picking.genome(genome.md5)?.aim)
    }

    /// No lower than its species.
    fn lineage(&self, genome: &Record) -> Lineage {
        let lineage = self.taxonomy.lineage(&genome.name);
        lineage
            .map(|lineage| lineage.above(self.species() + 1))
            .unwrap_or_default()
    }

    fn organism(&self, genome: &Record) -> Leaf {
        Leaf::Organism {
            genome: self.identities.names_of(genome),
            lineage: self.lineage(genome),
        }
    }

    fn relative(&self, genome: &Record) -> Leaf {
        Leaf::Relative(self.lineage(genome).above(self.species()))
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

                candidates.push(Candidate {
                    hit,
                    hashes: overlaps.positions(hit)?.iter().map(hash).collect(),
                    lineage: self.lineage(&hit.record),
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
            let aim = self.aim(&candidate.hit.record);
            // A contig has enough seeds to vouch for its species by itself.
            let is_credible =
                self.profile.kind == SampleKind::Assembly || aim == Some(Aim::Species);
            if aim == Some(Aim::Genome)
                || (is_credible && self.organism_of(&candidate, &organisms).is_none())
            {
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
