//! The composition of samples, in the formats of `sourmash tax metagenome`.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use super::{Precision, RANK_CODES, SUMMARY_COLUMNS, Slice, human_columns, krona, summary_cells};
use crate::base::hint::Hint;
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::base::io::text::printable;
use crate::report::cami;
use crate::taxonomy::results::SampleResult;
use crate::taxonomy::summary::Summary;
use crate::taxonomy::{Habits, Lingroup, SPECIES, Scheme};
use crate::{Error, Result, Taxon, Taxonomy};

const NO_ABUNDANCES: &str = "the gather results have no abundances to weight by";

/// In the order in which sourmash writes them, which matters: see [`Report::write`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    LineageSummary,
    Krona,
    Human,
    CsvSummary,
    Kreport,
    Lingroup,
    Bioboxes,
}

impl Format {
    /// What sourmash adds to the base of the outputs' names.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::LineageSummary => ".lineage_summary.tsv",
            Self::Krona => ".krona.tsv",
            Self::Human => ".human.txt",
            Self::CsvSummary => ".summarized.csv",
            Self::Kreport => ".kreport.txt",
            Self::Lingroup => ".lingroup.tsv",
            Self::Bioboxes => ".bioboxes.profile",
        }
    }

    pub fn holds_one_sample(self) -> bool {
        matches!(self, Self::Kreport | Self::Lingroup | Self::Bioboxes)
    }

    /// Whether the format shows one rank, which the user must choose.
    pub fn needs_rank(self) -> bool {
        matches!(self, Self::Krona | Self::LineageSummary)
    }

    /// Why the format cannot hold this many samples with ranks of this scheme, if it cannot.
    pub fn objection(self, samples: usize, scheme: Scheme) -> Option<String> {
        let has_standard_ranks = matches!(self, Self::Kreport | Self::Bioboxes);
        if self.holds_one_sample() && samples > 1 {
            Some(format!(
                "the kreport, lingroup and bioboxes formats hold one sample, and there are {samples}"
            ))
        } else if has_standard_ranks && scheme != Scheme::Standard {
            let hint = Hint::UseStandardRanks;
            Some(format!(
                "the kreport and bioboxes formats need the standard ranks{hint}"
            ))
        } else {
            None
        }
    }
}

/// Whether a k-mer counts as often as it occurs. The lingroup and bioboxes formats always count so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weighting {
    Always,
    Never,
    /// As in sourmash 4: only in the human and kreport formats.
    ByFormat,
}

impl Weighting {
    fn applies_to(self, format: Format) -> bool {
        match self {
            Self::Always => true,
            Self::Never => false,
            Self::ByFormat => matches!(format, Format::Human | Format::Kreport),
        }
    }
}

pub(crate) struct Settings {
    /// The rank of the formats that show only one.
    pub rank: usize,
    pub weighting: Weighting,
    pub precision: Precision,
    /// If there are any, the CSV lists only those, and what is unclassified at their positions.
    pub lingroups: Vec<Lingroup>,
}

pub(crate) struct Report<'a> {
    ranks: Vec<String>,
    /// There is at least one. The formats for one sample show the first.
    summaries: Vec<Summary<'a>>,
    settings: Settings,
}

impl<'a> Report<'a> {
    /// Sums each of `samples` by taxon.
    pub fn new(samples: &'a [SampleResult], taxonomy: &Taxonomy, settings: Settings) -> Self {
        if settings.weighting == Weighting::Always
            && lack_abundances(samples.iter())
            && taxonomy.habits == Habits::Own
        {
            let hint = Hint::SketchWithAbundance;
            log::warn!("{NO_ABUNDANCES}{hint}");
        }
        let summaries = samples.iter().map(|sample| Summary::new(sample, taxonomy));
        Self {
            ranks: taxonomy.ranks(),
            summaries: summaries.collect(),
            settings,
        }
    }

    /// Refuses to write `format` where sourmash does.
    pub fn check_as_sourmash(&self, format: Format, taxonomy: &Taxonomy) -> Result<()> {
        let samples = || self.summaries.iter().map(|summary| summary.sample);
        if self.settings.weighting == Weighting::Always && lack_abundances(samples()) {
            let hint = Hint::SketchWithAbundance;
            return Err(Error::invalid(format_args!("{NO_ABUNDANCES}{hint}")));
        }
        let rank = format.needs_rank().then_some(self.settings.rank);
        for sample in samples() {
            taxonomy.require_classified(sample, rank)?;
            if matches!(format, Format::Kreport | Format::Lingroup) && sample.total_weight == 0 {
                return Err(Error::invalid(
                    "the kreport and lingroup formats need gather's column `total_weighted_hashes`, \
                     which sourmash has written since version 4.5",
                ));
            }
        }
        Ok(())
    }

    /// Checks what the bioboxes format needs: a taxid for each taxon.
    pub fn require_taxids(&self) -> Result<()> {
        let mut taxa = self.summaries[0].ranks.iter().flatten();
        match taxa.find(|taxon| taxon.is_classified() && taxon.lineage.taxids().is_empty()) {
            Some(taxon) => Err(Error::invalid(format_args!(
                "bioboxes needs taxids, and the taxonomy has no `taxpath` for {}{}",
                taxon.lineage,
                Hint::WriteCamiByProfile
            ))),
            None => Ok(()),
        }
    }

    /// Writes one format. As in sourmash, the human and CSV formats sort the taxa anew, and the
    /// formats that are written after them inherit that order.
    pub fn write(&mut self, format: Format, sink: impl Write) -> io::Result<()> {
        let weighted = self.settings.weighting.applies_to(format);
        match format {
            Format::LineageSummary => self.lineage_summary(sink, weighted),
            Format::Krona => self.krona(sink, weighted),
            Format::Human => {
                self.sort(self.settings.rank, true);
                self.human(sink, weighted)
            }
            Format::CsvSummary => {
                for rank in 0..self.ranks.len() {
                    self.sort(rank, weighted);
                }
                self.csv_summary(sink)
            }
            Format::Kreport => self.kreport(sink, weighted),
            Format::Lingroup => self.lingroup(sink),
            Format::Bioboxes => self.bioboxes(sink),
        }
    }

    fn sort(&mut self, rank: usize, weighted: bool) {
        for summary in &mut self.summaries {
            summary.sort(rank, weighted);
        }
    }

    fn csv_summary(&self, sink: impl Write) -> io::Result<()> {
        let Settings {
            lingroups,
            precision,
            ..
        } = &self.settings;
        let by_group = !lingroups.is_empty();
        let group_names: HashMap<_, _> = lingroups
            .iter()
            .map(|group| (group.lin.names(), &group.name))
            .collect();
        let last_column = if by_group { "lingroup" } else { "" };
        let header = format!("query_name {SUMMARY_COLUMNS} total_weighted_hashes {last_column}");
        let mut table = TableWriter::with_header(sink, Style::Csv, &header)?;
        for summary in &self.summaries {
            let sample = summary.sample;
            for (rank, taxa) in summary.reported() {
                if by_group && !lingroups.iter().any(|group| group.lin.rank() == Some(rank)) {
                    continue;
                }
                for taxon in unclassified_last(taxa) {
                    let group = group_names.get(taxon.lineage.names()).copied();
                    if by_group && taxon.is_classified() && group.is_none() {
                        continue;
                    }
                    let mut row = cells![&sample.name];
                    row.extend(summary_cells(sample, &self.ranks[rank], taxon, *precision));
                    row.push(sample.total_weight.into());
                    if by_group {
                        row.push(group.into());
                    }
                    table.row(row)?;
                }
            }
        }
        table.finish().map(drop)
    }

    /// A row for each taxon of the rank, and a column for each sample.
    fn lineage_summary(&self, sink: impl Write, weighted: bool) -> io::Result<()> {
        // sourmash writes `0`, not `0.0`, where a sample lacks a taxon.
        let absent = vec![Cell::from(0u32); self.summaries.len()];
        let mut rows = BTreeMap::new();
        for (column, summary) in self.summaries.iter().enumerate() {
            for taxon in &summary.ranks[self.settings.rank] {
                // This sorts by name, with the unclassified part last.
                let key = (!taxon.is_classified(), taxon.label());
                let shares = rows.entry(key).or_insert_with(|| absent.clone());
                shares[column] = taxon.share(weighted).into();
            }
        }
        let mut table = TableWriter::new(sink, Style::Tsv);
        let samples = self
            .summaries
            .iter()
            .map(|summary| summary.sample.name.as_str());
        table.row(["lineage"].into_iter().chain(samples))?;
        for ((_, label), shares) in rows {
            table.row(cells![label].into_iter().chain(shares))?;
        }
        table.finish().map(drop)
    }

    /// The average of the samples.
    fn krona(&self, sink: impl Write, weighted: bool) -> io::Result<()> {
        let rank = self.settings.rank;
        let mut slices = Vec::new();
        let mut positions = HashMap::new();
        for taxon in self
            .summaries
            .iter()
            .flat_map(|summary| &summary.ranks[rank])
        {
            let lineage = &taxon.lineage;
            let position = *positions.entry(lineage.names()).or_insert(slices.len());
            if position == slices.len() {
                slices.push(Slice {
                    share: 0.0,
                    lineage,
                });
            }
            slices[position].share += taxon.share(weighted);
        }
        slices.sort_by(|a, b| b.share.total_cmp(&a.share));
        // The sort is stable, so this only moves the unclassified part to the end.
        slices.sort_by_key(|slice| slice.lineage.names().is_empty());
        for slice in &mut slices {
            slice.share /= self.summaries.len() as f64;
        }
        krona(sink, &self.ranks[..=rank], slices)
    }

    fn human(&self, mut out: impl Write, weighted: bool) -> io::Result<()> {
        for summary in &self.summaries {
            let name = printable(&summary.sample.name);
            writeln!(out, "sample name    proportion   cANI   lineage")?;
            writeln!(out, "-----------    ----------   ----   -------")?;
            for taxon in &summary.ranks[self.settings.rank] {
                writeln!(out, "{name:<15}   {}", human_columns(taxon, weighted))?;
            }
        }
        Ok(())
    }

    /// The columns of Kraken's report, but rank by rank and with base pairs for reads.
    fn kreport(&self, sink: impl Write, weighted: bool) -> io::Result<()> {
        let summary = &self.summaries[0];
        let mut table = TableWriter::new(sink, Style::Tsv);
        let mut has_unclassified = false;
        for (rank, taxa) in summary.reported().filter(|&(rank, _)| rank <= SPECIES) {
            for taxon in taxa {
                let (code, name) = if taxon.is_classified() {
                    (RANK_CODES[rank], taxon.lineage.name())
                } else if has_unclassified {
                    continue;
                } else {
                    has_unclassified = true;
                    ("U", "unclassified")
                };
                let percentage = Cell::fixed(100.0 * taxon.share(weighted), 2);
                let bp = if weighted {
                    weighted_bp(summary.sample, taxon)
                } else {
                    taxon.bp
                };
                // Gather matches genomes, so nothing is assigned to a higher taxon itself.
                let assigned = if matches!(code, "S" | "U") { bp } else { 0 };
                table.row(cells![
                    percentage,
                    bp,
                    assigned,
                    code,
                    taxon.lineage.taxid(),
                    name
                ])?;
            }
        }
        table.finish().map(drop)
    }

    /// The groups that were hit, each before the groups inside it.
    fn lingroup(&self, sink: impl Write) -> io::Result<()> {
        let summary = &self.summaries[0];
        let taxa = summary.ranks.iter().flatten();
        let hit: HashMap<_, _> = taxa.map(|taxon| (taxon.lineage.names(), taxon)).collect();
        let mut groups: Vec<_> = self.settings.lingroups.iter().collect();
        groups.sort_by_key(|group| &group.lin);

        let header = "name lin percent_containment num_bp_contained";
        let mut table = TableWriter::with_header(sink, Style::Tsv, header)?;
        for group in groups {
            if let Some(taxon) = hit.get(group.lin.names()) {
                let percentage = Cell::fixed(100.0 * taxon.weighted, 2);
                let bp = weighted_bp(summary.sample, taxon);
                table.row(cells![&group.name, group.lin.to_string(), percentage, bp])?;
            }
        }
        table.finish().map(drop)
    }

    /// With sourmash's header, which is laxer than the format's specification.
    fn bioboxes(&self, mut sink: impl Write) -> io::Result<()> {
        let summary = &self.summaries[0];
        writeln!(sink, "# Taxonomic Profiling Output")?;
        writeln!(sink, "@SampleID:{}", printable(&summary.sample.name))?;
        writeln!(sink, "@Version:0.10.0")?;
        writeln!(sink, "@Ranks:{}", self.ranks.join("|"))?;
        writeln!(sink, "@__program__:lauter")?;
        let mut rows = Vec::new();
        for (rank, taxa) in summary.reported() {
            for taxon in taxa.iter().filter(|taxon| taxon.is_classified()) {
                rows.push(cami::Row {
                    rank: &self.ranks[rank],
                    taxids: taxon.lineage.taxids(),
                    lineage: &taxon.lineage,
                    percentage: Cell::fixed(100.0 * taxon.weighted, 2),
                });
            }
        }
        cami::table(sink, rows)
    }
}

/// Without abundances, gather gives each match the same share with and without weights.
fn lack_abundances<'a>(samples: impl Iterator<Item = &'a SampleResult>) -> bool {
    let mut shares = samples.flat_map(|sample| &sample.shares).peekable();
    shares.peek().is_some() && shares.all(|share| share.fraction == share.weighted)
}

fn unclassified_last(taxa: &[Taxon]) -> impl Iterator<Item = &Taxon> {
    let classified = taxa.iter().filter(|taxon| taxon.is_classified());
    classified.chain(taxa.iter().filter(|taxon| !taxon.is_classified()))
}

/// The base pairs of a taxon, counted with abundance. Truncating is sourmash's rule.
fn weighted_bp(sample: &SampleResult, taxon: &Taxon) -> u64 {
    match sample.total_weight {
        0 => taxon.bp,
        total => (taxon.weighted * (total as f64 * sample.scaled as f64)) as u64,
    }
}
