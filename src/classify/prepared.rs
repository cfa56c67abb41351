//! The second pass over a sample's reads, once its table is made.

use rayon::prelude::*;

use super::ReadCall;
use super::judge::{FEWEST_MATCHES, Judge};
use super::reads::Lookups;
use super::seeding::Seeding;
use super::stream::{self, Stretch};
use super::table::Table;
use super::tree::Tree;
use crate::base::hint::Hint;
use crate::inputs::samples::Sample;
use crate::{Result, Sketcher};

/// All that it takes to place the reads of one sample.
pub(crate) struct Prepared<'a> {
    pub sample: &'a Sample,
    pub tree: Tree,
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
        self.run_stretches(|stretches, counts| {
            let fold = |stretch: &Stretch| {
                let mut folded = T::default();
                let mut places = Vec::with_capacity(stretch.len());
                for number in 0..stretch.len() {
                    let call = self.call(stretch, number)?;
                    add(&mut folded, &call);
                    places.push(self.outcome(&call));
                }
                Ok((folded, places))
            };
            let all: Vec<Result<_>> = stretches.par_iter().map(fold).collect();
            for part in all {
                let (folded, outcomes) = part?;
                outcomes.into_iter().for_each(|outcome| counts.add(outcome));
                deliver(folded)?;
            }
            Ok(())
        })
    }

    /// Calls each read, in order and on this thread.
    pub(super) fn run_serially(
        &self,
        mut each: impl FnMut(&ReadCall) -> Result<()>,
    ) -> Result<Counts> {
        self.run_stretches(|stretches, counts| {
            for stretch in stretches {
                for number in 0..stretch.len() {
                    let call = self.call(stretch, number)?;
                    counts.add(self.outcome(&call));
                    each(&call)?;
                }
            }
            Ok(())
        })
    }

    fn run_stretches(
        &self,
        mut deliver: impl FnMut(&[Stretch], &mut Counts) -> Result<()>,
    ) -> Result<Counts> {
        let lookups = Lookups {
            seeding: self.seeding,
            table: &self.table,
        };
        let mut counts = Counts {
            by_place: vec![0; self.tree.len()],
            ..Counts::default()
        };
        stream::for_each(&self.sample.lanes(), self.sketcher, &lookups, |stretches| {
            counts.has_pairs |= stretches.iter().any(Stretch::is_paired);
            deliver(stretches, &mut counts)
        })?;
        if matches!(self.seeding, Seeding::Sketched(..)) && counts.too_short > 0 {
            log::warn!(
                "{}: {} of {} reads were too short to try, since sketches alone need {} bases{}",
                self.sample.name,
                counts.too_short,
                counts.total,
                self.shortest(),
                Hint::GiveGenomes
            );
        }
        Ok(counts)
    }

    /// The length at which a read is expected to have enough seeds.
    fn shortest(&self) -> usize {
        FEWEST_MATCHES as usize * self.seeding.spacing() + self.seeding.k() - 1
    }

    fn call<'a>(&'a self, stretch: &'a Stretch, number: usize) -> Result<ReadCall<'a>> {
        let (first, second) = stretch.get(number)?;
        let mates = || std::iter::once(first).chain(second);
        // The few that have enough seeds by luck would give a false picture of the rest.
        let is_tried = mates().map(|read| read.length).sum::<usize>() >= self.shortest();
        let votes = [first.votes, second.map_or(&[], |read| read.votes)];
        let votes = votes.map(|votes| if is_tried { votes } else { &[] });
        let tried = mates().map(|read| read.tried).sum();
        Ok(ReadCall {
            first,
            second,
            verdict: self.judge.verdict(
                &self.tree,
                votes[0].iter().chain(votes[1]).copied(),
                tried,
            ),
            tree: &self.tree,
        })
    }

    fn outcome(&self, call: &ReadCall) -> Outcome {
        match call.place() {
            Some(place) => Outcome::Placed(place),
            None if call.length() < self.shortest() => Outcome::TooShort,
            None => Outcome::Unclassified,
        }
    }
}

#[derive(Clone, Copy)]
enum Outcome {
    Placed(super::tree::Place),
    Unclassified,
    TooShort,
}

impl Counts {
    fn add(&mut self, outcome: Outcome) {
        self.total += 1;
        match outcome {
            Outcome::Placed(place) => self.by_place[place as usize] += 1,
            Outcome::Unclassified => {}
            Outcome::TooShort => self.too_short += 1,
        }
    }
}
