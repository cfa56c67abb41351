//! The ways to say how alike two sketches are. Search, compare and [`Sketch::similarity`] all take
//! their formulas from here.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::ani::{Pair, Size};
use super::{share, similarity};
use crate::base::hint::Hint;
use crate::sketch::{self, Params, Sampling, Scaled, Sketch};
use crate::{Error, Result};

/// A measure of how alike two sketches are, from 0 (nothing shared) to 1.
///
/// Num sketches allow only `Jaccard` and `Angular`. `Cosine`, `BrayCurtis` and `Chord` use
/// abundances if both sketches have them, and count each hash once if neither has.
///
/// ```
/// use lauter::{Collection, Metric};
///
/// let viruses = Collection::open(["testdata/sourmash/viruses.sig"])?.signatures()?;
/// let (a, b) = (viruses[0].sketch(), viruses[1].sketch());
/// assert!(a.similarity(b, Metric::Jaccard)? <= a.similarity(b, Metric::Containment)?);
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// The share of the hashes in either sketch that are in both.
    Jaccard,
    /// The share of the first sketch that is in the second. In a search the query is the first,
    /// and in a matrix the column is.
    Containment,
    /// The share of the smaller sketch that is in the other.
    MaxContainment,
    /// The mean of the two containments.
    AverageContainment,
    /// One minus the angle between the vectors of abundances, as a share of a right angle.
    /// Without abundances it is the Jaccard index, as in sourmash.
    Angular,
    /// The cosine of that angle.
    Cosine,
    /// One minus the Bray-Curtis dissimilarity.
    BrayCurtis,
    /// One minus the chord distance, as a share of the longest that there can be.
    Chord,
}

/// What the two counts of a shared hash add to a sum.
#[derive(Clone, Copy)]
pub(crate) enum Weighting {
    Product,
    Smaller,
}

impl Weighting {
    #[inline]
    pub fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Product => a * b,
            Self::Smaller => a.min(b),
        }
    }
}

/// All that a metric needs to know about two sketches.
pub(crate) struct Common {
    /// The first sketch is on the left.
    pub pair: Pair,
    /// The sum of the metric's [`Weighting`] over the shared hashes.
    pub weighted_sum: f64,
    /// The [`Metric::magnitude`] of each sketch.
    pub magnitudes: [f64; 2],
}

impl Metric {
    /// How the metric uses abundances, if it does.
    pub(crate) fn weighting(self) -> Option<Weighting> {
        match self {
            Self::Angular | Self::Cosine | Self::Chord => Some(Weighting::Product),
            Self::BrayCurtis => Some(Weighting::Smaller),
            Self::Jaccard | Self::Containment | Self::MaxContainment | Self::AverageContainment => {
                None
            }
        }
    }

    pub(crate) fn suits_num_sketches(self) -> bool {
        matches!(self, Self::Jaccard | Self::Angular)
    }

    /// What a sketch's weighted sums are divided by: the total of its counts, or their length.
    pub(crate) fn magnitude(self, sketch: &Sketch) -> f64 {
        match self.weighting() {
            Some(Weighting::Smaller) => sketch.total_count() as f64,
            Some(Weighting::Product) => similarity::norm(sketch),
            None => sketch.len() as f64,
        }
    }

    /// The metric that is used for two sketches of these kinds.
    pub(crate) fn between(self, a: &Params, b: &Params) -> Self {
        match self {
            Self::Angular if !(a.abundance && b.abundance) => Self::Jaccard,
            _ => self,
        }
    }

    /// Fails if only `counted` of `all` sketches have abundances, and the metric cannot mix them.
    pub(crate) fn check_abundances(self, counted: usize, all: usize) -> Result<()> {
        let mixed = (1..all).contains(&counted);
        if mixed && matches!(self, Self::Cosine | Self::BrayCurtis | Self::Chord) {
            return Err(Error::Incompatible(format!(
                "{counted} of the {all} sketches have abundances and the rest have none{}",
                Hint::IgnoreAbundance
            )));
        }
        Ok(())
    }

    /// The sketch whose containment this is, if it is that of one.
    pub(crate) fn contained_side(self, pair: &Pair) -> Option<Size> {
        match self {
            Self::Containment => Some(pair.left),
            Self::MaxContainment => Some(pair.smaller()),
            _ => None,
        }
    }

    /// The identity that the metric implies. For those with abundances it is that of the mean containment.
    pub(crate) fn ani(self, pair: &Pair) -> Option<f64> {
        match self.contained_side(pair) {
            Some(side) => pair.ani(side),
            None if self == Self::Jaccard => pair.jaccard_ani(),
            None => pair.average_ani(),
        }
    }

    /// The metric's value. For the Jaccard index of num sketches there is [`num_jaccard`].
    #[inline]
    pub(crate) fn similarity(self, common: &Common) -> f64 {
        let pair = &common.pair;
        let [a, b] = common.magnitudes;
        let containment = |side: Size| side.containment(pair.shared);
        let cosine = || similarity::cosine_from(common.weighted_sum, a, b);
        match self {
            Self::Jaccard => pair.jaccard(),
            Self::Containment => containment(pair.left),
            Self::MaxContainment => containment(pair.smaller()),
            Self::AverageContainment => (containment(pair.left) + containment(pair.right)) / 2.0,
            Self::Angular => similarity::angular(cosine()),
            Self::Cosine => cosine(),
            Self::BrayCurtis => share(2.0 * common.weighted_sum, a + b),
            // The chord between unit vectors is √(2 − 2 cos), and at most √2.
            Self::Chord => 1.0 - (1.0 - cosine()).sqrt(),
        }
    }
}

/// MinHash's estimate of the Jaccard index: of the `num` smallest hashes in either sketch, the
/// share that is in both.
pub(crate) fn num_jaccard(a: &Sketch, b: &Sketch, num: usize) -> f64 {
    let (shared, of) = sketch::shared_of_smallest(a.hashes(), b.hashes(), num);
    share(shared as f64, of as f64)
}

/// The error for num sketches, where the metric or an identity needs scaled ones.
pub(crate) fn needs_scaled(params: &Params) -> Error {
    Error::Incompatible(format!(
        "this measure needs scaled sketches, but they are {}",
        params.describe()
    ))
}

impl Common {
    /// Merges the hashes of two sketches that have the same sampling. `magnitude` is that of the first.
    fn of(a: &Sketch, magnitude: f64, b: &Sketch, metric: Metric) -> Self {
        let weighting = metric.weighting().unwrap_or(Weighting::Product);
        let mut shared = 0;
        let mut weighted_sum = 0.0;
        for (in_a, in_b) in sketch::shared(a.hashes(), b.hashes()) {
            shared += 1;
            weighted_sum += weighting.of(a.count(in_a) as f64, b.count(in_b) as f64);
        }
        let scaled = a.scaled().unwrap_or(Scaled::ONE);
        Self {
            pair: Pair {
                k: a.params().ksize,
                scaled,
                left: Size::new(a.len(), scaled),
                right: Size::new(b.len(), scaled),
                shared,
            },
            weighted_sum,
            magnitudes: [magnitude, metric.magnitude(b)],
        }
    }
}

impl Sketch {
    /// The average nucleotide identity that Jaccard's index or a containment implies, from 0 to 1.
    /// `None` if a sketch is too small to tell. It is not corrected for a sample's coverage.
    pub fn ani(&self, other: &Self, metric: Metric) -> Result<Option<f64>> {
        let [a, b] = self.alike(other)?;
        if a.scaled().is_none() {
            return Err(needs_scaled(a.params()));
        } else if metric.weighting().is_some() {
            return Err(Error::invalid(
                "a measure of abundances implies no identity",
            ));
        }
        Ok(metric.ani(&Common::of(&a, metric.magnitude(&a), &b, metric).pair))
    }

    /// How alike this sketch and `other` are, from 0 to 1, at the coarser of their samplings.
    ///
    /// It is an error if they differ in k, molecule or seed, or do not suit the [`Metric`].
    /// A containment is corrected for the bias of sketches with very few hashes, as in sourmash.
    ///
    /// ```
    /// use lauter::{Metric, Sketcher};
    ///
    /// let params = "k=21,scaled=10".parse()?;
    /// let virus = Sketcher::new().sketch(["testdata/viruses/vdv1.fa.gz"], params)?;
    /// let recombinant = Sketcher::new().sketch(["testdata/viruses/vdv1dwv5.fa.gz"], params)?;
    /// let contained = virus.similarity(&recombinant, Metric::Containment)?;
    /// assert!(0.2 < contained && contained < 0.8);
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn similarity(&self, other: &Self, metric: Metric) -> Result<f64> {
        Compared::new(self, metric).similarity(other)
    }
}

/// A sketch that is compared with many. No comparison reads all of it, which matters for a sample
/// among genomes.
pub(crate) struct Compared<'a> {
    sketch: &'a Sketch,
    metric: Metric,
    /// For each sampling that has been needed.
    forms: Mutex<HashMap<Sampling, Arc<Form<'a>>>>,
}

struct Form<'a> {
    sketch: Cow<'a, Sketch>,
    magnitude: f64,
}

impl<'a> Compared<'a> {
    pub fn new(sketch: &'a Sketch, metric: Metric) -> Self {
        Self {
            sketch,
            metric,
            forms: Mutex::default(),
        }
    }

    /// See [`Sketch::similarity`].
    pub fn similarity(&self, other: &Sketch) -> Result<f64> {
        let sampling = self.sketch.sampling_with(other)?;
        let (form, b) = (self.form(sampling)?, other.downsampled(sampling)?);
        let a = &*form.sketch;
        let counted = usize::from(a.params().abundance) + usize::from(b.params().abundance);
        self.metric.check_abundances(counted, 2)?;

        match (self.metric.between(a.params(), b.params()), sampling) {
            (Metric::Jaccard, Sampling::Num(num)) => Ok(num_jaccard(a, &b, num.get() as usize)),
            (metric, Sampling::Num(_)) if !metric.suits_num_sketches() => {
                Err(needs_scaled(a.params()))
            }
            (metric, _) => Ok(metric.similarity(&Common::of(a, form.magnitude, &b, metric))),
        }
    }

    fn form(&self, sampling: Sampling) -> Result<Arc<Form<'a>>> {
        let mut forms = self.forms.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(form) = forms.get(&sampling) {
            return Ok(Arc::clone(form));
        }
        let sketch = self.sketch.downsampled(sampling)?;
        let magnitude = self.metric.magnitude(&sketch);
        let form = Arc::new(Form { sketch, magnitude });
        forms.insert(sampling, Arc::clone(&form));
        Ok(form)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sketch(params: &str, entries: &[(u64, u64)]) -> Sketch {
        Sketch::from_entries(params.parse().unwrap(), entries.iter().copied())
    }

    #[test]
    fn each_metric_gives_what_its_definition_does_by_hand() {
        // The vectors (3, 4, 0, 0) and (0, 2, 2, 1): lengths 5 and 3, totals 7 and 5.
        let a = sketch("scaled=1,abund", &[(1, 3), (2, 4)]);
        let b = sketch("scaled=1,abund", &[(2, 2), (3, 2), (4, 1)]);
        for (metric, expected) in [
            (Metric::Jaccard, 1.0 / 4.0),
            (Metric::Containment, 1.0 / 2.0),
            (Metric::MaxContainment, 1.0 / 2.0),
            (Metric::AverageContainment, 5.0 / 12.0),
            (Metric::Cosine, 8.0 / 15.0),
            (Metric::Angular, 1.0 - 57.769_047 / 90.0),
            (Metric::BrayCurtis, 4.0 / 12.0),
            (Metric::Chord, 1.0 - f64::sqrt(7.0 / 15.0)),
        ] {
            let found = a.similarity(&b, metric).unwrap();
            assert!((found - expected).abs() < 1e-7, "{metric:?}: {found}");
        }
        assert_eq!(b.similarity(&a, Metric::Containment).unwrap(), 1.0 / 3.0);
    }

    #[test]
    fn empty_sketches_are_not_alike() {
        let empty = sketch("scaled=1,abund", &[]);
        for metric in [Metric::Jaccard, Metric::Cosine, Metric::BrayCurtis] {
            assert_eq!(empty.similarity(&empty, metric).unwrap(), 0.0);
        }
    }

    #[test]
    fn sketches_that_do_not_suit_each_other_or_the_metric_are_refused() {
        for (a, b, metric, cause) in [
            ("k=21", "k=31", Metric::Jaccard, "cannot be compared"),
            ("num=5", "num=5", Metric::Containment, "needs scaled"),
            ("abund", "noabund", Metric::Cosine, "have abundances"),
        ] {
            let error = sketch(a, &[]).similarity(&sketch(b, &[]), metric);
            assert!(error.unwrap_err().to_string().contains(cause), "{cause}");
        }
    }
}
