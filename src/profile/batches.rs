//! Hands out samples in batches, in order, while later samples are being sketched.
//!
//! One run of the sketcher reads all samples that need it, so its threads never wait for a batch to
//! end. A batch is handed out on the calling thread, between two of the sketcher's deliveries. That
//! thread also gives the warnings about reads, so timing does not change the order of messages.

use std::ops::{Range, RangeInclusive};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::sketched::{self, SketchedSample};
use super::store::{Receipt, Store};

use crate::Result;
use crate::inputs::samples::Sample;
use crate::inputs::watcher::Watcher;

/// The samples of a batch share one pass over the databases, and are in memory together.
const SAMPLES_AT_ONCE: RangeInclusive<usize> = 8..=16;
/// The batch that is due and the next. Sketches that are further ahead wait on disk.
const BATCHES_IN_MEMORY: usize = 2;

pub(super) struct Batch<'a> {
    pub samples: &'a [Sample],
    /// One for each sample.
    pub outcomes: Vec<Result<SketchedSample>>,
    /// Whether the watcher is meanwhile following the sketching of later samples.
    pub beside_sketching: bool,
}

/// Gives `consume` every batch of `samples`, until it fails.
pub(super) fn for_each(
    samples: &[Sample],
    store: &Store,

    watcher: &impl Watcher,
    mut consume: impl FnMut(Batch) -> Result<()>,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let batch_size = threads.clamp(*SAMPLES_AT_ONCE.start(), *SAMPLES_AT_ONCE.end());
    // Whoever asks for one thread does not want two things done at once.
    let overlapping = if threads == 1 { batch_size } else { usize::MAX };
    for samples in samples.chunks(overlapping) {
        let supply = Supply {
            samples,
            store,
            batch_size,
            due: 0.into(),
        };
        supply.run(watcher, &mut consume)?;
    }
    Ok(())
}

/// A sketch that waits for its batch.
enum Waiting {
    InMemory(Box<SketchedSample>),
    OnDisk(Receipt),
}

/// One for each sample of a batch. `None` stands for a sketch that has yet to be delivered.
type Places = Vec<Option<Result<Waiting>>>;

struct Supply<'a> {
    samples: &'a [Sample],
    store: &'a Store<'a>,

    batch_size: usize,
    /// The number of the first sample of the batch that is due.
    due: AtomicUsize,
}

impl Supply<'_> {
    fn run(
        &self,
        watcher: &impl Watcher,
        consume: &mut impl FnMut(Batch) -> Result<()>,
    ) -> Result<()> {
        let to_read: Vec<_> = (0..self.samples.len())
            .into_par_iter()
            .filter(|&number| self.store.must_read(&self.samples[number]))
            .collect();
        let mut hand_out_complete = |places: &mut Places, beside_sketching| -> Result<()> {
            while !places.is_empty() && places.iter().all(Option::is_some) {
                consume(self.close_batch(std::mem::take(places), beside_sketching))?;
                self.due.store(self.due_batch().end, Relaxed);
                *places = self.open_batch(&to_read)?;
            }
            Ok(())
        };

        let mut places = self.open_batch(&to_read)?;
        hand_out_complete(&mut places, false)?;
        let files = to_read
            .iter()
            .flat_map(|&number| &self.samples[number].files);
        watcher.sketching(self.store.sketcher, files, || {
            self.read(&to_read, |number, outcome| {
                places[number % self.batch_size] = Some(outcome);
                if to_read.last() == Some(&number) {
                    return Ok(());
                }
                hand_out_complete(&mut places, true)
            })
        })?;
        hand_out_complete(&mut places, false)
    }

    /// The numbers of its samples. There are none after the last batch.
    fn due_batch(&self) -> Range<usize> {
        let start = self.due.load(Relaxed);
        start..self.samples.len().min(start + self.batch_size)
    }

    /// Loads those samples of the batch that is due which are not among `to_read`.
    fn open_batch(&self, to_read: &[usize]) -> Result<Places> {
        let is_stored = |number: &usize| to_read.binary_search(number).is_err();
        let load = |number: usize| {
            let sample = is_stored(&number).then(|| &self.samples[number])?;
            let outcome = self.store.existing(sample)?;
            Some(outcome.map(|sketched| Waiting::InMemory(sketched.into())))
        };
        let mut places: Places = self.due_batch().into_par_iter().map(load).collect();

        let mut unusable = Vec::new();
        for number in self.due_batch().filter(is_stored) {
            match places[number % self.batch_size] {
                Some(_) => self.store.tell_of_reuse(&self.samples[number]),
                None => unusable.push(number),
            }
        }
        // Only loading shows that a stored sketch is damaged.
        self.read(&unusable, |number, outcome| {
            places[number % self.batch_size] = Some(outcome);
            Ok(())
        })?;
        Ok(places)
    }

    fn close_batch(&self, places: Places, beside_sketching: bool) -> Batch<'_> {
        let samples = &self.samples[self.due_batch()];
        let fetch = |(sample, place): (&Sample, Option<Result<Waiting>>)| match place
            .expect("the batch is complete")?
        {
            Waiting::InMemory(sketched) => Ok(*sketched),
            Waiting::OnDisk(receipt) => self.store.fetch(sample, &receipt),
        };
        Batch {
            samples,
            outcomes: samples.par_iter().zip(places).map(fetch).collect(),
            beside_sketching,
        }
    }

    /// Sketches and stores the samples with these `numbers`. `deliver` gets each number and outcome in order.
    fn read(
        &self,
        numbers: &[usize],
        mut deliver: impl FnMut(usize, Result<Waiting>) -> Result<()>,
    ) -> Result<()> {
        if numbers.is_empty() {
            return Ok(());
        }
        let params = self.store.params;
        let samples: Vec<_> = numbers.iter().map(|&n| &self.samples[n]).collect();
        // Origins are taken first, so that a file that changes while it is read is read again next time.
        let origins: Vec<_> = samples
            .iter()
            .map(|sample| self.store.origin(sample))
            .collect();
        let keep = |job: usize, sketched: SketchedSample| {
            let receipt = self
                .store
                .save(samples[job], &sketched, origins[job].clone())?;
            let horizon = self.due.load(Relaxed) + BATCHES_IN_MEMORY * self.batch_size;
            Ok(match receipt {
                Some(receipt) if numbers[job] >= horizon => Waiting::OnDisk(receipt),
                _ => Waiting::InMemory(sketched.into()),
            })
        };
        sketched::from_reads(
            &samples,
            params,
            self.store.sketcher,
            keep,
            |job, outcome| deliver(numbers[job], outcome),
        )
    }
}
