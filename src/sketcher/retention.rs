//! Notices a minimum abundance that leaves next to nothing, as it does of an assembled genome.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::base::io::names;
use crate::sketch::{Params, Sketch};

/// Repeats are a few percent of a bacterial genome. Of reads that cover it once, over half of the
/// k-mers occur twice.
const LEAST_SHARE: f64 = 0.1;

/// How many occurrences of k-mers in a sample's sketches passed the minimum.
pub(super) struct Retention {
    min_abundance: u64,
    seen: AtomicU64,
    kept: AtomicU64,
}

impl Retention {
    pub fn new(min_abundance: u64) -> Self {
        Self {
            min_abundance,
            seen: 0.into(),
            kept: 0.into(),
        }
    }

    /// Counts the hashes of `unfiltered`, as far as the sketch with `params` will reach.
    pub fn add(&self, unfiltered: &Sketch, params: &Params) {
        if self.min_abundance <= 1 {
            return;
        }
        let mut room = params.sampling.num().unwrap_or(usize::MAX);
        let (mut seen, mut kept) = (0, 0);
        for (_, count) in unfiltered.entries() {
            seen += count;
            if count >= self.min_abundance {
                kept += count;
                room -= 1;
            }
            if room == 0 {
                break;
            }
        }
        self.seen.fetch_add(seen, Relaxed);
        self.kept.fetch_add(kept, Relaxed);
    }

    pub fn warn_if_low(&self, files: &[PathBuf]) {
        let seen = self.seen.load(Relaxed) as f64;
        let kept = self.kept.load(Relaxed) as f64;
        if kept >= LEAST_SHARE * seen {
            return;
        }
        let minimum = self.min_abundance;
        let finding = if kept == 0.0 {
            format!("no sampled k-mer occurs {minimum} times, so the sketch is empty")
        } else {
            format!(
                "only {:.1}% of the k-mers occur {minimum} times, so the sketch misses the rest",
                100.0 * kept / seen
            )
        };
        log::warn!(
            "{}: {finding}; a minimum abundance suits deep reads, not assembled genomes or shallow samples",
            names::some_of(files)
        );
    }
}
