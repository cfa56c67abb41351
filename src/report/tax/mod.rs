//! The formats of `tax metagenome` and `tax genome`, as sourmash writes them.

pub(crate) mod census;

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use super::percent;
use crate::io::table_writer::{Cell, Style, TableWriter, cells, write_table};
use crate::io::text::printable;
use crate::taxonomy::results::SampleResult;
use crate::taxonomy::summary::{Classification, Summary};
use crate::taxonomy::{Lineage, SPECIES, Taxon};

/// Kraken's letters for the standard ranks down to species.
pub(super) const RANK_CODES: [&str; 7] = ["D", "P", "C", "O", "F", "G", "S"];
const SUMMARY_COLUMNS: &str = "rank fraction lineage query_md5 query_filename f_weighted_at_rank bp_match_at_rank query_ani_at_rank";

pub(crate) struct TaxReport<'a> {
    pub ranks: &'a [String],
    /// Named groups of LINs. If there are any, the CSV summary lists only those, and
    /// what is unclassified at their positions.
    pub lingroups: &'a [(String, Lineage)],
    /// Round to three decimals, for a terminal.
    pub rounded: bool,
}

/// The base pairs of a taxon, counted with abundance. Truncating is sourmash's rule.
fn weighted_bp(sample: &SampleResult, taxon: &Taxon) -> u64 {
    match sample.total_weight {
        0 => taxon.bp,
        total => (taxon.weighted * (total as f64 * sample.scaled as f64)) as u64,
    }
}

fn human_tail(taxon: &Taxon, weighted: bool) -> String {
    let ani = taxon.ani.map_or("-    ".into(), percent);
    format!(
        "{:>5}     {ani}  {}",
        percent(taxon.share(weighted)),
        printable(&taxon.label())
    )
}

impl TaxReport<'_> {
    fn summary_cells<'b>(
        &'b self,
        sample: &'b SampleResult,
        rank: usize,
        taxon: &Taxon,
    ) -> Vec<Cell<'b>> {
        let number = |value: f64| {
            if self.rounded {
                Cell::fixed(value, 3)
            } else {
                value.into()
            }
        };
        let (fraction, weighted, ani) = (
            number(taxon.fraction),
            number(taxon.weighted),
            taxon.ani.map(number),
        );
        cells![
            &self.ranks[rank],
            fraction,
            taxon.label(),
            &sample.md5,
            &sample.filename,
            weighted,
            taxon.bp,
            ani
        ]
    }

    pub fn csv_summary(&self, sink: impl Write, summaries: &[Summary]) -> io::Result<()> {
        let groups: HashMap<_, _> = self
            .lingroups
            .iter()
            .map(|(name, lin)| (lin.names(), name))
            .collect();
        let extra = if groups.is_empty() { "" } else { "lingroup" };
        let header = format!("query_name {SUMMARY_COLUMNS} total_weighted_hashes {extra}");
        let mut table = TableWriter::with_header(sink, Style::Csv, &header)?;
        let is_listed = |rank| {
            groups.is_empty()
                || self
                    .lingroups
                    .iter()
                    .any(|(_, lin)| lin.rank() == Some(rank))
        };
        for summary @ Summary { sample, .. } in summaries {
            for (rank, taxa) in summary.reported().filter(|&(rank, _)| is_listed(rank)) {
                let (classified, rest): (Vec<_>, _) =
                    taxa.iter().partition(|taxon| taxon.is_classified());
                for taxon in classified.into_iter().chain(rest) {
                    let group = groups.get(taxon.lineage.names()).copied();
                    if groups.is_empty() || group.is_some() || !taxon.is_classified() {
                        let tail = [sample.total_weight.into()]
                            .into_iter()
                            .chain((!groups.is_empty()).then(|| group.into()));
                        table.row(
                            cells![&sample.name]
                                .into_iter()
                                .chain(self.summary_cells(sample, rank, taxon))
                                .chain(tail),
                        )?;
                    }
                }
            }
        }
        table.finish().map(drop)
    }

    pub fn lineage_summary(
        &self,
        sink: impl Write,
        summaries: &[Summary],
        rank: usize,
        weighted: bool,
    ) -> io::Result<()> {
        let mut rows = BTreeMap::new();
        for (column, summary) in summaries.iter().enumerate() {
            for taxon in &summary.ranks[rank] {
                let row = rows
                    .entry((!taxon.is_classified(), taxon.label()))
                    .or_insert_with(|| vec![Cell::from(0u32); summaries.len()]);
                row[column] = taxon.share(weighted).into();
            }
        }
        let mut table = TableWriter::new(sink, Style::Tsv);
        table.row(
            ["lineage"]
                .into_iter()
                .chain(summaries.iter().map(|summary| summary.sample.name.as_str())),
        )?;
        rows.into_iter().try_for_each(|((_, label), shares)| {
            table.row([label.into()].into_iter().chain(shares))
        })?;
        table.finish().map(drop)
    }

    /// Several samples are averaged.
    pub fn krona(
        &self,
        sink: impl Write,
        summaries: &[Summary],
        rank: usize,
        weighted: bool,
    ) -> io::Result<()> {
        let (mut rows, mut numbers) = (Vec::<(f64, &Lineage)>::new(), HashMap::new());
        for taxon in summaries.iter().flat_map(|summary| &summary.ranks[rank]) {
            let number = *numbers.entry(taxon.lineage.names()).or_insert_with(|| {
                rows.push((0.0, &taxon.lineage));
                rows.len() - 1
            });
            rows[number].0 += taxon.share(weighted);
        }
        rows.sort_by(|a, b| {
            a.1.names()
                .is_empty()
                .cmp(&b.1.names().is_empty())
                .then(b.0.total_cmp(&a.0))
        });
        self.krona_rows(
            sink,
            rank,
            rows.into_iter()
                .map(|(sum, lineage)| (sum / summaries.len() as f64, lineage)),
        )
    }

    pub fn krona_rows<'b>(
        &self,
        sink: impl Write,
        rank: usize,
        rows: impl Iterator<Item = (f64, &'b Lineage)>,
    ) -> io::Result<()> {
        let row = |(share, lineage): (f64, &'b Lineage)| {
            let name = |rank| {
                if lineage.names().is_empty() {
                    "unclassified"
                } else {
                    lineage.name_at(rank)
                }
            };
            [share.into()]
                .into_iter()
                .chain((0..=rank).map(name).map(Cell::from))
                .collect()
        };
        write_table(
            sink,
            Style::Tsv,
            &format!("fraction {}", self.ranks[..=rank].join(" ")),
            rows.map(row),
        )
    }

    pub fn human(
        &self,
        mut out: impl Write,
        summaries: &[Summary],
        rank: usize,
        weighted: bool,
    ) -> io::Result<()> {
        for Summary { sample, ranks } in summaries {
            writeln!(
                out,
                "sample name    proportion   cANI   lineage\n-----------    ----------   ----   -------"
            )?;
            let name = printable(&sample.name);
            ranks[rank].iter().try_for_each(|taxon| {
                writeln!(out, "{name:<15}   {}", human_tail(taxon, weighted))
            })?;
        }
        Ok(())
    }

    pub fn kreport(&self, sink: impl Write, summary: &Summary, weighted: bool) -> io::Result<()> {
        let (mut table, mut unclassified_shown) = (TableWriter::new(sink, Style::Tsv), false);
        for (rank, taxa) in summary.reported().filter(|&(rank, _)| rank <= SPECIES) {
            for taxon in taxa.iter().filter(|taxon| {
                taxon.is_classified() || !std::mem::replace(&mut unclassified_shown, true)
            }) {
                let bp = if weighted {
                    weighted_bp(summary.sample, taxon)
                } else {
                    taxon.bp
                };
                let (code, name) = if taxon.is_classified() {
                    (RANK_CODES[rank], taxon.lineage.name())
                } else {
                    ("U", "unclassified")
                };
                let assigned = if matches!(code, "S" | "U") { bp } else { 0 };
                table.row(cells![
                    Cell::fixed(100.0 * taxon.share(weighted), 2),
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

    /// With sourmash's header, which is laxer than the format's specification.
    pub fn bioboxes(&self, mut sink: impl Write, summary: &Summary) -> io::Result<()> {
        writeln!(
            sink,
            "# Taxonomic Profiling Output\n@SampleID:{}",
            printable(&summary.sample.name)
        )?;
        writeln!(
            sink,
            "@Version:0.10.0\n@Ranks:{}\n@__program__:lauter",
            self.ranks.join("|")
        )?;
        let taxa = summary.reported().flat_map(|(rank, taxa)| {
            taxa.iter()
                .filter(|taxon| taxon.is_classified())
                .map(move |t| (rank, t))
        });
        let rows = taxa.map(|(rank, taxon)| {
            (
                rank,
                taxon.lineage.taxids().to_vec(),
                &taxon.lineage,
                Cell::fixed(100.0 * taxon.weighted, 2),
            )
        });
        cami_table(sink, self.ranks, rows)
    }

    /// The groups that were hit, each before the groups inside it.
    pub fn lingroup(&self, sink: impl Write, summary: &Summary) -> io::Result<()> {
        let hit: HashMap<_, _> = summary
            .ranks
            .iter()
            .flatten()
            .map(|taxon| (taxon.lineage.names(), taxon))
            .collect();
        let mut groups: Vec<_> = self
            .lingroups
            .iter()
            .filter_map(|(name, lin)| Some((lin, name, *hit.get(lin.names())?)))
            .collect();
        groups.sort_by_key(|&(lin, ..)| lin);
        let rows = groups.into_iter().map(|(lin, name, taxon)| {
            cells![
                name,
                lin.to_string(),
                Cell::fixed(100.0 * taxon.weighted, 2),
                weighted_bp(summary.sample, taxon)
            ]
        });
        write_table(
            sink,
            Style::Tsv,
            "name lin percent_containment num_bp_contained",
            rows,
        )
    }

    pub fn classifications(
        &self,
        sink: impl Write,
        genomes: &[(&SampleResult, Classification)],
    ) -> io::Result<()> {
        let rows = genomes.iter().map(
            |(
                sample,
                Classification {
                    rank,
                    taxon,
                    status,
                },
            )| {
                [
                    cells![&sample.name, *status],
                    self.summary_cells(sample, *rank, taxon),
                ]
                .concat()
            },
        );
        write_table(
            sink,
            Style::Csv,
            &format!("query_name status {SUMMARY_COLUMNS}"),
            rows,
        )
    }

    pub fn human_classifications(
        &self,
        mut out: impl Write,
        genomes: &[(&SampleResult, Classification)],
    ) -> io::Result<()> {
        genomes.iter().try_for_each(|(sample, Classification { taxon, status, .. })| {
            writeln!(out, "sample name    status    proportion   cANI   lineage\n-----------    ------    ----------   ----   -------")?;
            writeln!(out, "{:<15}   {status}    {}", printable(&sample.name), human_tail(taxon, true))
        })
    }
}

/// The body of a CAMI profile. A row is a rank, the taxids down to it, the lineage and a percentage.
pub(super) fn cami_table<'a>(
    sink: impl Write,
    ranks: &[String],
    rows: impl Iterator<Item = (usize, Vec<String>, &'a Lineage, Cell<'a>)>,
) -> io::Result<()> {
    let rows = rows.map(|(rank, taxids, lineage, percentage)| {
        let names: Vec<_> = lineage
            .names()
            .iter()
            .map(|name| name.replace('|', "/"))
            .collect();
        cells![
            taxids.last().cloned(),
            ranks[rank].clone(),
            taxids.join("|"),
            names.join("|"),
            percentage
        ]
    });
    write_table(
        sink,
        Style::Lines,
        "@@TAXID RANK TAXPATH TAXPATHSN PERCENTAGE",
        rows,
    )
}
