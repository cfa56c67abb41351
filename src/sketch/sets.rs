//! Sketches as sets: made of hashes, sampled more coarsely, joined and intersected.

use std::borrow::Cow;

use super::{Params, Sampling, Sketch, check_counts, shared};
use crate::{Error, Result};

impl Sketch {
    /// From hashes in any order, each with its count. A hash that is repeated gets the sum, and those
    /// that the sampling does not keep are dropped.
    ///
    /// ```
    /// use lauter::Sketch;
    ///
    /// let params = "k=21,scaled=2,abund".parse()?;
    /// let one = Sketch::from_hashes(params, [(7, 1), (3, 1), (7, 2), (u64::MAX, 1)])?;
    /// let other = Sketch::from_hashes(params, [(7, 1), (9, 1)])?;
    /// assert_eq!(one.union(&other)?.abundances(), Some(&[1, 4, 1][..]));
    /// assert_eq!(one.intersection(&other)?.hashes(), [7]);
    /// assert_eq!(one.difference(&other)?.hashes(), [3]);
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn from_hashes(
        params: Params,
        counted: impl IntoIterator<Item = (u64, u64)>,
    ) -> Result<Self> {
        let mut counted = Vec::from_iter(counted);
        check_counts(
            &Vec::from_iter(counted.iter().map(|entry| entry.1)),
            counted.len(),
        )?;
        counted.sort_unstable();
        let runs = counted.chunk_by(|a, b| a.0 == b.0);
        let entries = runs.map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum()));
        Ok(Self::from_entries(params, entries))
    }

    /// The sketch that a coarser sampling would have given.
    pub fn downsample(&self, sampling: Sampling) -> Result<Self> {
        self.downsampled(sampling).map(Cow::into_owned)
    }

    /// The sketch of the sequences of both, at the coarser sampling. Abundances are added, if both have them.
    pub fn union(&self, other: &Self) -> Result<Self> {
        let [one, other] = self.alike(other)?;
        Ok(match one.params.abundance == other.params.abundance {
            true => one.summed(&other),
            false => one
                .into_owned()
                .flattened()
                .summed(&other.into_owned().flattened()),
        })
    }

    /// The hashes that both have, at the coarser sampling and without abundances.
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        let [one, other] = self.alike(other)?;
        let params = Params {
            abundance: false,
            ..one.params
        };
        let common =
            shared(&one.hashes, &other.hashes).map(|(position, _)| (one.hashes[position], 1));
        Ok(Self::from_entries(params, common))
    }

    /// The hashes that `other` lacks, with their abundances, at the coarser sampling.
    pub fn difference(&self, other: &Self) -> Result<Self> {
        let [one, other] = self.alike(other)?;
        Ok(one.filtered(|position| other.hashes.binary_search(&one.hashes[position]).is_err()))
    }

    /// Both at the coarser of their samplings. It is an error if they cannot be compared.
    pub(crate) fn alike<'a>(&'a self, other: &'a Self) -> Result<[Cow<'a, Self>; 2]> {
        let sampling = self.sampling_with(other)?;
        Ok([self.downsampled(sampling)?, other.downsampled(sampling)?])
    }

    /// The coarser of the two samplings. It is an error if the sketches cannot be compared.
    pub(crate) fn sampling_with(&self, other: &Self) -> Result<Sampling> {
        self.params.common_sampling(&other.params).ok_or_else(|| {
            Error::Incompatible(format!(
                "the sketches cannot be compared: one is {}, and the other {}",
                self.params.describe(),
                other.params.describe()
            ))
        })
    }
}
