//! The tables of `lauter profile`.

mod biom;
mod contaminants;
mod files;
mod matrix;
mod metaphlan;
mod taxa;
mod terminal;
#[cfg(test)]
mod tests;
mod wide;

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, cells, write_table};
use crate::profile::caveats::Limit;
use crate::profile::result::{Genome, Profile};
use crate::profile::study::Study;
pub(crate) use files::{SampleFiles, StudyFiles};
pub(crate) use matrix::Values;
use taxa::cami_profile;
pub(crate) use terminal::summaries;

/// Six significant digits.
fn number(value: f64) -> Cell<'static> {
    Cell::Rounded(value)
}

fn listed(limits: impl Iterator<Item = Limit>) -> String {
    limits.map(Limit::name).collect::<Vec<_>>().join(";")
}

fn is_at_limit(profile: &Profile, genome: &Genome) -> bool {
    profile.limits_of(genome).any(Limit::was_met)
}

fn evidence(profile: &Profile, genome: &Genome) -> &'static str {
    match genome.few_hashes {
        true => "few_hashes",
        false if is_at_limit(profile, genome) => "at_limit",
        false => "ok",
    }
}

pub(super) const GENOME_COLUMNS: &str = "name share_of_cells share_of_sequence coverage kmer_coverage ani ani_low ani_high
    hashes_found hashes evidence md5 lineage limits reads_with_hashes scaled coverage_low coverage_high ident";

/// The table of a profile's genomes, or of its novel organisms.
fn genomes(sink: impl Write, profile: &Profile, genomes: &[Genome]) -> io::Result<()> {
    write_table(
        sink,
        Style::OwnTsv,
        GENOME_COLUMNS,
        genome_rows(profile, genomes),
    )
}

pub(super) fn genome_rows<'a>(
    profile: &'a Profile,
    genomes: &'a [Genome],
) -> impl Iterator<Item = Vec<Cell<'a>>> {
    genomes.iter().map(|genome| {
        cells![
            &genome.name,
            number(genome.share_of_cells),
            number(genome.share_of_sequence),
            number(genome.coverage),
            number(genome.kmer_coverage),
            genome.ani.map(number),
            number(genome.ani_low),
            number(genome.ani_high),
            genome.hashes_found,
            genome.hashes,
            evidence(profile, genome),
            &genome.md5,
            genome.lineage.to_string(),
            listed(profile.limits_of(genome)),
            genome.reads_with_hashes,
            genome.scaled.map(u64::from),
            genome.coverage_low.map(number),
            genome.coverage_high.map(number),
            &genome.ident,
        ]
    })
}

fn samples(sink: impl Write, study: &Study) -> io::Result<()> {
    let rows = study.samples.iter().map(|sample| {
        cells![
            &sample.name,
            sample.reads,
            sample.findings.len(),
            number(sample.unknown),
            number(sample.error_rate),
            number(sample.duplicates),
            sample.kind.name(),
            sample.read_length.map(number),
            sample.sources.error_rate.name(),
            sample.sources.duplicates.name(),
            sample.sources.read_length.name(),
            listed(sample.limits.iter().copied()),
            sample.detection_limit.map(number),
            sample.novel.map(|novel| novel.organisms),
            sample.novel.map(|novel| number(novel.sequence)),
            study.settings[sample.settings].databases.join("; "),
            sample.host.map(number),
            if sample.is_control { "yes" } else { "no" },
        ]
    });
    let header = "sample reads genomes unknown error_rate duplicates kind read_length \
                  error_rate_source duplicates_source read_length_source limits \
                  detection_limit novel_organisms novel_sequence databases host control";
    write_table(sink, Style::OwnTsv, header, rows)
}
