//! One profile from those of a sample at several k, each against other genomes.

use super::caveats::Limit;
use super::result::{Genome, Profile};

/// Two profiles are measured apart, and may by chance have this much more than the whole sample.
const CHANCE_EXCESS: f64 = 1.1;

impl Profile {
    /// Adds the genomes of `further`. What is said of the sample as a whole stays that of the main k.
    pub(super) fn merge(&mut self, further: Self) {
        let own_limits = further
            .limits
            .iter()
            .filter(|limit| !self.limits.contains(limit));
        let own_limits = Vec::from_iter(own_limits.copied());
        let limited = |mut genome: Genome| {
            genome.limits.extend(&own_limits);
            genome
        };
        self.genomes
            .extend(further.genomes.into_iter().map(limited));
        self.novel.extend(further.novel.into_iter().map(limited));

        // Errors spoil more of the longer k-mers, which coverage allows for and k-mer depth does not.
        let depth = |genomes: &[Genome]| genomes.iter().map(|genome| genome.coverage).sum::<f64>();
        let (known, novel) = (depth(&self.genomes), depth(&self.novel));
        let explained = fit(&mut self.genomes, known, 1.0);
        self.unknown = (1.0 - explained).max(0.0);
        fit(&mut self.novel, known + novel, self.unknown);
        if explained > CHANCE_EXCESS && !self.limits.contains(&Limit::Overfull) {
            self.limits.push(Limit::Overfull);
        }
    }
}

/// Gives genomes their shares of all `cells`, and at most `room` of the sequence. Returns what they had of that.
fn fit(genomes: &mut [Genome], cells: f64, room: f64) -> f64 {
    let sequence: f64 = genomes.iter().map(|genome| genome.share_of_sequence).sum();
    for genome in genomes.iter_mut() {
        genome.share_of_cells = crate::stats::share(genome.coverage, cells);
        genome.share_of_sequence *= if sequence > room {
            room / sequence
        } else {
            1.0
        };
    }
    genomes.sort_by(|a, b| b.share_of_cells.total_cmp(&a.share_of_cells));
    sequence
}
