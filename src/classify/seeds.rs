//! The k-mers by which reads are matched to genomes.

use super::minimizers::{self, Minimizers};
use crate::Params;
use crate::base::hash::{Hasher, Kernel, Kmers, Survivors};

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

/// Which k-mers are seeds.
#[derive(Clone, Copy)]
pub(super) enum Seeding {
    /// Dense enough for short reads, but they take the genomes' sequences.
    Minimizers,
    /// The hashes of scaled sketches with these parameters.
    Sketched(Params, Kernel),
}

impl Seeding {
    pub fn k(self) -> usize {
        match self {
            Self::Minimizers => minimizers::K,
            Self::Sketched(params, _) => params.ksize.get() as usize,
        }
    }

    /// One k-mer in this many is a seed.
    pub fn spacing(self) -> usize {
        match self {
            Self::Minimizers => minimizers::SPACING,
            Self::Sketched(params, _) => params
                .sampling
                .scaled()
                .map_or(1, |scaled| scaled.get() as usize),
        }
    }

    pub fn seeder(self) -> Seeder {
        let picker = match self {
            Self::Minimizers => Picker::Minimizers(Minimizers::new()),
            Self::Sketched(params, kernel) => Picker::Sketched(
                params,
                Box::new((Hasher::new(kernel), Survivors::default())),
            ),
        };
        Seeder {
            picker,
            seeds: Vec::new(),
        }
    }
}

/// A thread's means of finding seeds.
pub(super) struct Seeder {
    picker: Picker,
    seeds: Vec<Seed>,
}

enum Picker {
    Minimizers(Box<Minimizers>),
    Sketched(Params, Box<(Hasher, Survivors)>),
}

impl Seeder {
    /// The seeds of `letters`, in their order.
    pub fn seeds(&mut self, letters: &[u8]) -> &[Seed] {
        self.seeds.clear();
        match &mut self.picker {
            Picker::Minimizers(minimizers) => minimizers.pick(letters, &mut self.seeds),
            Picker::Sketched(params, memory) => {
                let (hasher, found) = &mut **memory;
                let kmers = Kmers {
                    molecule: params.molecule,
                    k: params.ksize.get() as usize,
                    seed: params.seed,
                    translate: false,
                };
                hasher.hash(kmers, letters, 0, params.sampling.max_hash(), found);
                let seeds = found.starts.iter().zip(&found.hashes);
                self.seeds
                    .extend(seeds.map(|(&start, &hash)| Seed::new(start, hash)));
                self.seeds.sort_unstable_by_key(|seed| seed.start);
            }
        }
        &self.seeds
    }
}
