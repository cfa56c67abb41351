//! Gives one sketch the abundances of another, such as a genome those of a sample.

use std::path::Path;

use crate::formats::signature::Record;
use crate::sketch::{self, Params};
use crate::{Error, Result, Signature, Sketch};

/// A sketch that lends its abundances to others.
pub(crate) struct Abundances {
    record: Record,
    sketch: Sketch,
}

impl Abundances {
    /// `path` is the signature's file, for a message.
    pub fn new(signature: Signature, path: &Path) -> Result<Self> {
        if !signature.sketch().params().abundance {
            return Err(Error::malformed(
                path,
                "the sketch has no abundances to give",
            ));
        }
        Ok(Self {
            record: signature.record(),
            sketch: signature.into_sketch(),
        })
    }

    pub fn params(&self) -> &Params {
        self.sketch.params()
    }

    /// The hashes of `other` that have an abundance here, with that abundance. The result keeps
    /// the name of `other`, but not its file name.
    pub fn inflate(&self, other: &Signature) -> Result<Signature> {
        let Some(sampling) = self.params().common_sampling(other.sketch().params()) else {
            return Err(self.record.incompatible_with(&other.record()));
        };
        let params = Params {
            sampling,
            ..*self.params()
        };
        let hashes = self.sketch.hashes();
        let entries = sketch::shared(hashes, other.sketch().hashes())
            .map(|(position, _)| (hashes[position], self.sketch.count(position)));
        Ok(Signature::new(
            other.name(),
            Sketch::from_entries(params, entries),
        ))
    }
}
