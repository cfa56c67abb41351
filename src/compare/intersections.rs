//! What one sketch shares with each of many, without merging lists pair by pair.
//!
//! A hash that few sketches hold gets a list of them, and costs the square of its length. A hash
//! that many hold gets a bit in each sketch, and 64 of those are compared at once. So unrelated
//! sketches and strains of one species are both cheap.

use rayon::prelude::*;

use crate::base::cpu;
use crate::base::hint::Hint;
use crate::sketch::{self, Holders, Inverted, Lookup, Ranges, Sketch};
use crate::stats::metric::Weighting;
use crate::{Error, Result};

/// Bits are cheaper than a list once more than one sketch in this many holds a hash.
const DENSE: usize = 16;
/// About how many hashes are sorted at a time, so that they stay in a core's cache.
const HASHES_PER_RANGE: usize = 1 << 17;
/// A range has about this many hashes of each sketch at least, or the cuts would outweigh them.
const HASHES_PER_CUT: usize = 16;

/// For each sketch, what it shares with the sketch of one row.
#[derive(Default)]
pub(super) struct Sums {
    pub shared: Vec<u32>,
    /// Empty if there is no weighting.
    pub weighted: Vec<f64>,
}

pub(super) struct Intersections {
    /// For each sketch, a bit for each frequent hash.
    bits: Vec<Vec<u64>>,
    /// For each sketch, its positions in the list of rare hashes.
    positions: Vec<Vec<u32>>,
    /// For each rare hash, the sketches that hold it.
    holders: Holders,
    weights: Option<Weights>,
}

impl Intersections {
    pub fn new(sketches: &[Sketch], weighting: Option<Weighting>) -> Result<Self> {
        let frequent_from = match weighting {
            // A bit cannot carry a count, so every hash gets a list.
            Some(_) => usize::MAX,
            None => (sketches.len() / DENSE).max(2),
        };
        let SharedHashes { rare, frequent } = SharedHashes::of(sketches, frequent_from);
        check_numbered(rare.len() + frequent.len())?;
        let bits = positions_in(&frequent, sketches)
            .into_par_iter()
            .map(|positions| as_bits(&positions, frequent.len()))
            .collect();
        let positions = positions_in(&rare, sketches);
        let holders = Holders::new(&positions, rare.len());
        let weights = weighting
            .map(|weighting| Weights::new(weighting, sketches, &rare, &positions, &holders));
        Ok(Self {
            bits,
            positions,
            holders,
            weights,
        })
    }

    /// Fills `sums` for the sketch `row`. They are complete from the sketch `first` on.
    pub fn row(&self, row: usize, first: usize, sums: &mut Sums) {
        let sketches = self.bits.len();
        sums.shared.clear();
        sums.shared.resize(sketches, 0);
        self.count_frequent(row, first, &mut sums.shared);
        self.holders.count(&self.positions[row], &mut sums.shared);
        if let Some(weights) = &self.weights {
            sums.weighted.clear();
            sums.weighted.resize(sketches, 0.0);
            self.add_weights(row, weights, &mut sums.weighted);
        }
    }

    /// The lists of all rare hashes, and the positions of those that the sketch `row` holds.
    pub fn rare_of(&self, row: usize) -> (&Holders, &[u32]) {
        (&self.holders, &self.positions[row])
    }

    /// Sets `shared` to the number of frequent hashes in both sketches, from the sketch `first` on.
    /// If the sketch `row` has none, it does nothing and returns false.
    pub fn count_frequent(&self, row: usize, first: usize, shared: &mut [u32]) -> bool {
        let own = &self.bits[row];
        if own.iter().all(|&word| word == 0) {
            return false;
        }
        cpu::with_bit_instructions(
            #[inline(always)]
            || {
                for (shared, other) in shared[first..].iter_mut().zip(&self.bits[first..]) {
                    let words = own.iter().zip(other);
                    // The sum is as wide as the words, so that vector lanes need not be narrowed.
                    let both: u64 = words.map(|(a, b)| u64::from((a & b).count_ones())).sum();
                    *shared = both as u32;
                }
            },
        );
        true
    }

    fn add_weights(&self, row: usize, weights: &Weights, sums: &mut [f64]) {
        for (&position, &own) in self.positions[row].iter().zip(&weights.by_sketch[row]) {
            let counts = &weights.by_position[weights.starts[position as usize]..];
            for (&holder, &other) in self.holders.of(position).iter().zip(counts) {
                sums[holder as usize] += weights.weighting.of(own, other);
            }
        }
    }
}

/// The counts of the rare hashes, in both of the orders in which a row reads them.
struct Weights {
    weighting: Weighting,
    /// Parallel to [`Intersections::positions`].
    by_sketch: Vec<Vec<f64>>,
    /// The counts of each position, in the order of its holders.
    by_position: Vec<f64>,
    /// Where each position starts in `by_position`.
    starts: Vec<usize>,
}

impl Weights {
    fn new(
        weighting: Weighting,
        sketches: &[Sketch],
        rare: &[u64],
        positions: &[Vec<u32>],
        holders: &Holders,
    ) -> Self {
        let by_sketch: Vec<_> = sketches
            .par_iter()
            .zip(positions)
            .map(|(sketch, positions)| counts_at(sketch, rare, positions))
            .collect();
        let mut by_position = Vec::new();
        let mut starts = Vec::with_capacity(rare.len());
        // Positions ascend in each sketch, so its next count belongs to the next that it holds.
        let mut next_count = vec![0; sketches.len()];
        for position in 0..rare.len() as u32 {
            starts.push(by_position.len());
            for &holder in holders.of(position) {
                let holder = holder as usize;
                by_position.push(by_sketch[holder][next_count[holder]]);
                next_count[holder] += 1;
            }
        }
        Self {
            weighting,
            by_sketch,
            by_position,
            starts,
        }
    }
}

/// A sketch's counts of the hashes at these `positions` of `dictionary`.
fn counts_at(sketch: &Sketch, dictionary: &[u64], positions: &[u32]) -> Vec<f64> {
    let hashes = Vec::from_iter(positions.iter().map(|&at| dictionary[at as usize]));
    sketch::shared(sketch.hashes(), &hashes)
        .map(|(in_sketch, _)| sketch.count(in_sketch) as f64)
        .collect()
}

/// The hashes that two or more sketches hold, in ascending order. No other can be in a pair.
#[derive(Default)]
struct SharedHashes {
    rare: Vec<u64>,
    frequent: Vec<u64>,
}

impl SharedHashes {
    /// A hash is frequent if it has `frequent_from` holders or more.
    fn of(sketches: &[Sketch], frequent_from: usize) -> Self {
        let total: usize = sketches.iter().map(Sketch::len).sum();
        let per_range = HASHES_PER_RANGE.max(HASHES_PER_CUT * sketches.len());
        // With two ranges or more, the width cannot overflow.
        let count = (total / per_range).max(2);
        let largest = sketches.iter().filter_map(|sketch| sketch.hashes().last());
        // Hashes are uniform, so ranges of one width hold about equally many.
        let width = largest.max().unwrap_or(&0) / count as u64 + 1;
        let ranges = Ranges::new(sketches.par_iter().map(Sketch::hashes), count, width);

        let (rare, frequent): (Vec<_>, Vec<_>) = (0..count)
            .into_par_iter()
            .map(|range| Self::among(ranges.parts(range).concat(), frequent_from))
            .map(|shared| (shared.rare, shared.frequent))
            .unzip();
        Self {
            rare: rare.concat(),
            frequent: frequent.concat(),
        }
    }

    /// `hashes` lists each hash once for each sketch that holds it.
    fn among(mut hashes: Vec<u64>, frequent_from: usize) -> Self {
        hashes.sort_unstable();
        let mut shared = Self::default();
        for copies in hashes.chunk_by(|a, b| a == b) {
            if copies.len() >= frequent_from {
                shared.frequent.push(copies[0]);
            } else if copies.len() >= 2 {
                shared.rare.push(copies[0]);
            }
        }
        shared
    }
}

/// Every hash that one of the sketches holds, in ascending order.
pub(super) fn distinct_hashes(sketches: &[Sketch]) -> Result<Vec<u64>> {
    // If one holder makes a hash frequent, all are.
    let hashes = SharedHashes::of(sketches, 1).frequent;
    check_numbered(hashes.len())?;
    Ok(hashes)
}

/// Fails if there are more `hashes` than 32-bit positions.
fn check_numbered(hashes: usize) -> Result<()> {
    match u32::try_from(hashes) {
        Ok(_) => Ok(()),
        Err(_) => Err(Error::invalid(format_args!(
            "the sketches have more than 2^32 hashes to compare{}",
            Hint::LargerScaled
        ))),
    }
}

/// For each sketch, the positions in `dictionary` of the hashes that it holds.
pub(super) fn positions_in(dictionary: &[u64], sketches: &[Sketch]) -> Vec<Vec<u32>> {
    let lookup = Lookup::new(dictionary);
    sketches
        .par_iter()
        .map(|sketch| lookup.positions(dictionary, sketch.hashes(), 0))
        .map(Option::unwrap_or_default)
        .collect()
}

/// `size` bits, of which those at `positions` are set.
fn as_bits(positions: &[u32], size: usize) -> Vec<u64> {
    let mut words = vec![0u64; size.div_ceil(64)];
    for &position in positions {
        words[position as usize / 64] |= 1 << (position % 64);
    }
    words
}
