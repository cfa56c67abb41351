//! A thread's means of turning letters into counted hashes.

use super::counter::Counter;
use super::{Only, Sample};
use crate::base::hash::{Hasher, Kernel, Molecule, SEPARATOR, Scan, Survivors};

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
    /// The same for each sketch, where several are hashed together.
    survivors_of_each: Vec<Survivors>,
    /// If set, [`Tally::add`] also lists here what it counts.
    pub located: Option<Vec<Located>>,
}

impl Tally {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            hasher: Hasher::new(kernel),
            survivors: Survivors::default(),
            survivors_of_each: Vec::new(),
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
        let all_dna = sample
            .params
            .iter()
            .all(|params| params.molecule == Molecule::Dna);
        if all_dna && counters.len() > 1 && only.is_none() && self.located.is_none() {
            return self.add_together(sample, counters, letters, seen);
        }
        for (params, counter) in sample.params.iter().zip(counters) {
            let kmers = sample.kmers(params);
            let only = only.take();
            for Stride { start, text, seen } in strides(letters, seen, kmers.overlap()) {
                let max_hash = only.map_or(counter.max_hash(), Only::max_hash);
                self.hasher
                    .hash(kmers, text, seen, max_hash, &mut self.survivors);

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

    /// Several DNA sketches in one pass over the letters.
    fn add_together(&mut self, sample: &Sample, counters: &[Counter], letters: &[u8], seen: usize) {
        let kinds: Vec<_> = sample
            .params
            .iter()
            .map(|params| sample.kmers(params))
            .collect();
        let overlap = kinds.iter().map(|kmers| kmers.overlap()).max().unwrap_or(0);
        self.survivors_of_each
            .resize_with(kinds.len(), Survivors::default);
        for Stride { text, seen, .. } in strides(letters, seen, overlap) {
            let each = kinds.iter().zip(counters);
            let scans: Vec<_> = each
                .map(|(kmers, counter)| Scan {
                    k: kmers.k,
                    seed: kmers.seed,
                    max_hash: counter.max_hash(),
                })
                .collect();
            self.hasher
                .hash_dna(&scans, text, seen, &mut self.survivors_of_each);
            for (counter, survivors) in counters.iter().zip(&mut self.survivors_of_each) {
                counter.add(&mut survivors.hashes);
            }
        }
    }
}

/// The letters that are hashed at once.
struct Stride<'a> {
    /// Where `text` starts among all letters.
    start: usize,
    text: &'a [u8],
    /// How many of its first letters repeat what came before.
    seen: usize,
}

/// Cuts the letters after the first `seen`. A stride repeats `overlap` letters of the one before, or
/// as far back as its record goes.
fn strides(letters: &[u8], seen: usize, overlap: usize) -> impl Iterator<Item = Stride<'_>> {
    (seen..letters.len()).step_by(STRIDE).map(move |done| {
        let earliest = done.saturating_sub(overlap);
        let separator = memchr::memrchr(SEPARATOR, &letters[earliest..done]);
        let start = earliest + separator.map_or(0, |place| place + 1);
        Stride {
            start,
            text: &letters[start..letters.len().min(done + STRIDE)],
            seen: done - start,
        }
    })
}
