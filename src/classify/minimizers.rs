//! Picks one 24-mer in seven: those whose central 8-mer is the minimizer of the seven around it.
//!
//! Minimizers are from Roberts and others (2004). Requiring a fixed place makes them open syncmers
//! (Edgar, 2021): whether a k-mer is picked depends on its own letters alone, on either strand, so an
//! error beside it cannot hide it. A tie picks nothing, which passes over short tandem repeats.
//!
//! Each step is a loop over a block of positions that the compiler turns into vector instructions.
//! The simd-minimizers crate would need AVX2 at compile time, which a binary for any CPU cannot have.

use std::array::from_fn;

use super::seed::Seed;
use crate::base::hash::is_base;

pub(super) const K: usize = 24;
/// One k-mer in this many is picked.
pub(super) const SPACING: usize = 7;
/// Where the central 8-mer starts in a k-mer, and the first of those that it competes with.
const CENTRE: usize = 8;
const FIRST_RIVAL: usize = CENTRE - SPACING / 2;
/// K-mers per block, whose lists then fit the first-level cache.
const BLOCK: usize = 2048;
/// Room for the letters of the last k-mer of a block, in whole vectors.
const ROOM: usize = BLOCK + 64;

/// Working memory: for each position of a block, something about the letters that start there.
pub(super) struct Minimizers {
    /// Two bits for a base, such that flipping the higher gives its complement; or [`VOID`].
    codes: [u8; ROOM + 8],
    /// Eight bases, and their reverse complement.
    forward: [u16; ROOM],
    reverse: [u16; ROOM],
    /// Not zero if those include a letter that is no base.
    voids: [u8; ROOM],
    /// Their place in a random order, which is the same for both strands.
    order: [u16; ROOM],
    /// 1 if the k-mer is picked.
    picked: [u8; BLOCK],
}

const VOID: u8 = 4;

impl Minimizers {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            codes: [0; _],
            forward: [0; _],
            reverse: [0; _],
            voids: [0; _],
            order: [0; _],
            picked: [0; _],
        })
    }

    /// Appends the picked k-mers of `letters`, in their order.
    pub fn pick(&mut self, letters: &[u8], out: &mut Vec<Seed>) {
        for origin in (0..letters.len()).step_by(BLOCK) {
            let text = &letters[origin..letters.len().min(origin + ROOM)];
            crate::base::cpu::with_bit_instructions(
                #[inline(always)]
                || {
                    self.encode(text);
                    self.compare();
                    self.collect(origin, out);
                },
            );
        }
    }

    #[inline(always)]
    fn encode(&mut self, text: &[u8]) {
        for (code, &letter) in self.codes.iter_mut().zip(text) {
            // These two bits of ASCII tell A, C, T and G apart, in either case.
            *code = if is_base(letter) {
                letter >> 1 & 3
            } else {
                VOID
            };
        }
        self.codes[text.len()..].fill(VOID);

        // Going by way of four bases keeps most of the work in lanes of one byte.
        let mut forward = [0; ROOM + 4];
        let mut reverse = [0; ROOM + 4];
        let mut voids = [0; ROOM + 4];
        for start in 0..ROOM + 4 {
            let [a, b, c, d] = from_fn(|step| self.codes[start + step]);
            forward[start] = a << 6 | b << 4 | c << 2 | d;
            reverse[start] = (d << 6 | c << 4 | b << 2 | a) ^ 0b1010_1010;
            voids[start] = (a | b | c | d) & VOID;
        }
        for start in 0..ROOM {
            let forward = u16::from(forward[start]) << 8 | u16::from(forward[start + 4]);
            let reverse = u16::from(reverse[start + 4]) << 8 | u16::from(reverse[start]);
            self.forward[start] = forward;
            self.reverse[start] = reverse;
            self.voids[start] = voids[start] | voids[start + 4];
            self.order[start] = order(forward.min(reverse));
        }
    }

    #[inline(always)]
    fn compare(&mut self) {
        for start in 0..BLOCK {
            let [a, b, c, centre, d, e, f]: [u16; SPACING] =
                from_fn(|step| self.order[start + FIRST_RIVAL + step]);
            let is_least = centre < a.min(b).min(c).min(d).min(e).min(f);
            let voids = self.voids[start] | self.voids[start + 8] | self.voids[start + 16];
            self.picked[start] = u8::from(is_least & (voids == 0));
        }
    }

    /// Finds the picked k-mers among 64 at a time, since a branch for each could not be predicted.
    #[inline(always)]
    fn collect(&self, origin: usize, out: &mut Vec<Seed>) {
        /// Multiplying by this brings the lowest bit of each byte into the highest byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        for (first, group) in (0..).step_by(64).zip(self.picked.as_chunks::<64>().0) {
            let bytes = from_fn(|word| {
                let flags = u64::from_le_bytes(group.as_chunks().0[word]);
                (flags.wrapping_mul(GATHER) >> 56) as u8
            });
            let mut picked = u64::from_le_bytes(bytes);
            out.extend((0..picked.count_ones()).map(|_| {
                let start = (first + picked.trailing_zeros() as usize) % BLOCK;
                picked &= picked - 1;
                Seed::new(origin + start, self.kmer(start))
            }));
        }
    }

    /// The smaller of the two strands, with two bits for each base.
    #[inline(always)]
    fn kmer(&self, start: usize) -> u64 {
        let joined = |[a, b, c]: [u16; 3]| u64::from(a) << 32 | u64::from(b) << 16 | u64::from(c);
        let forward = joined(from_fn(|part| self.forward[start + 8 * part]));
        let reverse = joined(from_fn(|part| self.reverse[start + 16 - 8 * part]));
        forward.min(reverse)
    }
}

/// Shuffles 8-mers. The constants are arbitrary, and the factor is odd so that no two get one place.
#[inline(always)]
fn order(bases: u16) -> u16 {
    (bases ^ 0x6b5d).wrapping_mul(0x9e37)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::complement;

    fn picked(letters: &[u8]) -> Vec<Seed> {
        let mut seeds = Vec::new();
        Minimizers::new().pick(letters, &mut seeds);
        seeds
    }

    fn other_strand(letters: &[u8]) -> Vec<u8> {
        letters
            .iter()
            .rev()
            .map(|&letter| complement(letter))
            .collect()
    }

    /// The definition, a k-mer at a time.
    fn naive(letters: &[u8]) -> Vec<Seed> {
        let number = |bases: &[u8]| {
            let digit = |base| b"ACTG".iter().position(|known| known == base).unwrap() as u64;
            bases
                .iter()
                .fold(0, |number, base| 4 * number + digit(base))
        };
        let canonical = |bases: &[u8]| number(bases).min(number(&other_strand(bases)));
        let mut seeds = Vec::new();
        for (start, kmer) in letters.to_ascii_uppercase().windows(K).enumerate() {
            let place = |start: usize| order(canonical(&kmer[start..start + 8]) as u16);
            if kmer.iter().all(|letter| b"ACGT".contains(letter))
                && [5, 6, 7, 9, 10, 11]
                    .iter()
                    .all(|&rival| place(8) < place(rival))
            {
                seeds.push(Seed::new(start, canonical(kmer)));
            }
        }
        seeds
    }

    #[test]
    fn any_length_and_any_letters_give_the_naive_picks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in [0, 23, 24, 150, BLOCK, BLOCK + 23, BLOCK + 24, 9000] {
            let letter = |_| match rng.u32(..200) {
                0 => rng.u8(..),
                _ => b"ACGTacgt"[rng.usize(..8)],
            };
            let letters: Vec<_> = (0..length).map(letter).collect();
            assert!(picked(&letters) == naive(&letters), "{length}");
        }
    }

    #[test]
    fn both_strands_give_the_same_keys_at_the_stated_spacing() {
        let mut rng = fastrand::Rng::with_seed(2);
        let letters: Vec<_> = (0..70_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        let keys = |letters| Vec::from_iter(picked(letters).iter().map(|seed| seed.key));
        let forward = keys(&letters);
        assert!(keys(&other_strand(&letters)).iter().rev().eq(&forward));
        assert!(forward.len().abs_diff(letters.len() / SPACING) < 400);
    }

    #[test]
    fn short_tandem_repeats_give_nothing() {
        for unit in ["A", "AC", "CAG"] {
            assert!(picked(unit.repeat(100).as_bytes()).is_empty(), "{unit}");
        }
    }
}
