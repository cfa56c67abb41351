//! Where sourmash's `tax` stops and ours goes on with a warning. A pipeline that was written for
//! sourmash may count on the failure.

use super::results::SampleResult;
use super::{Lineage, Taxonomy};
use crate::{Error, Result};

/// Whose choices to follow where the two differ. `docs/sourmash.md` lists them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Habits {
    #[default]
    Own,
    Sourmash,
}

impl Taxonomy {
    pub(crate) fn with_habits(self, habits: Habits) -> Self {
        Self { habits, ..self }
    }

    /// Refuses a rank below every lineage, such as strain in a table without strains.
    pub(crate) fn require_rank(&self, rank: usize) -> Result<()> {
        if rank >= self.depth && rank > self.default_rank() {
            let name = &self.ranks()[rank];
            return Err(Error::invalid(format_args!(
                "the taxonomy has no names at the rank {name}"
            )));
        }
        Ok(())
    }

    /// Refuses a sample of which no match has a name at `rank`, or without one, at any rank.
    pub(crate) fn require_classified(
        &self,
        sample: &SampleResult,
        rank: Option<usize>,
    ) -> Result<()> {
        let has_name = |lineage: &Lineage| rank.is_none_or(|rank| lineage.names_to(rank).is_some());
        let mut lineages = sample
            .shares
            .iter()
            .filter_map(|share| self.lineage(&share.name));
        if lineages.any(has_name) {
            return Ok(());
        }
        let wanted = rank.map_or("a lineage".into(), |rank| {
            format!("a name at the rank {}", self.ranks()[rank])
        });
        Err(Error::invalid(format_args!(
            "no match of `{}` has {wanted}",
            sample.name
        )))
    }
}
