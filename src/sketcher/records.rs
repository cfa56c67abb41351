//! One set of sketches for each record, streamed in order.
//!
//! A record within one batch is finished by the thread that has the batch. The pieces of a longer
//! one are hashed in parallel and joined on delivery.

use super::counter::Counter;
use super::pipeline::{Event, Work};
use super::retention::Retention;
use super::{Sample, Sketched, Sketcher, Tally};
use crate::Result;
use crate::base::hash::Kernel;
use crate::formats::sequence::{Batch, Keep, Parser, Summary};
use crate::sketch::{Params, Run, Runs, Sampling, Scaled};

/// Part of a record, with every hash counted.
struct Piece {
    part: Sketched,
    ends_record: bool,
}

/// The records of one batch, in their order.
struct BatchOutput<T> {
    /// Of a record that began in an earlier batch.
    resumed: Option<Piece>,
    whole: Vec<T>,
    /// Of a record that begins here, and goes on in the next batch.
    unfinished: Option<Piece>,
}

struct Records<'a, T> {
    sketcher: &'a Sketcher,
    kernel: Kernel,
    /// Each has one file.
    samples: &'a [Sample],
    /// One for each file.
    retentions: Vec<Retention>,
    finish: &'a (dyn Fn(usize, Sketched) -> T + Sync),
}

impl<T> Records<'_, T> {
    /// What pieces keep so that they can be joined: rare hashes too, if those will be filtered.
    fn piece_counter(&self, params: Params) -> Counter {
        if self.sketcher.min_abundance <= 1 {
            return Counter::new(params, 1, 1);
        }
        // A num sketch keeps every hash, since any of its smallest may turn out too rare.
        let sampling = Sampling::Scaled(params.sampling.scaled().unwrap_or(Scaled::ONE));
        Counter::new(
            Params {
                sampling,
                abundance: true,
                ..params
            },
            1,
            1,
        )
    }

    fn counters(&self, sample: &Sample, is_whole: bool) -> Vec<Counter> {
        if is_whole {
            return self.sketcher.counters(sample);
        }
        sample
            .params
            .iter()
            .map(|&params| self.piece_counter(params))
            .collect()
    }

    /// Applies the minimum abundance to a record that was joined from pieces.
    fn filtered(&self, file: usize, record: Sketched) -> Sketched {
        let mut sketches = Vec::new();
        for (sketch, &params) in record.sketches.into_iter().zip(&*self.samples[file].params) {
            self.retentions[file].add(&sketch, &params);
            sketches.push(sketch.into_abundant(params, self.sketcher.min_abundance));
        }
        Sketched { sketches, ..record }
    }

    /// The results of the records that end in a batch. `open` has the pieces of a longer one.
    fn completed(
        &self,
        file: usize,
        batch: BatchOutput<T>,
        open: &mut Pieces,
    ) -> impl Iterator<Item = T> + use<T> {
        let joined = batch.resumed.and_then(|piece| open.add(piece));
        let first = joined.map(|record| (self.finish)(file, self.filtered(file, record)));
        if let Some(piece) = batch.unfinished {
            open.add(piece);
        }
        first.into_iter().chain(batch.whole)
    }
}

impl<T: Send> Work for Records<'_, T> {
    type Scratch = Tally;
    type Output = BatchOutput<T>;

    fn scratch(&self) -> Tally {
        Tally::new(self.kernel)
    }

    fn parser(&self, file: usize) -> Parser {
        self.samples[file].parser(Keep::Names)
    }

    fn inspect(&self, file: usize, batch: &mut Batch) -> Result<()> {
        self.sketcher
            .inspect(&self.samples[file], &self.samples[file].files[0], batch)
    }

    fn batch(&self, file: usize, batch: &mut Batch, tally: &mut Tally) -> Option<BatchOutput<T>> {
        let sample = &self.samples[file];
        let mut output = BatchOutput {
            resumed: None,
            whole: Vec::new(),
            unfinished: None,
        };
        let (ended, rest) = batch.records();
        let records = ended.map(|letters| (letters, true)).chain([(rest, false)]);
        // A resumed record's header was in an earlier batch. If the batch ends between two records,
        // the names run out before the empty rest.
        let resumed = batch.resumed.then_some(None);
        let names = resumed.into_iter().chain(batch.names.iter().map(Some));
        for ((letters, ends_record), name) in records.zip(names) {
            let begins_record = name.is_some();
            let seen = if begins_record { 0 } else { batch.seen };
            let counters = self.counters(sample, begins_record && ends_record);
            tally.add(sample, &counters, letters, seen, None);
            let retention = &self.retentions[file];
            let part = Sketched {
                sketches: counters
                    .iter()
                    .map(|counter| counter.finish(retention))
                    .collect(),
                name: name.cloned(),
                letters: (letters.len() - seen) as u64,
                records: 1,
                evidence: None,
            };
            match (begins_record, ends_record) {
                (true, true) => output.whole.push((self.finish)(file, part)),
                (true, false) => output.unfinished = Some(Piece { part, ends_record }),
                (false, _) => output.resumed = Some(Piece { part, ends_record }),
            }
        }
        Some(output)
    }

    fn end(&self, _: usize, _: &Summary) -> Option<BatchOutput<T>> {
        None
    }
}

impl Sketcher {
    /// Like [`Sketcher::samples`], but for each record of samples that have one file each.
    /// `deliver` gets `None` at the end of each file.
    pub(crate) fn records<T: Send>(
        &self,
        samples: &[Sample],
        finish: impl Fn(usize, Sketched) -> T + Sync,
        mut deliver: impl FnMut(usize, Option<T>) -> Result<()>,
    ) -> Result<()> {
        let retentions = samples
            .iter()
            .map(|_| Retention::new(self.min_abundance))
            .collect();
        let work = Records {
            sketcher: self,
            kernel: Kernel::chosen()?,
            samples,
            retentions,
            finish: &finish,
        };
        let mut open = Pieces::default();
        let files = samples.iter().map(|sample| sample.files[0].as_path());
        self.run(files.collect(), true, &work, |file, event| match event {
            Event::Output(batch) => {
                for record in work.completed(file, batch, &mut open) {
                    deliver(file, Some(record))?;
                }
                Ok(())
            }
            Event::End(summary) => {
                let sample = &samples[file];
                self.review(sample, &sample.files[0], &summary?);
                work.retentions[file].warn_if_low(&sample.files);
                deliver(file, None)
            }
        })
    }
}

/// The pieces of a record so far.
#[derive(Default)]
struct Pieces(Runs<Piece>);

impl Pieces {
    /// Returns the whole record if this is its last piece.
    fn add(&mut self, piece: Piece) -> Option<Sketched> {
        if piece.ends_record {
            return Some(self.0.finish_with(piece).part);
        }
        self.0.add(piece);
        None
    }
}

impl Run for Piece {
    fn size(&self) -> u64 {
        self.part.letters
    }

    fn joined_to(self, earlier: Self) -> Self {
        let pairs = earlier.part.sketches.iter().zip(&self.part.sketches);
        let part = Sketched {
            sketches: pairs.map(|(start, end)| start.summed(end)).collect(),
            letters: earlier.part.letters + self.part.letters,
            ..earlier.part
        };
        Self { part, ..self }
    }
}
