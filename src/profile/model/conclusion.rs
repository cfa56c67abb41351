//! Sets a sample's organisms against its size, which gives their shares and coverage.

use super::candidates::Layer;
use super::findings::Findings;
use super::kind::Observed;
use super::oddities;
use super::organism::{Organism, TYPICAL_GENOME};
use crate::inputs::genomes::identity::Identities;
use crate::profile::caveats::{Limit, Source, Sources};
use crate::profile::result::{self, Genome, Profile};
use crate::profile::sketched::SketchedSample;
use crate::stats::coverage::Interval;
use crate::stats::share;

/// A depth from fewer observations may be off by a third or more.
const FEWEST_OBSERVATIONS: f64 = 10.0;
/// Repeats and the gradient of replication give a genome up to about a third more counts than its
/// typical depth does. Beyond this, the reads are not spread as shotgun reads are.
const UNEVEN_EXCESS: f64 = 1.5;
/// A reference can be this much larger than an organism of its species.
const SIZE_MARGIN: f64 = 1.1;

/// The whole sample.
struct Whole {
    /// Its k-mers, survivors or not, and its bases for each of them. Those with an N and those of
    /// runs such as poly-G are left out.
    kmers: f64,
    bases_per_kmer: f64,
    /// The share of its bases that are in no such run.
    usable: f64,
    /// The k-mers that an organism's bases would give, for each one that is read without error.
    per_intact_kmer: Interval,
}

pub(super) fn profile(
    sample: &SketchedSample,
    observed: Observed,
    finest: &Layer,
    findings: Findings,
    min_ani: f64,
    identities: &Identities,
) -> Profile {
    let Findings {
        mut community,
        library,
    } = findings;
    let k = finest.k();
    let intact = library.intact(k);
    let whole = Whole::of(
        sample,
        observed,
        finest,
        &community.known,
        intact.inverse().map(|factor| factor * library.read_through),
    );

    // The one place where figures are bent: organisms cannot have more bases than the sample.
    let known = whole.share_of(&community.known);
    let fitting = within(whole.usable, known);
    let unknown = (1.0 - known * fitting).max(0.0);

    let mut limits = oddities::limits(observed, finest, &library, unknown);
    let is_given = library.error_rate.source == Source::Given;
    let allowed = SIZE_MARGIN * intact.high / intact.best;
    if fitting * allowed < 1.0 {
        limits.push(if is_given {
            Limit::ErrorRate
        } else {
            Limit::Overfull
        });
    }

    if limits.contains(&Limit::Bisulfite) {
        // Converted reads pass for a distant relative of their genome.
        community.novel.clear();
    }
    let novel_fitting = within(whole.usable - known, whole.share_of(&community.novel));

    let cells = |organisms: &[Organism]| {
        organisms
            .iter()
            .map(|organism| organism.depth.best)
            .sum::<f64>()
    };
    let kmers_per_read = (sample.reads.length - k + 1.0).max(1.0);
    let least_share = |depth: f64| whole.share_of_kmers(depth * TYPICAL_GENOME.bases);
    let all_cells = cells(&community.known) + cells(&community.novel);
    let mut novel = whole.rows(
        &community.novel,
        all_cells,
        novel_fitting,
        fitting,
        identities,
    );
    if novel_fitting * allowed * SIZE_MARGIN < 1.0 && !limits.contains(&Limit::Overfull) {
        // Their sizes are only their relatives', so coverage stays as it was measured. One of the two is off.
        novel
            .iter_mut()
            .for_each(|organism| organism.limits.push(Limit::Overfull));
    }
    Profile {
        format: result::FORMAT,
        version: env!("CARGO_PKG_VERSION").into(),
        sample: sample.name.clone(),
        params: finest.overlaps.query.params().to_string(),
        database_id: None,
        host: None,
        databases: Vec::new(),
        min_ani,
        reads: sample
            .reads
            .count
            .unwrap_or((whole.kmers / kmers_per_read).round() as u64),
        error_rate: library.error_rate.value,
        duplicates: library.duplicates(k),
        unknown,
        genomes: whole.rows(
            &community.known,
            cells(&community.known),
            fitting,
            fitting,
            identities,
        ),
        kind: observed.kind(),
        read_length: Some(sample.reads.length),
        sources: Sources {
            error_rate: library.error_rate.source,
            duplicates: library.copies.source,
            read_length: sample.length_source,
        },
        limits,
        novel,
        detection_limit: Some(
            community
                .least_depth
                .filter(|_| whole.kmers > 0.0)
                .map_or(1.0, least_share)
                .min(1.0),
        ),
    }
}

/// The factor that makes `amount` fit in `room`.
fn within(room: f64, amount: f64) -> f64 {
    if amount > room {
        share(room.max(0.0), amount)
    } else {
        1.0
    }
}

impl Whole {
    fn of(
        sample: &SketchedSample,
        observed: Observed,
        finest: &Layer,
        known: &[Organism],
        per_intact_kmer: Interval,
    ) -> Self {
        let mut whole = Self {
            kmers: finest.all.total() * finest.overlaps.scaled().as_f64(),
            bases_per_kmer: 1.0,
            usable: 1.0,
            per_intact_kmer,
        };
        match observed {
            Observed::ShortReads(evidence)
            | Observed::LongReads(evidence)
            | Observed::Assembly(Some(evidence)) => {
                let (totals, census) = (evidence.totals, observed.census());
                whole.usable = 1.0 - census.in_runs();
                // By chance a sketch has more or fewer k-mers than the reads. Where that is the
                // organisms' own doing, it cancels if they are set against the sketch.
                let own = own_part_of_variance(finest, known);
                whole.kmers = census.clean()
                    * (own * share(whole.kmers, census.hashed())
                        + (1.0 - own) * totals.kmers as f64);
                whole.bases_per_kmer = share(
                    totals.bases as f64 * whole.usable,
                    totals.kmers as f64 * census.clean(),
                );
            }
            Observed::Counts => {
                let length = sample.reads.length.max(finest.k());
                whole.bases_per_kmer = length / (length - finest.k() + 1.0);
            }
            Observed::Assembly(None) => {}
        }
        whole
    }

    /// The share of the sample's bases that give this many error-free k-mers, which can come out above 1.
    fn share_of_kmers(&self, kmers: f64) -> f64 {
        self.usable * share(kmers * self.per_intact_kmer.best, self.kmers)
    }

    fn share_of(&self, organisms: &[Organism]) -> f64 {
        self.share_of_kmers(organisms.iter().map(Organism::kmers).sum())
    }

    /// By falling share of all `cells`. Shares of sequence and coverage are multiplied by the two factors.
    fn rows(
        &self,
        organisms: &[Organism],
        cells: f64,
        of_share: f64,
        of_coverage: f64,
        identities: &Identities,
    ) -> Vec<Genome> {
        let row = |organism: &Organism| {
            let hit = organism.reference.hit;
            let coverage = organism
                .depth
                .times(self.per_intact_kmer)
                .map(|depth| depth * self.bases_per_kmer);
            Genome {
                name: hit.record.label(),
                ident: identities.of(&hit.record),
                md5: hit.record.md5.to_string(),
                lineage: organism.lineage.clone(),
                coverage: of_coverage * coverage.best,
                kmer_coverage: organism.depth.best,
                ani: organism.is_measured().then_some(organism.identity.best),
                ani_low: organism.identity.low,
                ani_high: organism.identity.high,
                share_of_cells: organism.depth.best / cells,
                share_of_sequence: of_share * self.share_of_kmers(organism.kmers()),
                hashes_found: hit.shared,
                hashes: hit.size,
                few_hashes: organism.observations < FEWEST_OBSERVATIONS,
                scaled: Some(hit.scaled.get()),
                reads_with_hashes: organism.reads.map(|reads| reads.round() as u64),
                limits: Vec::from_iter(
                    (organism.excess > UNEVEN_EXCESS).then_some(Limit::UnevenCoverage),
                ),
                coverage_low: Some(of_coverage * coverage.low),
                coverage_high: Some(coverage.high),
            }
        };
        let mut rows: Vec<_> = organisms.iter().map(row).collect();
        rows.sort_by(|a, b| b.share_of_cells.total_cmp(&a.share_of_cells));
        rows
    }
}

/// The part that the `known` organisms' hashes have in the variance of a sketch's total count.
fn own_part_of_variance(finest: &Layer, known: &[Organism]) -> f64 {
    let own = known
        .iter()
        .flat_map(|organism| &organism.reference.claimed);
    share(finest.counts(own).squares(), finest.all.squares()).min(1.0)
}
