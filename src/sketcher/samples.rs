//! One set of sketches for each sample, whose files are read side by side.

use std::sync::Mutex;

use super::counter::Counter;
use super::evidence::Collector;
use super::pipeline::{Event, Work, lock};
use super::retention::Retention;
use super::{Only, Sample, Sketched, Sketcher, Tally};
use crate::hash::Kernel;
use crate::io::pipe;
use crate::sequence::{Batch, Keep, Parser, Summary};
use crate::{Error, Result};

struct InProgress {
    counters: Vec<Counter>,
    collector: Option<Collector>,
    retention: Retention,
    totals: Mutex<Totals>,
}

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
    /// For each file: its sample, and its place among that sample's files.
    owners: Vec<(usize, usize)>,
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
        self.samples[self.owners[file].0].parser(if self.sketcher.evidence {
            Keep::Reads
        } else {
            Keep::Nothing
        })
    }

    fn group(&self, file: usize) -> usize {
        file - self.owners[file].1
    }

    fn inspect(&self, file: usize, batch: &mut Batch) -> Result<()> {
        let (sample, place) = self.owners[file];
        self.sketcher.inspect(
            &self.samples[sample],
            &self.samples[sample].files[place],
            batch,
        )
    }

    fn batch(&self, file: usize, batch: &Batch, tally: &mut Tally) -> Option<T> {
        let (sample, place) = self.owners[file];
        let InProgress {
            counters,
            collector,
            ..
        } = &self.progress[sample];
        tally.add(
            &self.samples[sample],
            counters,
            &batch.letters,
            batch.seen,
            self.only,
        );
        if let (Some(collector), Some(located)) = (collector, &mut tally.located) {
            collector.add(place, batch, located);
        }
        None
    }

    /// The last of a sample's files to end carries its result.
    fn end(&self, file: usize, summary: &Summary) -> Option<T> {
        let (sample, place) = self.owners[file];
        let InProgress {
            counters,
            collector,
            retention,
            totals,
        } = &self.progress[sample];
        let mut totals = lock(totals);
        totals.files_ended += 1;
        totals.letters += summary.letters;
        totals.records += summary.records;
        if let Some(collector) = collector {
            collector.end_file(place, summary);
        }
        if place == 0 {
            totals.name.clone_from(&summary.first_name);
        }
        (totals.files_ended == self.samples[sample].files.len()).then(|| {
            let sketches = counters
                .iter()
                .map(|counter| counter.finish(retention))
                .collect();
            (self.finish)(
                sample,
                Sketched {
                    sketches,
                    name: totals.name.take(),
                    letters: totals.letters,
                    records: totals.records,
                    evidence: collector.as_ref().map(Collector::finish),
                },
            )
        })
    }
}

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
    let start = |sample: &Sample| InProgress {
        counters: sketcher.counters(sample),
        collector: sketcher
            .evidence
            .then(|| Collector::new(&sample.params[0], sample.files.len())),
        retention: Retention::new(sketcher.min_abundance),
        totals: Mutex::default(),
    };
    let owners = samples
        .iter()
        .enumerate()
        .flat_map(|(n, sample)| (0..sample.files.len()).map(move |place| (n, place)));
    let progress = samples.iter().map(start).collect();
    let work = Samples {
        sketcher,
        kernel: Kernel::chosen()?,
        samples,
        progress,
        owners: owners.collect(),
        only,
        finish,
    };
    let files = samples
        .iter()
        .flat_map(|sample| &sample.files)
        .map(AsRef::as_ref)
        .collect();

    let (mut result, mut failed) = (None, None);
    sketcher.run(files, false, &work, |file, event| {
        let (index, place) = work.owners[file];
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
            Event::End(Err(error)) if failed.replace(index) != Some(index) => {
                deliver(index, Err(error))?
            }
            Event::End(Err(_)) => {}
        }
        Ok(())
    })
}
