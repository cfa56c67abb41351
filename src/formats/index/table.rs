//! Writes the inverted lists of one kind of sketch.
//!
//! The table is cut into stretches of whole buckets. Any thread sorts and encodes a stretch, and one
//! thread writes them in order. Where the cuts are makes no difference to the bytes.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::bits::{mask, width_of};
use super::bucket::BucketWriter;
use super::format::Table;
use super::jobs::Jobs;
use super::radix::Posting;
use super::sections::SectionWriter;
use super::sorter::Runs;

/// Larger buckets shrink the directory, and smaller ones are quicker to search.
const POSTINGS_PER_BUCKET: u64 = 256;
/// A stretch of one to two times this many postings is sorted within a core's own cache.
const POSTINGS_PER_STRETCH: u64 = 8 << 10;
/// Sorting holds a posting twice, and its encoded form is at most about as large.
const BYTES_PER_POSTING: usize = 3 * size_of::<Posting>();
/// With this many stretches under way for each thread, none waits while one is written.
const STRETCHES_PER_THREAD: usize = 4;

/// Buckets that follow one another, encoded.
struct Stretch {
    bytes: Vec<u8>,
    /// Where each bucket ends in `bytes`.
    ends: Vec<usize>,
}

/// The postings of one kind, and what decides their layout.
pub(super) struct TablePlan {
    runs: Runs,
    postings: u64,
    /// A hash is in bucket `hash >> shift`.
    shift: u32,
    id_bits: u32,
}

impl TablePlan {
    pub fn new(runs: Runs, postings: u64, id_bits: u32) -> Self {
        // With at least two buckets, the shift stays below 64.
        let buckets_wanted = (postings / POSTINGS_PER_BUCKET).max(2);
        Self {
            shift: width_of(runs.kind.max_hash / buckets_wanted),
            runs,
            postings,
            id_bits,
        }
    }

    /// Writes the buckets and their directory, which waits in `spool` until the buckets end.
    /// The stretches that are under way take about `memory` bytes at most.
    pub fn write(self, file: &mut SectionWriter, spool: File, memory: usize) -> io::Result<Table> {
        let table = Arc::new(self);
        let mut directory = BufWriter::new(spool);
        directory.write_all(&0u64.to_le_bytes())?;
        table.for_each_stretch(memory / BYTES_PER_POSTING, |stretch| {
            for end in stretch.ends {
                directory.write_all(&(file.position() + end as u64).to_le_bytes())?;
            }
            file.write_all(&stretch.bytes)
        })?;
        Ok(Table {
            kind: table.runs.kind.number,
            shift: table.shift,
            buckets: file.end_section(),
            directory: file.section_from(directory)?,
        })
    }

    /// Encodes stretches side by side, with `room` for that many postings, and hands them over in order.
    fn for_each_stretch(
        self: &Arc<Self>,
        room: usize,
        mut sink: impl FnMut(Stretch) -> io::Result<()>,
    ) -> io::Result<()> {
        let most_jobs = STRETCHES_PER_THREAD * rayon::current_num_threads();
        let mut jobs = Jobs::<(usize, io::Result<Stretch>)>::new();
        let mut under_way = 0;
        for hashes in self.ranges(room) {
            let size = self.runs.estimate(&hashes);
            while (under_way + size > room || jobs.len() == most_jobs)
                && let Some((size, stretch)) = jobs.pop()
            {
                sink(stretch?)?;
                under_way -= size;
            }
            under_way += size;
            let table = Arc::clone(self);
            jobs.push(move || (size, table.encode(&hashes)));
        }
        while let Some((_, stretch)) = jobs.pop() {
            sink(stretch?)?;
        }
        Ok(())
    }

    /// The hashes of each stretch, in order. On average, two stretches fit in `room`.
    fn ranges(&self, room: usize) -> impl Iterator<Item = RangeInclusive<u64>> + use<> {
        let max_hash = self.runs.kind.max_hash;
        // Gives stretches of one to two times so many postings.
        let shift_for = |postings: u64| width_of(max_hash / (self.postings / postings).max(2));
        let fastest = shift_for(POSTINGS_PER_STRETCH).max(self.runs.finest_shift());
        let widest = shift_for((room as u64 / 4).max(1));
        let shift = fastest.min(widest).max(self.shift);
        (0..=max_hash >> shift).map(move |number| {
            let least = number << shift;
            least..=max_hash.min(least | mask(shift))
        })
    }

    fn encode(&self, hashes: &RangeInclusive<u64>) -> io::Result<Stretch> {
        let postings = self.runs.sorted(hashes)?;
        let mut bucket = BucketWriter::new(self.shift, self.id_bits);
        let mut bytes = Vec::with_capacity(size_of_val(&postings[..]));
        let mut ends = Vec::new();
        let mut rest = &postings[..];
        for number in hashes.start() >> self.shift..=hashes.end() >> self.shift {
            let is_in_bucket = |posting: &Posting| posting.hash >> self.shift == number;
            let (in_bucket, later) = rest.split_at(rest.partition_point(is_in_bucket));
            bucket.encode(in_bucket, &mut bytes);
            ends.push(bytes.len());
            rest = later;
        }
        Ok(Stretch { bytes, ends })
    }
}
