//! The containment screen: how much of each reference's sketch occurs in a mixture of reads.

use std::path::PathBuf;

use rayon::prelude::*;

use super::genomes::DEFAULT_SIZE;
use super::{MashSketch, kmer_space, p_value};
use crate::Result;
use crate::sketch::{Lookup, Params, Sampling, Scaled, Sketch};
use crate::sketcher::{Sample, Sketcher};
use crate::stats::share;

/// What a screen needs to know of the reads.
pub(crate) struct Mixture {
    /// The hashes of the references that occur, with how often.
    found: Sketch,
    /// About how many distinct k-mers the reads have.
    kmers: f64,
}

impl Mixture {
    /// Streams the reads, and counts only the hashes of `references`, which have these `params`.
    pub fn read(
        files: Vec<PathBuf>,
        references: &[MashSketch],
        params: Params,
        sketcher: &Sketcher,
    ) -> Result<Self> {
        let hashes = references.iter().flat_map(|genome| genome.sketch.hashes());
        let mut wanted: Vec<u64> = hashes.copied().collect();
        wanted.par_sort_unstable();
        wanted.dedup();

        let counted = Params {
            sampling: Sampling::Scaled(Scaled::ONE),
            abundance: true,
            ..params
        };
        // A small sketch of all the reads tells how many distinct k-mers they have.
        let small = match params.sampling {
            Sampling::Num(_) => params,
            Sampling::Scaled(_) => Params {
                sampling: Sampling::Num(DEFAULT_SIZE),
                ..params
            },
        };
        let sample = Sample {
            files,
            params: [counted, small].into(),
            protein: false,
        };
        let mut sketches = sketcher.sample(sample, Some(&wanted))?;
        Ok(Self {
            kmers: sketches[1].distinct_kmers().floor(),
            found: sketches.swap_remove(0),
        })
    }
}

/// The settings of a screen.
pub(crate) struct Screen {
    /// A hash counts only for the best reference that has it.
    pub winner_takes_all: bool,
    /// Below 0, this also admits references that share nothing.
    pub min_identity: f64,
    pub max_p_value: f64,
}

pub(crate) struct Screened<'a> {
    pub genome: &'a MashSketch,
    pub identity: f64,
    pub shared: usize,
    /// How often the shared hashes occur in the reads. Of two in the middle, this is the higher.
    pub median_count: u64,
    pub p_value: f64,
}

impl Screen {
    /// The references that are within the limits, in their own order.
    pub fn run<'a>(&self, references: &'a [MashSketch], mixture: &Mixture) -> Vec<Screened<'a>> {
        let found = mixture.found.hashes();
        let lookup = Lookup::new(found);
        let mut overlaps: Vec<_> = references
            .par_iter()
            .map(|genome| Overlap {
                genome,
                positions: lookup
                    .positions(found, genome.sketch.hashes(), 0)
                    .unwrap_or_default(),
            })
            .collect();
        if self.winner_takes_all {
            give_hashes_to_winners(&mut overlaps, found.len());
        }
        overlaps
            .into_par_iter()
            .map(|overlap| overlap.judge(mixture))
            .filter(|screened| self.admits(screened))
            .collect()
    }

    fn admits(&self, screened: &Screened) -> bool {
        (screened.shared > 0 || self.min_identity < 0.0)
            && screened.identity >= self.min_identity
            && screened.p_value <= self.max_p_value
    }
}

/// A reference, and where its hashes are in [`Mixture::found`].
struct Overlap<'a> {
    genome: &'a MashSketch,
    positions: Vec<u32>,
}

impl<'a> Overlap<'a> {
    fn containment(&self) -> f64 {
        share(self.positions.len() as f64, self.genome.sketch.len() as f64)
    }

    fn judge(&self, mixture: &Mixture) -> Screened<'a> {
        let sketch = &self.genome.sketch;
        let shared = self.positions.len();
        let positions = self.positions.iter();
        let mut counts = Vec::from_iter(positions.map(|&at| mixture.found.count(at as usize)));
        let median_count = match shared {
            0 => 0,
            _ => *counts.select_nth_unstable(shared / 2).1,
        };
        let k = f64::from(sketch.params().ksize.get());
        let chance_of_a_kmer = mixture.kmers / kmer_space(sketch.params());
        Screened {
            genome: self.genome,
            identity: self.containment().powf(1.0 / k),
            shared,
            median_count,
            p_value: p_value(shared, sketch.len(), chance_of_a_kmer),
        }
    }
}

/// Leaves each of `positions` to the best contained genome that has it, and of those the longest.
fn give_hashes_to_winners(overlaps: &mut [Overlap], positions: usize) {
    let mut best_first: Vec<_> = overlaps.iter_mut().collect();
    best_first.sort_by(|a, b| {
        let by_containment = b.containment().total_cmp(&a.containment());
        by_containment.then(b.genome.length.total_cmp(&a.genome.length))
    });
    let mut taken = vec![false; positions];
    for overlap in best_first {
        let positions = &mut overlap.positions;
        positions.retain(|&position| !std::mem::replace(&mut taken[position as usize], true));
    }
}
