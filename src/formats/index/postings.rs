//! Looks a query up in the inverted lists. The query is sorted, so the file is read front to back.

use std::ops::Range;

use rayon::prelude::*;

use super::bits::mask;
use super::bucket::Bucket;
use super::format::Table;
use super::{Index, damaged, holders, id_bits};
use crate::Result;
use crate::base::cpu::{self, prefetch};
use crate::base::memory;
use crate::sketch::{Inverted, Sketch};

/// Query hashes for one task of the thread pool.
const TASK: usize = 16 << 10;
/// Hashes whose cache misses are made to overlap.
const BATCH: usize = 32;
const CACHE_LINE: usize = 64;
/// The bytes of cells that fit in a [`Span`] without making it larger than 16 bytes.
const COPIED: usize = 13;

/// The cells that list the holders of a hash. Most lists are short, and a copy of those saves
/// going back to the file, where every read misses the cache.
#[derive(Clone, Copy)]
enum Span {
    Copied {
        cells: u8,
        first_bit: u8,
        bytes: [u8; COPIED],
    },
    InFile {
        cells: u32,
        first_bit: u64,
    },
}

impl Span {
    const EMPTY: Self = Self::Copied {
        cells: 0,
        first_bit: 0,
        bytes: [0; COPIED],
    };

    #[inline(always)]
    fn new(buckets: &[u8], first_bit: u64, cells: u64, width: u32) -> Option<Self> {
        let from_start = buckets.get((first_bit / 8) as usize..)?;
        let is_short = first_bit % 8 + cells * u64::from(width) <= 8 * COPIED as u64;
        Some(match from_start.first_chunk() {
            Some(&bytes) if is_short => Self::Copied {
                cells: cells as u8,
                first_bit: (first_bit % 8) as u8,
                bytes,
            },
            _ => Self::InFile {
                cells: cells.try_into().ok()?,
                first_bit,
            },
        })
    }

    /// About how much work it is to count these holders.
    fn cost(&self) -> usize {
        match *self {
            Self::Copied { .. } => 1,
            Self::InFile { cells, .. } => cells as usize,
        }
    }
}

/// For each hash of a query, where the ids of its holders are in the file.
pub(crate) struct Postings<'a> {
    tables: Vec<Hits<'a>>,
}

/// What a query found in one table.
struct Hits<'a> {
    buckets: &'a [u8],
    id_bits: u32,
    /// One for each query hash within the table's range.
    spans: Vec<Span>,
}

impl Index {
    /// Finds the holders of each hash among the sketches that `query` can be compared with.
    pub fn postings(&self, query: &Sketch) -> Result<Postings<'_>> {
        let mut tables = Vec::new();
        for table in &self.contents.tables {
            let params = self.kinds[table.kind];
            if params.common_sampling(query.params()).is_none() {
                continue;
            }
            let in_range = &query.hashes()[..params.sampling.kept(query.hashes())];
            let hits = Searcher::new(self, table).search(in_range);
            tables.push(hits.ok_or_else(|| damaged(&self.path, "its buckets"))?);
        }
        Ok(Postings { tables })
    }
}

/// Searches one table. Its methods give `None` if the table is damaged.
#[derive(Clone, Copy)]
struct Searcher<'a> {
    buckets: &'a [u8],
    /// The offset of each bucket, and then the end of the last.
    directory: &'a [[u8; 8]],
    shift: u32,
    id_bits: u32,
}

/// A bucket that has been found, for the query hashes that fall in it.
struct Located<'a> {
    /// Among the hashes of the task.
    positions: Range<usize>,
    bucket_offset: u64,
    bucket: Bucket<'a>,
}

/// A query hash that some sketch holds.
struct Held {
    position: usize,
    first_bit: u64,
    cells: u64,
}

impl<'a> Searcher<'a> {
    fn new(index: &'a Index, table: &Table) -> Self {
        Self {
            buckets: index.section(table.buckets),
            directory: index.section(table.directory).as_chunks().0,
            shift: table.shift,
            id_bits: id_bits(index.len()),
        }
    }

    fn search(self, hashes: &[u64]) -> Option<Hits<'a>> {
        // Even the filling is parallel, since its page faults take long for a large query.
        let mut spans = memory::with_capacity(hashes.len());
        spans.par_extend(rayon::iter::repeat_n(Span::EMPTY, hashes.len()));
        let tasks = hashes.par_chunks(TASK).zip(spans.par_chunks_mut(TASK));
        tasks.try_for_each(|(hashes, spans)| {
            cpu::with_bit_instructions(
                #[inline(always)]
                || self.fill(hashes, spans),
            )
        })?;
        Some(Hits {
            buckets: self.buckets,
            id_bits: self.id_bits,
            spans,
        })
    }

    /// Where the bucket of `hash` starts and ends.
    #[inline(always)]
    fn bounds(self, hash: u64) -> Option<[u64; 2]> {
        let offsets = self.directory.get((hash >> self.shift) as usize..)?;
        Some(offsets.first_chunk()?.map(u64::from_le_bytes))
    }

    /// Sets the span of each hash that has holders.
    ///
    /// A lookup is a chain of three cache misses: the bucket's start, its lists, and its cells. So
    /// a batch goes through three loops, and each miss is prefetched one loop ahead.
    #[inline(always)]
    fn fill(self, hashes: &[u64], spans: &mut [Span]) -> Option<()> {
        let mut located = Vec::with_capacity(BATCH);
        let mut held = Vec::new();
        let mut groups = hashes.chunk_by(|hash, next| (hash ^ next) >> self.shift == 0);
        let mut end = 0;
        while end < hashes.len() {
            for group in groups.by_ref().take(BATCH) {
                let positions = end..end + group.len();
                end = positions.end;
                if let Some(&in_next_batch) = hashes.get(end + BATCH)
                    && let Some([start, _]) = self.bounds(in_next_batch)
                {
                    prefetch(self.buckets, start as usize);
                }
                self.locate(group, positions, &mut located)?;
            }
            for bucket in located.drain(..) {
                self.search_bucket(bucket, hashes, &mut held)?;
            }
            for hash in held.drain(..) {
                spans[hash.position] =
                    Span::new(self.buckets, hash.first_bit, hash.cells, self.id_bits)?;
            }
        }
        Some(())
    }

    /// Appends the bucket of a `group` of hashes, unless it is empty.
    #[inline(always)]
    fn locate(
        self,
        group: &[u64],
        positions: Range<usize>,
        located: &mut Vec<Located<'a>>,
    ) -> Option<()> {
        let [start, end] = self.bounds(group[0])?;
        let length = end.checked_sub(start)?;
        if length == 0 {
            return Some(());
        }
        let bytes = self.buckets.get(usize::try_from(start).ok()?..)?;
        let bucket = Bucket::decode(bytes, length, self.shift, self.id_bits)?;
        for hash in group {
            bucket.prefetch(hash & mask(self.shift), self.shift);
        }
        located.push(Located {
            positions,
            bucket_offset: start,
            bucket,
        });
        Some(())
    }

    /// Appends those of a bucket's query hashes that it has.
    #[inline(always)]
    fn search_bucket(self, located: Located, hashes: &[u64], held: &mut Vec<Held>) -> Option<()> {
        let mut bucket = located.bucket;
        let first_cell = 8 * (located.bucket_offset + bucket.ids_offset);
        for position in located.positions {
            let cells = bucket.holders(hashes[position] & mask(self.shift))?;
            if !cells.is_empty() {
                let first_bit = first_cell + cells.start * u64::from(self.id_bits);
                prefetch(self.buckets, (first_bit / 8) as usize);
                held.push(Held {
                    position,
                    first_bit,
                    cells: cells.end - cells.start,
                });
            }
        }
        Some(())
    }
}

impl Inverted for Postings<'_> {
    fn total(&self, positions: &[u32]) -> usize {
        self.tables.iter().map(|hits| hits.cost(positions)).sum()
    }

    fn count(&self, positions: &[u32], counters: &mut [u32]) {
        for hits in &self.tables {
            cpu::with_bit_instructions(
                #[inline(always)]
                || hits.count(positions, counters),
            );
        }
    }
}

impl Hits<'_> {
    fn cost(&self, positions: &[u32]) -> usize {
        positions
            .iter()
            .filter_map(|&position| self.spans.get(position as usize))
            .map(Span::cost)
            .sum()
    }

    /// Adds one to the counter of each holder of the query hashes at `positions`.
    #[inline(always)]
    fn count(&self, positions: &[u32], counters: &mut [u32]) {
        let Self {
            buckets, id_bits, ..
        } = *self;
        let spans = self.spans.as_slice();
        let position = |number: usize| positions.get(number).map(|&position| position as usize);
        let span = |number: usize| spans.get(position(number)?);
        for number in 0..positions.len() {
            // A span is fetched a batch ahead, and the cells that it points to half a batch ahead.
            prefetch(spans, position(number + BATCH).unwrap_or(0));
            if let Some(&Span::InFile { first_bit, .. }) = span(number + BATCH / 2) {
                let start = (first_bit / 8) as usize;
                prefetch(buckets, start);
                prefetch(buckets, start + CACHE_LINE);
            }
            match span(number) {
                None | Some(Span::Copied { cells: 0, .. }) => {}
                Some(&Span::InFile { cells, first_bit }) => {
                    holders::count(buckets, first_bit, cells.into(), id_bits, counters);
                }
                Some(&Span::Copied {
                    cells,
                    first_bit,
                    bytes,
                }) => {
                    // With room behind them, even the last cells are read with one load.
                    let mut padded = [0; 32];
                    padded[..COPIED].copy_from_slice(&bytes);
                    holders::count(&padded, first_bit.into(), cells.into(), id_bits, counters);
                }
            }
        }
    }
}
