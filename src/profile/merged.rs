//! Changes which genomes a profile has: adds those that were found at another k, and takes the hosts out.

use std::collections::HashSet;

use super::caveats::Limit;
use super::result::{Genome, Profile};

/// Two profiles are measured apart, and may by chance have this much more than the whole sample.
const CHANCE_EXCESS: f64 = 1.1;

impl Profile {
    /// Counts the organisms whose references have these md5s as the host. One that is only a relative
    /// of such a reference is the host too, whose own genome may not be known.
    pub(super) fn set_apart(&mut self, hosts: &HashSet<String>) {
        if hosts.is_empty() {
            return;
        }
        let [known, novel] = [&mut self.genomes, &mut self.novel].map(|genomes| {
            let removed = genomes.extract_if(.., |genome| hosts.contains(&genome.md5));
            removed.fold(0.0, |sum, genome| sum + genome.share_of_sequence)
        });
        self.host = Some(known + novel);
        self.unknown = (self.unknown - novel).max(0.0);
        let [known, novel] = [&self.genomes, &self.novel].map(|genomes| depth(genomes));
        fit(&mut self.genomes, known, 1.0);
        fit(&mut self.novel, known + novel, 1.0);
    }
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

        let (known, novel) = (depth(&self.genomes), depth(&self.novel));
        let explained = fit(&mut self.genomes, known, 1.0);
        self.unknown = (1.0 - explained).max(0.0);
        fit(&mut self.novel, known + novel, self.unknown);
        if explained > CHANCE_EXCESS && !self.limits.contains(&Limit::Overfull) {
            self.limits.push(Limit::Overfull);
        }
    }
}

/// Errors spoil more of the longer k-mers, which coverage allows for and k-mer depth does not.
fn depth(genomes: &[Genome]) -> f64 {
    genomes.iter().map(|genome| genome.coverage).sum()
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
