//! Judges all candidates of a layer together: each gets a likelihood from the hashes that it claimed,
//! and all of these teach the prior under which each is then present or not.

use std::ops::Range;

use rayon::prelude::*;
use statrs::distribution::{DiscreteCDF, Poisson};

use super::candidates::{Candidate, Layer};
use super::organism::TYPICAL_GENOME;
use super::support::Supports;
use crate::stats::coverage::{
    CountModel, Estimate, Likelihood, MIN_HASHES, Observation, Partners, Population, Prior,
};
use crate::stats::depth::Histogram;
use crate::stats::{SIGNIFICANCE, share};

/// Ten hashes of short reads at scaled=1000 are on at least this many. Fewer long reads may all be
/// from one plasmid or prophage, however many hashes they have.
const MIN_READS: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Judge<'a, 'b> {
    pub layer: &'a Layer<'a>,
    pub model: &'b CountModel,
    pub supports: Option<&'b Supports>,
    pub min_ani: f64,
    pub error_rate: f64,
    /// The share of intact k-mers on reads that have a match. Without it, match rates are not used.
    pub anchored_intact: Option<f64>,
}

/// Some hashes of a candidate, by which it is to be judged.
#[derive(Clone, Copy)]
pub(super) struct Hashes<'a> {
    pub candidate: usize,
    /// Those that were found, among `size`.
    pub found: &'a [u32],
    pub size: f64,
    /// Further hashes that are taken to be the organism's.
    pub assumed: f64,
}

/// What one organism has left among a candidate's hashes.
pub(super) struct Trace {
    pub candidate: usize,
    pub population: Population,
    /// The counts that are more likely its own than another's.
    pub span: Range<u64>,
    pub likelihood: Likelihood,
}

pub(super) struct Verdict {
    pub trace: Trace,
    pub estimate: Estimate,
}

pub(super) struct Verdicts {
    /// For each candidate, those of its traces, the deeper first.
    pub of: Vec<Vec<Verdict>>,
    /// For candidates that are the first of their kind, and for those that repeat earlier ones. The
    /// second are mostly what a nearer reference has left over, and would mislead the first.
    priors: [Prior; 2],
}

impl Verdicts {
    pub fn prior(&self, candidate: &Candidate) -> &Prior {
        &self.priors[usize::from(candidate.repeats_earlier())]
    }
}

impl Trace {
    pub fn judged(self, prior: &Prior, min_ani: f64) -> Verdict {
        Verdict {
            estimate: self.likelihood.estimate(prior, min_ani),
            trace: self,
        }
    }
}

impl Judge<'_, '_> {
    pub fn verdicts(&self) -> Verdicts {
        let candidates = &self.layer.candidates;
        let claimed = |(number, candidate): (usize, &Candidate)| {
            self.traces(Hashes {
                candidate: number,
                found: &candidate.claimed,
                size: candidate.open_size(),
                assumed: 0.0,
            })
        };
        let traces: Vec<_> = candidates.par_iter().enumerate().map(claimed).collect();
        let learn = |repeats_earlier| self.learn(&traces, repeats_earlier);
        let priors: [Prior; 2] = rayon::join(|| learn(false), || learn(true)).into();
        let judge = |(traces, candidate): (Vec<Trace>, &Candidate)| {
            let prior = &priors[usize::from(candidate.repeats_earlier())];
            traces
                .into_iter()
                .map(|trace| trace.judged(prior, self.min_ani))
                .collect()
        };
        Verdicts {
            of: traces.into_par_iter().zip(candidates).map(judge).collect(),
            priors,
        }
    }

    fn learn(&self, traces: &[Vec<Trace>], repeats_earlier: bool) -> Prior {
        let candidate = |trace: &Trace| &self.layer.candidates[trace.candidate];
        let teachers = traces
            .iter()
            .flatten()
            .filter(|trace| candidate(trace).repeats_earlier() == repeats_earlier);
        let (likelihoods, mut sizes): (Vec<_>, Vec<_>) = teachers
            .map(|trace| (&trace.likelihood, candidate(trace).open_size()))
            .unzip();
        sizes.sort_by(f64::total_cmp);
        let size = sizes.get(sizes.len() / 2).copied().unwrap_or_default();
        Prior::learnt(&likelihoods, size, self.layer.k(), self.model)
    }

    /// None if the hashes are only misread k-mers or a few reads, and two if they are two organisms'.
    pub fn traces(&self, hashes: Hashes) -> Vec<Trace> {
        let counts = self.layer.counts(hashes.found);
        let all = Population::of(counts, self.model);
        let whole = 1..u64::MAX;
        let Some([deep, shallow]) = all.split(self.model, self.clump()) else {
            return Vec::from_iter(self.trace(hashes, all, whole));
        };
        let (end, deeper) = (shallow.end, deep.counts.hashes());
        let rest = Hashes {
            size: (hashes.size - deeper).max(shallow.counts.hashes()),
            ..hashes
        };
        // The deep hashes are another organism's if the k-mers around them are the reference's only as
        // often as their own number implies, and not as often as with the rest.
        let of_deep = deeper / hashes.size;
        let of_rest =
            (shallow.counts.hashes() / rest.size / self.model.seen(shallow.depth)).min(1.0);
        // Among the few hashes of a distant relative, chance would decide.
        let of_both = (of_deep + (1.0 - of_deep) * of_rest).max(0.5);
        let company = self.company(hashes.candidate, &all.counts.within(end..));
        let is_most = 2.0 * of_deep > of_both;
        // Fewer hashes than a piece has do not show that its genome is there.
        let is_whole = is_most || shallow.counts.hashes() > deeper;
        let traces = if company <= of_deep.midpoint(of_both) || !is_whole {
            [
                self.trace(hashes, deep, end..u64::MAX),
                self.trace(rest, shallow, 1..end),
            ]
        } else if is_most {
            [self.trace(hashes, all, whole), None]
        } else {
            // The smaller part, such as a plasmid, says nothing of the typical depth.
            let assumed = hashes.assumed + deeper;
            [
                self.trace(Hashes { assumed, ..rest }, shallow, 1..end),
                None,
            ]
        };
        traces.into_iter().flatten().collect()
    }

    fn trace(&self, hashes: Hashes, population: Population, span: Range<u64>) -> Option<Trace> {
        let observation = Observation {
            counts: &population.counts,
            size: hashes.size,
            beside: population.beside.as_ref(),
            assumed: hashes.assumed,
            partners: self.partners(hashes.candidate, &span),
            clump: self.clump(),
            k: self.layer.k(),
        };
        let is_credible = self.is_credible(hashes.candidate, &population.counts);
        let likelihood = is_credible.then(|| Likelihood::new(&observation, self.model))?;
        Some(Trace {
            candidate: hashes.candidate,
            likelihood,
            population,
            span,
        })
    }

    pub fn clump(&self) -> f64 {
        self.supports.map_or(1.0, |supports| supports.clump)
    }

    fn partners(&self, candidate: usize, counts: &Range<u64>) -> Partners {
        let Some((supports, intact)) = self.supports.zip(self.anchored_intact) else {
            return Partners::default();
        };
        let trials = supports.of[candidate].independent(counts);
        Partners {
            matched: trials.matched,
            if_identical: trials.tried * intact,
        }
    }

    /// On the reads of a candidate's hashes with these `counts`, the share of the intact k-mers that it
    /// has. One miss is added, so that a few reads prove nothing.
    pub fn match_rate(&self, candidate: usize, counts: &Range<u64>) -> f64 {
        let partners = self.partners(candidate, counts);
        partners.matched / (partners.if_identical + 1.0)
    }

    /// The least share of the k-mers around some `deep` hashes of a candidate that are its reference's
    /// too. Reads show that, and so does a sample that has little else at such a depth.
    pub fn company(&self, candidate: usize, deep: &Histogram) -> f64 {
        let start = deep.0.first().map_or(u64::MAX, |&(count, _)| count);
        let others = self.layer.unclaimed().within(start..).total();
        let on_reads = self.match_rate(candidate, &(start..u64::MAX));
        share(deep.total(), deep.total() + others)
            .max(on_reads)
            .min(1.0)
    }

    fn is_credible(&self, candidate: usize, counts: &Histogram) -> bool {
        let reference = &self.layer.candidates[candidate];
        // A few reads are enough only if they leave nothing to extrapolate, as on a small virus.
        let is_outright = counts.hashes() >= reference.size() * self.min_ani.powf(self.layer.k());
        let reads = self.reads(candidate, counts.total());
        let has_reads =
            reads.is_none_or(|reads| (reads / self.model.copies.mean()).round() >= MIN_READS);
        counts.hashes().round() >= MIN_HASHES as f64
            && (has_reads || is_outright)
            && self.exceeds_errors(reference, counts)
    }

    /// The number of reads behind `hits` occurrences of a candidate's hashes.
    pub fn reads(&self, candidate: usize, hits: f64) -> Option<f64> {
        self.supports
            .map(|supports| supports.reads(candidate, hits))
    }

    /// A misread base turns a k-mer of an abundant organism into its neighbour in a related genome.
    fn exceeds_errors(&self, reference: &Candidate, own: &Histogram) -> bool {
        let all = self.layer.counts(&reference.positions);
        let (donors, donor_reads) = (all.hashes() - own.hashes(), all.total() - own.total());
        // For each k-mer that it shares exactly, a genome has about k·d/(1−d) that differ by one base.
        let k = self.layer.k();
        let neighbours = k * ((reference.size() / donors.max(1.0)).powf(1.0 / k) - 1.0);
        let expected = donor_reads * neighbours * self.error_rate / 3.0;
        let at_least = |errors: Poisson| errors.sf((own.total() as u64).saturating_sub(1));
        Poisson::new(expected).map_or(0.0, at_least) < SIGNIFICANCE
    }

    /// The depth from which a typical genome would be found in this sample, if there is one.
    pub fn least_depth(&self, verdicts: &Verdicts) -> Option<f64> {
        let size = TYPICAL_GENOME.bases / self.layer.overlaps.scaled().as_f64();
        let containment = TYPICAL_GENOME.identity.powf(self.layer.k());
        let hashes = size * containment;
        let intact_neighbours =
            self.supports.map_or(0.0, Supports::neighbours) * self.anchored_intact.unwrap_or(0.0);
        let on_enough_reads = MIN_READS * (1.0 + intact_neighbours * containment);
        let fewest = on_enough_reads.max(MIN_HASHES as f64) * self.model.copies.mean();
        let is_found = |&depth: &f64| {
            // Each hash but the first of its read is a match.
            let found = hashes * self.model.seen(depth);
            let matched = found * (1.0 - 1.0 / (1.0 + intact_neighbours * containment / 2.0));
            let observation = Observation {
                counts: &self.model.expected_counts(hashes, depth),
                size,
                beside: None,
                assumed: 0.0,
                partners: Partners {
                    matched,
                    if_identical: matched / containment,
                },
                clump: self.clump(),
                k: self.layer.k(),
            };
            let likelihood = Likelihood::new(&observation, self.model);
            likelihood
                .estimate(
                    &verdicts.priors[0],
                    self.min_ani.min(TYPICAL_GENOME.identity.powi(2)),
                )
                .is_present
        };
        self.model
            .shallow_depths_from(fewest / hashes)
            .find(is_found)
    }
}
