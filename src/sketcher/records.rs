//! One set of sketches for each record, streamed in order.
//!
//! A record within one batch is finished by the thread that has the batch. The pieces of a longer
//! one are hashed in parallel and joined on delivery.

use super::counter::Counter;
use super::pipeline::{Event, Work};
use super::retention::Retention;
use super::{Sample, Sketched, Sketcher, Tally};
use crate::Result;
use crate::hash::Kernel;
use crate::sequence::{Batch, Keep, Parser, Summary};
use crate::sketch::{Params, Run, Runs, Sampling, Scaled, Sketch};

/// Part of a record, with every hash counted.
struct Piece {
    part: Sketched,
    ends_record: bool,
}

struct BatchOutput<T> {
    resumed: Option<Piece>,
    whole: Vec<T>,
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
        let sampling = Sampling::Scaled(params.sampling.scaled().unwrap_or(Scaled::ONE));
        let unfiltered = Params {
            sampling,
            abundance: true,
            ..params
        };
        Counter::new(
            if self.sketcher.min_abundance > 1 {
                unfiltered
            } else {
                params
            },
            1,
        )
    }

    fn filtered(&self, file: usize, record: Sketched) -> Sketched {
        let sample = &self.samples[file];
        for (sketch, params) in record.sketches.iter().zip(&*sample.params) {
            self.retentions[file].add(sketch, params);
        }
        let filter = |(sketch, &params): (Sketch, _)| {
            sketch.into_abundant(params, self.sketcher.min_abundance)
        };
        Sketched {
            sketches: record
                .sketches
                .into_iter()
                .zip(&*sample.params)
                .map(filter)
                .collect(),
            ..record
        }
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

    fn batch(&self, file: usize, batch: &Batch, tally: &mut Tally) -> Option<BatchOutput<T>> {
        let sample = &self.samples[file];
        let mut output = BatchOutput {
            resumed: None,
            whole: Vec::new(),
            unfinished: None,
        };
        let (ended, rest) = batch.records();
        let records = ended.map(|letters| (letters, true)).chain([(rest, false)]);
        let names = batch
            .resumed
            .then_some(None)
            .into_iter()
            .chain(batch.names.iter().map(Some));
        for ((letters, ends_record), name) in records.zip(names) {
            let (seen, whole) = (
                if name.is_none() { batch.seen } else { 0 },
                name.is_some() && ends_record,
            );
            let counters = match whole {
                true => self.sketcher.counters(sample),
                false => sample
                    .params
                    .iter()
                    .map(|&params| self.piece_counter(params))
                    .collect(),
            };
            tally.add(sample, &counters, letters, seen, None);
            let sketches = counters
                .iter()
                .map(|counter| counter.finish(&self.retentions[file]))
                .collect();
            let part = Sketched {
                sketches,
                name: name.cloned(),
                letters: (letters.len() - seen) as u64,
                records: 1,
                evidence: None,
            };
            match name {
                _ if whole => output.whole.push((self.finish)(file, part)),
                None => output.resumed = Some(Piece { part, ends_record }),
                Some(_) => output.unfinished = Some(Piece { part, ends_record }),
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
        self.run(
            samples
                .iter()
                .map(|sample| sample.files[0].as_ref())
                .collect(),
            true,
            &work,
            |file, event| {
                let sample = &samples[file];
                match event {
                    Event::Output(BatchOutput {
                        resumed,
                        whole,
                        unfinished,
                    }) => {
                        let joined = resumed
                            .and_then(|piece| open.add(piece))
                            .map(|all| work.filtered(file, all));
                        for output in joined
                            .map(|record| finish(file, record))
                            .into_iter()
                            .chain(whole)
                        {
                            deliver(file, Some(output))?;
                        }
                        unfinished.and_then(|piece| open.add(piece));
                        Ok(())
                    }
                    Event::End(summary) => {
                        self.review(sample, &sample.files[0], &summary?);
                        work.retentions[file].warn_if_low(&sample.files);
                        deliver(file, None)
                    }
                }
            },
        )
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
            sketches: pairs.map(|(start, end)| start.union(end)).collect(),
            letters: earlier.part.letters + self.part.letters,
            ..earlier.part
        };
        Self { part, ..self }
    }
}
