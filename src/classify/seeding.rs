//! Picks the seeds of a sequence: its minimizers, or the k-mers that a sketch would keep.

use super::minimizers::{self, Minimizers};
use super::seed::Seed;
use crate::Params;
use crate::base::cpu::with_bit_instructions;
use crate::base::hash::{Hasher, Kernel, Kmers, Survivors};

/// Which k-mers are seeds.
#[derive(Clone, Copy)]
pub(crate) enum Seeding {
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
pub(crate) struct Seeder {
    picker: Picker,
    seeds: Vec<Seed>,
}

enum Picker {
    Minimizers(Box<Minimizers>),
    Sketched(Params, Box<(Hasher, Survivors)>),
}

impl Seeder {
    /// The same without those in tandem repeats, which any genome may have a stretch of.
    pub(super) fn telling_seeds(&mut self, letters: &[u8]) -> &[Seed] {
        self.seeds(letters);
        with_bit_instructions(
            #[inline(always)]
            || {
                self.seeds
                    .retain(|seed| !starts_with_repeat(&letters[seed.start..]))
            },
        );
        &self.seeds
    }

    /// The seeds of a read. Of minimizers, a table that is to lack repeats has left those out already.
    pub(super) fn seeds_of_reads(&mut self, letters: &[u8]) -> &[Seed] {
        match self.picker {
            Picker::Minimizers(_) => self.seeds(letters),
            Picker::Sketched(..) => self.telling_seeds(letters),
        }
    }

    /// The seeds of `letters`, in their order.
    pub(super) fn seeds(&mut self, letters: &[u8]) -> &[Seed] {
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

/// Whether the first 24 letters nearly repeat a unit of up to 8, as telomeres and satellites do. A
/// shorter unit repeats at one of these distances too. One random k-mer in 6,000 passes for such.
#[inline(always)]
fn starts_with_repeat(letters: &[u8]) -> bool {
    /// Of 16 letters. A substitution makes two differ.
    const MOST_DIFFERING: u32 = 4;
    /// This bit of each letter and the one above it tell A, C, G and T apart, in either case.
    const TELLING_BITS: u128 = u128::from_le_bytes([2; 16]);
    let Some(kmer) = letters.first_chunk::<24>() else {
        return false;
    };
    let from = |start: usize| {
        u128::from_le_bytes(*kmer[start..].first_chunk().expect("16 letters follow"))
    };
    let differing = [5, 6, 7, 8].map(|distance| {
        let bits = from(0) ^ from(distance);
        ((bits | bits >> 1) & TELLING_BITS).count_ones()
    });
    differing.into_iter().fold(u32::MAX, u32::min) <= MOST_DIFFERING
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn telomeres_and_satellites_tell_nothing_and_other_sequence_keeps_its_seeds() {
        let mut seeder = Seeding::Minimizers.seeder();
        for unit in ["TTAGGG", "tttaggg", "GGAAT", "GATA"] {
            assert!(
                seeder.telling_seeds(unit.repeat(50).as_bytes()).is_empty(),
                "{unit}"
            );
        }
        assert!(!seeder.seeds("TTAGGG".repeat(50).as_bytes()).is_empty());
        let mut rng = fastrand::Rng::with_seed(1);
        let random: Vec<_> = (0..70_000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        assert!(seeder.seeds(&random).len() - seeder.telling_seeds(&random).len() < 10);
    }
}
