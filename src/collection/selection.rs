//! Which sketches an operation works on. All but the seed is decided from a manifest row.

use std::ops::RangeInclusive;

use regex::Regex;

use super::Picklist;
use crate::base::hash::Molecule;
use crate::formats::signature::Record;
use crate::sketch::{Ksize, Params, Scaled};

/// Conditions that a sketch must all meet. The default has none.
#[derive(Clone, Default)]
pub(crate) struct Selection<'a> {
    pub ksize: Option<Ksize>,
    pub molecule: Option<Molecule>,
    pub scaled: Option<RangeInclusive<Scaled>>,
    /// Only sketches that can be compared with this kind.
    pub like: Option<Params>,
    pub picklist: Option<&'a Picklist>,
    pub patterns: Vec<Pattern>,
    /// Text that the md5 must contain.
    pub md5: Option<String>,
    /// Text that the name must contain.
    pub name: Option<String>,
    /// If there is text for both of those, one of them is enough.
    pub md5_or_name: bool,
}

/// A condition on a sketch's name, file name and md5.
#[derive(Clone)]
pub(crate) enum Pattern {
    /// One of the three must match.
    Include(Regex),
    /// None of them may.
    Exclude(Regex),
}

impl Pattern {
    fn accepts(&self, record: &Record) -> bool {
        let matches = |regex: &Regex| {
            regex.is_match(&record.name)
                || regex.is_match(&record.filename)
                || regex.is_match(&record.md5.to_string())
        };
        match self {
            Self::Include(regex) => matches(regex),
            Self::Exclude(regex) => !matches(regex),
        }
    }
}

/// Which signatures of a collection are [read](super::Collection::read). By default, all.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Select {
    /// Only those with this k.
    pub ksize: Option<Ksize>,
    /// Only those of this molecule.
    pub molecule: Option<Molecule>,
    /// Only those that have this text in their name.
    pub name: Option<String>,
}

impl From<&Select> for Selection<'_> {
    fn from(
        Select {
            ksize,
            molecule,
            name,
        }: &Select,
    ) -> Self {
        Self {
            ksize: *ksize,
            molecule: *molecule,
            name: name.clone(),
            ..Self::default()
        }
    }
}

impl Selection<'_> {
    /// Leaves the seed aside, since a manifest does not know it.
    pub fn accepts(&self, record: &Record) -> bool {
        // The order matters: a picklist notes the values that it sees, and a sketch of another
        // kind does not count as a match.
        self.accepts_kind(&record.params)
            && self.picklist.is_none_or(|list| list.accepts(record))
            && self.accepts_names(record)
    }

    /// The one condition that can be judged only once a sketch is read.
    pub fn accepts_seed(&self, seed: u64) -> bool {
        self.like.is_none_or(|like| like.seed == seed)
    }

    fn accepts_kind(&self, kind: &Params) -> bool {
        let scaled = kind.sampling.scaled();
        let has_scaled = |range: &RangeInclusive<_>| scaled.is_some_and(|own| range.contains(&own));
        self.ksize.is_none_or(|ksize| ksize == kind.ksize)
            && self.molecule.is_none_or(|wanted| wanted == kind.molecule)
            && self.scaled.as_ref().is_none_or(has_scaled)
            && self
                .like
                .is_none_or(|like| comparable_but_for_seed(&like, kind))
    }

    fn accepts_names(&self, record: &Record) -> bool {
        let in_md5 = |part: &str| record.md5.to_string().contains(part);
        let in_name = |part: &str| record.label().contains(part);
        let has_texts = match (self.md5.as_deref(), self.name.as_deref()) {
            (Some(md5), Some(name)) if self.md5_or_name => in_md5(md5) || in_name(name),
            (md5, name) => md5.is_none_or(in_md5) && name.is_none_or(in_name),
        };
        has_texts && self.patterns.iter().all(|pattern| pattern.accepts(record))
    }

    /// Narrows the selection to the sketches that can be compared with `params`.
    pub fn like(&self, params: &Params) -> Self {
        Self {
            like: Some(*params),
            ..self.clone()
        }
    }
}

/// Whether two kinds of sketch could be compared if they had one seed.
pub(super) fn comparable_but_for_seed(a: &Params, b: &Params) -> bool {
    let reseeded = Params { seed: b.seed, ..*a };
    reseeded.common_sampling(b).is_some()
}
