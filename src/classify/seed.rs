//! A k-mer by which a read is matched to genomes.

/// A k-mer that was picked, and where it starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Seed {
    pub start: usize,
    /// Evenly spread in all its bits.
    pub key: u64,
}

impl Seed {
    #[inline(always)]
    pub fn new(start: usize, kmer: u64) -> Self {
        // 2⁶⁴ over the golden ratio. Folding the product lets every bit of the k-mer reach the low bits.
        const FACTOR: u128 = 0x9e37_79b9_7f4a_7c15;
        let product = u128::from(kmer ^ FACTOR.rotate_left(7) as u64) * FACTOR;
        let folded = (product >> 64) as u64 ^ product as u64;
        Self {
            start,
            key: folded.wrapping_mul(FACTOR as u64),
        }
    }
}
