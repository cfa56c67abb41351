//! Collects the sketches of a comparison, and brings them to one kind.

use rayon::prelude::*;

use super::Compare;
use crate::base::hint::Hint;
use crate::collection::{Collection, Found, query};
use crate::formats::signature::Record;
use crate::sketch::Md5;
use crate::stats::similarity::Accuracy;
use crate::{Error, Result, Sampling, Scaled, Sketch};

/// Where a sketch came from, and what it is called.
pub(crate) struct Origin {
    pub record: Record,
    /// The path, as given, that led to it.
    pub argument: String,
}

pub(crate) struct Operand {
    pub(super) origin: Origin,
    pub(super) sketch: Sketch,
}

impl Compare {
    /// Drops abundances that will not be used, since they take half of a sketch's memory.
    pub(super) fn member(&self, origin: Origin, sketch: Sketch) -> Operand {
        let weighted = self.measure.metric.weighting().is_some() && !self.ignore_abundance;
        let sketch = if weighted { sketch } else { sketch.flattened() };
        Operand { origin, sketch }
    }
}

/// Turns the signatures of a collection into members, on any thread.
pub(crate) struct Loader<'a> {
    pub compare: &'a Compare,
    pub collection: &'a Collection,
    /// Downsample each finer sketch to this first.
    pub scaled: Option<Scaled>,
    /// Refuse a sketch without abundances, for which the angle would become a Jaccard index.
    pub require_abundance: bool,
}

impl Loader<'_> {
    pub fn member(&self, Found { signature, locator }: Found) -> Result<Operand> {
        let record = signature.record();
        if self.require_abundance && !record.params.abundance {
            return Err(Error::Incompatible(format!(
                "`{}` has no abundances to take an angle of",
                record.label()
            )));
        }
        let source = self.collection.source(locator);
        let is_fine_enough = |wanted: &Scaled| signature.sketch().scaled() < Some(*wanted);
        let signature = match self.scaled.filter(is_fine_enough) {
            Some(scaled) => query::at_scaled(&signature, scaled, &source.path)?,
            None => signature,
        };
        let argument = &self.collection.arguments()[source.argument];
        let origin = Origin {
            record: signature.record(),
            argument: argument.to_string_lossy().into_owned(),
        };
        Ok(self.compare.member(origin, signature.into_sketch()))
    }
}

/// Sketches that can all be compared with one another.
#[derive(Default)]
pub(crate) struct Members(pub(super) Vec<Operand>);

impl Members {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The coarsest scaled among the sketches.
    pub fn scaled(&self) -> Option<Scaled> {
        self.0
            .iter()
            .filter_map(|member| member.sketch.scaled())
            .max()
    }

    pub fn push(&mut self, member: Operand) -> Result<()> {
        let first = self.0.first().unwrap_or(&member);
        let params = first.sketch.params();
        if params.common_sampling(member.sketch.params()).is_none() {
            return Err(first.origin.record.incompatible_with(&member.origin.record));
        }
        self.0.push(member);
        Ok(())
    }

    /// Brings every sketch to the coarsest sampling among them.
    pub(super) fn downsample(&mut self) -> Result<()> {
        let mut samplings = self.0.iter().map(|member| member.sketch.params().sampling);
        let coarser = |a: Sampling, b| a.coarser(b).unwrap_or(a);
        let Some(coarsest) = samplings.clone().reduce(coarser) else {
            return Ok(());
        };
        if samplings.all(|sampling| sampling == coarsest) {
            return Ok(());
        }
        log::info!("the sketches are compared at {coarsest}, the coarsest among them");
        self.0.par_iter_mut().try_for_each(|member| {
            if member.sketch.params().sampling != coarsest {
                member.sketch = member.sketch.downsampled(coarsest)?.into_owned();
                // sourmash labels a row with the md5 of what was compared.
                member.origin.record.md5 = Md5::of(&member.sketch);
            }
            Ok(())
        })
    }

    /// Warns if the smallest sketch has too few hashes for an accurate cosine.
    pub(super) fn warn_if_too_coarse_for_a_cosine(&self) {
        let Some(smallest) = self.0.iter().min_by_key(|member| member.sketch.len()) else {
            return;
        };
        let safe = Accuracy::USUAL.scaled(smallest.sketch.distinct_kmers());
        if let Some(scaled) = smallest.sketch.scaled().filter(|&scaled| scaled > safe) {
            log::warn!(
                "at scaled={scaled} a cosine may be off by more than 5%: `{}` needs scaled={safe} or less{}",
                smallest.origin.record.label(),
                Hint::SuggestScaled
            );
        }
    }
}
