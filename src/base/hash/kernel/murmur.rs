//! MurmurHash3's arithmetic (the x64 128-bit variant), on several k-mers at once.

use super::Lanes;

// All constants of the hash are those of Austin Appleby's MurmurHash3_x64_128.
const C1: u64 = 0x87c3_7b91_1142_53d5;
const C2: u64 = 0x4cf5_ad43_2745_937f;
const FIRST_FINAL: u64 = 0xff51_afd7_ed55_8ccd;
const LAST_FINAL: u64 = 0xc4ce_b9fe_1a85_ec53;

/// The mix that word number `word` of a k-mer gets before it joins the state. It depends only on
/// the word's letters and on whether its number is even.
#[inline(always)]
pub(super) fn mix<L: Lanes>(l: L, letters: L::Vector, word: usize) -> L::Vector {
    if word.is_multiple_of(2) {
        l.mul(l.rotate_left(l.mul(letters, C1), 31), C2)
    } else {
        l.mul(l.rotate_left(l.mul(letters, C2), 33), C1)
    }
}

/// Hashes that lack their last step: each half is yet to be multiplied and folded, and the two added.
pub(super) struct Unfinished<L: Lanes>(pub [L::Vector; 2]);

/// Hashes k-mers of `words` words, of which `mixed` gives each after its [`mix`].
#[inline(always)]
pub(super) fn hash<L: Lanes>(
    l: L,
    seed: u64,
    k: usize,
    words: usize,
    mixed: impl Fn(usize) -> L::Vector,
) -> Unfinished<L> {
    let mut state = [l.splat(seed); 2];
    // A pair of words is a whole 16-byte block, or else it is the tail, which is not stirred.
    let last = (words - 1) / 2;
    for pair in 0..last {
        state = stirred(l, state, [mixed(2 * pair), mixed(2 * pair + 1)]);
    }
    let has_second = words.is_multiple_of(2);
    let first = mixed(2 * last);
    let second = if has_second {
        mixed(2 * last + 1)
    } else {
        l.splat(0)
    };
    let [h1, h2] = if has_second && k.is_multiple_of(16) {
        stirred(l, state, [first, second])
    } else {
        [l.xor(state[0], first), l.xor(state[1], second)]
    };
    let length = l.splat(k as u64);
    let h2 = l.xor(h2, length);
    let h1 = l.add(l.xor(h1, length), h2);
    let h2 = l.add(h2, h1);
    Unfinished([
        fold(l, l.mul(fold(l, h1), FIRST_FINAL)),
        fold(l, l.mul(fold(l, h2), FIRST_FINAL)),
    ])
}

/// The state after a whole block, of which these are the two mixes.
#[inline(always)]
fn stirred<L: Lanes>(l: L, [h1, h2]: [L::Vector; 2], mixes: [L::Vector; 2]) -> [L::Vector; 2] {
    let h1 = stir(l, l.xor(h1, mixes[0]), 27, h2, 0x52dc_e729);
    [h1, stir(l, l.xor(h2, mixes[1]), 31, h1, 0x3849_5ab5)]
}

/// `(rotate(own) + other) * 5 + constant`. Five times is a shift and an addition, since multiplying
/// 64-bit lanes is slow.
#[inline(always)]
fn stir<L: Lanes>(l: L, own: L::Vector, bits: u32, other: L::Vector, constant: u64) -> L::Vector {
    let sum = l.add(l.rotate_left(own, bits), other);
    l.add(l.add(l.shift_left(sum, 2), sum), l.splat(constant))
}

#[inline(always)]
fn fold<L: Lanes>(l: L, h: L::Vector) -> L::Vector {
    l.xor(h, l.shift_right(h, 33))
}

/// The hash, from one lane of each half of an [`Unfinished`].
pub(super) fn finish(halves: [u64; 2]) -> u64 {
    let [a, b] = halves.map(|half| half.wrapping_mul(LAST_FINAL));
    (a ^ a >> 33).wrapping_add(b ^ b >> 33)
}

/// Rules out nearly all hashes above a threshold without finishing them.
///
/// A fold changes only the low 31 bits, so the hash is within 2³² of the sum of the two products.
/// And that sum is one product: of the sum of the halves.
#[derive(Clone, Copy)]
pub(super) struct Filter<L: Lanes> {
    limit: L::Vector,
}

const MARGIN: u64 = 1 << 32;
/// Adding this to both sides makes a signed comparison, which every CPU has, an unsigned one.
const SIGN: u64 = 1 << 63;

impl<L: Lanes> Filter<L> {
    #[inline(always)]
    pub fn new(l: L, max_hash: u64) -> Self {
        Self {
            limit: l.splat(max_hash.saturating_add(2 * MARGIN) ^ SIGN),
        }
    }

    /// One bit for each lane whose hash may be at most the threshold.
    #[inline(always)]
    pub fn passes(self, l: L, Unfinished([a, b]): &Unfinished<L>) -> u32 {
        // The margin keeps the estimate of a tiny hash from wrapping round to a huge one.
        let estimate = l.add(l.mul(l.add(*a, *b), LAST_FINAL), l.splat(MARGIN + SIGN));
        let is_above = l.less(self.limit, estimate);
        // Putting the lanes' bits in order takes longer than this test.
        if l.all(is_above) {
            return 0;
        }
        std::hint::cold_path();
        l.bits(is_above) ^ (u32::MAX >> (32 - L::COUNT))
    }
}

#[cfg(test)]
mod tests {
    use super::super::portable::Portable;
    use super::*;

    #[test]
    fn the_filter_passes_a_hash_at_its_threshold_even_near_zero() {
        // The inverse of LAST_FINAL, by Newton's method, gives halves with chosen products.
        let inverse = (0..6).fold(1u64, |x, _| {
            x.wrapping_mul(2u64.wrapping_sub(LAST_FINAL.wrapping_mul(x)))
        });
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let first = rng.u64(..);
            let sum = rng.i64(-(1 << 33)..1 << 33).cast_unsigned();
            let halves =
                [first, sum.wrapping_sub(first)].map(|product| product.wrapping_mul(inverse));
            assert_eq!(
                Filter::new(Portable, finish(halves)).passes(Portable, &Unfinished(halves)),
                1
            );
        }
    }
}
