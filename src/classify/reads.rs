//! Looks up the seeds of each read. Mates are in different files, so they are judged together later.

use super::holder::{EXCLUDED, EXTRACTED, Holder, NOBODY, has_mark, place_of};
use super::judge::{FEW_PLACES, Vote};
use super::seeding::{Seeder, Seeding};
use super::suspicion;
use super::table::Table;
use crate::formats::sequence::{Batch, Keep};
use crate::sketcher::Batches;

/// A long read may leave its reference for genes that only its strain has. So its identity is taken
/// between its first and its last match, but over at least this many seeds and this part of the read.
const FEWEST_TRIED: usize = 70;
const LEAST_PART: usize = 4;

/// What the table says about consecutive reads of a file.
#[derive(Default)]
pub(crate) struct Reads {
    text: Vec<u8>,
    votes: Vec<Vote>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// Where the read's text and votes end.
    text_end: usize,
    votes_end: usize,
    length: usize,
    seeds: u32,
    tried: u32,
    named: Named,
}

/// What a read has of the genomes that the user named.
#[derive(Clone, Copy, Default)]
pub(crate) struct Named {
    /// The seeds that only genomes to be extracted have, and only genomes to be excluded.
    pub extracted: u32,
    pub excluded: u32,
    /// Whether those are enough for it to be an excluded genome's.
    pub is_suspect: bool,
}

/// One read, or one mate of a pair.
#[derive(Clone, Copy)]
pub(crate) struct Read<'a> {
    /// The record as it stands in its file.
    pub text: &'a [u8],
    pub length: usize,
    pub seeds: u32,
    /// The seeds over which the identity is taken.
    pub(super) tried: u32,
    pub votes: &'a [Vote],
    pub named: Named,
}

impl Reads {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, number: usize) -> Read<'_> {
        let before = number
            .checked_sub(1)
            .map(|before| self.entries[before])
            .unwrap_or_default();
        let entry = self.entries[number];
        Read {
            text: &self.text[before.text_end..entry.text_end],
            length: entry.length,
            seeds: entry.seeds,
            tried: entry.tried,
            named: entry.named,
            votes: &self.votes[before.votes_end..entry.votes_end],
        }
    }

    /// Adds a read, given the holder of each of its seeds.
    #[inline(always)]
    fn push(&mut self, text_end: usize, length: usize, holders: &[Holder]) {
        let is_match = |&holder: &Holder| holder != NOBODY;
        let first = holders.iter().position(is_match).unwrap_or(0);
        let end = holders
            .iter()
            .rposition(is_match)
            .map_or(0, |last| last + 1);
        let mut named = self.count_votes(&holders[first..end]);
        named.is_suspect = named.excluded > 0 && suspicion::is_suspect(holders);
        let tried = (end - first)
            .max(FEWEST_TRIED)
            .max(holders.len() / LEAST_PART);
        self.entries.push(Entry {
            text_end,
            votes_end: self.votes.len(),
            length,
            seeds: holders.len() as u32,
            tried: tried.min(holders.len()) as u32,
            named,
        });
    }

    /// Nearly every read has only one or two holders. Counting each in a pass of its own needs no
    /// branch for a seed, where matches and misses would alternate unpredictably.
    #[inline(always)]
    fn count_votes(&mut self, holders: &[Holder]) -> Named {
        let mut named = Named::default();
        let mut vote = |holder: Holder, seeds: u32| {
            self.votes.push(Vote {
                place: place_of(holder),
                seeds,
            });
            named.extracted += seeds * u32::from(has_mark(holder, EXTRACTED));
            named.excluded += seeds * u32::from(has_mark(holder, EXCLUDED));
        };
        // The least holder from `floor` on. A miss is larger than any.
        let least_from = |floor: Holder| {
            let above = holders
                .iter()
                .map(|&holder| if holder >= floor { holder } else { NOBODY });
            above.fold(NOBODY, Holder::min)
        };
        let mut holder = least_from(0);
        for _ in 0..FEW_PLACES {
            if holder == NOBODY {
                return named;
            }
            vote(
                holder,
                holders
                    .iter()
                    .map(|&other| u32::from(other == holder))
                    .sum(),
            );
            holder = least_from(holder + 1);
        }
        // A long contig can touch thousands.
        let mut rest = Vec::from_iter(
            holders
                .iter()
                .copied()
                .filter(|other| (holder..NOBODY).contains(other)),
        );
        rest.sort_unstable();
        for same in rest.chunk_by(|one, other| one == other) {
            vote(same[0], same.len() as u32);
        }
        named
    }
}

/// The work of the pipeline's threads.
pub(crate) struct Lookups<'a> {
    pub seeding: Seeding,
    pub tables: &'a [Table],
}

impl Batches for Lookups<'_> {
    type Scratch = (Seeder, Vec<Holder>);
    type Output = Reads;
    const HAS_OUTPUTS: bool = true;

    fn scratch(&self) -> Self::Scratch {
        (self.seeding.seeder(), Vec::new())
    }

    fn parsing(&self) -> (Keep, usize) {
        (Keep::Records, 0)
    }

    fn batch(&self, _: usize, batch: &mut Batch, (seeder, holders): &mut Self::Scratch) -> Reads {
        let seeds = seeder.seeds_of_reads(&batch.letters);
        holders.clear();
        holders.resize(seeds.len(), NOBODY);
        self.tables
            .iter()
            .for_each(|table| table.look_up(seeds, holders));
        let room = Vec::with_capacity(batch.text.len());
        let mut reads = Reads {
            text: std::mem::replace(&mut batch.text, room),
            votes: Vec::with_capacity(2 * batch.ends.len()),
            entries: Vec::with_capacity(batch.ends.len()),
        };
        let mut first_letter = 0;
        let mut first_seed = 0;
        crate::base::cpu::with_bit_instructions(
            #[inline(always)]
            || {
                for end in &batch.ends {
                    let count = seeds[first_seed..]
                        .iter()
                        .take_while(|seed| seed.start < end.letters)
                        .count();
                    // The last of its letters is the separator.
                    let length = end.letters - 1 - first_letter;
                    reads.push(end.text, length, &holders[first_seed..][..count]);
                    first_letter = end.letters;
                    first_seed += count;
                }
            },
        );
        reads
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classify::holder::holder;
    use crate::classify::tree::Place;

    #[test]
    fn each_place_gets_one_vote_with_its_seeds_however_many_there_are() {
        for count in [0, 2, FEW_PLACES as Place, 50] {
            let seeds = (0..count)
                .rev()
                .flat_map(|place| vec![place; place as usize + 1]);
            let mut reads = Reads::default();
            reads.count_votes(&Vec::from_iter(
                seeds.flat_map(|place| [holder(place, 0), NOBODY]),
            ));
            let votes = reads.votes.iter().map(|vote| (vote.place, vote.seeds));
            assert!(votes.eq((0..count).map(|place| (place, place + 1))));
        }
    }
}
