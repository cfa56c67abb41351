//! The sketch as a value: sorted hashes with optional counts, and set operations on them.

mod digest;
mod digits;
mod holders;
mod lookup;
mod md5;
mod param_string;
mod params;
mod parts;
mod ranges;
mod runs;
mod sets;
mod shared;

use std::borrow::Cow;

pub(crate) use self::md5::Md5;
use crate::{Error, Result};
pub(crate) use digits::in_decimal;
pub(crate) use holders::{Counters, Holders, Inverted};
pub(crate) use lookup::Lookup;
#[cfg(feature = "cli")]
pub(crate) use param_string::ParamString;
pub use params::{Ksize, Params, Sampling, Scaled};
pub(crate) use parts::HASHES_IN_PART;
pub(crate) use ranges::Ranges;
pub(crate) use runs::{Run, Runs};
pub(crate) use shared::{shared, shared_of_smallest};

/// A sample of the k-mers of some sequences, as distinct hashes in ascending order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch {
    params: Params,
    hashes: Vec<u64>,
    /// Parallel to `hashes` if `params.abundance` is set, and otherwise empty.
    counts: Vec<u64>,
}

impl Sketch {
    /// How the sketch was made.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The hashes, in ascending order.
    pub fn hashes(&self) -> &[u64] {
        &self.hashes
    }

    /// How often each hash occurred, if that was counted.
    pub fn abundances(&self) -> Option<&[u64]> {
        self.params.abundance.then_some(&self.counts)
    }

    /// The number of hashes.
    pub fn len(&self) -> usize {
        self.hashes.len()
    }

    /// Whether there are no hashes.
    pub fn is_empty(&self) -> bool {
        self.hashes.is_empty()
    }

    pub(crate) fn empty(params: Params) -> Self {
        Self {
            params,
            hashes: Vec::new(),
            counts: Vec::new(),
        }
    }

    /// From hashes in any order, each listed once per occurrence.
    pub(crate) fn from_occurrences(params: Params, mut hashes: Vec<u64>) -> Self {
        hashes.sort_unstable();
        let mut counts = Vec::new();
        if params.abundance {
            counts.extend(hashes.chunk_by(|a, b| a == b).map(|run| run.len() as u64));
        }
        hashes.dedup();
        Self {
            params,
            hashes,
            counts,
        }
        .trimmed()
    }

    /// From the lists in a file, which are checked, and sorted if need be.
    pub(crate) fn from_stored(
        params: Params,
        hashes: Vec<u64>,
        counts: Option<Vec<u64>>,
    ) -> Result<Self> {
        let params = Params {
            abundance: counts.is_some(),
            ..params
        };
        if let Some(counts) = &counts {
            check_counts(counts, hashes.len())?;
        }
        let mut sketch = Self {
            params,
            hashes,
            counts: counts.unwrap_or_default(),
        };
        if !is_strictly_ascending(&sketch.hashes) {
            sketch.sort()?;
        }
        sketch.check_sampling()?;
        Ok(sketch)
    }

    /// Sorts the hashes together with their counts. It is an error if one is there twice.
    fn sort(&mut self) -> Result<()> {
        let mut order: Vec<_> = (0..self.counts.len()).collect();
        order.sort_unstable_by_key(|&position| self.hashes[position]);
        self.counts = order
            .iter()
            .map(|&position| self.counts[position])
            .collect();
        self.hashes.sort_unstable();
        match self.hashes.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Error::invalid(format_args!(
                "hash {} is listed twice",
                pair[0]
            ))),
            None => Ok(()),
        }
    }

    /// Fails if there is a hash that the sampling would not have kept.
    fn check_sampling(&self) -> Result<()> {
        let len = self.len();
        if self.params.sampling.kept(&self.hashes) == len {
            return Ok(());
        }
        Err(Error::invalid(match self.params.sampling {
            Sampling::Num(num) => format!("{len} hashes in a sketch with num={num}"),
            Sampling::Scaled(scaled) => {
                let largest = self.hashes[len - 1];
                format!("hash {largest} is above max_hash {}", scaled.max_hash())
            }
        }))
    }

    /// From `(hash, count)` pairs that ascend by hash.
    pub(crate) fn from_entries(params: Params, entries: impl Iterator<Item = (u64, u64)>) -> Self {
        let mut sketch = Self::empty(params);
        for (hash, count) in entries {
            sketch.push(hash, count);
        }
        debug_assert!(sketch.hashes.is_sorted_by(|a, b| a < b));
        sketch.trimmed()
    }

    fn push(&mut self, hash: u64, count: u64) {
        self.hashes.push(hash);
        if self.params.abundance {
            self.counts.push(count);
        }
    }

    /// Drops the hashes that the sampling does not keep.
    fn trimmed(mut self) -> Self {
        self.truncate(self.params.sampling.kept(&self.hashes));
        self
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.hashes.truncate(len);
        self.counts.truncate(len);
        self.hashes.shrink_to_fit();
        self.counts.shrink_to_fit();
    }

    /// The count of the hash at `position`, which is 1 in a sketch without counts.
    pub(crate) fn count(&self, position: usize) -> u64 {
        self.counts.get(position).copied().unwrap_or(1)
    }

    pub(crate) fn total_count(&self) -> u64 {
        self.entries()
            .fold(0, |sum, (_, count)| sum.saturating_add(count))
    }

    /// Each hash with its count.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (u64, u64)> {
        self.hashes
            .iter()
            .enumerate()
            .map(|(position, &hash)| (hash, self.count(position)))
    }

    pub(crate) fn scaled(&self) -> Option<Scaled> {
        self.params.sampling.scaled()
    }

    /// An estimate of how many distinct k-mers were sketched.
    pub(crate) fn distinct_kmers(&self) -> f64 {
        // Hashes are uniform, so each that is kept stands for this many.
        let spacing = match (self.params.sampling, self.hashes.last()) {
            (Sampling::Scaled(scaled), _) => scaled.as_f64(),
            (Sampling::Num(num), Some(&last)) if self.len() == num.get() as usize => {
                params::TWO_TO_THE_64 / (last as f64).max(1.0)
            }
            // A num sketch that is not full has every k-mer.
            _ => 1.0,
        };
        self.len() as f64 * spacing
    }

    /// The same hashes without counts.
    pub(crate) fn flattened(self) -> Self {
        Self {
            params: Params {
                abundance: false,
                ..self.params
            },
            hashes: self.hashes,
            counts: Vec::new(),
        }
    }

    /// The hashes seen at least `min_count` times, as a sketch with these parameters.
    pub(crate) fn into_abundant(self, params: Params, min_count: u64) -> Self {
        if min_count > 1 {
            return Self::from_entries(
                params,
                self.entries().filter(|&(_, count)| count >= min_count),
            );
        }
        debug_assert_eq!(params.abundance, self.params.abundance);
        Self { params, ..self }.trimmed()
    }

    /// The hashes whose position `keep` accepts.
    pub(crate) fn filtered(&self, mut keep: impl FnMut(usize) -> bool) -> Self {
        let kept = self
            .entries()
            .enumerate()
            .filter(|&(position, _)| keep(position));
        Self::from_entries(self.params, kept.map(|(_, entry)| entry))
    }

    /// The sketch that a coarser sampling would have given.
    pub(crate) fn downsampled(&self, sampling: Sampling) -> Result<Cow<'_, Self>> {
        let own = self.params.sampling;
        if sampling == own {
            return Ok(Cow::Borrowed(self));
        }
        // From one kind of sampling to the other, the sketch must reach as far as the new one would.
        let possible = match (own, sampling) {
            (Sampling::Num(_), Sampling::Scaled(new)) => {
                self.hashes.last() >= Some(&new.max_hash())
            }
            (Sampling::Scaled(_), Sampling::Num(new)) => self.len() >= new.get() as usize,
            _ => own.coarser(sampling) == Some(sampling),
        };
        if !possible {
            return Err(Error::Incompatible(format!(
                "a sketch with {own} lacks hashes that {sampling} needs; sketch the sequences again"
            )));
        }
        let kept = self.entries().take(sampling.kept(&self.hashes));
        Ok(Cow::Owned(Self::from_entries(
            Params {
                sampling,
                ..self.params
            },
            kept,
        )))
    }
}

/// Checks the stored counts of a sketch with this many `hashes`.
fn check_counts(counts: &[u64], hashes: usize) -> Result<()> {
    if counts.len() != hashes {
        return Err(Error::invalid(format_args!(
            "{hashes} hashes but {} abundances",
            counts.len()
        )));
    }
    if counts.contains(&0) {
        return Err(Error::invalid("an abundance is 0"));
    }
    match counts.iter().copied().try_fold(0, u64::checked_add) {
        Some(_) => Ok(()),
        None => Err(Error::invalid("the abundances add up to more than 2^64")),
    }
}

/// Unlike `is_sorted`, this has no early exit, so it vectorises.
fn is_strictly_ascending(hashes: &[u64]) -> bool {
    let neighbours = hashes.iter().zip(hashes.iter().skip(1));
    neighbours.fold(true, |ascending, (a, b)| ascending & (a < b))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(params: &str, hashes: &[u64], counts: Option<&[u64]>) -> Result<Sketch> {
        Sketch::from_stored(
            params.parse()?,
            hashes.to_vec(),
            counts.map(<[u64]>::to_vec),
        )
    }

    #[test]
    fn stored_hashes_are_sorted_together_with_their_counts() {
        let sketch = stored("scaled=1", &[9, 2, 5], Some(&[1, 2, 3])).unwrap();
        assert_eq!(
            sketch.entries().collect::<Vec<_>>(),
            [(2, 2), (5, 3), (9, 1)]
        );
    }

    #[test]
    fn inconsistent_lists_are_refused() {
        let cause = |result: Result<Sketch>| result.unwrap_err().to_string();
        assert!(
            cause(stored("scaled=1", &[1, 2], Some(&[1]))).contains("2 hashes but 1 abundances")
        );
        assert!(cause(stored("scaled=1", &[1, 1], None)).contains("listed twice"));
        assert!(cause(stored("scaled=2", &[u64::MAX], None)).contains("above max_hash"));
        assert!(cause(stored("num=1", &[1, 2], None)).contains("num=1"));
    }

    #[test]
    fn counts_add_up_beyond_32_bits() {
        let a = stored("scaled=1", &[1, 5], Some(&[u32::MAX.into(), 2])).unwrap();
        let b = stored("scaled=1", &[1, 3], Some(&[2, 4])).unwrap();
        assert_eq!(
            a.summed(&b).entries().collect::<Vec<_>>(),
            [(1, (1 << 32) + 1), (3, 4), (5, 2)]
        );
    }

    #[test]
    fn num_sketches_are_compared_on_the_smallest_of_their_union() {
        assert_eq!(shared_of_smallest(&[1, 2, 4, 9], &[2, 3, 4, 9], 4), (2, 4));
        assert_eq!(shared_of_smallest(&[1], &[1, 3], 4), (1, 2));
    }
}
