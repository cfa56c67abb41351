//! Which sketches a command works on. Everything here is decided from a manifest row.

use std::ops::RangeInclusive;

use regex::Regex;

use super::Picklist;
use crate::hash::Molecule;
use crate::signature::Record;
use crate::sketch::{Ksize, Params, Scaled};

#[derive(Clone, Default)]
pub(crate) struct Selection<'a> {
    pub ksize: Option<Ksize>,
    pub molecule: Option<Molecule>,
    pub scaled: Option<RangeInclusive<Scaled>>,
    /// Only sketches that can be compared with this kind.
    pub like: Option<Params>,
    pub picklist: Option<&'a Picklist>,
    /// Patterns on the name, file name or md5, each with whether a sketch must match it or must not.
    pub patterns: Vec<(Regex, bool)>,
    /// Text that the md5 must contain.
    pub md5: Option<String>,
    /// Text that the name must contain.
    pub name: Option<String>,
}

impl Selection<'_> {
    /// Leaves the seed aside, since a manifest does not know it.
    pub fn accepts(&self, record: &Record) -> bool {
        let params = &record.params;
        let matches = |pattern: &Regex| {
            [&record.name, &record.filename, &record.md5.to_string()]
                .iter()
                .any(|text| pattern.is_match(text))
        };
        self.ksize.is_none_or(|ksize| ksize == params.ksize)
            && self
                .molecule
                .is_none_or(|molecule| molecule == params.molecule)
            && self.scaled.as_ref().is_none_or(|range| {
                params
                    .sampling
                    .scaled()
                    .is_some_and(|own| range.contains(&own))
            })
            && self.like.is_none_or(|like| {
                Params {
                    seed: params.seed,
                    ..like
                }
                .common_sampling(params)
                .is_some()
            })
            && self
                .picklist
                .is_none_or(|picklist| picklist.accepts(record))
            && self
                .patterns
                .iter()
                .all(|(pattern, wanted)| matches(pattern) == *wanted)
            && self
                .md5
                .as_ref()
                .is_none_or(|part| record.md5.to_string().contains(part))
            && self
                .name
                .as_ref()
                .is_none_or(|part| record.label().contains(part))
    }

    pub fn like(&self, params: &Params) -> Self {
        Self {
            like: Some(*params),
            ..self.clone()
        }
    }
}
