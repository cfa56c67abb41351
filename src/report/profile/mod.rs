//! The tables of `lauter profile`.

mod taxa;

use std::io::{self, Write};

use super::{clipped, percent};
use crate::io::table_writer::{Cell, Style, cells, general, write_table};
use crate::profile::result::{Genome, Profile};
pub(crate) use taxa::{cami_profile, kraken, rank_table};

/// Six significant digits.
fn number(value: f64) -> Cell<'static> {
    Cell::Plain(general(value))
}

pub(crate) fn genomes(sink: impl Write, profile: &Profile) -> io::Result<()> {
    let rows = profile.genomes.iter().map(|genome| {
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
            if genome.few_hashes { "few_hashes" } else { "ok" },
            &genome.md5,
            genome.lineage.to_string(),
        ]
    });
    let header = "name share_of_cells share_of_sequence coverage kmer_coverage ani ani_low ani_high hashes_found hashes evidence md5 lineage";
    write_table(sink, Style::OwnTsv, header, rows)
}

pub(crate) fn samples(sink: impl Write, profiles: &[Profile]) -> io::Result<()> {
    let rows = profiles.iter().map(|Profile { sample, reads, genomes, unknown, error_rate, duplicates, .. }| {
        cells![sample, *reads, genomes.len(), number(*unknown), number(*error_rate), number(*duplicates)]
    });
    write_table(sink, Style::OwnTsv, "sample reads genomes unknown error_rate duplicates", rows)
}

/// The largest genomes of a sample, for a terminal `width` characters wide.
pub(crate) fn summary(mut out: impl Write, profile: &Profile, most: usize, width: usize) -> io::Result<()> {
    let (name, count) = (clipped(&profile.sample, 60), profile.genomes.len());
    writeln!(
        out,
        "{name}: {count} genome{}; {} of the sequence is unknown",
        if count == 1 { "" } else { "s" },
        percent(profile.unknown)
    )?;
    let shown = &profile.genomes[..count.min(most)];
    if !shown.is_empty() {
        writeln!(out, "    cells  sequence  coverage     ANI  genome")?;
    }
    for genome @ Genome { coverage, .. } in shown {
        let (cells, sequence) = (percent(genome.share_of_cells), percent(genome.share_of_sequence));
        let (ani, mark) = (genome.ani.map_or("-".into(), percent), if genome.few_hashes { '*' } else { ' ' });
        let taxon = genome.lineage.name();
        let name = if genome.name.contains(taxon) { genome.name.clone() } else { format!("{taxon} ({})", genome.name) };
        let decimals = if *coverage < 10.0 { 2 } else { 0 };
        writeln!(
            out,
            "  {cells:>7}  {sequence:>8}  {coverage:>7.decimals$}x  {ani:>6}{mark} {}",
            clipped(&name, width.saturating_sub(39).max(20))
        )?;
    }
    if shown.iter().any(|genome| genome.few_hashes) {
        writeln!(out, "  * rests on few hashes")?;
    }
    if !shown.is_empty() && shown.len() < count {
        writeln!(out, "  and {} more", count - shown.len())?;
    }
    Ok(())
}
