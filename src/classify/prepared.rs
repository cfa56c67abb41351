//! The second pass over a sample's reads, once its table is made.

use super::ReadCall;
use super::judge::{FEWEST_MATCHES, Judge};
use super::reads::{Lookups, Read};
use super::seeding::Seeding;
use super::stream;
use super::table::Table;
use super::tree::{Place, Tree};
use super::wanted::Wanted;
use crate::base::hint::Hint;
use crate::inputs::samples::Sample;
use crate::{Result, Sketcher};

/// Trimming leaves any sample with a stub among this many reads.
const FEW_SHORT: u64 = 100;

/// All that it takes to place the reads of one sample.
pub(crate) struct Prepared<'a> {
    pub sample: &'a Sample,
    pub tree: Tree,
    pub wanted: Wanted,
    pub(super) seeding: Seeding,
    pub(super) table: Table,
    pub(super) judge: Judge,
    pub(super) sketcher: &'a Sketcher,
}

/// How many reads or pairs went where.
#[derive(Default)]
pub(crate) struct Counts {
    pub total: u64,
    pub has_pairs: bool,
    /// For each place, without those below it.
    pub by_place: Vec<u64>,
    /// Those that would hardly have enough seeds for a call.
    pub too_short: u64,
}

impl Prepared<'_> {
    /// Calls each read. `add` folds consecutive calls into a `T` on any thread, and `deliver` gets
    /// those in the order of the reads.
    pub fn run<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, &ReadCall) + Sync,
        mut deliver: impl FnMut(T) -> Result<()>,
    ) -> Result<Counts> {
        let mut counts = Counts::among(&self.tree);
        let add = |(folded, outcomes): &mut (T, Vec<_>), first: Read, second: Option<Read>| {
            let call = self.call(first, second);
            add(folded, &call);
            outcomes.push(self.outcome(&call));
        };
        stream::fold(
            &self.sample.lanes(),
            self.sketcher,
            &self.lookups(),
            add,
            |(folded, outcomes)| {
                outcomes.into_iter().for_each(|outcome| counts.add(outcome));
                deliver(folded)
            },
        )?;
        self.warn_of(&counts);
        Ok(counts)
    }

    /// Calls each read, in order and on this thread.
    pub(super) fn run_serially(&self, mut each: impl FnMut(&ReadCall) -> Result<()>) -> Result<()> {
        let mut counts = Counts::among(&self.tree);
        stream::for_each(
            &self.sample.lanes(),
            self.sketcher,
            &self.lookups(),
            |stretches| {
                for stretch in stretches {
                    for number in 0..stretch.len() {
                        let (first, second) = stretch.get(number)?;
                        let call = self.call(first, second);
                        counts.add(self.outcome(&call));
                        each(&call)?;
                    }
                }
                Ok(())
            },
        )?;
        self.warn_of(&counts);
        Ok(())
    }

    fn lookups(&self) -> Lookups<'_> {
        Lookups {
            seeding: self.seeding,
            tables: std::slice::from_ref(&self.table),
        }
    }

    fn warn_of(&self, counts: &Counts) {
        let (sample, shortest) = (&self.sample.name, self.shortest());
        let too_short = format!(
            "{sample}: {} of {} reads were too short to call",
            counts.too_short, counts.total
        );
        match self.seeding {
            Seeding::Sketched(..) if counts.too_short > 0 => {
                log::warn!(
                    "{too_short}, since sketches alone need {shortest} bases{}",
                    Hint::GiveGenomes
                );
            }
            Seeding::Minimizers if counts.too_short > counts.total / FEW_SHORT => {
                log::warn!("{too_short}, which takes {shortest} bases");
            }
            _ => {}
        }
        for name in self.wanted.not_found(&counts.by_place) {
            log::warn!(
                "{sample}: no read is called `{name}`, since it was not found in the sample"
            );
        }
    }

    /// The length at which a read is expected to have enough seeds.
    fn shortest(&self) -> usize {
        FEWEST_MATCHES as usize * self.seeding.spacing() + self.seeding.k() - 1
    }

    fn call<'a>(&'a self, first: Read<'a>, second: Option<Read<'a>>) -> ReadCall<'a> {
        let mates = || std::iter::once(first).chain(second);
        // The few that have enough seeds by luck would give a false picture of the rest.
        let is_tried = mates().map(|read| read.length).sum::<usize>() >= self.shortest();
        let votes = [first.votes, second.map_or(&[], |read| read.votes)];
        let votes = votes.map(|votes| if is_tried { votes } else { &[] });
        let tried = mates().map(|read| read.tried).sum();
        ReadCall {
            first,
            second,
            verdict: self.judge.verdict(
                &self.tree,
                votes[0].iter().chain(votes[1]).copied(),
                tried,
            ),
            tree: &self.tree,
        }
    }

    fn outcome(&self, call: &ReadCall) -> Outcome {
        Outcome {
            place: call.place(),
            is_pair: call.second.is_some(),
            is_too_short: call.length() < self.shortest(),
        }
    }
}

#[derive(Clone, Copy)]
struct Outcome {
    place: Option<Place>,
    is_pair: bool,
    is_too_short: bool,
}

impl Counts {
    fn among(tree: &Tree) -> Self {
        Self {
            by_place: vec![0; tree.len()],
            ..Self::default()
        }
    }

    fn add(&mut self, outcome: Outcome) {
        self.total += 1;
        self.has_pairs |= outcome.is_pair;
        self.too_short += u64::from(outcome.is_too_short);
        if let Some(place) = outcome.place {
            self.by_place[place as usize] += 1;
        }
    }
}
