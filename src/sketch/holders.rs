//! Inverted lists, which say what sketches hold each position of a query, and counting with them.

use rayon::prelude::*;

use crate::cpu::prefetch;

/// Inverted lists are built in about this many blocks of positions, each by one thread.
const BLOCKS: usize = 32;
/// Counting is shared among threads only if there are this many holders to count.
const WORTH_SHARING: usize = 1 << 15;
/// Each counting thread needs a counter for every sketch, so there are not many.
const COUNTING_THREADS: usize = 8;

pub(crate) trait Inverted: Sync {
    /// About how many steps it takes to count these positions.
    fn total(&self, positions: &[u32]) -> usize;
    /// Adds one to the counter of each holder of each of these positions.
    fn count(&self, positions: &[u32], counters: &mut [u32]);
}

/// A counter for each sketch, in one copy for each thread that has counted.
pub(crate) struct Counters(Vec<Vec<u32>>);

impl Counters {
    pub fn new(sketches: usize) -> Self {
        Self(vec![vec![0; sketches]])
    }

    pub fn get(&self, sketch: usize) -> u32 {
        self.0
            .iter()
            .fold(0, |sum, copy| sum.wrapping_add(copy[sketch]))
    }

    pub fn count(&mut self, lists: &impl Inverted, positions: &[u32]) {
        let threads = rayon::current_num_threads().min(COUNTING_THREADS);
        if threads == 1
            || (positions.len() < WORTH_SHARING && lists.total(positions) < WORTH_SHARING)
        {
            return lists.count(positions, &mut self.0[0]);
        }
        let sketches = self.0[0].len();
        self.0
            .resize_with(threads.max(self.0.len()), || vec![0; sketches]);
        let parts = positions.par_chunks(positions.len().div_ceil(threads));
        parts
            .zip(&mut self.0)
            .for_each(|(part, copy)| lists.count(part, copy));
    }
}

/// Inverted lists in memory.
pub(crate) struct Holders {
    blocks: Vec<Block>,
    /// A position is in block `position >> shift`.
    shift: u32,
}

struct Block {
    starts: Vec<usize>,
    ids: Vec<u32>,
}

impl Holders {
    /// Inverts each sketch's ascending list of positions, which are all below `size`.
    pub fn new(positions: &[Vec<u32>], size: usize) -> Self {
        let shift = (size / BLOCKS).max(1).ilog2();
        let (width, blocks) = (1usize << shift, size.div_ceil(1 << shift));
        let cut = |held: &Vec<u32>| {
            (0..=blocks)
                .map(|block| held.partition_point(|&at| (at as usize) < block * width) as u32)
                .collect()
        };
        let cuts: Vec<Vec<u32>> = positions.par_iter().map(cut).collect();
        let block = |number: usize| {
            let parts = positions
                .iter()
                .zip(&cuts)
                .map(|(held, cuts)| &held[cuts[number] as usize..cuts[number + 1] as usize]);
            let (parts, mut starts): (Vec<_>, _) = (parts.collect(), vec![0; width + 2]);
            for (id, part) in parts.iter().enumerate() {
                parts
                    .get(id + 4)
                    .into_iter()
                    .for_each(|ahead| (0..4).for_each(|line| prefetch(ahead, 16 * line)));
                part.iter()
                    .for_each(|&position| starts[(position as usize & (width - 1)) + 2] += 1);
            }
            (2..starts.len()).for_each(|n| starts[n] += starts[n - 1]);
            let mut ids = vec![0; starts[width + 1]];
            for (id, part) in parts.into_iter().enumerate() {
                for &position in part {
                    let next = &mut starts[(position as usize & (width - 1)) + 1];
                    ids[*next] = id as u32;
                    *next += 1;
                }
            }
            Block { starts, ids }
        };
        Self {
            blocks: (0..blocks).into_par_iter().map(block).collect(),
            shift,
        }
    }

    /// The sketches that hold a position, in ascending order.
    #[inline]
    pub fn of(&self, position: u32) -> &[u32] {
        let Block { starts, ids } = &self.blocks[(position >> self.shift) as usize];
        let offset = position as usize & ((1 << self.shift) - 1);
        &ids[starts[offset]..starts[offset + 1]]
    }
}

impl Inverted for Holders {
    fn total(&self, positions: &[u32]) -> usize {
        positions
            .iter()
            .map(|&position| self.of(position).len())
            .sum()
    }

    fn count(&self, positions: &[u32], counters: &mut [u32]) {
        let lists: Vec<_> = positions
            .iter()
            .map(|&position| self.of(position))
            .collect();
        for (number, ids) in lists.iter().enumerate() {
            lists
                .get(number + 8)
                .into_iter()
                .for_each(|ahead| prefetch(ahead, 0));
            ids.iter().for_each(|&id| counters[id as usize] += 1);
        }
    }
}
