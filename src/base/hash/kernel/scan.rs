//! The kernel body: hashes every window of a text, several windows at a time.
//!
//! Few hashes pass the threshold, so only those are finished and checked for invalid letters.
//! Everything is inlined, since only then is it compiled with the instructions of the kernel that calls it.

use super::block::{Block, FRONT, Offsets, adjoining};
use super::mixes::{Mixes, Strand};
use super::murmur::{self, Filter, Unfinished};
use super::{Lanes, MOST_LANES, MOST_PARTS};
use crate::base::hash::{SEPARATOR, Survivors};

/// K-mers per block. Both strands of a block stay in the first-level cache, and its [`Mixes`] in the
/// second. Smaller blocks measured slower, since each may end in a group of lanes that is partly idle.
const BLOCK: usize = 4096;
/// A block gives up at most this many k-mers to end with a read.
const SLACK: usize = 512;
/// A stretch is eight k-mers for each of at least two lanes. A few more are written in vain.
const MOST_STRETCHES: usize = BLOCK / 16 + AT_ONCE;
const AT_ONCE: usize = 2 * MOST_PARTS;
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
    mixes: Mixes,
}

/// How a k-mer's words are got. These are constants, so that each gets code of its own.
const ONE_STRAND: u8 = 0;
const CANONICAL: u8 = 1;
const CANONICAL_FROM_MIXES: u8 = 2;

impl Job<'_> {
    /// Appends what each scan keeps to its list in `out`.
    pub(super) fn run<L: Lanes>(self, l: L, scratch: &mut Scratch, out: &mut [Survivors]) {
        const { assert!(2 <= L::COUNT && L::COUNT <= MOST_LANES) };
        let whole_words: usize = self.scans.iter().map(|scan| (scan.k - 1) / 8).sum();
        // Without vectors, finding a mix takes as long as making it.
        let shares_mixes = self.canonical && whole_words >= LEAST_SHARED_WORDS && L::COUNT >= 8;
        let longest = self.scans.iter().map(|scan| scan.k).max().unwrap_or(1);
        for (origin, text) in blocks(self.text, longest) {
            l.enabled(
                #[inline(always)]
                || scratch.block.fill(text, self.canonical),
            );
            if shares_mixes {
                l.enabled(
                    #[inline(always)]
                    || scratch.mixes.fill(l, &scratch.block),
                );
            }
            for (&scan, out) in self.scans.iter().zip(&mut *out) {
                let count = (text.len() + 1).saturating_sub(scan.k).min(BLOCK);
                let pass = Pass {
                    l,
                    scan,
                    scratch,
                    origin,
                    end: FRONT + count,
                };
                // A constant number of words unrolls the loops over them.
                macro_rules! specialised {
                    ($mode:ident: $($words:literal)*) => {
                        match scan.k.div_ceil(8) {
                            $($words => l.enabled(#[inline(always)] || pass.run::<$mode>($words, out)),)*
                            words => l.enabled(#[inline(always)] || pass.run::<$mode>(words, out)),
                        }
                    };
                }
                // Any k up to 64 for DNA. For amino acids, up to 24, and the words of hp's usual 42.
                match (self.canonical, shares_mixes) {
                    (false, _) => specialised!(ONE_STRAND: 1 2 3 6),
                    (true, false) => specialised!(CANONICAL: 1 2 3 4 5 6 7 8),
                    // Only the k that pipelines use together, which keeps the code small.
                    (true, true) => specialised!(CANONICAL_FROM_MIXES: 3 4 7),
                }
            }
        }
    }
}

/// Each block's place in `text`, and its letters. Those go on for the `longest` k-mer that starts in
/// it, unless it ends with a read. No k-mer spans that end, and the read's lanes stay full.
fn blocks(text: &[u8], longest: usize) -> impl Iterator<Item = (usize, &[u8])> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let origin = next;
        let rest = text.get(origin..).filter(|rest| !rest.is_empty())?;
        let last_part = rest.get(BLOCK - SLACK..BLOCK).unwrap_or_default();
        let read_end = memchr::memrchr(SEPARATOR, last_part).map(|at| BLOCK - SLACK + at + 1);
        next += read_end.unwrap_or(BLOCK);
        let length = read_end.unwrap_or(rest.len().min(BLOCK + longest - 1));
        Some((origin, &rest[..length]))
    })
}

/// One scan of one block.
#[derive(Clone, Copy)]
struct Pass<'a, L> {
    l: L,
    scan: Scan,
    scratch: &'a Scratch,
    /// Where the block starts in the text.
    origin: usize,
    /// The k-mers that start before this place in the block are wanted. All of those lie within its text.
    end: usize,
}

impl<L: Lanes> Pass<'_, L> {
    #[inline(always)]
    fn run<const MODE: u8>(self, words: usize, out: &mut Survivors) {
        let Self {
            l,
            scan,
            scratch,
            end,
            ..
        } = self;
        assert!(end == FRONT || end + scan.k - 1 <= scratch.block.end());
        let filter = Filter::new(l, scan.max_hash);
        let last_word = l.splat(u64::MAX >> (8 * (8 * words - scan.k)));
        // Mixes are laid out for lanes that follow one another.
        let parts = if MODE == CANONICAL_FROM_MIXES {
            1
        } else {
            L::PARTS
        };
        let mut stretches = [0; MOST_STRETCHES];
        for group in self
            .find_stretches(parts, words, &mut stretches)
            .chunks_exact(parts)
        {
            let first = usize::from(group[0]);
            let mut offsets = adjoining::<L>();
            for (offset, &stretch) in offsets.iter_mut().zip(group) {
                *offset = usize::from(stretch) - first;
            }
            for start in first..first + 8 {
                let windows = Windows {
                    l,
                    scratch,
                    start,
                    offsets,
                    k: scan.k,
                    words,
                    last_word,
                };
                let hashes = windows.hash::<MODE>(scan.seed);
                let lanes = filter.passes(l, &hashes);
                if lanes != 0 {
                    std::hint::cold_path();
                    let mut halves = [[0; MOST_LANES]; 2];
                    l.store(hashes.0[0], &mut halves[0]);
                    l.store(hashes.0[1], &mut halves[1]);
                    self.keep_valid(start, offsets, lanes, &halves, out);
                }
            }
        }
    }

    /// Where each stretch of k-mers starts. The lanes take a group of `parts` stretches at once. Short
    /// stretches spend few lanes on the void k-mers between reads. Finding them before any is hashed
    /// leaves the hashing more registers, which made AVX2 6% faster.
    #[inline(always)]
    fn find_stretches(
        self,
        parts: usize,
        words: usize,
        stretches: &mut [u16; MOST_STRETCHES],
    ) -> &[u16] {
        let (block, k) = (&self.scratch.block, self.scan.k);
        let length = 8 * L::COUNT / parts;
        let mut count = 0;
        let mut start = FRONT;
        while start < self.end {
            if let Some(void) = block.last_void(start, k, words) {
                start = void + 1;
                continue;
            }
            let void = block.next_void(start + k);
            let mut left = (self.end.min(void + 1 - k) - start).div_ceil(length);
            let after = start + left * length;
            // A read has few, and writing them all at once saves a branch that could not be predicted.
            loop {
                let starts = std::array::from_fn(|number| (start + number * length) as u16);
                *stretches[count..]
                    .first_chunk_mut::<AT_ONCE>()
                    .expect("there is room") = starts;
                count += left.min(AT_ONCE);
                if left <= AT_ONCE {
                    break;
                }
                (start, left) = (start + AT_ONCE * length, left - AT_ONCE);
            }
            start = after.max(void + 1);
        }
        // What starts at the end is not wanted.
        let whole_groups = count.next_multiple_of(parts);
        stretches[count..whole_groups].fill(self.end as u16);
        &stretches[..whole_groups]
    }

    /// Finishes the hashes in `lanes`, and keeps those of valid k-mers that pass the threshold.
    #[inline(never)]
    fn keep_valid(
        self,
        start: usize,
        offsets: Offsets,
        mut lanes: u32,
        halves: &[[u64; MOST_LANES]; 2],
        out: &mut Survivors,
    ) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            let lanes_in_part = L::COUNT / L::PARTS;
            let start = start + offsets[lane / lanes_in_part] + 8 * (lane % lanes_in_part);
            let hash = murmur::finish([halves[0][lane], halves[1][lane]]);
            let Scan { k, max_hash, .. } = self.scan;
            if start < self.end
                && hash <= max_hash
                && self
                    .scratch
                    .block
                    .last_void(start, k, k.div_ceil(8))
                    .is_none()
            {
                out.hashes.push(hash);
                out.starts.push(self.origin + start - FRONT);
            }
        }
    }
}

/// The k-mers at `start`, `start + 8` and so on, one in each lane. Each part of the lanes is further on by its offset.
///
/// Only [`Pass::run`] makes these, for stretches that start at most 8 past a k-mer in the block's text.
/// So every word of theirs starts at most 7 bytes before the text, and its lanes end within the padding.
struct Windows<'a, L: Lanes> {
    l: L,
    scratch: &'a Scratch,
    start: usize,
    offsets: Offsets,
    k: usize,
    words: usize,
    /// Selects the bytes of the last word that belong to the k-mer.
    last_word: L::Vector,
}

impl<L: Lanes> Windows<'_, L> {
    #[inline(always)]
    fn forward_start(&self, word: usize) -> usize {
        self.start + 8 * word
    }

    /// The reverse complement's words run from the k-mer's end to its start.
    #[inline(always)]
    fn reverse_start(&self, word: usize) -> usize {
        self.start + self.k - 8 - 8 * word
    }

    #[inline(always)]
    fn forward(&self, word: usize) -> L::Vector {
        // SAFETY: see the type.
        unsafe {
            self.scratch
                .block
                .forward(self.l, self.forward_start(word), &self.offsets)
        }
    }

    #[inline(always)]
    fn reverse_swapped(&self, word: usize) -> L::Vector {
        // SAFETY: see the type.
        unsafe {
            self.scratch
                .block
                .reverse_swapped(self.l, self.reverse_start(word), &self.offsets)
        }
    }

    /// The lanes where the reverse complement sorts first.
    ///
    /// Bytes past the k-mer may take part: they decide only if the strands are identical.
    #[inline(always)]
    fn reverse_is_smaller(&self) -> L::Mask {
        let l = self.l;
        // With the first letter in the highest byte, words compare as their text does.
        let mut forward = l.swap_bytes(self.forward(0));
        let mut reverse = self.reverse_swapped(0);
        for word in 1..self.words {
            // Eight letters tie once in 65,536 times.
            let tied = l.equal(forward, reverse);
            if !l.any(tied) {
                break;
            }
            std::hint::cold_path();
            forward = l.select(tied, l.swap_bytes(self.forward(word)), forward);
            reverse = l.select(tied, self.reverse_swapped(word), reverse);
        }
        l.less(reverse, forward)
    }

    /// The mix of one word of the chosen strand.
    #[inline(always)]
    fn mixed<const MODE: u8>(&self, word: usize, use_reverse: Option<L::Mask>) -> L::Vector {
        let l = self.l;
        let is_last = word + 1 == self.words;
        let letters = match use_reverse {
            None => self.forward(word),
            Some(mask) if MODE == CANONICAL_FROM_MIXES && !is_last => {
                let mixes = &self.scratch.mixes;
                // SAFETY: see the type; and in this mode the mixes were filled from the block.
                return unsafe {
                    l.select(
                        mask,
                        mixes.get(l, Strand::Reverse, self.reverse_start(word), word),
                        mixes.get(l, Strand::Forward, self.forward_start(word), word),
                    )
                };
            }
            Some(mask) => l.select(
                mask,
                l.swap_bytes(self.reverse_swapped(word)),
                self.forward(word),
            ),
        };
        // Zeros after the k-mer make its last word what MurmurHash3 builds from the bytes of a tail.
        murmur::mix(
            l,
            if is_last {
                l.and(letters, self.last_word)
            } else {
                letters
            },
            word,
        )
    }

    #[inline(always)]
    fn hash<const MODE: u8>(&self, seed: u64) -> Unfinished<L> {
        let use_reverse = if MODE == ONE_STRAND {
            None
        } else {
            Some(self.reverse_is_smaller())
        };
        murmur::hash(
            self.l,
            seed,
            self.k,
            self.words,
            #[inline(always)]
            |word| self.mixed::<MODE>(word, use_reverse),
        )
    }
}
