//! Looks up the seeds of each read. Mates are in different files, so they are judged together later.

use super::judge::{FEW_PLACES, Vote};
use super::seeding::{Seeder, Seeding};
use super::table::{NOWHERE, Table};
use super::tree::Place;
use crate::formats::sequence::{Batch, Keep};
use crate::sketcher::Batches;

/// A long read may leave its reference for genes that only its strain has. So its identity is taken
/// between its first and its last match, but over at least this many seeds and this part of the read.
const FEWEST_TRIED: usize = 70;
const LEAST_PART: usize = 4;

/// What the table says about consecutive reads of a file.
#[derive(Default)]
pub(super) struct Reads {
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
            votes: &self.votes[before.votes_end..entry.votes_end],
        }
    }

    /// Adds a read, given the place of each of its seeds.
    #[inline(always)]
    fn push(&mut self, text_end: usize, length: usize, places: &[Place]) {
        let is_match = |&place: &Place| place != NOWHERE;
        let first = places.iter().position(is_match).unwrap_or(0);
        let end = places.iter().rposition(is_match).map_or(0, |last| last + 1);
        self.count_votes(&places[first..end]);
        let tried = (end - first)
            .max(FEWEST_TRIED)
            .max(places.len() / LEAST_PART);
        self.entries.push(Entry {
            text_end,
            votes_end: self.votes.len(),
            length,
            seeds: places.len() as u32,
            tried: tried.min(places.len()) as u32,
        });
    }

    /// Nearly every read has only one or two places. Counting each in a pass of its own needs no
    /// branch for a seed, where matches and misses would alternate unpredictably.
    #[inline(always)]
    fn count_votes(&mut self, places: &[Place]) {
        // The least place from `floor` on. A miss is larger than any.
        let least_from = |floor: Place| {
            let above = places
                .iter()
                .map(|&place| if place >= floor { place } else { NOWHERE });
            above.fold(NOWHERE, Place::min)
        };
        let mut place = least_from(0);
        for _ in 0..FEW_PLACES {
            if place == NOWHERE {
                return;
            }
            let seeds = places.iter().map(|&other| u32::from(other == place)).sum();
            self.votes.push(Vote { place, seeds });
            place = least_from(place + 1);
        }
        // A long contig can touch thousands.
        let mut rest = Vec::from_iter(
            places
                .iter()
                .copied()
                .filter(|other| (place..NOWHERE).contains(other)),
        );
        rest.sort_unstable();
        self.votes
            .extend(rest.chunk_by(|one, other| one == other).map(|same| Vote {
                place: same[0],
                seeds: same.len() as u32,
            }));
    }
}

/// The work of the pipeline's threads.
pub(super) struct Lookups<'a> {
    pub seeding: Seeding,
    pub table: &'a Table,
}

impl Batches for Lookups<'_> {
    type Scratch = (Seeder, Vec<Place>);
    type Output = Reads;
    const HAS_OUTPUTS: bool = true;

    fn scratch(&self) -> Self::Scratch {
        (self.seeding.seeder(), Vec::new())
    }

    fn parsing(&self) -> (Keep, usize) {
        (Keep::Records, 0)
    }

    fn batch(&self, _: usize, batch: &mut Batch, (seeder, places): &mut Self::Scratch) -> Reads {
        let seeds = seeder.seeds(&batch.letters);
        self.table.look_up(seeds, places);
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
                    reads.push(end.text, length, &places[first_seed..][..count]);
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

    #[test]
    fn each_place_gets_one_vote_with_its_seeds_however_many_there_are() {
        for count in [0, 2, FEW_PLACES as Place, 50] {
            let seeds = (0..count)
                .rev()
                .flat_map(|place| vec![place; place as usize + 1]);
            let mut reads = Reads::default();
            reads.count_votes(&Vec::from_iter(seeds.flat_map(|place| [place, NOWHERE])));
            let votes = reads.votes.iter().map(|vote| (vote.place, vote.seeds));
            assert!(votes.eq((0..count).map(|place| (place, place + 1))));
        }
    }
}
