//! The classifications of genomes, in the formats of `sourmash tax genome`.

use std::io::{self, Write};

use super::{Precision, SUMMARY_COLUMNS, Slice, human_columns, krona, summary_cells};
use crate::base::io::table_writer::{Style, TableWriter, cells};
use crate::base::io::text::printable;
use crate::taxonomy::classification::Status;
use crate::taxonomy::files;
use crate::taxonomy::results::SampleResult;
use crate::{Classification, Criteria, Result, Taxonomy};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Format {
    CsvSummary,
    Human,
    Krona,
    LineageCsv,
}

impl Format {
    /// What sourmash adds to the base of the outputs' names.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::CsvSummary => ".classifications.csv",
            Self::Human => ".human.txt",
            Self::Krona => ".krona.tsv",
            Self::LineageCsv => ".lineage.csv",
        }
    }
}

struct ClassifiedQuery<'a> {
    result: &'a SampleResult,
    classification: Classification,
}

impl ClassifiedQuery<'_> {
    fn status(&self) -> &'static str {
        match self.classification.status {
            Status::Match => "match",
            Status::BelowThreshold => "below_threshold",
            Status::NoMatch => "nomatch",
        }
    }
}

pub(crate) struct Report<'a> {
    taxonomy: &'a Taxonomy,
    genomes: Vec<ClassifiedQuery<'a>>,
    /// The lowest rank that Krona's table has a column for.
    rank: usize,
    precision: Precision,
}

impl<'a> Report<'a> {
    /// Classifies each of `results`.
    pub fn new(
        results: &'a [SampleResult],
        taxonomy: &'a Taxonomy,
        criteria: &Criteria,
        precision: Precision,
    ) -> Result<Self> {
        let mut genomes = Vec::new();
        for result in results {
            let classification = taxonomy.classify_result(result, criteria)?;
            genomes.push(ClassifiedQuery {
                result,
                classification,
            });
        }
        let rank = criteria.ranks_in(taxonomy)?.end - 1;
        Ok(Self {
            taxonomy,
            genomes,
            rank,
            precision,
        })
    }

    pub fn write(&self, format: Format, sink: impl Write) -> io::Result<()> {
        match format {
            Format::CsvSummary => self.csv_summary(sink),
            Format::Human => self.human(sink),
            Format::Krona => self.krona(sink),
            Format::LineageCsv => self.lineage_csv(sink),
        }
    }

    fn csv_summary(&self, sink: impl Write) -> io::Result<()> {
        let header = format!("query_name status {SUMMARY_COLUMNS}");
        let mut table = TableWriter::with_header(sink, Style::Csv, &header)?;
        for genome in &self.genomes {
            let ClassifiedQuery {
                result,
                classification,
            } = genome;
            let mut row = cells![&result.name, genome.status()];
            row.extend(summary_cells(
                result,
                classification.rank(),
                &classification.best,
                self.precision,
            ));
            table.row(row)?;
        }
        table.finish().map(drop)
    }

    fn human(&self, mut out: impl Write) -> io::Result<()> {
        for genome in &self.genomes {
            let name = printable(&genome.result.name);
            let columns = human_columns(&genome.classification.best, true);
            writeln!(out, "sample name    status    proportion   cANI   lineage")?;
            writeln!(out, "-----------    ------    ----------   ----   -------")?;
            writeln!(out, "{name:<15}   {}    {columns}", genome.status())?;
        }
        Ok(())
    }

    fn krona(&self, sink: impl Write) -> io::Result<()> {
        let taxa = self
            .genomes
            .iter()
            .map(|genome| &genome.classification.best);
        let slices = taxa.map(|taxon| Slice {
            share: taxon.fraction,
            lineage: &taxon.lineage,
        });
        krona(sink, &self.taxonomy.ranks()[..=self.rank], slices)
    }

    /// A taxonomy of the genomes.
    fn lineage_csv(&self, sink: impl Write) -> io::Result<()> {
        let rows = self.genomes.iter().map(|genome| {
            (
                genome.result.name.as_str(),
                genome.classification.best.lineage(),
            )
        });
        files::write_csv(sink, "ident", &self.taxonomy.listed_ranks(), rows)
    }
}
