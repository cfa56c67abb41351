//! Turns a sample's findings into its profile, after holding them against its size.

use super::analysis::Analysis;
use super::findings::Findings;
use super::shares::Whole;
use super::{duplicates, errors};
use crate::Taxonomy;
use crate::profile::caveats::{Limit, SampleKind, Source, Sources};
use crate::profile::result::{self, Profile};
use crate::stats::share;

/// Organisms can add up to this much of a sample by noise, and by references that are larger than they.
const MOST_EXPLAINED: f64 = 1.25;

pub(super) fn profile(analysis: &Analysis, mut findings: Findings, taxonomy: &Taxonomy) -> Profile {
    let sample = analysis.sample;
    let finest = analysis.layers[0].overlaps;
    let kmers_per_read = (sample.reads.length - analysis.k() + 1.0).max(1.0);
    let mut whole = Whole {
        kmers: finest.query.total_count() as f64 * finest.scaled().as_f64(),
        intact: errors::intact(findings.error_rate.value, analysis.k()),
        bases_per_kmer: match &sample.evidence {
            Some(evidence) => share(evidence.totals.bases as f64, evidence.totals.kmers as f64),
            None if analysis.kind == SampleKind::Assembly => 1.0,
            None => sample.reads.length.max(analysis.k()) / kmers_per_read,
        },
        read_through: findings.read_through,
    };
    let explained = whole.explained_by(&findings.organisms);
    reconcile(analysis, &mut findings, &mut whole, explained);
    if sample.evidence.is_none() {
        findings.limits.insert(0, Limit::NoEvidence);
    }

    let repeated = findings.copies.value.repeated();
    Profile {
        format: result::FORMAT,
        version: env!("CARGO_PKG_VERSION").into(),
        sample: sample.name.clone(),
        params: finest.query.params().to_string(),
        database_id: None,
        min_ani: analysis.settings.min_ani,
        reads: sample
            .reads
            .count
            .unwrap_or((whole.kmers / kmers_per_read).round() as u64),
        error_rate: findings.error_rate.value,
        duplicates: match findings.copies.source {
            Source::Measured => duplicates::before_errors(repeated, whole.intact),
            _ => repeated,
        },
        unknown: 1.0 - whole.explained_by(&findings.organisms).min(1.0),
        genomes: whole.genomes(&findings.organisms, taxonomy),
        kind: analysis.kind,
        read_length: Some(sample.reads.length),
        sources: Sources {
            error_rate: findings.error_rate.source,
            duplicates: findings.copies.source,
            read_length: sample.reads.source,
        },
        limits: findings.limits,
    }
}

/// The organisms, which would make up the share `explained`, cannot have more bases than the sample.
/// Where the share of intact k-mers is the least certain figure, it is what gives way.
fn reconcile(analysis: &Analysis, findings: &mut Findings, whole: &mut Whole, explained: f64) {
    let was_given = findings.error_rate.source == Source::Given;
    let is_overfull = explained > MOST_EXPLAINED;
    let gives_way = if was_given {
        is_overfull
    } else {
        explained > 1.0 && analysis.kind == SampleKind::LongReads
    };
    if gives_way {
        let most_intact = errors::intact(findings.least_error_rate, analysis.k());
        whole.intact = (whole.intact * explained).min(most_intact);
        findings.error_rate.value = errors::rate_from(whole.intact, analysis.k());
    }
    if is_overfull && was_given {
        findings.error_rate.source = Source::Inferred;
        findings.limits.push(Limit::ErrorRate);
    } else if is_overfull {
        findings.limits.push(Limit::Overfull);
    }
}
