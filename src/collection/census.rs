//! Which kinds of sketch a collection has, and what to tell a user whose query fits none of them.

use std::collections::BTreeSet;

use super::overlaps::Request;
use super::selection::comparable_but_for_seed;
use super::{Collection, Source};
use crate::base::error::shown;
use crate::sketch::Params;
use crate::{Error, Result};

/// The kinds of sketch that a scan met in each database, selected or not.
pub(crate) struct Census(pub(super) Vec<BTreeSet<Params>>);

impl Census {
    pub fn kinds(&self) -> BTreeSet<Params> {
        self.0.iter().flatten().copied().collect()
    }
}

/// Lists kinds of sketch for a message.
pub(crate) fn describe_kinds(kinds: &BTreeSet<Params>) -> String {
    const SHOWN: usize = 12;
    let mut texts: Vec<_> = kinds.iter().map(Params::describe).collect();
    texts.dedup();
    match texts.len() {
        0 => "no sketches".into(),
        1..=SHOWN => texts.join("; "),
        count => format!(
            "{}; and {} more kinds",
            texts[..SHOWN].join("; "),
            count - SHOWN
        ),
    }
}

impl Source {
    fn add_kinds_to(&self, kinds: &mut BTreeSet<Params>) -> Result<()> {
        if let Some(index) = self.container.index() {
            kinds.extend(index.kinds());
            return Ok(());
        }
        // A manifest does not know the seed, so the last sketch that was read stands for the rest.
        let mut seed = None;
        for part in 0..self.container.parts() {
            if let Some(records) = self.container.records(part)?
                && let Some(seed) = seed
            {
                kinds.extend(records.iter().map(|record| Params {
                    seed,
                    ..record.params
                }));
                continue;
            }
            self.container.read(part, &mut |signature| {
                let params = *signature.sketch().params();
                seed = Some(params.seed);
                kinds.insert(params);
                Ok(())
            })?;
        }
        Ok(())
    }
}

impl Collection {
    /// The parameters of the sketches. In each file with a manifest, only one sketch is read.
    pub(crate) fn kinds(&self) -> Result<BTreeSet<Params>> {
        let mut kinds = BTreeSet::new();
        for source in &self.sources {
            source.add_kinds_to(&mut kinds)?;
        }
        Ok(kinds)
    }

    /// Fails if a database has nothing that `query` can be compared with, unless `request` allows
    /// that. Then it warns.
    pub(crate) fn check_comparable(
        &self,
        census: &Census,
        query: &Params,
        request: &Request,
    ) -> Result<()> {
        let is_comparable = |kind: &Params| kind.common_sampling(query).is_some();
        // Sketches of another k are expected in a database, but another seed is likely a mistake.
        let has_other_seed =
            |kind: &Params| kind.seed != query.seed && comparable_but_for_seed(kind, query);
        let is_tolerated = request.allow_all_unusable
            || (request.allow_unusable && census.0.iter().flatten().any(is_comparable));
        for (path, kinds) in self.arguments.iter().zip(&census.0) {
            let is_usable = kinds.iter().any(is_comparable);
            if is_usable && !kinds.iter().any(has_other_seed) {
                continue;
            }
            let complaint = format!(
                "the query is {}, but {} has {}",
                query.describe(),
                shown(path),
                describe_kinds(kinds)
            );
            // An empty database is the valid result of a search that found nothing.
            if !is_usable && !kinds.is_empty() && !is_tolerated {
                return Err(Error::Incompatible(format!(
                    "the sketches cannot be compared: {complaint}"
                )));
            }
            log::warn!("{complaint}; only comparable sketches are used");
        }
        Ok(())
    }
}
