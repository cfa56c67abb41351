//! Turns the hashes of sketches into postings in the order of their hashes, on any number of cores
//! and with more postings than fit in memory.
//!
//! While sketches arrive, other threads turn each batch of them into a [`Run`], in which the
//! postings of any range of hashes lie together. Afterwards a range is collected from all the runs
//! and sorted, without regard to any other range. Nothing has to be merged.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::bits::width_of;
use super::jobs::Jobs;
use super::radix::{self, Posting};
use super::run::{NumberedHashes, Run, Spill};

/// The batches that are being filled or turned into runs. Making a run is many times faster than
/// reading its sketches, so a few keep up with many readers.
const BATCHES_AT_ONCE: usize = 4;
/// A batch holds a posting first as a hash, and for a moment in its run too.
const BYTES_IN_BATCH: usize = size_of::<u64>() + Run::BYTES_PER_POSTING;
/// Larger runs have more groups than the cache can write to at once.
const MOST_IN_BATCH: usize = 4 << 20;
/// What a sketch in a batch costs beyond its hashes, in postings.
const OVERHEAD: usize = 4;

/// The sketches whose postings are sorted together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kind {
    /// A position in the index's list of kinds.
    pub number: usize,
    pub max_hash: u64,
}

/// Sketches that came one after another.
#[derive(Default)]
struct Batch {
    members: BTreeMap<Kind, Vec<NumberedHashes>>,
    /// In postings.
    size: usize,
}

impl Batch {
    /// A run for each kind. They go to `spill` if that is given.
    fn into_runs(self, spill: Option<&Spill>) -> io::Result<Vec<(Kind, Run)>> {
        let mut runs = Vec::new();
        for (kind, members) in self.members {
            let mut run = Run::new(members, kind.max_hash);
            if let Some(spill) = spill {
                run.move_to(spill)?;
            }
            runs.push((kind, run));
        }
        Ok(runs)
    }
}

pub(super) struct Sorter {
    batch: Batch,
    /// Half is for the batches, and half keeps the first runs off the disk.
    pub memory: usize,
    /// The size of all earlier batches.
    earlier: usize,
    spill: Arc<Spill>,
    unfinished: Jobs<io::Result<Vec<(Kind, Run)>>>,
    /// In the order of their sketches.
    runs: BTreeMap<Kind, Vec<Run>>,
}

impl Sorter {
    pub fn new(memory: usize, spill: File) -> io::Result<Self> {
        Ok(Self {
            batch: Batch::default(),
            memory,
            earlier: 0,
            spill: Arc::new(Spill::new(spill)?),
            unfinished: Jobs::new(),
            runs: BTreeMap::new(),
        })
    }

    /// Takes the hashes of a sketch. Its id must be above all earlier ones.
    pub fn add(&mut self, kind: Kind, id: u32, hashes: Vec<u64>) -> io::Result<()> {
        self.batch.size += hashes.len() + OVERHEAD;
        let members = self.batch.members.entry(kind).or_default();
        members.push(NumberedHashes { id, hashes });
        let room = self.memory / 2 / BATCHES_AT_ONCE / BYTES_IN_BATCH;
        if self.batch.size >= room.min(MOST_IN_BATCH) {
            self.end_batch();
            self.collect_runs(BATCHES_AT_ONCE - 1)?;
        }
        Ok(())
    }

    fn end_batch(&mut self) {
        let batch = std::mem::take(&mut self.batch);
        self.earlier += batch.size;
        let fits = self.earlier * Run::BYTES_PER_POSTING <= self.memory / 2;
        let spill = (!fits).then(|| Arc::clone(&self.spill));
        self.unfinished
            .push(move || batch.into_runs(spill.as_deref()));
    }

    /// Waits for runs until at most `most_left` batches are unfinished.
    fn collect_runs(&mut self, most_left: usize) -> io::Result<()> {
        while self.unfinished.len() > most_left
            && let Some(runs) = self.unfinished.pop()
        {
            for (kind, run) in runs? {
                self.runs.entry(kind).or_default().push(run);
            }
        }
        Ok(())
    }

    /// The postings of each kind, in the order of the kinds' numbers.
    pub fn finish(mut self) -> io::Result<Vec<Runs>> {
        self.end_batch();
        self.collect_runs(0)?;
        let of_kind = |(kind, runs)| Runs {
            kind,
            runs,
            spill: Arc::clone(&self.spill),
        };
        Ok(self.runs.into_iter().map(of_kind).collect())
    }
}

/// All postings of one kind, from which any thread can take a range of hashes.
pub(super) struct Runs {
    pub kind: Kind,
    runs: Vec<Run>,
    spill: Arc<Spill>,
}

impl Runs {
    /// A range that is narrower than 2 to this power costs as much to read as one that is not.
    pub fn finest_shift(&self) -> u32 {
        self.runs.iter().map(Run::shift).min().unwrap_or(0)
    }

    /// About how many postings are among `hashes`.
    pub fn estimate(&self, hashes: &RangeInclusive<u64>) -> usize {
        self.runs.iter().map(|run| run.estimate(hashes)).sum()
    }

    /// The postings among `hashes`, by hash and then by id.
    pub fn sorted(&self, hashes: &RangeInclusive<u64>) -> io::Result<Vec<Posting>> {
        // The margin saves doubling the list when the estimate is a little low.
        let expected = self.estimate(hashes);
        let mut postings = Vec::with_capacity(expected + expected / 16);
        let mut buffer = Vec::new();
        for run in &self.runs {
            run.read(hashes, &self.spill, &mut buffer, &mut postings)?;
        }
        // The ids of each hash ascend already, since the runs are in order.
        radix::sort(&mut postings, width_of(hashes.start() ^ hashes.end()));
        Ok(postings)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    const KINDS: [Kind; 3] = [
        Kind {
            number: 0,
            max_hash: u64::MAX,
        },
        Kind {
            number: 1,
            max_hash: u64::MAX / 1000,
        },
        Kind {
            number: 2,
            max_hash: 40,
        },
    ];

    /// Sketches of all kinds in turn. They share hashes, among them the least and the greatest.
    fn sketches() -> Vec<(Kind, Vec<u64>)> {
        let mut rng = fastrand::Rng::with_seed(1);
        let sketch = |id: usize| {
            let kind = KINDS[id % KINDS.len()];
            let mut hashes = BTreeSet::new();
            for _ in 0..rng.usize(..50) {
                let shared = rng.u64(..20);
                hashes.extend([shared, kind.max_hash - shared, rng.u64(..=kind.max_hash)]);
            }
            (kind, Vec::from_iter(hashes))
        };
        (0..900).map(sketch).collect()
    }

    /// What [`Runs::sorted`] should give for all hashes of a kind.
    fn naively_sorted(wanted: Kind) -> Vec<Posting> {
        let mut postings = Vec::new();
        for (id, (kind, hashes)) in (0..).zip(sketches()) {
            if kind == wanted {
                postings.extend(hashes.into_iter().map(|hash| Posting { hash, id }));
            }
        }
        postings.sort_by_key(|posting| (posting.hash, posting.id));
        postings
    }

    #[test]
    fn postings_come_back_in_order_however_many_fit_in_memory() {
        let postings: usize = sketches().iter().map(|(_, hashes)| hashes.len()).sum();
        let all = 8 * postings as u64;
        for (memory, on_disk) in [(0, all..=all), (200_000, 1..=all - 1), (1 << 30, 0..=0)] {
            let spill = tempfile::tempfile().unwrap();
            let mut sorter = Sorter::new(memory, spill.try_clone().unwrap()).unwrap();
            for (id, (kind, hashes)) in (0..).zip(sketches()) {
                sorter.add(kind, id, hashes).unwrap();
            }
            let of_kinds = sorter.finish().unwrap();
            assert!(on_disk.contains(&spill.metadata().unwrap().len()));
            assert_eq!(of_kinds.len(), KINDS.len());

            for (runs, kind) in of_kinds.iter().zip(KINDS) {
                let third = kind.max_hash / 3;
                let ranges = [0..=7, 8..=third, third + 1..=kind.max_hash];
                let found = ranges.map(|range| runs.sorted(&range).unwrap()).concat();
                assert!(found == naively_sorted(kind), "{memory} bytes");
            }
        }
    }
}
