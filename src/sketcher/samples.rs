//! One set of sketches for each sample, whose files are read side by side.

use std::sync::Mutex;

use super::counter::Counter;
use super::evidence::Collector;
use super::pipeline::{Event, Work, lock};
use super::retention::Retention;
use super::{Only, Sample, Sketched, Sketcher, Tally};
use crate::base::hash::Kernel;
use crate::base::io::pipe;
use crate::formats::sequence::{Batch, Keep, Parser, Summary};
use crate::{Error, Result};

/// What the threads have gathered of one sample.
struct InProgress {
    counters: Vec<Counter>,
    collector: Option<Collector>,
    retention: Retention,
    totals: Mutex<Totals>,
}

impl InProgress {
    fn new(sketcher: &Sketcher, sample: &Sample) -> Self {
        let collector = || Collector::new(&sample.params[0], sample.files.len());
        Self {
            counters: sketcher.counters(sample),
            collector: sketcher.evidence.then(collector),
            retention: Retention::new(sketcher.min_abundance),
            totals: Mutex::default(),
        }
    }

    fn finish(&self, totals: &mut Totals) -> Sketched {
        let sketches = self
            .counters
            .iter()
            .map(|counter| counter.finish(&self.retention));
        Sketched {
            sketches: sketches.collect(),
            name: totals.name.take(),
            letters: totals.letters,
            records: totals.records,
            evidence: self.collector.as_ref().map(Collector::finish),
        }
    }
}

/// Whose a file is. The pipeline knows only one list of the files of all samples.
#[derive(Clone, Copy)]
struct Owner {
    sample: usize,
    /// The file's position among those of its sample.
    place: usize,
}

/// Sums over the files that have ended.
#[derive(Default)]
struct Totals {
    files_ended: usize,
    letters: u64,
    records: u64,
    name: Option<String>,
}

struct Samples<'a, T> {
    sketcher: &'a Sketcher,
    kernel: Kernel,
    samples: &'a [Sample],
    progress: Vec<InProgress>,
    /// One for each file.
    owners: Vec<Owner>,
    only: Option<&'a Only<'a>>,
    finish: &'a (dyn Fn(usize, Sketched) -> T + Sync),
}

impl<T: Send> Work for Samples<'_, T> {
    type Scratch = Tally;
    type Output = T;

    fn scratch(&self) -> Tally {
        let mut tally = Tally::new(self.kernel);
        tally.located = self.sketcher.evidence.then(Vec::new);
        tally
    }

    fn parser(&self, file: usize) -> Parser {
        let keep = if self.sketcher.evidence {
            Keep::Reads
        } else {
            Keep::Nothing
        };
        self.samples[self.owners[file].sample].parser(keep)
    }

    fn group(&self, file: usize) -> usize {
        file - self.owners[file].place
    }

    fn inspect(&self, file: usize, batch: &mut Batch) -> Result<()> {
        let owner = self.owners[file];
        let sample = &self.samples[owner.sample];
        self.sketcher
            .inspect(sample, &sample.files[owner.place], batch)
    }

    fn batch(&self, file: usize, batch: &mut Batch, tally: &mut Tally) -> Option<T> {
        let owner = self.owners[file];
        let sample = &self.samples[owner.sample];
        let progress = &self.progress[owner.sample];
        tally.add(
            sample,
            &progress.counters,
            &batch.letters,
            batch.seen,
            self.only,
        );
        if let (Some(collector), Some(located)) = (&progress.collector, &mut tally.located) {
            collector.add(owner.place, batch, located);
        }
        None
    }

    /// The last of a sample's files to end carries its result.
    fn end(&self, file: usize, summary: &Summary) -> Option<T> {
        let Owner { sample, place } = self.owners[file];
        let progress = &self.progress[sample];
        let mut totals = lock(&progress.totals);
        totals.files_ended += 1;
        totals.letters += summary.letters;
        totals.records += summary.records;
        if let Some(collector) = &progress.collector {
            collector.end_file(place, summary);
        }
        if place == 0 {
            totals.name.clone_from(&summary.first_name);
        }
        let is_complete = totals.files_ended == self.samples[sample].files.len();
        is_complete.then(|| (self.finish)(sample, progress.finish(&mut totals)))
    }
}

/// Does [`Sketcher::samples`]. With `only`, the first sketch of each sample keeps just those hashes.
pub(super) fn run<T: Send>(
    sketcher: &Sketcher,
    samples: &[Sample],
    only: Option<&Only>,
    finish: &(dyn Fn(usize, Sketched) -> T + Sync),
    mut deliver: impl FnMut(usize, Result<T>) -> Result<()>,
) -> Result<()> {
    if samples.iter().any(|sample| sample.files.is_empty()) {
        return Err(Error::invalid("there are no files to sketch"));
    }
    let mut files = Vec::new();
    let mut owners = Vec::new();
    for (number, sample) in samples.iter().enumerate() {
        for (place, file) in sample.files.iter().enumerate() {
            files.push(file.as_path());
            owners.push(Owner {
                sample: number,
                place,
            });
        }
    }
    let work = Samples {
        sketcher,
        kernel: Kernel::chosen()?,
        samples,
        progress: samples
            .iter()
            .map(|sample| InProgress::new(sketcher, sample))
            .collect(),
        owners,
        only,
        finish,
    };

    // Any of a sample's files may carry its result, which waits here until the last is delivered.
    let mut result = None;
    let mut failed_sample = None;
    sketcher.run(files, false, &work, |file, event| {
        let Owner {
            sample: index,
            place,
        } = work.owners[file];
        let sample = &samples[index];
        match event {
            Event::Output(output) => result = Some(output),
            Event::End(Ok(summary)) => {
                sketcher.review(sample, &sample.files[place], &summary);
                if let Some(output) = result.take_if(|_| place + 1 == sample.files.len()) {
                    work.progress[index].retention.warn_if_low(&sample.files);
                    deliver(index, Ok(output))?;
                }
            }
            // The file that spoilt the sample has its own error.
            Event::End(Err(error)) if pipe::was_given_up(&error) => {}
            // A sample fails at once, and only once.
            Event::End(Err(_)) if failed_sample == Some(index) => {}
            Event::End(Err(error)) => {
                failed_sample = Some(index);
                deliver(index, Err(error))?;
            }
        }
        Ok(())
    })
}
