//! All pairs of a set of sketches.
//!
//! [`Members`] collects the sketches, a [`Comparison`] gives their matrix a row at a time, and
//! `cluster` orders a whole matrix for a picture. `saved` reads a matrix back from its files.
//! `overlapping` finds only the pairs that share a hash, for sets whose matrix would be too large.

#[cfg(feature = "cli")]
pub(crate) mod cluster;
mod intersections;
mod members;
#[cfg(feature = "cli")]
pub(crate) mod ordination;
#[cfg(feature = "cli")]
pub(crate) mod overlapping;
mod rows;
#[cfg(feature = "cli")]
pub(crate) mod saved;
#[cfg(feature = "cli")]
pub(crate) mod subsample;
#[cfg(test)]
mod tests;

use crate::{Metric, Result, Signature};
#[cfg(feature = "cli")]
pub(crate) use members::Loader;
pub(crate) use members::{Members, Origin};
pub(crate) use rows::{Comparison, Measure, Row};

/// The settings of a comparison of every sketch with every other.
///
/// ```
/// use lauter::{Collection, Compare, Metric};
///
/// let genomes = Collection::open(["testdata/sourmash/bacteria.zip"])?.signatures()?;
/// let at_k31 = genomes.into_iter().filter(|genome| genome.sketch().params().ksize.get() == 31);
/// let matrix = Compare::new().metric(Metric::MaxContainment).ani(true).run(at_k31)?;
/// for (column, label) in matrix.labels().iter().enumerate() {
///     println!("{:?} {label}", matrix.get(0, column));
/// }
/// assert_eq!(matrix.get(0, 0), Some(1.0));
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Compare {
    pub(crate) measure: Measure,
    pub(crate) ignore_abundance: bool,
}

impl Default for Compare {
    fn default() -> Self {
        Self::new()
    }
}

impl Compare {
    /// A comparison by the Jaccard index.
    pub fn new() -> Self {
        Self {
            measure: Measure {
                metric: Metric::Jaccard,
                ani: false,
                distance: false,
            },
            ignore_abundance: false,
        }
    }

    /// Sets what the sketches are compared by.
    #[must_use]
    pub fn metric(mut self, metric: Metric) -> Self {
        self.measure.metric = metric;
        self
    }

    /// Turns the metric, which must be the Jaccard index or a containment, into average nucleotide
    /// identity (ANI).
    #[must_use]
    pub fn ani(mut self, ani: bool) -> Self {
        self.measure.ani = ani;
        self
    }

    /// Gives distances: 1 minus the similarity, and √2 times that for [`Metric::Chord`].
    #[must_use]
    pub fn distance(mut self, distance: bool) -> Self {
        self.measure.distance = distance;
        self
    }

    /// Counts each hash once, even in sketches that have abundances.
    #[must_use]
    pub fn ignore_abundance(mut self, ignore: bool) -> Self {
        self.ignore_abundance = ignore;
        self
    }

    /// Compares the sketches at the coarsest sampling among them. The matrix takes 8 bytes a cell.
    ///
    /// It is an error if they differ in k, molecule or seed, or do not suit the [`Metric`].
    pub fn run(&self, signatures: impl IntoIterator<Item = Signature>) -> Result<Compared> {
        let mut members = Members::default();
        for signature in signatures {
            let origin = Origin {
                record: signature.record(),
                argument: String::new(),
            };
            members.push(self.member(origin, signature.into_sketch()))?;
        }
        let comparison = Comparison::new(members, self.measure)?;

        let size = comparison.len();
        let cell = |row: &Row, column| row.value(column).unwrap_or(f64::NAN);
        let mut values = Vec::new();
        comparison.rows(
            false,
            |row| Vec::from_iter((0..size).map(|column| cell(&row, column))),
            |cells| {
                values.extend(cells);
                crate::Stop::current().check()
            },
        )?;
        Ok(Compared {
            labels: comparison.labels(),
            values,
        })
    }
}

/// The result of a [`Compare`]: a square matrix, with the sketches in the order given.
#[derive(Clone, Debug)]
pub struct Compared {
    labels: Vec<String>,
    /// Row after row, with NaN for what is unknown.
    values: Vec<f64>,
}

impl Compared {
    /// For each row and column, the signature's name, or else its file name or the start of its md5.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }

    /// A cell. It is `None` for an ANI that a sketch is too small to tell.
    ///
    /// # Panics
    ///
    /// If `row` or `column` is not less than the number of labels.
    pub fn get(&self, row: usize, column: usize) -> Option<f64> {
        let size = self.labels.len();
        let value = self.values[row * size..][..size][column];
        (!value.is_nan()).then_some(value)
    }
}
