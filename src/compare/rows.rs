//! The matrix of all pairs, a row at a time, so that memory does not grow with its square.

use std::f64::consts::SQRT_2;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::intersections::{Intersections, Sums};
use super::{Members, Origin};
use crate::sketch::{Scaled, Sketch};
use crate::stats::ani::{Pair, Size};
use crate::stats::metric::{self, Common, Metric};
use crate::{Error, Result};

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

    /// Fails if these sketches, which have one sampling, cannot give the measure.
    fn check(self, sketches: &[Sketch]) -> Result<()> {
        if self.ani && self.metric.weighting().is_some() {
            return Err(Error::invalid(
                "an ANI needs the Jaccard index or a containment as its measure",
            ));
        }
        let needs_scaled = self.ani || !self.metric.suits_num_sketches();
        match sketches.first() {
            Some(first) if needs_scaled && first.scaled().is_none() => {
                Err(metric::needs_scaled(first.params()))
            }
            _ => {
                let counted = sketches.iter().filter(|sketch| sketch.params().abundance);
                self.metric
                    .check_abundances(counted.count(), sketches.len())
            }
        }
    }
}

/// What is worked out once for each sketch, since each of its cells needs it.
#[derive(Clone, Copy)]
struct Extent {
    size: Size,
    magnitude: f64,
}

impl Extent {
    fn of(sketch: &Sketch, metric: Metric) -> Self {
        Self {
            size: Size::new(sketch.len(), sketch.scaled().unwrap_or(Scaled::ONE)),
            magnitude: metric.magnitude(sketch),
        }
    }
}

/// Sketches that are ready to be compared. Each list has an item for each row.
pub(crate) struct Comparison {
    pub measure: Measure,
    pub origins: Vec<Origin>,
    sketches: Vec<Sketch>,
    extents: Vec<Extent>,
    intersections: Intersections,
    rows_done: AtomicU64,
}

impl Comparison {
    pub fn new(mut members: Members, measure: Measure) -> Result<Self> {
        let metric = measure.metric;
        members.downsample()?;
        if matches!(metric, Metric::Cosine | Metric::Chord) {
            members.warn_if_too_coarse_for_a_cosine();
        }
        let members = members.0.into_iter();
        let (origins, sketches): (Vec<_>, Vec<_>) =
            members.map(|member| (member.origin, member.sketch)).unzip();
        measure.check(&sketches)?;

        let any_counted = sketches.iter().any(|sketch| sketch.params().abundance);
        let weighting = metric.weighting().filter(|_| any_counted);
        let extents = sketches.par_iter().map(|sketch| Extent::of(sketch, metric));
        Ok(Self {
            measure,
            origins,
            extents: extents.collect(),
            intersections: Intersections::new(&sketches, weighting)?,
            sketches,
            rows_done: AtomicU64::new(0),
        })
    }

    pub fn len(&self) -> usize {
        self.sketches.len()
    }

    pub fn labels(&self) -> Vec<String> {
        let origins = self.origins.iter();
        origins.map(|origin| origin.record.label()).collect()
    }

    /// How many rows have been handed over, and how many there are.
    pub fn progress(&self) -> (u64, u64) {
        (self.rows_done.load(Relaxed), self.len() as u64)
    }

    /// Runs `map` on each row on any thread, and `sink` on its results in order.
    /// With `triangle`, a row has only the cells to the right of the diagonal.
    pub fn rows<T: Send>(
        &self,
        triangle: bool,
        map: impl Fn(Row) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let rows_per_thread = (CELLS_PER_THREAD / self.len().max(1)).max(1);
        let window = rayon::current_num_threads() * rows_per_thread;
        for start in (0..self.len()).step_by(window) {
            let results: Vec<T> = (start..self.len().min(start + window))
                .into_par_iter()
                .map_init(Sums::default, |sums, index| {
                    map(self.row(index, triangle, sums))
                })
                .collect();
            for result in results {
                self.rows_done.fetch_add(1, Relaxed);
                sink(result)?;
            }
        }
        Ok(())
    }

    /// `sums` is room to work in, which a thread uses for one row after another.
    fn row<'a>(&'a self, index: usize, triangle: bool, sums: &'a mut Sums) -> Row<'a> {
        let first_column = if triangle { index + 1 } else { 0 };
        self.intersections.row(index, first_column, sums);
        Row {
            comparison: self,
            index,
            first_column,
            sums,
        }
    }
}

/// One sketch against the others.
pub(crate) struct Row<'a> {
    comparison: &'a Comparison,
    pub index: usize,
    first_column: usize,
    sums: &'a Sums,
}

impl Row<'_> {
    /// The columns of the other sketches that share a hash with this one.
    pub fn neighbours(&self) -> impl Iterator<Item = usize> {
        let columns = self.sums.shared.iter().enumerate().skip(self.first_column);
        columns
            .filter(|&(column, &shared)| shared > 0 && column != self.index)
            .map(|(column, _)| column)
    }

    /// How many hashes the two sketches share.
    pub fn shared(&self, column: usize) -> usize {
        self.sums.shared[column] as usize
    }

    /// The cell, which is `None` for an identity that cannot be estimated.
    pub fn value(&self, column: usize) -> Option<f64> {
        let measure = self.comparison.measure;
        let similarity = match self.shared(column) {
            _ if column == self.index => 1.0,
            0 => 0.0,
            _ if measure.ani => self.ani(column)?,
            _ => self.similarity(column),
        };
        Some(measure.of_similarity(similarity))
    }

    /// The identity that goes with the metric. Num sketches have none.
    pub fn ani(&self, column: usize) -> Option<f64> {
        self.comparison.sketches[column].scaled()?;
        let measure = self.comparison.measure;
        let metric = match measure.metric {
            // The identity from a Jaccard index is often unknown, so it is given only on request.
            Metric::Jaccard if !measure.ani => Metric::AverageContainment,
            metric => metric,
        };
        metric.ani(&self.pair(column))
    }

    /// The column is on the left, since a cell holds its containment in the row.
    fn pair(&self, column: usize) -> Pair {
        let sketch = &self.comparison.sketches[column];
        let extents = &self.comparison.extents;
        Pair {
            k: sketch.params().ksize,
            scaled: sketch.scaled().unwrap_or(Scaled::ONE),
            left: extents[column].size,
            right: extents[self.index].size,
            shared: self.shared(column),
        }
    }

    fn similarity(&self, column: usize) -> f64 {
        let comparison = self.comparison;
        let own = &comparison.sketches[self.index];
        let other = &comparison.sketches[column];
        let metric = comparison.measure.metric;
        let metric = metric.between(own.params(), other.params());
        if let (Metric::Jaccard, Some(num)) = (metric, other.params().sampling.num()) {
            return metric::num_jaccard(own, other, num);
        }
        let pair = self.pair(column);
        // Without abundances, each shared hash adds 1 to the sum.
        let weighted_sum = self.sums.weighted.get(column).copied();
        metric.similarity(&Common {
            pair,
            weighted_sum: weighted_sum.unwrap_or(pair.shared as f64),
            magnitudes: [column, self.index].map(|sketch| comparison.extents[sketch].magnitude),
        })
    }
}
