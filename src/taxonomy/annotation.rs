//! Copies a table of matches, such as gather's or prefetch's, with a column of lineages added.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Found, Lineage, OnMissing, Taxonomy};
use crate::Result;
use crate::base::io::table::{Row, Table};
use crate::base::io::table_writer::{Style, TableWriter};

/// The columns that may name a match, most likely first.
const NAME_COLUMNS: [&str; 4] = ["name", "match_name", "ident", "accession"];

/// Opens a table of matches.
pub(crate) fn open(path: &Path) -> Result<Table> {
    Table::open(path, &NAME_COLUMNS)
}

/// sourmash's name for the copy of `input`: `FILE.csv.gz` becomes `FILE.with-lineages.csv`.
pub(crate) fn output_path(input: &Path, folder: &Path) -> PathBuf {
    let name = input.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.split(".csv").next().unwrap_or_default();
    folder.join(format!("{stem}.with-lineages.csv"))
}

/// A table of matches that has been read whole, and checked against a taxonomy.
pub(crate) struct Annotation<'a> {
    table: &'a Table,
    taxonomy: &'a Taxonomy,
    rows: Vec<Row<'a>>,
    name_column: usize,
}

impl<'a> Annotation<'a> {
    pub fn new(table: &'a Table, taxonomy: &'a Taxonomy, on_missing: OnMissing) -> Result<Self> {
        let name_column = table.require(&NAME_COLUMNS)?;
        // Only gather has shares, and they serve only the message about missing lineages.
        let share_column = table.column(&["f_unique_weighted"]);
        let rows = table.rows().collect::<Result<Vec<_>>>()?;
        let mut genomes = Vec::new();
        for row in &rows {
            let share = share_column.and_then(|column| row.number(column).ok());
            genomes.push(Found {
                name: row.text(name_column),
                share: share.unwrap_or(0.0),
            });
        }
        on_missing.report(taxonomy.explain_missing(&genomes, 1))?;
        Ok(Self {
            table,
            taxonomy,
            rows,
            name_column,
        })
    }

    /// Whether there are rows, and none has a lineage.
    pub fn is_fruitless(&self) -> bool {
        let mut names = self.rows.iter().map(|row| row.text(self.name_column));
        !self.rows.is_empty() && names.all(|name| self.taxonomy.lineage(name).is_none())
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Writes the table with `lineage` as its last column, in place of any from an earlier run.
    pub fn write(&self, sink: impl Write) -> io::Result<()> {
        let header = self.table.header();
        let earlier = self.table.column(&["lineage"]);
        let kept: Vec<_> = (0..header.len())
            .filter(|&column| Some(column) != earlier)
            .collect();
        let mut writer = TableWriter::new(sink, Style::Csv);
        let titles = kept.iter().map(|&column| header[column].as_str());
        writer.row(titles.chain(["lineage"]))?;
        for row in &self.rows {
            let lineage = self.taxonomy.lineage(row.text(self.name_column));
            let lineage = lineage.map(Lineage::to_string).unwrap_or_default();
            let cells = kept.iter().map(|&column| row.text(column));
            writer.row(cells.chain([lineage.as_str()]))?;
        }
        writer.finish().map(drop)
    }
}
