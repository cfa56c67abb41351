//! Sorts more postings than fit in memory: full buffers are sorted and spilled, then merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use rayon::prelude::*;

/// A sketch's kind, one of its hashes and its id, packed so that they sort in that order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Posting(u128);

impl Posting {
    const BYTES: usize = size_of::<Self>();

    pub fn new(kind: u32, hash: u64, id: u32) -> Self {
        Self(u128::from(kind) << 96 | u128::from(hash) << 32 | u128::from(id))
    }

    pub fn kind(self) -> usize {
        (self.0 >> 96) as usize
    }

    pub fn hash(self) -> u64 {
        (self.0 >> 32) as u64
    }

    pub fn id(self) -> u32 {
        self.0 as u32
    }
}

pub(super) struct Sorter {
    buffer: Vec<Posting>,
    capacity: usize,
    spill: File,
    /// The byte ranges of the sorted runs in `spill`.
    runs: Vec<Range<u64>>,
}

impl Sorter {
    /// Holds at most `memory` bytes of postings at a time.
    pub fn new(memory: usize, spill: File) -> Self {
        Self {
            buffer: Vec::new(),
            capacity: (memory / Posting::BYTES).max(1),
            spill,
            runs: Vec::new(),
        }
    }

    pub fn extend(&mut self, postings: impl Iterator<Item = Posting>) -> io::Result<()> {
        for posting in postings {
            if self.buffer.len() == self.capacity {
                self.spill_run()?;
            } else if self.buffer.len() == self.buffer.capacity() {
                self.buffer.reserve_exact(
                    self.buffer
                        .len()
                        .max(1024)
                        .min(self.capacity - self.buffer.len()),
                );
            }
            self.buffer.push(posting);
        }
        Ok(())
    }

    fn spill_run(&mut self) -> io::Result<()> {
        self.buffer.par_sort_unstable();
        let start = self.runs.last().map_or(0, |run| run.end);
        self.runs
            .push(start..start + (self.buffer.len() * Posting::BYTES) as u64);
        let mut writer = BufWriter::with_capacity(1 << 20, &self.spill);
        self.buffer
            .drain(..)
            .try_for_each(|posting| writer.write_all(&posting.0.to_le_bytes()))?;
        writer.flush()
    }

    pub fn finish(mut self) -> io::Result<Sorted> {
        let mut runs = Vec::new();
        if self.runs.is_empty() {
            self.buffer.par_sort_unstable();
            runs.push(Run {
                ready: self.buffer.into_iter(),
                on_disk: 0..0,
            });
        } else {
            self.spill_run()?;
            runs.extend(self.runs.into_iter().map(|on_disk| Run {
                ready: Vec::new().into_iter(),
                on_disk,
            }));
        }
        let batch = (self.capacity / (2 * runs.len())).clamp(1, 1 << 14);
        let mut heads = BinaryHeap::new();
        for (number, run) in runs.iter_mut().enumerate() {
            heads.extend(
                run.next(&self.spill, batch)?
                    .map(|posting| Reverse((posting, number))),
            );
        }
        Ok(Sorted {
            spill: self.spill,
            runs,
            batch,
            heads,
        })
    }
}

struct Run {
    ready: std::vec::IntoIter<Posting>,
    on_disk: Range<u64>,
}

impl Run {
    #[inline]
    fn next(&mut self, mut spill: &File, batch: usize) -> io::Result<Option<Posting>> {
        if self.ready.as_slice().is_empty() && !self.on_disk.is_empty() {
            let mut bytes = vec![
                0;
                (self.on_disk.end - self.on_disk.start).min((batch * Posting::BYTES) as u64)
                    as usize
            ];
            spill.seek(SeekFrom::Start(self.on_disk.start))?;
            spill.read_exact(&mut bytes)?;
            self.on_disk.start += bytes.len() as u64;
            let postings = bytes
                .as_chunks()
                .0
                .iter()
                .map(|&bytes| Posting(u128::from_le_bytes(bytes)));
            self.ready = postings.collect::<Vec<_>>().into_iter();
        }
        Ok(self.ready.next())
    }
}

/// The postings in ascending order.
pub(super) struct Sorted {
    spill: File,
    runs: Vec<Run>,
    /// How many postings are read from a run at a time.
    batch: usize,
    heads: BinaryHeap<Reverse<(Posting, usize)>>,
}

impl Sorted {
    /// The next posting, if `wanted` accepts it.
    #[inline]
    pub fn next_if(&mut self, wanted: impl Fn(Posting) -> bool) -> io::Result<Option<Posting>> {
        let Some(mut head) = self.heads.peek_mut().filter(|head| wanted(head.0.0)) else {
            return Ok(None);
        };
        let Reverse((posting, run)) = *head;
        match self.runs[run].next(&self.spill, self.batch)? {
            Some(next) => head.0.0 = next,
            None => drop(PeekMut::pop(head)),
        }
        Ok(Some(posting))
    }
}

#[cfg(test)]
impl Sorter {
    pub fn bytes_on_disk(&self) -> u64 {
        self.spill.metadata().unwrap().len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn postings_come_back_in_order_however_many_fit_in_memory() {
        const COUNT: u32 = 1000;
        let mut rng = fastrand::Rng::with_seed(1);
        // Few distinct hashes, so that the ids have to break ties.
        let given = Vec::from_iter(
            (0..COUNT).map(|id| (rng.u32(..3), u64::MAX - rng.u64(..50), COUNT - id)),
        );
        let mut expected = given.clone();
        expected.sort();

        for (room, spilled) in [(1, 999), (7, 994), (500, 500), (999, 999), (1000, 0)] {
            let mut sorter = Sorter::new(room * Posting::BYTES, tempfile::tempfile().unwrap());
            sorter
                .extend(
                    given
                        .iter()
                        .map(|&(kind, hash, id)| Posting::new(kind, hash, id)),
                )
                .unwrap();
            assert_eq!(sorter.bytes_on_disk(), spilled * 16, "room for {room}");

            let mut sorted = sorter.finish().unwrap();
            let postings = std::iter::from_fn(|| sorted.next_if(|_| true).unwrap());
            let found =
                postings.map(|posting| (posting.kind() as u32, posting.hash(), posting.id()));
            assert!(found.eq(expected.iter().copied()), "room for {room}");
        }
    }
}
