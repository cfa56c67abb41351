//! What one sketch shares with each of many, without merging lists pair by pair.
//!
//! A hash that few sketches hold gets a list of them, and costs the square of its length. A hash
//! that many hold gets a bit in each sketch, and 64 of those are compared at once. So unrelated
//! sketches and strains of one species are both cheap.

use rayon::prelude::*;

use crate::sketch::{self, Holders, Inverted, Lookup, Sketch};
use crate::{Error, Result, cpu};

/// Bits are cheaper than a list once more than one sketch in this many holds a hash.
const DENSE: usize = 16;
/// About how many hashes are sorted at a time, so that they stay in a core's cache.
const RANGE: usize = 1 << 17;

/// What two counts of a shared hash add to a sum.
#[derive(Clone, Copy)]
pub(super) enum Weighting {
    Product,
    Smaller,
}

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
    /// For each sketch, the positions of its other shared hashes.
    positions: Vec<Vec<u32>>,
    holders: Holders,
    weights: Option<Weights>,
}

struct Weights {
    weighting: Weighting,
    /// Parallel to `positions`.
    by_sketch: Vec<Vec<f64>>,
    /// The counts of each position, in the order of its holders.
    by_position: Vec<f64>,
    starts: Vec<usize>,
}

/// The hashes that several sketches hold: those with fewer than `frequent` holders, and the rest.
fn shared_hashes(sketches: &[Sketch], frequent: usize) -> (Vec<u64>, Vec<u64>) {
    let largest = sketches
        .iter()
        .filter_map(|sketch| sketch.hashes().last().copied())
        .max()
        .unwrap_or(0);
    let ranges = (sketches.iter().map(Sketch::len).sum::<usize>() / RANGE.max(16 * sketches.len()))
        .max(2) as u64;
    let width = largest / ranges + 1;
    // Each sketch is cut while it is in the cache.
    let cut = |sketch: &Sketch| {
        let start = |range| {
            sketch
                .hashes()
                .partition_point(|&hash| hash < range * width)
        };
        (0..ranges)
            .map(start)
            .chain([sketch.len()])
            .map(|at| at as u32)
            .collect()
    };
    let cuts: Vec<Vec<u32>> = sketches.par_iter().map(cut).collect();
    let in_range = |range: usize| {
        let parts = sketches
            .iter()
            .zip(&cuts)
            .map(|(all, cuts)| &all.hashes()[cuts[range] as usize..cuts[range + 1] as usize]);
        let mut all = parts.collect::<Vec<_>>().concat();
        all.sort_unstable();
        let with = |holders: std::ops::Range<usize>| -> Vec<u64> {
            all.chunk_by(|a, b| a == b)
                .filter(|run| holders.contains(&run.len()))
                .map(|run| run[0])
                .collect()
        };
        (with(2..frequent), with(frequent..usize::MAX))
    };
    let (rare, common): (Vec<_>, Vec<_>) =
        (0..ranges as usize).into_par_iter().map(in_range).unzip();
    (rare.concat(), common.concat())
}

fn positions_in(dictionary: &[u64], sketches: &[Sketch]) -> Vec<Vec<u32>> {
    let lookup = Lookup::new(dictionary);
    sketches
        .par_iter()
        .map(|sketch| {
            lookup
                .positions(dictionary, sketch.hashes(), 0)
                .unwrap_or_default()
        })
        .collect()
}

impl Intersections {
    pub fn new(sketches: &[Sketch], weighting: Option<Weighting>) -> Result<Self> {
        let frequent = if weighting.is_some() {
            usize::MAX
        } else {
            (sketches.len() / DENSE).max(2)
        };
        let (rare, common) = shared_hashes(sketches, frequent);
        if u32::try_from(rare.len() + common.len()).is_err() {
            return Err(Error::invalid(
                "the sketches share more than 2^32 hashes; use a larger --scaled",
            ));
        }
        let as_bits = |positions: Vec<u32>| {
            let mut words = vec![0u64; common.len().div_ceil(64)];
            positions
                .into_iter()
                .for_each(|position| words[position as usize / 64] |= 1 << (position % 64));
            words
        };
        let bits = positions_in(&common, sketches)
            .into_par_iter()
            .map(as_bits)
            .collect();
        let positions = positions_in(&rare, sketches);
        let holders = Holders::new(&positions, rare.len());
        let weights = weighting.map(|weighting| {
            let counts = |(sketch, positions): (&Sketch, &Vec<u32>)| {
                let listed: Vec<_> = positions
                    .iter()
                    .map(|&position| rare[position as usize])
                    .collect();
                sketch::shared(sketch.hashes(), &listed)
                    .map(|(at, _)| sketch.count(at) as f64)
                    .collect()
            };
            let by_sketch: Vec<Vec<f64>> =
                sketches.par_iter().zip(&positions).map(counts).collect();
            let (mut by_position, mut starts, mut next) =
                (Vec::new(), Vec::new(), vec![0; sketches.len()]);
            for position in 0..rare.len() as u32 {
                starts.push(by_position.len());
                for holder in holders.of(position).iter().map(|&holder| holder as usize) {
                    by_position.push(by_sketch[holder][next[holder]]);
                    next[holder] += 1;
                }
            }
            Weights {
                weighting,
                by_sketch,
                by_position,
                starts,
            }
        });
        Ok(Self {
            bits,
            positions,
            holders,
            weights,
        })
    }

    /// Fills `sums` for the sketch `row`. They are complete from the sketch `first` on.
    pub fn row(&self, row: usize, first: usize, Sums { shared, weighted }: &mut Sums) {
        shared.clear();
        shared.resize(self.bits.len(), 0);
        if self.bits[row].iter().any(|&word| word != 0) {
            cpu::with_bit_instructions(
                #[inline(always)]
                || {
                    for (shared, other) in shared[first..].iter_mut().zip(&self.bits[first..]) {
                        let both = self.bits[row]
                            .iter()
                            .zip(other)
                            .map(|(a, b)| u64::from((a & b).count_ones()));
                        *shared = both.sum::<u64>() as u32;
                    }
                },
            );
        }
        self.holders.count(&self.positions[row], shared);

        let Some(Weights {
            weighting,
            by_sketch,
            by_position,
            starts,
        }) = &self.weights
        else {
            return;
        };
        weighted.clear();
        weighted.resize(self.bits.len(), 0.0);
        for (&position, &own) in self.positions[row].iter().zip(&by_sketch[row]) {
            for (&holder, &other) in self
                .holders
                .of(position)
                .iter()
                .zip(&by_position[starts[position as usize]..])
            {
                weighted[holder as usize] += match weighting {
                    Weighting::Product => own * other,
                    Weighting::Smaller => own.min(other),
                };
            }
        }
    }
}
