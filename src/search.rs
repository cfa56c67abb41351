//! Ranks the sketches of a collection by their similarity to one query.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::base::hint::Hint;
use crate::collection::overlaps::{Hit, Request};
use crate::collection::{Collection, Found, Locator};
use crate::formats::signature::{Record, Signature};
use crate::sketch::Sketch;
use crate::stats::ani::Size;
use crate::stats::metric::{self, Compared, Metric};
use crate::stats::share;
use crate::{Error, Result};

/// The settings of a search for the sketches that resemble a query.
///
/// ```
/// use lauter::{Collection, Metric, Search, Sketcher};
///
/// let params = "k=21,scaled=100".parse()?;
/// let virus = Sketcher::new().sketch(["testdata/viruses/dwv.fa.gz"], params)?;
/// let known = Collection::open(["testdata/formats/v1.lauter"])?;
/// let search = Search::new().metric(Metric::Containment).threshold(0.2);
/// let found = search.run(&virus, &known)?;
/// for similar in &found {
///     println!("{:.3} {}", similar.similarity(), similar.name());
/// }
/// assert_eq!(found[0].similarity(), 1.0);
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Search {
    pub(crate) metric: Metric,
    pub(crate) threshold: f64,
    /// Keep only sketches at least as good as every earlier one in their database.
    pub(crate) best_only: bool,
    /// Work out an interval for the ANI of each containment.
    pub(crate) intervals: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self::new()
    }
}

impl Search {
    /// sourmash's default threshold.
    pub(crate) const DEFAULT_THRESHOLD: f64 = 0.08;

    /// A search for sketches with a Jaccard index of 0.08 or more.
    pub fn new() -> Self {
        Self {
            metric: Metric::Jaccard,
            threshold: Self::DEFAULT_THRESHOLD,
            best_only: false,
            intervals: false,
        }
    }

    /// Sets what the sketches are ranked by.
    #[must_use]
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Sets the lowest similarity that is reported.
    #[must_use]
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold, ..self }
    }

    /// The sketches that reach the threshold, best first. Copies of a sketch are listed once.
    ///
    /// Sketches of another k, molecule or seed are passed over. It is an error if a database has
    /// only those, or if the metric uses the query's abundances and a sketch has none.
    pub fn run(&self, query: &Sketch, databases: &Collection) -> Result<Vec<Similar>> {
        self.run_with(query, databases, &Request::default())
    }

    /// The same, among the sketches that `request` selects.
    pub(crate) fn run_with(
        &self,
        query: &Sketch,
        databases: &Collection,
        request: &Request,
    ) -> Result<Vec<Similar>> {
        let search = Self {
            metric: self.metric.between(query.params(), query.params()),
            ..*self
        };
        let mut found = if query.scaled().is_some() && search.metric.weighting().is_none() {
            search.score_overlaps(query, databases, request)?
        } else {
            search.score_whole_sketches(query, databases, request)?
        };
        if self.best_only {
            keep_best_so_far(&mut found, databases);
        }
        let mut seen = HashSet::new();
        found.retain(|similar| seen.insert(similar.record.md5));
        found.sort_by(|a, b| b.similarity.total_cmp(&a.similarity));
        Ok(found)
    }

    /// The match that is most similar to `query`, other than a copy of it. Matches are found
    /// without abundances, but ranked by angular similarity where both sides have them.
    pub(crate) fn closest_other(
        &self,
        query: &Signature,
        databases: &Collection,
    ) -> Result<Option<Similar>> {
        let sketch = query.sketch();
        let mut found = self.run(&sketch.clone().flattened(), databases)?;
        found.retain(|similar| similar.record.md5 != query.md5());
        let is_weighted =
            |similar: &&mut Similar| sketch.params().abundance && similar.record.params.abundance;
        let compared = Compared::new(sketch, Metric::Angular);
        for similar in found.iter_mut().filter(is_weighted) {
            let angular = |other: Found| compared.similarity(other.signature.sketch());
            databases.scan_at([similar.locator], angular, |similarity| {
                similar.similarity = similarity;
                Ok(())
            })?;
        }
        Ok(found
            .into_iter()
            .min_by(|a, b| b.similarity.total_cmp(&a.similarity)))
    }

    /// For metrics that need only the number of shared hashes, which an index gives at once.
    fn score_overlaps(
        &self,
        query: &Sketch,
        databases: &Collection,
        request: &Request,
    ) -> Result<Vec<Similar>> {
        let overlaps = databases
            .pairwise_overlaps(vec![Cow::Borrowed(query)], request)?
            .swap_remove(0);
        let hits = overlaps.hits.into_iter();
        Ok(hits.filter_map(|hit| self.score_hit(query, hit)).collect())
    }

    fn score_hit(&self, query: &Sketch, hit: Hit) -> Option<Similar> {
        let pair = hit.pair(query);
        // sourmash's search, unlike its compare, does not correct for the bias of small sketches.
        let containment = |side: Size| share(pair.shared as f64, side.hashes as f64);
        let side = self.metric.contained_side(&pair);
        let similarity = match side {
            Some(side) => containment(side),
            None if self.metric == Metric::Jaccard => pair.jaccard(),
            None => containment(pair.left).midpoint(containment(pair.right)),
        };
        (similarity >= self.threshold).then(|| Similar {
            similarity,
            record: hit.record,
            locator: hit.locator,
            ani: self.metric.ani(&pair),
            interval: side
                .filter(|_| self.intervals)
                .and_then(|side| pair.interval(side)),
        })
    }

    /// For metrics with abundances, and for num sketches.
    fn score_whole_sketches(
        &self,
        query: &Sketch,
        databases: &Collection,
        request: &Request,
    ) -> Result<Vec<Similar>> {
        let params = query.params();
        if query.scaled().is_none() && !self.metric.suits_num_sketches() {
            return Err(match self.metric.weighting() {
                Some(_) => metric::needs_scaled(params),
                None => Error::Incompatible(format!(
                    "containment needs scaled sketches; the query is {}",
                    params.describe()
                )),
            });
        }
        let compared = Compared::new(query, self.metric);
        let weighted = self.metric.weighting().is_some() && params.abundance;
        let mut found = Vec::new();
        let census = databases.scan(
            &request.selection.like(params),
            |candidate| self.score_sketch(&compared, weighted, candidate),
            |similar| {
                found.extend(similar);
                Ok(())
            },
        )?;
        databases.check_comparable(&census, params, request)?;
        found.sort_by_key(|similar| databases.hit_order(similar.locator, 0));
        Ok(found)
    }

    fn score_sketch(
        &self,
        query: &Compared,
        weighted: bool,
        candidate: Found,
    ) -> Result<Option<Similar>> {
        let record = candidate.signature.record();
        if weighted && !record.params.abundance {
            return Err(Error::Incompatible(format!(
                "the query has abundances and `{}` has none{}",
                record.label(),
                Hint::IgnoreAbundance
            )));
        }
        let sketch = candidate.signature.into_sketch();
        let sketch = if weighted { sketch } else { sketch.flattened() };
        let similarity = query.similarity(&sketch)?;
        // As in sourmash, only an angular search lists sketches that share nothing.
        let listed = similarity > 0.0 || self.metric == Metric::Angular;
        Ok((listed && similarity >= self.threshold).then_some(Similar {
            similarity,
            record,
            locator: candidate.locator,
            ani: None,
            interval: None,
        }))
    }
}

/// Drops each sketch that is worse than an earlier one in the same database.
fn keep_best_so_far(found: &mut Vec<Similar>, databases: &Collection) {
    let mut best_by_database = vec![0.0; databases.arguments().len()];
    found.retain(|similar| {
        let best = &mut best_by_database[databases.source(similar.locator).argument];
        *best = similar.similarity.max(*best);
        similar.similarity == *best
    });
}

/// One sketch that a [`Search`] found.
#[derive(Clone, Debug)]
pub struct Similar {
    similarity: f64,
    ani: Option<f64>,
    pub(crate) record: Record,
    pub(crate) locator: Locator,
    /// The lower and the upper end of the ANI's 95% interval.
    pub(crate) interval: Option<(f64, f64)>,
}

impl Similar {
    /// The name of the sketch's signature.
    pub fn name(&self) -> &str {
        &self.record.name
    }

    /// The md5 of the sketch, in hexadecimal.
    pub fn md5(&self) -> String {
        self.record.md5.to_string()
    }

    /// The value of the search's [`Metric`].
    pub fn similarity(&self) -> f64 {
        self.similarity
    }

    /// The average nucleotide identity that a Jaccard index or a containment of scaled sketches
    /// implies, unless a sketch is too small to tell.
    pub fn ani(&self) -> Option<f64> {
        self.ani
    }
}
