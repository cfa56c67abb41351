//! Looks a query up in the inverted lists. The query is sorted, so the file is read front to back.

use rayon::prelude::*;

use super::bits::mask;
use super::bucket::Bucket;
use super::format::Table;
use super::{Index, damaged, holders, id_bits};
use crate::Result;
use crate::cpu::{self, prefetch};
use crate::sketch::{Inverted, Sketch};

/// Query hashes for one task.
const TASK: usize = 16 << 10;
/// Hashes whose cache misses are made to overlap.
const BATCH: usize = 32;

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

const COPIED: usize = 13;

impl Span {
    const EMPTY: Self = Self::Copied {
        cells: 0,
        first_bit: 0,
        bytes: [0; COPIED],
    };

    #[inline(always)]
    fn new(buckets: &[u8], first_bit: u64, cells: u64, width: u32) -> Option<Self> {
        Some(
            match buckets.get((first_bit / 8) as usize..)?.first_chunk() {
                Some(&bytes) if first_bit % 8 + cells * u64::from(width) <= 8 * COPIED as u64 => {
                    Self::Copied {
                        cells: cells as u8,
                        first_bit: (first_bit % 8) as u8,
                        bytes,
                    }
                }
                _ => Self::InFile {
                    cells: cells.try_into().ok()?,
                    first_bit,
                },
            },
        )
    }
}

/// For each hash of a query, where the ids of its holders are in the file.
pub(crate) struct Postings<'a> {
    index: &'a Index,
    /// For each table that was searched: its buckets, and a span for each query hash within its range.
    tables: Vec<(&'a [u8], Vec<Span>)>,
}

impl Index {
    /// Finds the holders of each hash among the sketches that `query` can be compared with.
    pub fn postings(&self, query: &Sketch) -> Result<Postings<'_>> {
        let mut tables = Vec::new();
        for table in &self.contents.tables {
            let params = self.kinds[table.kind];
            if params.common_sampling(query.params()).is_some() {
                let hashes = &query.hashes()[..params.sampling.kept(query.hashes())];
                let mut spans: Vec<_> = rayon::iter::repeat_n(Span::EMPTY, hashes.len()).collect();
                let tasks = hashes.par_chunks(TASK).zip(spans.par_chunks_mut(TASK));
                let found = tasks.try_for_each(|(hashes, spans)| self.find(table, hashes, spans));
                found.ok_or_else(|| damaged(&self.path, "its buckets"))?;
                tables.push((self.section(table.buckets), spans));
            }
        }
        Ok(Postings {
            index: self,
            tables,
        })
    }

    fn find(&self, table: &Table, hashes: &[u64], spans: &mut [Span]) -> Option<()> {
        cpu::with_bit_instructions(
            #[inline(always)]
            || self.search(table, hashes, spans),
        )
    }

    #[inline(always)]
    fn search(&self, table: &Table, hashes: &[u64], spans: &mut [Span]) -> Option<()> {
        let (buckets, directory) = (
            self.section(table.buckets),
            self.section(table.directory).as_chunks().0,
        );
        let (shift, id_bits) = (table.shift, id_bits(self.len()));
        let bounds = |hash: u64| {
            Some(
                directory
                    .get((hash >> shift) as usize..)?
                    .first_chunk()?
                    .map(u64::from_le_bytes),
            )
        };
        let (mut located, mut held) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
        // Each of three steps prefetches what the next will read.
        for first in (0..hashes.len()).step_by(BATCH) {
            for (position, &hash) in hashes.iter().enumerate().skip(first).take(BATCH) {
                if let Some([start, _]) = hashes
                    .get(position + BATCH)
                    .and_then(|&ahead| bounds(ahead))
                {
                    prefetch(buckets, start as usize);
                }
                let [start, end] = bounds(hash)?;
                if let length @ 1.. = end.checked_sub(start)? {
                    let bucket = Bucket::decode(
                        buckets.get(usize::try_from(start).ok()?..)?,
                        length,
                        shift,
                        id_bits,
                    )?;
                    bucket.prefetch(hash & mask(shift), shift);
                    located.push((position, start, bucket));
                }
            }
            for (position, start, bucket) in located.drain(..) {
                let cells = bucket.holders(hashes[position] & mask(shift))?;
                if !cells.is_empty() {
                    let first_bit =
                        8 * (start + bucket.ids_offset) + cells.start * u64::from(id_bits);
                    prefetch(buckets, (first_bit / 8) as usize);
                    held.push((position, first_bit, cells.end - cells.start));
                }
            }
            for (position, first_bit, cells) in held.drain(..) {
                spans[position] = Span::new(buckets, first_bit, cells, id_bits)?;
            }
        }
        Some(())
    }
}

impl Inverted for Postings<'_> {
    fn total(&self, positions: &[u32]) -> usize {
        let spans = self.tables.iter().flat_map(|(_, spans)| {
            positions
                .iter()
                .filter_map(|&position| spans.get(position as usize))
        });
        spans
            .map(|span| {
                if let Span::InFile { cells, .. } = *span {
                    cells as usize
                } else {
                    1
                }
            })
            .sum()
    }

    fn count(&self, positions: &[u32], counters: &mut [u32]) {
        let width = id_bits(self.index.len());
        for (buckets, spans) in &self.tables {
            cpu::with_bit_instructions(
                #[inline(always)]
                || count(buckets, spans, width, positions, counters),
            );
        }
    }
}

#[inline(always)]
fn count(buckets: &[u8], spans: &[Span], width: u32, positions: &[u32], counters: &mut [u32]) {
    let span = |number: usize| {
        positions
            .get(number)
            .and_then(|&position| spans.get(position as usize))
    };
    for number in 0..positions.len() {
        prefetch(
            spans,
            positions
                .get(number + BATCH)
                .map_or(0, |&position| position as usize),
        );
        if let Some(&Span::InFile { first_bit, .. }) = span(number + BATCH / 2) {
            (0..2).for_each(|line| prefetch(buckets, (first_bit / 8) as usize + 64 * line));
        }
        match span(number) {
            None | Some(Span::Copied { cells: 0, .. }) => {}
            Some(&Span::InFile { cells, first_bit }) => {
                holders::count(buckets, first_bit, cells.into(), width, counters)
            }
            Some(&Span::Copied {
                cells,
                first_bit,
                bytes,
            }) => {
                let mut padded = [0; 32];
                padded[..COPIED].copy_from_slice(&bytes);
                holders::count(&padded, first_bit.into(), cells.into(), width, counters);
            }
        }
    }
}
