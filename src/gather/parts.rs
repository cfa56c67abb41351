//! Splits a query into the part that its matches explain, and the rest.

use super::Gathered;
use crate::collection::overlaps::Overlaps;
use crate::{Result, Signature};

/// The hashes that no match claimed. As in sourmash, the query keeps its name only if nothing was
/// taken from it.
pub(crate) fn unassigned(query: &Signature, overlaps: &Overlaps, found: &Gathered) -> Signature {
    let mut rest = overlaps.query.filtered(|position| !found.taken[position]);
    if !found.weighted {
        rest = rest.flattened();
    }
    if found.matches.is_empty() {
        query.with_sketch(rest)
    } else {
        Signature::new("", rest)
    }
}

/// A query, split by whether any hit holds a hash.
pub(crate) struct Split {
    pub known: Signature,
    pub unknown: Signature,
}

impl Split {
    /// The parts are named as sourmash's prefetch names them.
    pub fn new(query: &Signature, overlaps: &Overlaps) -> Result<Self> {
        let mut is_held = vec![false; overlaps.query.len()];
        for hit in &overlaps.hits {
            for &position in overlaps.positions(hit)?.iter() {
                is_held[position as usize] = true;
            }
        }
        let name = |suffix| match query.name() {
            "" => String::new(),
            name => format!("{name}-{suffix}"),
        };
        let known = overlaps.query.filtered(|position| is_held[position]);
        let unknown = overlaps.query.filtered(|position| !is_held[position]);
        Ok(Self {
            known: Signature::new(name("known"), known),
            unknown: Signature::new(name("unknown"), unknown),
        })
    }
}
