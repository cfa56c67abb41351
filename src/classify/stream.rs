//! Brings a sample's reads together with their mates, in the order of its files.

use rayon::prelude::*;

use super::feed::{Feed, Fragments};
use super::interleaved;
use super::reads::{Lookups, Read};
use crate::base::error::{Damage, shown};
use crate::base::io::text;
use crate::formats::sequence::identifier;
use crate::inputs::samples::{Lane, are_mates};
use crate::{Error, Result, Sketcher};

/// Fragments, with their place in a lane.
pub(super) struct Stretch<'a> {
    lane: Lane<'a>,
    /// How many of the lane's came before.
    before: u64,
    fragments: Fragments,
}

impl Stretch<'_> {
    pub fn len(&self) -> usize {
        self.fragments.len
    }

    /// A read and its mate. It is an error if a mate from a second file has another name.
    pub fn get(&self, number: usize) -> Result<(Read<'_>, Option<Read<'_>>)> {
        let Fragments { first, second, .. } = &self.fragments;
        let first = first.read(number);
        let second = second.as_ref().map(|second| second.read(number));
        let Some((mate, file)) = second.zip(self.lane.second) else {
            return Ok((first, second));
        };
        let [one, other] = [first, mate].map(|read| identifier(read.text));
        if are_mates(one, other) {
            return Ok((first, second));
        }
        let [one, other] = [one, other].map(String::from_utf8_lossy);
        let record = self.before + number as u64 + 1;
        let message = format!(
            "record {record} is `{}`, but in {} it is `{}`, so the mates are out of step",
            text::printable(&other),
            shown(self.lane.first),
            text::printable(&one)
        );
        Err(Error::damaged(file, Damage::new(message).in_record(record)))
    }
}

/// `add` folds consecutive reads, each with its mate, into a `T` on any thread. `deliver` gets those in order.
pub(crate) fn fold<T: Default + Send>(
    lanes: &[Lane],
    sketcher: &Sketcher,
    lookups: &Lookups,
    add: impl Fn(&mut T, Read, Option<Read>) + Sync,
    mut deliver: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let fold = |stretch: &Stretch| {
        let mut folded = T::default();
        for number in 0..stretch.len() {
            let (first, second) = stretch.get(number)?;
            add(&mut folded, first, second);
        }
        Ok(folded)
    };
    for_each(lanes, sketcher, lookups, |stretches| {
        let all: Vec<Result<_>> = stretches.par_iter().map(fold).collect();
        all.into_iter().try_for_each(|folded| deliver(folded?))
    })
}

/// Passes all reads of `lanes` to `deliver`, in enough stretches at a time to keep every core busy.
pub(super) fn for_each<'a>(
    lanes: &[Lane<'a>],
    sketcher: &Sketcher,
    lookups: &Lookups,
    mut deliver: impl FnMut(&[Stretch<'a>]) -> Result<()>,
) -> Result<()> {
    // A chunk of a file gives two batches, and mates cut each other's.
    let enough = 8 * sketcher.threads;
    let first_files = lanes.iter().map(|lane| lane.first).collect();
    let second_files: Vec<_> = lanes.iter().filter_map(|lane| lane.second).collect();
    let pipelines = if second_files.is_empty() { 1 } else { 2 };
    let sketcher = sketcher
        .clone()
        .threads(sketcher.threads.div_ceil(pipelines));
    std::thread::scope(|scope| {
        let mut firsts = Feed::start(scope, first_files, &sketcher, lookups)?;
        let mut seconds = Feed::start(scope, second_files, &sketcher, lookups)?;
        let mut stretches = Vec::new();
        for &lane in lanes {
            let mut before = 0;
            let emit = |fragments: Fragments| {
                let len = fragments.len as u64;
                stretches.push(Stretch {
                    lane,
                    before,
                    fragments,
                });
                before += len;
                if stretches.len() >= enough {
                    deliver(&std::mem::take(&mut stretches))?;
                }
                Ok(())
            };
            let outcome = if lane.second.is_none() && firsts.is_interleaved() {
                interleaved::for_each(&mut firsts, emit)
            } else {
                in_step(lane, &mut firsts, &mut seconds, emit)
            };
            if let Err(error) = outcome {
                // A fault among the earlier reads comes first, however many are waiting.
                return deliver(&stretches).and(Err(error));
            }
        }
        deliver(&stretches)
    })
}

/// Passes a lane's reads to `emit`, each with the mate that has its place in the second file.
fn in_step(
    lane: Lane,
    firsts: &mut Feed,
    seconds: &mut Feed,
    mut emit: impl FnMut(Fragments) -> Result<()>,
) -> Result<()> {
    let mut before = 0;
    while let len @ 1.. = available(lane, before, firsts, seconds)? {
        let mates = lane.second.map(|_| seconds.take(len));
        emit(Fragments::new(len, firsts.take(len), mates))?;
        before += len as u64;
    }
    Ok(())
}

/// How many reads of a lane are in hand along with their mates, after `before` others.
fn available(lane: Lane, before: u64, firsts: &mut Feed, seconds: &mut Feed) -> Result<usize> {
    let count = firsts.available()?;
    let Some(second) = lane.second else {
        return Ok(count);
    };
    let (shorter, longer) = match (count, seconds.available()?) {
        (0, 1..) => (lane.first, second),
        (1.., 0) => (second, lane.first),
        (count, mates) => return Ok(count.min(mates)),
    };
    let message = format!(
        "it ends after {before} records and {} goes on, so the mates are out of step",
        shown(longer)
    );
    Err(Error::damaged(
        shorter,
        Damage::new(message).in_record(before + 1),
    ))
}
