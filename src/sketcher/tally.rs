//! A thread's means of turning letters into counted hashes.

use super::counter::Counter;
use super::{Only, Sample};
use crate::hash::{Hasher, Kernel, SEPARATOR, Survivors};

/// Letters hashed between looks at the threshold, which for a num sketch starts wide open.
const STRIDE: usize = 32 << 10;

/// A k-mer that survived, and where it starts among a batch's letters.
#[derive(Clone, Copy)]
pub(super) struct Located {
    pub start: usize,
    pub hash: u64,
}

pub(super) struct Tally {
    hasher: Hasher,
    survivors: Survivors,
    /// If set, [`Tally::add`] also lists here what it counts.
    pub located: Option<Vec<Located>>,
}

impl Tally {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            hasher: Hasher::new(kernel),
            survivors: Survivors::default(),
            located: None,
        }
    }

    /// Counts the k-mers of `letters` that end after the first `seen`, for each of the sample's
    /// sketches. `only` restricts the first sketch.
    pub fn add(
        &mut self,
        sample: &Sample,
        counters: &[Counter],
        letters: &[u8],
        seen: usize,
        mut only: Option<&Only>,
    ) {
        for (params, counter) in sample.params.iter().zip(counters) {
            let kmers = sample.kmers(params);
            let only = only.take();
            for done in (seen..letters.len()).step_by(STRIDE) {
                let end = letters.len().min(done + STRIDE);
                // A stride repeats the end of the one before, as far back as its record goes.
                let earliest = done.saturating_sub(kmers.overlap());
                let separator = memchr::memrchr(SEPARATOR, &letters[earliest..done]);
                let start = earliest + separator.map_or(0, |place| place + 1);
                let max_hash = only.map_or(counter.max_hash(), Only::max_hash);
                self.hasher.hash(
                    kmers,
                    &letters[start..end],
                    done - start,
                    max_hash,
                    &mut self.survivors,
                );

                let Survivors { hashes, starts } = &mut self.survivors;
                if let Some(located) = &mut self.located {
                    let found = hashes.iter().zip(&*starts);
                    located.extend(found.map(|(&hash, offset)| Located {
                        start: start + offset,
                        hash,
                    }));
                }
                if let Some(only) = only {
                    *hashes = only.among(hashes);
                }
                counter.add(hashes);
            }
        }
    }
}
