//! MD5 (RFC 1321), arranged for the shortest chain of dependent operations. That chain is the serial
//! part of writing a deep sketch.

use std::sync::LazyLock;

use crate::base::cpu::settled;

const BLOCK: usize = 64;
/// For each round, the rotations of four steps in a row.
const ROTATIONS: [[u32; 4]; 4] = [
    [7, 12, 17, 22],
    [5, 9, 14, 20],
    [4, 11, 16, 23],
    [6, 10, 15, 21],
];
/// For each round, the word of its first step, and how many words further each next one is.
const ORDER: [(usize, usize); 4] = [(0, 1), (1, 5), (5, 3), (0, 7)];
/// What each step adds. Each is far enough from a whole number that any `sin` gives the same.
static SINES: LazyLock<[u32; 64]> = LazyLock::new(|| {
    std::array::from_fn(|step| (((step + 1) as f64).sin().abs() * 2f64.powi(32)) as u32)
});

pub(super) struct Digest {
    state: [u32; 4],
    /// The start of a block that is not whole yet.
    waiting: Vec<u8>,
    length: u64,
}

impl Digest {
    pub fn new() -> Self {
        Self {
            state: [0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476],
            waiting: Vec::with_capacity(BLOCK),
            length: 0,
        }
    }

    pub fn update(&mut self, text: &[u8]) {
        self.length += text.len() as u64;
        let (first, rest) = text.split_at(text.len().min(BLOCK - self.waiting.len()));
        self.waiting.extend(first);
        if self.waiting.len() == BLOCK {
            let (blocks, last) = rest.as_chunks();
            absorb(&mut self.state, self.waiting.as_chunks().0);
            absorb(&mut self.state, blocks);
            last.clone_into(&mut self.waiting);
        }
    }

    /// The digest's bytes, from the highest on.
    pub fn finish(mut self) -> u128 {
        let bits = self.length.wrapping_mul(8).to_le_bytes();
        self.update(&[0x80]);
        let zeros = (2 * BLOCK - bits.len() - self.waiting.len()) % BLOCK;
        self.update(&[0; BLOCK][..zeros]);
        self.update(&bits);
        let words = self.state.iter();
        words.fold(0, |all, word| all << 32 | u128::from(word.swap_bytes()))
    }
}

fn absorb(state: &mut [u32; 4], blocks: &[[u8; BLOCK]]) {
    let sines = &*SINES;
    let mut sums = *state;
    for block in blocks {
        let mut next = sums;
        round::<0>(&mut next, block, sines);
        round::<1>(&mut next, block, sines);
        round::<2>(&mut next, block, sines);
        round::<3>(&mut next, block, sines);
        sums = std::array::from_fn(|word| sums[word].wrapping_add(next[word]));
    }
    *state = sums;
}

/// Only `b` comes from the step before, so all that can is done without it.
#[inline(always)]
fn round<const ROUND: usize>(state: &mut [u32; 4], block: &[u8; BLOCK], sines: &[u32; 64]) {
    let (first, stride) = ORDER[ROUND];
    for step in 0..16 {
        let [a, b, c, d] = *state;
        let word = u32::from_le_bytes(block.as_chunks().0[(first + stride * step) % 16]);
        let early = a.wrapping_add(word).wrapping_add(sines[16 * ROUND + step]);
        let (early, late) = match ROUND {
            0 => (early, b & settled(c ^ d) ^ d),
            // The two halves of this choice have no bit in common, so they can be added one by one.
            1 => (early.wrapping_add(c & !d), b & d),
            2 => (early, b ^ settled(c ^ d)),
            _ => (early, (b | settled(!d)) ^ c),
        };
        let sum = settled(early).wrapping_add(late);
        *state = [
            d,
            sum.rotate_left(ROTATIONS[ROUND][step % 4]).wrapping_add(b),
            b,
            c,
        ];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_in_any_two_pieces_gets_the_digest_of_the_md5_crate() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..=4 * BLOCK {
            let text = Vec::from_iter((0..length).map(|_| rng.u8(..)));
            let expected = <md5::Md5 as md5::Digest>::digest(&text);
            for cut in 0..=length {
                let mut digest = Digest::new();
                digest.update(&text[..cut]);
                digest.update(&text[cut..]);
                assert_eq!(
                    digest.finish().to_be_bytes(),
                    expected[..],
                    "{cut} of {length}"
                );
            }
        }
    }
}
