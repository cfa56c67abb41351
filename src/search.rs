//! Ranks the sketches of a collection by their similarity to one query.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::collection::overlaps::{Hit, Request};
use crate::collection::{Collection, Found, Locator};
use crate::signature::Record;
use crate::sketch::{self, Sketch};
use crate::stats::{share, similarity};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Score {
    Jaccard,
    /// The share of the query that is in the match.
    Containment,
    /// The share of the smaller sketch that is in the other.
    MaxContainment,
    /// The angle between the abundance vectors.
    Angular,
}

pub(crate) struct Similar {
    pub score: f64,
    pub record: Record,
    pub locator: Locator,
    pub ani: Option<f64>,
    pub interval: Option<(f64, f64)>,
}

pub(crate) struct Search {
    pub score: Score,
    pub threshold: f64,
    /// Keep only sketches at least as good as every earlier one in their database.
    pub best_only: bool,
    pub intervals: bool,
}

impl Search {
    /// The sketches that reach the threshold, best first, one for each md5.
    pub fn run(
        &self,
        query: &Sketch,
        databases: &Collection,
        request: &Request,
    ) -> Result<Vec<Similar>> {
        let mut found = if query.scaled().is_some() && self.score != Score::Angular {
            let overlaps = databases
                .pairwise_overlaps(vec![Cow::Borrowed(query)], request)?
                .swap_remove(0);
            overlaps
                .hits
                .into_iter()
                .filter_map(|hit| self.score_hit(query, hit))
                .collect()
        } else {
            self.scan(query, databases, request)?
        };
        let (mut best, mut seen) = (vec![0.0; databases.arguments().len()], HashSet::new());
        found.retain(|similar| {
            let best = &mut best[databases.source(similar.locator).argument];
            *best = similar.score.max(*best);
            (!self.best_only || similar.score == *best) && seen.insert(similar.record.md5)
        });
        found.sort_by(|a, b| b.score.total_cmp(&a.score));
        Ok(found)
    }

    fn score_hit(&self, query: &Sketch, hit: Hit) -> Option<Similar> {
        let pair = hit.pair(query);
        let side = match self.score {
            Score::Containment => Some(pair.left),
            Score::MaxContainment => Some(pair.smaller()),
            _ => None,
        };
        let score = side.map_or(pair.jaccard(), |side| {
            share(pair.shared as f64, side.hashes as f64)
        });
        (score >= self.threshold).then(|| Similar {
            score,
            record: hit.record,
            locator: hit.locator,
            ani: side.map_or_else(|| pair.jaccard_ani(), |side| pair.ani(side)),
            interval: side
                .filter(|_| self.intervals)
                .and_then(|side| pair.interval(side)),
        })
    }

    /// Scores that need whole sketches: angular similarity, and Jaccard of num sketches.
    fn scan(
        &self,
        query: &Sketch,
        databases: &Collection,
        request: &Request,
    ) -> Result<Vec<Similar>> {
        if matches!(self.score, Score::Containment | Score::MaxContainment) {
            return Err(Error::Incompatible(format!(
                "containment needs scaled sketches; the query is {}",
                query.params().describe()
            )));
        }
        let score = |Found { signature, locator }| {
            let (sketch, record) = (signature.sketch(), signature.record());
            let sampling = query
                .params()
                .common_sampling(sketch.params())
                .expect("only comparable sketches are selected");
            let (a, b) = (query.downsampled(sampling)?, sketch.downsampled(sampling)?);
            let score = match self.score {
                Score::Angular if !record.params.abundance => {
                    let name = record.label();
                    return Err(Error::Incompatible(format!(
                        "the query has abundances and `{name}` has none; add --ignore-abundance"
                    )));
                }
                Score::Angular => similarity::angular(similarity::cosine(&a, &b)),
                _ => {
                    let (shared, of) = sketch::shared_of_smallest(
                        a.hashes(),
                        b.hashes(),
                        sampling.num().unwrap_or(usize::MAX),
                    );
                    share(shared as f64, of as f64)
                }
            };
            let wanted = score >= self.threshold && (score > 0.0 || self.score == Score::Angular);
            Ok(wanted.then_some(Similar {
                score,
                record,
                locator,
                ani: None,
                interval: None,
            }))
        };
        let mut found = Vec::new();
        let census = databases.scan(&request.selection.like(query.params()), score, |similar| {
            found.extend(similar);
            Ok(())
        })?;
        databases.check_comparable(&census, query.params(), request.allow_unusable)?;
        Ok(found)
    }
}
