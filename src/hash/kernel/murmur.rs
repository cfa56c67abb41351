//! The kernel body: MurmurHash3 of every window of a text, several windows at a time.
//!
//! An unaligned load at offset `p` holds the first word of the k-mers at `p`, `p + 8`, `p + 16`
//! and so on, so lanes need no shuffling into place and eight offsets cover every position.
//!
//! ```text
//! text      ACGTTGCAGGATCCATTA...
//! offset 0  [lane 0][lane 1][...   the k-mers at 0, 8, 16, ...
//! offset 1   [lane 0][lane 1][...  the k-mers at 1, 9, 17, ...
//! ```
//!
//! The reverse strand is never spelled out. Beside the letters lie their complements in the same
//! order, so a word of the reverse complement is a word of those with its bytes swapped.
//!
//! Few hashes pass the threshold, so only those are checked for invalid letters. Everything is
//! inlined, since only then is it compiled with the instructions of the kernel that calls it.

use super::Lanes;
use crate::hash::alphabet::{capital, complement};
use crate::hash::{SEPARATOR, Survivors};

// The multipliers of the input mix. These and all other constants of the hash are those of Austin
// Appleby's MurmurHash3_x64_128.
const C1: u64 = 0x87c3_7b91_1142_53d5;
const C2: u64 = 0x4cf5_ad43_2745_937f;

/// K-mers per block: both strands of a block stay in the first-level cache.
const BLOCK: usize = 4096;
/// The last word of a reverse strand starts up to 7 bytes before its k-mer.
const FRONT: usize = 8;
/// `keep_valid` gets a bit for each lane in a `u32`.
const MOST_LANES: usize = 32;
/// The last group of k-mers may run past the text, and each reads up to 7 bytes past its end.
const BACK: usize = 8 * MOST_LANES + 8;

/// What to hash, and which hashes to keep.
#[derive(Clone, Copy)]
pub(in crate::hash) struct Scan {
    pub k: usize,
    pub seed: u64,
    pub max_hash: u64,
    /// Hash the smaller of each k-mer and its reverse complement, and require ACGT.
    pub canonical: bool,
}

/// One block of text, padded on both sides.
#[derive(Default)]
pub(in crate::hash) struct Scratch {
    letters: Vec<u8>,
    /// The complement of each letter, in the same order. Zero marks a letter that voids a k-mer.
    mates: Vec<u8>,
    /// Where the block starts in the text.
    origin: usize,
}

impl Scratch {
    #[inline(always)]
    fn fill(&mut self, text: &[u8], canonical: bool) {
        let end = FRONT + text.len();
        if self.letters.len() < end + BACK {
            self.letters.resize(end + BACK, 0);
            self.mates.resize(end + BACK, 0);
        }
        let slots = self.letters[FRONT..end]
            .iter_mut()
            .zip(&mut self.mates[FRONT..end])
            .zip(text);
        if canonical {
            for ((letter, mate), &byte) in slots {
                *letter = capital(byte);
                *mate = complement(capital(byte));
            }
        } else {
            for ((letter, mate), &byte) in slots {
                *letter = byte;
                *mate = u8::from(byte != SEPARATOR);
            }
        }
        // This voids the k-mers that run past the text, so the last group needs no special case.
        self.mates[end..end + BACK].fill(0);
    }

    /// Keeps those of `hashes` that have a bit in `lanes` and no void letter. It is seldom called, and
    /// stays out of line to leave the registers to the hashing loop.
    #[inline(never)]
    fn keep_valid(
        &self,
        start: usize,
        k: usize,
        mut lanes: u32,
        hashes: &[u64],
        out: &mut Survivors,
    ) {
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize;
            // Clears that lowest bit.
            lanes &= lanes - 1;
            if memchr::memchr(0, &self.mates[start + 8 * lane..][..k]).is_none() {
                out.hashes.push(hashes[lane]);
                out.starts.push(self.origin + start - FRONT + 8 * lane);
            }
        }
    }
}

impl Scan {
    /// Adds the survivors among all k-mers of `text` to `out`.
    #[inline(always)]
    pub(super) fn run<L: Lanes>(
        self,
        lanes: L,
        text: &[u8],
        scratch: &mut Scratch,
        out: &mut Survivors,
    ) {
        let kmers = (text.len() + 1).saturating_sub(self.k);
        for start in (0..kmers).step_by(BLOCK) {
            let count = BLOCK.min(kmers - start);
            scratch.origin = start;
            scratch.fill(&text[start..start + count + self.k - 1], self.canonical);
            // A constant word count unrolls the loops over words.
            macro_rules! specialised {
                ($strands:literal: $($words:literal)*) => {
                    match self.k.div_ceil(8) {
                        $($words => self.block::<L, $strands>(lanes, $words, count, scratch, out),)*
                        words => self.block::<L, $strands>(lanes, words, count, scratch, out),
                    }
                };
            }
            // Any k up to 64 for DNA. For amino acids, up to 24, and the words of hp's usual 42.
            if self.canonical {
                specialised!(true: 1 2 3 4 5 6 7 8);
            } else {
                specialised!(false: 1 2 3 6);
            }
        }
    }

    /// Hashes the `count` k-mers in `scratch`, in groups of eight for each lane. A k-mer takes up
    /// `words` words of eight letters.
    #[inline(always)]
    fn block<L: Lanes, const CANONICAL: bool>(
        self,
        l: L,
        words: usize,
        count: usize,
        scratch: &Scratch,
        out: &mut Survivors,
    ) {
        const { assert!(L::COUNT <= MOST_LANES) };
        let needed = FRONT + count + self.k - 1 + BACK;
        // The unchecked loads in `Windows` rely on this.
        assert!(scratch.letters.len() >= needed && scratch.mates.len() >= needed);
        let max_hash = l.splat(self.max_hash);
        let last_word = l.splat(u64::MAX >> (8 * (8 * words - self.k)));
        let mut stored = [0; MOST_LANES];
        let mut group = FRONT;
        while group < FRONT + count {
            for start in group..group + 8 {
                let windows = Windows {
                    l,
                    scratch,
                    start,
                    k: self.k,
                    words,
                    last_word,
                };
                let hashes = windows.hash::<CANONICAL>(self.seed);
                let kept = l.at_most(hashes, max_hash);
                if kept != 0 {
                    std::hint::cold_path();
                    l.store(hashes, &mut stored);
                    scratch.keep_valid(start, self.k, kept, &stored, out);
                }
            }
            group += 8 * L::COUNT;
            // If the next k-mer is void, as it is near the end of a read, so are all up to that letter.
            // With few lanes a group is short, and looking ahead after each would not pay.
            let next = scratch
                .mates
                .get(group..group + self.k)
                .filter(|_| L::COUNT >= 8)
                .unwrap_or_default();
            group += memchr::memrchr(0, next).map_or(0, |void| void + 1);
        }
    }
}

/// The k-mers at `start`, `start + 8`, ..., one in each lane. Only [`Scan::block`] makes these.
struct Windows<'a, L: Lanes> {
    l: L,
    scratch: &'a Scratch,
    start: usize,
    k: usize,
    words: usize,
    /// Selects the bytes of the last word that belong to the k-mer.
    last_word: L::Vector,
}

impl<L: Lanes> Windows<'_, L> {
    /// A word of the k-mer as it is written, with its first letter in the lowest byte.
    #[inline(always)]
    fn forward(&self, word: usize) -> L::Vector {
        // SAFETY: `block` checked that BACK bytes follow the text, which covers the last group.
        unsafe {
            self.l
                .load(self.scratch.letters.as_ptr().add(self.start + 8 * word))
        }
    }

    /// A word of the reverse complement, with its first letter in the highest byte.
    #[inline(always)]
    fn reverse_swapped(&self, word: usize) -> L::Vector {
        // SAFETY: as in `forward`; and the offset is at least `start - 7`, where `start >= FRONT`.
        unsafe {
            self.l.load(
                self.scratch
                    .mates
                    .as_ptr()
                    .add(self.start + self.k - 8 - 8 * word),
            )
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
        // Eight random bases tie once in 65,536 times, so the first word nearly always decides.
        for word in 1..self.words {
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

    /// One word of the chosen strand, put through MurmurHash3's input mix.
    #[inline(always)]
    fn mixed(&self, word: usize, use_reverse: Option<L::Mask>) -> L::Vector {
        let l = self.l;
        let mut value = self.forward(word);
        if let Some(mask) = use_reverse {
            value = l.select(mask, l.swap_bytes(self.reverse_swapped(word)), value);
        }
        // Zeros after the k-mer make its last word what MurmurHash3 builds from the bytes of a tail.
        if word + 1 == self.words {
            value = l.and(value, self.last_word);
        }
        if word.is_multiple_of(2) {
            l.mul(l.rotate_left(l.mul(value, C1), 31), C2)
        } else {
            l.mul(l.rotate_left(l.mul(value, C2), 33), C1)
        }
    }

    #[inline(always)]
    fn hash<const CANONICAL: bool>(&self, seed: u64) -> L::Vector {
        let l = self.l;
        let strand = if CANONICAL {
            Some(self.reverse_is_smaller())
        } else {
            None
        };
        let mut h1 = l.splat(seed);
        let mut h2 = l.splat(seed);
        for pair in 0..self.words.div_ceil(2) {
            // A pair of words is a whole 16-byte block, or else it is the tail.
            let has_second = 2 * pair + 1 < self.words;
            let whole = 2 * pair + 2 < self.words || (has_second && self.k.is_multiple_of(16));
            h1 = l.xor(h1, self.mixed(2 * pair, strand));
            if whole {
                h1 = stir(l, h1, 27, h2, 0x52dc_e729);
            }
            if has_second {
                h2 = l.xor(h2, self.mixed(2 * pair + 1, strand));
            }
            if whole {
                h2 = stir(l, h2, 31, h1, 0x3849_5ab5);
            }
        }
        // The finalisation. sourmash keeps only the first of the two words that it gives.
        let length = l.splat(self.k as u64);
        let h2 = l.xor(h2, length);
        let h1 = l.add(l.xor(h1, length), h2);
        l.add(avalanche(l, h1), avalanche(l, l.add(h2, h1)))
    }
}

/// `(rotate(own) + other) * 5 + constant`. Five times is a shift and an addition, since multiplying
/// 64-bit lanes is slow.
#[inline(always)]
fn stir<L: Lanes>(l: L, own: L::Vector, bits: u32, other: L::Vector, constant: u64) -> L::Vector {
    let sum = l.add(l.rotate_left(own, bits), other);
    l.add(l.add(l.shift_left(sum, 2), sum), l.splat(constant))
}

/// MurmurHash3's `fmix64`.
#[inline(always)]
fn avalanche<L: Lanes>(l: L, h: L::Vector) -> L::Vector {
    let h = l.mul(l.xor(h, l.shift_right(h, 33)), 0xff51_afd7_ed55_8ccd);
    let h = l.mul(l.xor(h, l.shift_right(h, 33)), 0xc4ce_b9fe_1a85_ec53);
    l.xor(h, l.shift_right(h, 33))
}
