//! The changes that are made to each signature on its own.

use std::ops::RangeInclusive;
use std::path::Path;

use super::Abundances;
use crate::collection::query;
use crate::{Result, Sampling, Signature};

pub(crate) enum Change<'a> {
    Nothing,
    Rename(&'a str),
    Downsample(Sampling),
    /// Removes abundances.
    Flatten,
    /// Keeps the hashes whose abundance is within these bounds.
    Filter(RangeInclusive<u64>),
    Inflate(&'a Abundances),
}

impl Change<'_> {
    /// The changed signature, or `None` if it is to be left out. `path` is its file, for a message.
    pub(super) fn apply(&self, mut signature: Signature, path: &Path) -> Result<Option<Signature>> {
        let sketch = signature.sketch();
        let changed = match self {
            Self::Nothing => signature,
            Self::Rename(name) => {
                signature.name = name.to_string();
                signature
            }
            Self::Downsample(sampling) => query::downsampled(&signature, *sampling, path)?,
            Self::Flatten => signature.with_sketch(sketch.clone().flattened()),
            Self::Filter(_) if !sketch.params().abundance => {
                let name = signature.record().label();
                log::warn!("`{name}` has no abundances, so it is left out");
                return Ok(None);
            }
            Self::Filter(bounds) => {
                let kept = sketch.filtered(|position| bounds.contains(&sketch.count(position)));
                signature.with_sketch(kept)
            }
            Self::Inflate(abundances) => abundances.inflate(&signature)?,
        };
        Ok(Some(changed))
    }
}
