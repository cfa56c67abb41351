//! The kernel body: hashes every window of a text, several windows at a time.
//!
//! Few hashes pass the threshold, so only those are finished and checked for invalid letters.
//! Everything is inlined, since only then is it compiled with the instructions of the kernel that calls it.

use super::block::{Block, FRONT};
use super::murmur::{self, Filter};
use super::windows::Windows;
use super::words::{BOTH_STRANDS, MIXES, ONE_STRAND, Words};
use super::{Lanes, MOST_LANES};
use crate::base::hash::{SEPARATOR, Survivors};

/// K-mers per block, so that its [`Words`] take half of the first-level cache. With mixes they are in
/// the second in any case, and larger blocks measured faster.
const fn block_size(mode: u8) -> usize {
    if mode == MIXES { 2048 } else { 1024 }
}

/// So many parts are listed whether or not a run has them. That is all of a short read's, and saves
/// a branch that could not be predicted.
const AT_ONCE: usize = 32;
/// Shared mixes cost four for each position and a detour through memory. They measured faster for
/// the eleven whole words of k=21, 31 and 51, and slower for the six of k=51 alone.
const LEAST_SHARED_WORDS: usize = 9;

/// What to hash, and which hashes to keep.
#[derive(Clone, Copy)]
pub(crate) struct Scan {
    pub k: usize,
    pub seed: u64,
    pub max_hash: u64,
}

/// Several scans of one text.
#[derive(Clone, Copy)]
pub(in crate::base::hash) struct Job<'a> {
    pub scans: &'a [Scan],
    pub text: &'a [u8],
    /// Hash the smaller of each k-mer and its reverse complement, and require ACGT.
    pub canonical: bool,
}

/// A kernel's working memory.
#[derive(Default)]
pub(in crate::base::hash) struct Scratch {
    block: Block,
    words: Words,
    parts: Vec<u16>,
}

impl Job<'_> {
    /// Appends what each scan keeps to its list in `out`.
    pub(super) fn run<L: Lanes>(self, l: L, scratch: &mut Scratch, out: &mut [Survivors]) {
        const { assert!(2 <= L::COUNT && L::COUNT <= MOST_LANES && L::COUNT / L::PARTS <= 8) };
        let whole_words: usize = self.scans.iter().map(|scan| (scan.k - 1) / 8).sum();
        if !self.canonical {
            self.run_as::<ONE_STRAND, L>(l, scratch, out);
        } else if whole_words >= LEAST_SHARED_WORDS && L::IS_WIDE {
            self.run_as::<MIXES, L>(l, scratch, out);
        } else {
            self.run_as::<BOTH_STRANDS, L>(l, scratch, out);
        }
    }

    fn run_as<const MODE: u8, L: Lanes>(self, l: L, scratch: &mut Scratch, out: &mut [Survivors]) {
        let Scratch {
            block,
            words,
            parts,
        } = scratch;
        let ks = self.scans.iter().map(|scan| scan.k);
        let (shortest, longest) = (ks.clone().min().unwrap_or(1), ks.max().unwrap_or(1));
        // The k-mers that start before this place in a block are its own.
        let end = FRONT + block_size(MODE);
        for (origin, text) in blocks(self.text, block_size(MODE), longest) {
            l.enabled(
                #[inline(always)]
                || {
                    block.fill(text, self.canonical, shortest);
                    if L::IS_WIDE && !block.runs().is_empty() {
                        words.fill::<MODE, L>(l, block);
                    }
                },
            );
            for (&scan, out) in self.scans.iter().zip(&mut *out) {
                let pass = Pass {
                    l,
                    scan,
                    block,
                    words,
                    parts: list_parts::<L>(block, scan.k, end, parts),
                    end,
                    origin,
                };
                // A constant number of words unrolls the loops over them.
                macro_rules! specialised {
                    ($($length:literal)*) => {
                        match scan.k.div_ceil(8) {
                            $($length => l.enabled(#[inline(always)] || pass.run::<MODE>($length, out)),)*
                            length => l.enabled(#[inline(always)] || pass.run::<MODE>(length, out)),
                        }
                    };
                }
                match MODE {
                    // For amino acids, k up to 24, and the words of hp's usual 42.
                    ONE_STRAND => specialised!(1 2 3 6),
                    BOTH_STRANDS => specialised!(1 2 3 4 5 6 7 8),
                    // Only the k that pipelines use together, which keeps the code small.
                    _ => specialised!(3 4 7),
                }
            }
        }
    }
}

/// Each block's place in `text`, and its letters. Those go on for the `longest` k-mer that starts in
/// it, unless it ends with a read. No k-mer spans that end, and the read's lanes stay full.
fn blocks(text: &[u8], size: usize, longest: usize) -> impl Iterator<Item = (usize, &[u8])> {
    // A block gives up at most a quarter of its k-mers for that.
    let least = size - size / 4;
    let mut next = 0;
    std::iter::from_fn(move || {
        let origin = next;
        let rest = text.get(origin..).filter(|rest| !rest.is_empty())?;
        let last_part = rest.get(least..size).unwrap_or_default();
        let read_end = memchr::memrchr(SEPARATOR, last_part).map(|at| least + at + 1);
        next += read_end.unwrap_or(size);
        let length = read_end.unwrap_or(rest.len().min(size + longest - 1));
        Some((origin, &rest[..length]))
    })
}

/// Lists the k-mers before `end` at which a part of the lanes starts, in whole groups for all the parts. Only
/// the last part of a run has idle lanes. Listing them before any is hashed leaves the hashing
/// more registers.
#[inline(always)]
fn list_parts<'a, L: Lanes>(
    block: &Block,
    k: usize,
    end: usize,
    list: &'a mut Vec<u16>,
) -> &'a [u16] {
    let width = L::COUNT / L::PARTS;
    list.resize(end + AT_ONCE, 0);
    let mut count = 0;
    for run in block.runs() {
        let mut start = run.start;
        let run_end = (run.end + 1).saturating_sub(k).min(end);
        let mut left = run_end.saturating_sub(start).div_ceil(width);
        while left > 0 {
            *list[count..]
                .first_chunk_mut::<AT_ONCE>()
                .expect("there is room") =
                std::array::from_fn(|number| start as u16 + (number * width) as u16);
            let taken = left.min(AT_ONCE);
            (count, start, left) = (count + taken, start + taken * width, left - taken);
        }
    }
    // The last group is filled up with k-mers that run past the text, and so are void.
    let unwanted = (block.end() + 1).saturating_sub(k);
    let whole_groups = count.next_multiple_of(L::PARTS);
    list[count..whole_groups].fill(unwanted as u16);
    &list[..whole_groups]
}

/// One scan of one block.
#[derive(Clone, Copy)]
struct Pass<'a, L> {
    l: L,
    scan: Scan,
    block: &'a Block,
    words: &'a Words,
    /// From [`list_parts`].
    parts: &'a [u16],
    /// The k-mers that start before this place in the block are wanted.
    end: usize,
    /// Where the block starts in the text.
    origin: usize,
}

impl<L: Lanes> Pass<'_, L> {
    /// A k-mer has `length` words.
    #[inline(always)]
    fn run<const MODE: u8>(self, length: usize, out: &mut Survivors) {
        let Self { l, scan, .. } = self;
        assert_eq!(length, scan.k.div_ceil(8));
        let filter = Filter::new(l, scan.max_hash);
        for group in self.parts.chunks_exact(L::PARTS) {
            let places = std::array::from_fn(|part| group[part % L::PARTS].into());
            // SAFETY: a listed k-mer ends at most one letter after the text.
            let windows =
                unsafe { Windows::new(l, self.block, self.words, places, scan.k, length) };
            let hashes = windows.hash::<MODE>(scan.seed);
            let lanes = filter.passes(l, &hashes);
            if lanes != 0 {
                std::hint::cold_path();
                let mut halves = [[0; MOST_LANES]; 2];
                l.store(hashes.0[0], &mut halves[0]);
                l.store(hashes.0[1], &mut halves[1]);
                self.keep_valid(group, lanes, &halves, out);
            }
        }
    }

    /// Finishes the hashes in `lanes`, and keeps those of valid k-mers that pass the threshold.
    #[inline(never)]
    fn keep_valid(
        &self,
        group: &[u16],
        mut lanes: u32,
        halves: &[[u64; MOST_LANES]; 2],
        out: &mut Survivors,
    ) {
        let width = L::COUNT / L::PARTS;
        let Scan { k, max_hash, .. } = self.scan;
        let valid_lanes = group.iter().enumerate().map(|(part, &start)| {
            let start = usize::from(start);
            // The part's first k-mer is whole up to its last letter, and each other has one more.
            let count = self.block.valid_from(start + k - 1).min(width);
            ((1 << count.min(self.end.saturating_sub(start))) - 1) << (part * width)
        });
        lanes &= valid_lanes.sum::<u32>();
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            let start = usize::from(group[lane / width]) + lane % width;
            let hash = murmur::finish([halves[0][lane], halves[1][lane]]);
            if hash <= max_hash {
                out.hashes.push(hash);
                out.starts.push(self.origin + start - FRONT);
            }
        }
    }
}
