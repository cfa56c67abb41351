//! What the letters of short reads look like. The survivors cannot tell, since a k-mer with an N has
//! no hash, and all those of a poly-G read have the same one.

use serde::{Deserialize, Serialize};

use crate::base::hash::is_base;
use crate::stats::share;

/// One read in this many is looked at. An odd number takes interleaved mates in turn.
pub(super) const ONE_IN: u64 = 15;
/// A run of one letter from this length is the instrument's, as where two-colour chemistry reads
/// darkness as G. Genomes have next to none.
const RUN: usize = 20;
/// Bisulfite turns nearly every C into T. No genome's reads lack C or G by this factor.
const CONVERTED: usize = 8;

/// Sums over the reads that were looked at. Evidence of version 1 has none, and counts as faultless.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Census {
    bases: u64,
    in_runs: u64,
    /// The bases of reads that lack C or G.
    converted: u64,
    /// The places at which a k-mer starts, those of them that give a hash of their own, and those
    /// that also have no part of a run.
    places: u64,
    hashed: u64,
    clean: u64,
}

impl Census {
    pub(super) fn count(&mut self, read: &[u8], k: usize) {
        let places = (read.len() + 1).saturating_sub(k) as u64;
        self.bases += read.len() as u64;
        self.places += places;
        let number_of = |letter: u8| {
            let each = read.iter().map(|byte| u16::from(byte & !0x20 == letter));
            usize::from(each.sum::<u16>())
        };
        let [a, c, g, t] = b"ACGT".map(number_of);
        // Any run covers one of these words.
        let (words, _) = read.as_chunks::<8>();
        if a + c + g + t < read.len() || words.iter().any(|word| *word == [word[0]; 8]) {
            if self.count_faulty(read, k) {
                return;
            }
        } else {
            self.hashed += places;
            self.clean += places;
        }
        if CONVERTED * c.min(g) < c.max(g) {
            self.converted += read.len() as u64;
        }
    }

    /// Counts the k-mers of a read that may have an N or a run, and says whether it has a run.
    fn count_faulty(&mut self, read: &[u8], k: usize) -> bool {
        let kmers_in = |length: usize| (length + 1).saturating_sub(k) as u64;
        for called in read.split(|&letter| !is_base(letter)) {
            self.hashed += kmers_in(called.len());
        }
        let (mut clean_length, mut has_run) = (0, false);
        for alike in read.chunk_by(|a, b| a == b) {
            let (is_called, is_run) = (is_base(alike[0]), alike.len() >= RUN);
            if is_run {
                has_run = true;
                self.in_runs += alike.len() as u64;
                self.hashed -= kmers_in(alike.len()) * u64::from(is_called);
            }
            if is_called && !is_run {
                clean_length += alike.len();
            } else {
                self.clean += kmers_in(std::mem::take(&mut clean_length));
            }
        }
        self.clean += kmers_in(clean_length);
        has_run
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.bases += other.bases;
        self.in_runs += other.in_runs;
        self.converted += other.converted;
        self.places += other.places;
        self.hashed += other.hashed;
        self.clean += other.clean;
    }

    /// The share of the bases that are in runs of one letter, and so are no organism's.
    pub fn in_runs(&self) -> f64 {
        faulty(self.in_runs, self.bases)
    }

    /// The share of the bases in reads that lack C or G.
    pub fn converted(&self) -> f64 {
        share(self.converted as f64, self.bases as f64)
    }

    /// The share of all k-mers that have a hash: no N, and more than one letter.
    pub fn hashed(&self) -> f64 {
        1.0 - faulty(self.places - self.hashed, self.places)
    }

    /// The share of all k-mers that have neither an N nor a part of a run.
    pub fn clean(&self) -> f64 {
        1.0 - faulty(self.places - self.clean, self.places)
    }
}

/// Which reads are looked at depends on how they are spread over files. So a share under 1% counts as
/// none, and an ordinary library gives the same figures in any layout.
fn faulty(part: u64, whole: u64) -> f64 {
    if 100 * part < whole {
        0.0
    } else {
        share(part as f64, whole as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn census(parts: &[&str]) -> Census {
        let mut census = Census::default();
        census.count(parts.concat().as_bytes(), 31);
        census
    }

    #[test]
    fn an_n_spoils_the_kmers_over_it_and_a_run_is_no_sequence() {
        let fifty = &"ACGTc".repeat(10);
        assert_eq!(census(&[fifty, fifty]).clean(), 1.0);

        let uncalled = census(&[fifty, "N", fifty]);
        assert_eq!(
            (uncalled.places, uncalled.hashed, uncalled.clean),
            (71, 40, 40)
        );
        assert_eq!(uncalled.in_runs(), 0.0);

        let tailed = census(&[fifty, &"G".repeat(50)]);
        assert_eq!((tailed.places, tailed.hashed, tailed.clean), (70, 50, 20));
        assert_eq!((tailed.in_runs(), tailed.converted()), (0.5, 0.0));
    }

    #[test]
    fn a_read_without_c_or_without_g_looks_converted() {
        for (unit, converted) in [("ATGTT", 1.0), ("ACATA", 1.0), ("ATGCT", 0.0)] {
            assert_eq!(census(&[&unit.repeat(20)]).converted(), converted, "{unit}");
        }
    }
}
