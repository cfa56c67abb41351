//! Coverage-aware composition on top of gather: which genomes are present, how deep, how similar.
//! `docs/methods.md` gives the reasoning.

mod artefacts;
pub(crate) mod cache;
pub(crate) mod genomes;
mod presence;
pub(crate) mod result;
pub(crate) mod samples;
mod stored_lineage;
mod strains;
pub(crate) mod tree;

use rayon::prelude::*;

use crate::collection::Collection;
use crate::collection::overlaps::{Overlaps, Threshold};
use crate::sketch::Scaled;
use crate::stats::coverage::Model;
use crate::stats::depth::{Copies, Histogram};
use crate::{Gather, Result, Taxonomy};
use result::{Genome, Profile, Reads};

/// With fewer hashes than this a genome is not considered: one conserved gene could supply them.
const MIN_HASHES: usize = 10;
/// The relative error of a depth is about one over the root of the number of repeated hashes.
const REPEATS_FOR_CONFIDENCE: f64 = 10.0;
const REPEATS_FOR_ANI: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Profiler {
    pub min_ani: f64,
    /// Per base. Estimated if not given.
    pub error_rate: Option<f64>,
    /// The share of fragments that are read more than once. Estimated if not given.
    pub duplicates: Option<f64>,
}

/// A genome in the order of gather, with the hashes that it has and those that it got to first.
struct Candidate {
    hit: usize,
    size: f64,
    positions: Vec<u32>,
    claimed: Vec<u32>,
}

/// The sample's counts, and the model that they are read with.
struct Evidence<'a> {
    overlaps: &'a Overlaps<'a>,
    candidates: Vec<Candidate>,
    model: Model,
}

impl Evidence<'_> {
    fn counts<'b>(&self, positions: impl IntoIterator<Item = &'b u32>) -> Histogram {
        positions.into_iter().map(|&position| self.overlaps.query.count(position as usize)).collect()
    }
}

/// What a genome must share with a sample to be considered.
pub(crate) fn threshold(scaled: Scaled) -> Threshold {
    Threshold { bp: scaled.bp(MIN_HASHES) as f64, fraction: None }
}

impl Profiler {
    /// The query of `overlaps` must have abundances.
    pub fn run(
        &self,
        name: &str,
        reads: Reads,
        overlaps: &Overlaps,
        databases: &Collection,
        taxonomy: &Taxonomy,
    ) -> Result<Profile> {
        let (query, k) = (&*overlaps.query, f64::from(overlaps.query.params().ksize.get()));
        let rounds = Gather { threshold: threshold(overlaps.scaled()), ..Gather::new() }.rounds(overlaps, databases)?;
        let candidates = rounds.into_par_iter().map(|round| {
            let hit = &overlaps.hits[round.hit];
            Ok(Candidate {
                hit: round.hit,
                size: hit.size as f64,
                positions: overlaps.positions(hit)?.into_owned(),
                claimed: round.claimed,
            })
        });
        let model = Model { k, copies: Copies::SINGLE, min_ani: self.min_ani };
        let mut evidence = Evidence { overlaps, candidates: candidates.collect::<Result<_>>()?, model };
        evidence.model.copies = self.duplicates.map_or_else(|| artefacts::copies(&evidence), Copies::geometric);

        let members = presence::members(&evidence, self.error_rate);
        let (fits, depths) = strains::divide(&evidence, &members);
        let amounts = strains::sequence(&evidence, &members, &depths);
        let explained: f64 = amounts.iter().sum();
        let total = query.total_count() as f64;
        let error_rate = self.error_rate.unwrap_or_else(|| artefacts::error_rate(&evidence, &members, &depths));
        let intact = (1.0 - error_rate).powf(k);
        let (cells, sequence) = (depths.iter().sum::<f64>(), (total * intact).max(explained));
        let kmers_per_read = (reads.length - k + 1.0).max(1.0);

        let genome = |number: usize| {
            let (member, fit, depth) = (&members[number], &fits[number], depths[number]);
            let hit = &overlaps.hits[evidence.candidates[member.candidate].hit];
            let repeats = fit.own.within(2..).hashes() - fit.own.hashes() * evidence.model.copies.repeated();
            Genome {
                name: hit.record.label(),
                md5: hit.record.md5.to_string(),
                lineage: taxonomy.lineage(&hit.record.name).cloned().unwrap_or_default(),
                coverage: depth / intact * reads.length.max(k) / kmers_per_read,
                kmer_coverage: depth,
                ani: (repeats >= REPEATS_FOR_ANI).then(|| fit.ani_quantile(0.5)),
                ani_low: fit.ani_quantile(0.025),
                ani_high: fit.ani_quantile(0.975),
                share_of_cells: depth / cells,
                share_of_sequence: amounts[number] / sequence,
                hashes_found: hit.shared,
                hashes: hit.size,
                few_hashes: repeats < REPEATS_FOR_CONFIDENCE,
            }
        };
        let mut genomes: Vec<_> = (0..members.len()).into_par_iter().map(genome).collect();
        genomes.sort_by(|a, b| b.share_of_cells.total_cmp(&a.share_of_cells));
        Ok(Profile {
            format: result::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            sample: name.into(),
            params: query.params().to_string(),
            min_ani: self.min_ani,
            reads: reads.count.unwrap_or((total * overlaps.scaled().as_f64() / kmers_per_read).round() as u64),
            error_rate,
            duplicates: evidence.model.copies.repeated(),
            unknown: 1.0 - crate::stats::share(explained, sequence),
            genomes,
        })
    }
}
