//! Sketches as sourmash's indexes hold them: without abundances, and all of one kind.

use crate::collection::{Found, IfNone, Subset, query};
use crate::formats::signature::Record;
use crate::{Result, Sampling, Scaled, Signature};

/// Holds every sketch to the kind of the first that it saw.
#[derive(Default)]
pub(crate) struct Uniform {
    first: Option<Record>,
}

impl Uniform {
    /// Flattens each signature, downsamples it to any `scaled` and encodes it, on any thread. `sink`
    /// gets the results in order. Returns their number.
    pub fn scan<T: Send>(
        &mut self,
        inputs: &Subset,
        scaled: Option<Scaled>,
        encode: impl Fn(Signature) -> T + Sync,
        mut sink: impl FnMut(T) -> Result<()>,
    ) -> Result<usize> {
        let prepare = |Found {
                           mut signature,
                           locator,
                       }| {
            if let Some(scaled) = scaled {
                let path = &inputs.collection.source(locator).path;
                signature = query::downsampled(&signature, Sampling::Scaled(scaled), path)?;
            }
            let flat = signature.with_sketch(signature.sketch().clone().flattened());
            Ok((flat.record(), encode(flat)))
        };
        let mut count = 0;
        inputs.scan(IfNone::Fail, prepare, |(record, encoded)| {
            let first = self.first.get_or_insert_with(|| record.clone());
            if first.params != record.params {
                return Err(first.incompatible_with(&record));
            }
            count += 1;
            sink(encoded)
        })?;
        Ok(count)
    }
}
