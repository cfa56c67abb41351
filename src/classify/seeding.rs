//! Picks the seeds of a sequence: its minimizers, or the k-mers that a sketch would keep.

use super::minimizers::{self, Minimizers};
use super::seed::Seed;
use crate::Params;
use crate::base::hash::{Hasher, Kernel, Kmers, Survivors};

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
