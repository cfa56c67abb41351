//! Inverted lists, which say what sketches hold each position of a query, and counting with them.

use rayon::prelude::*;

use super::Ranges;
use crate::base::cpu::prefetch;

/// Inverted lists are built in about this many blocks of positions, each by one thread.
const BLOCKS: usize = 32;
/// Counting is shared among threads only if there are this many holders to count.
const WORTH_SHARING: usize = 1 << 15;
/// How many consecutive positions a thread counts in one go.
const POSITIONS_AT_ONCE: usize = 1 << 12;
/// Each counting thread needs a counter for every sketch, so there are not many.
const COUNTING_THREADS: usize = 8;

/// How many sketches ahead a block's part is prefetched, and how many cache lines of it.
const PARTS_AHEAD: usize = 4;
const LINES_AHEAD: usize = 4;
/// A cache line has 64 bytes.
const POSITIONS_PER_LINE: usize = 16;
/// How many lists of holders are prefetched while one is counted.
const LISTS_AHEAD: usize = 8;

/// Inverted lists, in memory or in an index.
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
        let threads = counting_threads();
        if threads == 1 || is_little(lists, positions) {
            return lists.count(positions, &mut self.0[0]);
        }
        let parts = positions.par_chunks(positions.len().div_ceil(threads));
        parts
            .zip(self.copies(threads))
            .for_each(|(part, copy)| lists.count(part, copy));
    }

    /// Counts every position below `end`, without a list of them all.
    pub fn count_all(&mut self, lists: &impl Inverted, end: usize) {
        let threads = counting_threads().min(1 + end / POSITIONS_AT_ONCE);
        let copies = self.copies(threads).par_iter_mut().enumerate();
        copies.for_each(|(thread, copy)| {
            let starts = (0..end).step_by(POSITIONS_AT_ONCE);
            for start in starts.skip(thread).step_by(threads) {
                let batch = start as u32..end.min(start + POSITIONS_AT_ONCE) as u32;
                lists.count(&Vec::from_iter(batch), copy);
            }
        });
    }

    fn copies(&mut self, count: usize) -> &mut [Vec<u32>] {
        let sketches = self.0[0].len();
        self.0
            .resize_with(count.max(self.0.len()), || vec![0; sketches]);
        &mut self.0[..count]
    }
}

fn counting_threads() -> usize {
    rayon::current_num_threads().min(COUNTING_THREADS)
}

/// Whether one thread had better count these positions. Looking at each would cost a cache miss,
/// and so nearly as much as counting it. A sample is enough, since the counts do not depend on it.
fn is_little(lists: &impl Inverted, positions: &[u32]) -> bool {
    const ONE_IN: usize = 32;
    let sample: Vec<_> = positions.iter().copied().step_by(ONE_IN).collect();
    sample.len().max(lists.total(&sample)) * ONE_IN < WORTH_SHARING
}

/// Inverted lists in memory.
pub(crate) struct Holders {
    blocks: Vec<Block>,
    /// A position is in block `position >> shift`.
    shift: u32,
}

/// The lists of a range of positions, end to end.
struct Block {
    /// Where the list of each position starts in `ids`, which is where the one before ends.
    starts: Vec<u32>,
    ids: Vec<u32>,
}

impl Block {
    /// A counting sort of `parts`, which are each sketch's positions in a block of `width`.
    /// That is a power of two, so a position's low bits are its offset in the block.
    fn new(parts: &[&[u32]], width: usize) -> Self {
        let offset = |position: u32| position as usize & (width - 1);
        // The length of each list goes two places to the right of its offset. After summing, the
        // place between holds the list's start. Filling the list moves that on to its end, which
        // is the start of the next list, now in the right place. So no second table is needed.
        let mut starts = vec![0u32; width + 2];
        let total: usize = parts.iter().map(|part| part.len()).sum();
        assert!(
            u32::try_from(total).is_ok(),
            "no machine holds half a terabyte of lists"
        );
        for (id, part) in parts.iter().enumerate() {
            if let Some(ahead) = parts.get(id + PARTS_AHEAD) {
                for line in 0..LINES_AHEAD {
                    prefetch(ahead, POSITIONS_PER_LINE * line);
                }
            }
            for &position in *part {
                starts[offset(position) + 2] += 1;
            }
        }
        for place in 2..starts.len() {
            starts[place] += starts[place - 1];
        }
        let mut ids = vec![0; total];
        for (id, part) in parts.iter().enumerate() {
            for &position in *part {
                let next = &mut starts[offset(position) + 1];
                ids[*next as usize] = id as u32;
                *next += 1;
            }
        }
        Self { starts, ids }
    }
}

impl Holders {
    /// Inverts each sketch's ascending list of positions, which are all below `size`.
    pub fn new(positions: &[Vec<u32>], size: usize) -> Self {
        let shift = (size / BLOCKS).max(1).ilog2();
        let width = 1usize << shift;
        let count = size.div_ceil(width);
        let ranges = Ranges::new(positions.par_iter().map(Vec::as_slice), count, width as u64);
        let blocks = (0..count)
            .into_par_iter()
            .map(|block| Block::new(&ranges.parts(block), width))
            .collect();
        Self { blocks, shift }
    }

    /// The sketches that hold a position, in ascending order.
    #[inline]
    pub fn of(&self, position: u32) -> &[u32] {
        let Block { starts, ids } = &self.blocks[(position >> self.shift) as usize];
        let offset = position as usize & ((1 << self.shift) - 1);
        &ids[starts[offset] as usize..starts[offset + 1] as usize]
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
        // All lists are found first, so that those cache misses overlap.
        let lists: Vec<_> = positions
            .iter()
            .map(|&position| self.of(position))
            .collect();
        for (number, ids) in lists.iter().enumerate() {
            if let Some(ahead) = lists.get(number + LISTS_AHEAD) {
                prefetch(ahead, 0);
            }
            for &id in *ids {
                counters[id as usize] += 1;
            }
        }
    }
}
