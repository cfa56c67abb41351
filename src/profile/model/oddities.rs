//! Says what a sample looks like, where that is not what the model is made for.

use super::candidates::Layer;
use super::kind::Observed;
use super::library::{Library, from_counts};
use super::support::Trials;
use crate::profile::caveats::{Limit, Source};
use crate::sketcher::evidence::{Census, Evidence, LONG_READ, Reading};
use crate::stats::coverage::MIN_HASHES;
use crate::stats::share;

/// A fault is worth a word if it touches this share of the bases.
const NOTABLE: f64 = 0.1;
/// With more readings of a fragment on average, a library is amplicons or next to exhausted. Mates
/// that overlap fully, as in ancient DNA, give only two.
const MOST_COPIES: f64 = 5.0;
/// The relative standard error of long reads' coverage from which they are marked.
const MOST_INTACT_ERROR: f64 = 0.2;
/// The variants of a marker gene or of rRNA amount to fewer bases than this, and any genome of a cell to more.
const FEW_SEQUENCES: f64 = 50_000.0;

pub(super) fn limits(
    observed: Observed,
    finest: &Layer,
    library: &Library,
    unknown: f64,
) -> Vec<Limit> {
    let is_inferred = library.error_rate.source == Source::Inferred;
    let mut signs = match observed {
        Observed::Assembly(Some(_)) => return Vec::new(),
        Observed::Assembly(None) => return vec![Limit::NoEvidence],
        Observed::ShortReads(evidence) | Observed::LongReads(evidence) => {
            of_reads(evidence, observed.census(), library)
        }
        Observed::Counts => vec![
            (Limit::NoEvidence, true),
            (
                Limit::ErrorRate,
                is_inferred && library.error_rate.value >= from_counts::MAX_ERROR_RATE,
            ),
            (Limit::Filtered, from_counts::lacks_single_hashes(finest)),
            (
                Limit::Duplicates,
                library.copies.source == Source::Inferred
                    && from_counts::is_at_most(library.copies.value),
            ),
        ],
    };
    if let Observed::ShortReads(evidence) = observed {
        let is_adapter = library.read_through > 1.0 + NOTABLE;
        signs.push((
            Limit::PoorReads,
            !is_adapter && has_a_poor_part(finest, evidence),
        ));
    }
    let is_rough = library.intact(finest.k()).log_variance().sqrt() > MOST_INTACT_ERROR;
    let is_measured = library.error_rate.source != Source::Given && unknown < 1.0;
    signs.push((
        Limit::FewMatches,
        matches!(observed, Observed::LongReads(_))
            && is_measured
            && (is_rough || library.error_rate.source == Source::Assumed),
    ));
    signs.push((
        Limit::Amplicons,
        unknown > 0.5 && has_few_sequences(finest, observed),
    ));
    signs
        .into_iter()
        .filter_map(|(limit, applies)| applies.then_some(limit))
        .collect()
}

fn of_reads(evidence: &Evidence, census: Census, library: &Library) -> Vec<(Limit, bool)> {
    let of_bases = |bases: u64| share(bases as f64, evidence.totals.bases as f64);
    let short_files = evidence
        .files
        .iter()
        .filter(|file| file.longest < LONG_READ.into());
    let in_short_files: u64 = short_files.map(|file| file.bases).sum();
    let copies = library.copies;
    vec![
        (
            Limit::MixedReads,
            of_bases(in_short_files.min(evidence.totals.in_long_reads)) > NOTABLE,
        ),
        (
            Limit::ShorterThanK,
            of_bases(evidence.totals.in_stubs) > 0.5 || census.hashed() < NOTABLE,
        ),
        (
            Limit::Duplicates,
            copies.source == Source::Measured && copies.value.mean() > MOST_COPIES,
        ),
        (Limit::LowComplexity, census.in_runs() > NOTABLE),
        (Limit::Bisulfite, census.converted() > NOTABLE),
    ]
}

/// Whether the sample is a few sequences that are read many times. Its effective size is that of the
/// genome in which two k-mers would as often be the same: (Σ count)² / Σ count². The deepest k-mers may
/// be so few that none survives, and then they show as survivors that are missing.
fn has_few_sequences(finest: &Layer, observed: Observed) -> bool {
    let (total, scaled) = (finest.all.total(), finest.overlaps.scaled().as_f64());
    let expected = observed.evidence().map_or(total, |evidence| {
        evidence.totals.kmers as f64 * observed.census().hashed() / scaled
    });
    let hashes = expected.powi(2) / finest.all.squares().max((expected - total).powi(2));
    hashes * scaled < FEW_SEQUENCES && expected / hashes > MIN_HASHES as f64
}

/// Whether one mate, or the last third of the reads, has under a tenth of the other's share of matches.
/// Its errors are then too many to be measured.
fn has_a_poor_part(finest: &Layer, evidence: &Evidence) -> bool {
    let differs = |part_of: &dyn Fn(&Reading) -> Option<bool>| {
        let mut parts = [Trials::default(); 2];
        for reading in &evidence.readings {
            if let Some(part) = part_of(reading) {
                parts[usize::from(part)] += Trials {
                    tried: 1.0,
                    matched: finest.is_claimed(reading.hash).into(),
                };
            }
        }
        parts.sort_by(|a, b| a.rate().total_cmp(&b.rate()));
        let [poor, good] = parts;
        poor.matched + 1.0 < NOTABLE * good.rate() * poor.tried
    };
    let third = |reading: &Reading| {
        (3.0 * (f64::from(reading.offset) + finest.k() / 2.0) / f64::from(reading.length)) as u32
    };
    let are_mates = matches!(&evidence.files[..], [one, other] if one.records == other.records);
    differs(&|reading| (third(reading) != 1).then(|| third(reading) > 1))
        || (are_mates && differs(&|reading| Some(reading.file == 1)))
}
