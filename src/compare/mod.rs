//! All pairs of a set of sketches, a row at a time, so that memory does not grow with their square.

pub(crate) mod cluster;
mod intersections;
#[cfg(test)]
mod tests;

use std::f64::consts::SQRT_2;

use rayon::prelude::*;

use crate::sketch::{self, Params, Sampling, Scaled, Sketch};
use crate::stats::ani::{Pair, Size};
use crate::stats::{share, similarity};
use crate::{Error, Metric, Result};
use intersections::{Intersections, Sums, Weighting};

/// About how many cells a thread computes before its rows are handed over.
const CELLS_PER_THREAD: usize = 1 << 18;

/// What a cell holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measure {
    pub metric: Metric,
    /// Turn a Jaccard index or a containment into an identity.
    pub ani: bool,
    pub distance: bool,
}

impl Measure {
    pub fn is_symmetric(self) -> bool {
        self.metric != Metric::Containment
    }

    /// The value for a similarity from 0 to 1. A chord is as long as √2.
    pub fn of_similarity(self, similarity: f64) -> f64 {
        match (self.distance, self.metric) {
            (false, _) => similarity,
            (true, Metric::Chord) => SQRT_2 * (1.0 - similarity),
            (true, _) => 1.0 - similarity,
        }
    }
}

pub(crate) struct Comparison {
    pub measure: Measure,
    sketches: Vec<Sketch>,
    sizes: Vec<Size>,
    /// What each sketch's weighted sum is divided by: the length of its counts, or their total.
    scales: Vec<f64>,
    intersections: Intersections,
}

impl Comparison {
    /// `sketches` must differ in nothing but their hashes and whether they have abundances.
    pub fn new(sketches: Vec<Sketch>, measure: Measure) -> Result<Self> {
        let Measure { metric, ani, .. } = measure;
        let num = sketches
            .first()
            .map(Sketch::params)
            .filter(|params| params.sampling.scaled().is_none());
        if let Some(params) =
            num.filter(|_| ani || !matches!(metric, Metric::Jaccard | Metric::Angular))
        {
            let kind = params.describe();
            return Err(Error::Incompatible(format!(
                "this measure needs scaled sketches, but they are {kind}"
            )));
        }
        let counted = sketches
            .iter()
            .filter(|sketch| sketch.params().abundance)
            .count();
        let weighting = match metric {
            Metric::Cosine | Metric::Chord | Metric::BrayCurtis
                if (1..sketches.len()).contains(&counted) =>
            {
                let all = sketches.len();
                return Err(Error::Incompatible(format!(
                    "{counted} of the {all} sketches have abundances and the rest have none; add --ignore-abundance"
                )));
            }
            Metric::BrayCurtis if counted > 0 => Some(Weighting::Smaller),
            Metric::Angular | Metric::Cosine | Metric::Chord if counted > 0 => {
                Some(Weighting::Product)
            }
            _ => None,
        };
        let scale = |sketch: &Sketch| match metric {
            Metric::BrayCurtis => sketch.total_count() as f64,
            _ => similarity::norm(sketch),
        };
        let size =
            |sketch: &Sketch| Size::new(sketch.len(), sketch.scaled().unwrap_or(Scaled::ONE));
        let (sizes, scales) = sketches
            .par_iter()
            .map(|sketch| (size(sketch), scale(sketch)))
            .unzip();
        Ok(Self {
            measure,
            intersections: Intersections::new(&sketches, weighting)?,
            sizes,
            scales,
            sketches,
        })
    }

    pub fn len(&self) -> usize {
        self.sketches.len()
    }

    /// Runs `map` on each row on any thread, and `sink` on its results in order.
    /// With `triangle`, a row has only the cells to the right of the diagonal.
    pub fn rows<T: Send>(
        &self,
        triangle: bool,
        map: impl Fn(Row) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let window = rayon::current_num_threads() * (CELLS_PER_THREAD / self.len().max(1)).max(1);
        for start in (0..self.len()).step_by(window) {
            let row = |sums: &mut Sums, index: usize| {
                let first = if triangle { index + 1 } else { 0 };
                self.intersections.row(index, first, sums);
                map(Row {
                    comparison: self,
                    index,
                    first,
                    sums,
                })
            };
            let indices = (start..self.len().min(start + window)).into_par_iter();
            indices
                .map_init(Sums::default, row)
                .collect::<Vec<_>>()
                .into_iter()
                .try_for_each(&mut sink)?;
        }
        Ok(())
    }
}

/// One sketch against the others.
pub(crate) struct Row<'a> {
    comparison: &'a Comparison,
    pub index: usize,
    first: usize,
    sums: &'a Sums,
}

impl Row<'_> {
    /// The other sketches that share a hash with this one, each with how many.
    pub fn neighbours(&self) -> impl Iterator<Item = (usize, usize)> {
        let all = self.sums.shared.iter().enumerate().skip(self.first);
        all.filter(|&(column, &shared)| shared > 0 && column != self.index)
            .map(|(at, &shared)| (at, shared as usize))
    }

    fn params(&self, sketch: usize) -> &Params {
        self.comparison.sketches[sketch].params()
    }

    fn pair(&self, column: usize) -> Pair {
        let (params, sizes) = (self.params(column), &self.comparison.sizes);
        let (scaled, shared) = (
            params.sampling.scaled().unwrap_or(Scaled::ONE),
            self.sums.shared[column] as usize,
        );
        Pair {
            k: params.ksize,
            scaled,
            left: sizes[self.index],
            right: sizes[column],
            shared,
        }
    }

    /// The identity that goes with the metric, or else the mean of both containments' identities.
    pub fn ani(&self, column: usize) -> Option<f64> {
        let pair = self
            .params(column)
            .sampling
            .scaled()
            .map(|_| self.pair(column))?;
        match self.comparison.measure {
            Measure {
                metric: Metric::Jaccard,
                ani: true,
                ..
            } => pair.jaccard_ani(),
            Measure {
                metric: Metric::Containment,
                ..
            } => pair.ani(pair.right),
            Measure {
                metric: Metric::MaxContainment,
                ..
            } => pair.ani(pair.smaller()),
            _ => pair.average_ani(),
        }
    }

    /// The cell, which is `None` for an identity that cannot be estimated.
    pub fn value(&self, column: usize) -> Option<f64> {
        let measure = self.comparison.measure;
        let similarity = match self.sums.shared[column] {
            _ if column == self.index => 1.0,
            0 => 0.0,
            _ if measure.ani => self.ani(column)?,
            _ => self.similarity(column),
        };
        Some(measure.of_similarity(similarity))
    }

    fn similarity(&self, column: usize) -> f64 {
        let (
            Comparison {
                measure,
                sketches,
                scales,
                ..
            },
            pair,
        ) = (self.comparison, self.pair(column));
        let sum = self
            .sums
            .weighted
            .get(column)
            .copied()
            .unwrap_or(pair.shared as f64);
        let cosine = || similarity::cosine_from(sum, scales[self.index], scales[column]);
        match (measure.metric, self.params(column).sampling) {
            (Metric::Angular, _)
                if self.params(self.index).abundance && self.params(column).abundance =>
            {
                similarity::angular(cosine())
            }
            (_, Sampling::Num(num)) => {
                let (a, b) = (sketches[self.index].hashes(), sketches[column].hashes());
                let (shared, of) = sketch::shared_of_smallest(a, b, num.get() as usize);
                share(shared as f64, of as f64)
            }
            (Metric::Jaccard | Metric::Angular, _) => pair.jaccard(),
            (Metric::Containment, _) => pair.right.containment(pair.shared),
            (Metric::MaxContainment, _) => pair.smaller().containment(pair.shared),
            (Metric::AverageContainment, _) => {
                (pair.left.containment(pair.shared) + pair.right.containment(pair.shared)) / 2.0
            }
            (Metric::Cosine, _) => cosine(),
            (Metric::BrayCurtis, _) => 2.0 * sum / (scales[self.index] + scales[column]),
            (Metric::Chord, _) => 1.0 - (1.0 - cosine()).sqrt(),
        }
    }
}
