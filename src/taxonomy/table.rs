//! Reads the layouts in which lineage tables come.

use std::path::Path;

use super::identifiers::without_gtdb_prefix;
use super::placement::{self, Placement};
use super::{Conflicts, Lineage, Rank, Scheme, Taxonomy};
use crate::hint::Hint;
use crate::io::table::{Row, Table};
use crate::{Error, Result};

/// sourmash's names for the column, and GTDB-Tk's.
const IDENT_COLUMNS: [&str; 4] = ["ident", "identifiers", "accession", "user_genome"];
/// Those of `tax annotate`, and of tables that people make. They count only if the above are missing.
const OTHER_IDENT_COLUMNS: [&str; 3] = ["name", "match_name", "genome"];
/// Columns that hold a whole lineage, as `tax annotate`, GTDB's metadata and GTDB-Tk have.
const LINEAGE_COLUMNS: [&str; 4] = ["lineage", "gtdb_taxonomy", "classification", "taxonomy"];

/// Where a table keeps its lineages.
enum Layout {
    ColumnPerRank {
        ranks: Vec<Rank>,
        columns: Vec<usize>,
    },
    Joined(usize),
    Lin(usize),
}

impl Layout {
    fn of(table: &Table, ident: usize, scheme: Scheme) -> Result<Self> {
        if scheme == Scheme::Lin {
            return table.require(&["lin", "lineage"]).map(Self::Lin);
        }
        match Self::column_per_rank(table, ident, scheme) {
            Ok(layout) => Ok(layout),
            Err(missing) if table.column(&["lin"]).is_some() => {
                Err(Error::invalid(format_args!("{missing}{}", Hint::ReadLins)))
            }
            Err(missing) => table
                .column(&LINEAGE_COLUMNS)
                .map(Self::Joined)
                .ok_or(missing),
        }
    }

    fn column_per_rank(table: &Table, ident: usize, scheme: Scheme) -> Result<Self> {
        let tops: &[_] = if scheme == Scheme::Ictv {
            &["realm"]
        } else {
            &["superkingdom", "domain", "realm", "kingdom"]
        };
        let starts_at_realm = Some(table.require(tops)?) == table.column(&["realm"]);
        let mut ranks = Vec::new();
        let mut columns = Vec::new();
        for rank in Rank::ALL {
            let column = match rank {
                Rank::Superkingdom => table.column(&["superkingdom", "domain"]),
                Rank::Strain if starts_at_realm => table
                    .column(&["strain", "name"])
                    .filter(|&column| column != ident),
                Rank::Strain => table.column(&["strain"]),
                // A missing major rank is more likely misspelt than meant.
                _ if Rank::STANDARD.contains(&rank) => Some(table.require(&[rank.name()])?),
                _ => table.column(&[rank.name()]),
            };
            if let Some(column) = column {
                ranks.push(rank);
                columns.push(column);
            }
        }
        Ok(Self::ColumnPerRank { ranks, columns })
    }

    fn lineage(&self, row: &Row, taxpath: &str, scheme: Scheme) -> Result<Lineage> {
        let placement = match self {
            Self::Lin(column) => {
                return Ok(Lineage::of_lin(row.text(*column), taxpath));
            }
            Self::ColumnPerRank { ranks, columns } => {
                let names: Vec<_> = columns.iter().map(|&column| row.text(column)).collect();
                Placement::of_columns(ranks, &names)
            }
            Self::Joined(column) => {
                let text = row.text(*column);
                Placement::of_list(&placement::split(text), scheme)
                    .map_err(|fault| row.error(format_args!("`{text}` {fault}")))?
            }
        };
        Ok(placement.with_taxids(taxpath).into_lineage(scheme))
    }
}

/// GTDB's and sylph's files have no header: an identifier, a delimiter, and `d__Bacteria;p__...`.
fn with_header(text: String) -> String {
    let first_row = text
        .trim_start()
        .split(['\n', '\r'])
        .next()
        .unwrap_or_default();
    let Some(delimiter) = ['\t', ',']
        .into_iter()
        .find(|&delimiter| first_row.contains(delimiter))
    else {
        return text;
    };
    let is_lineage = |row: &str| {
        let cell = row
            .split(delimiter)
            .nth(1)
            .unwrap_or_default()
            .trim_matches([' ', '"']);
        let shows_rank = |name: &&str| Rank::of_prefix(name).or(Rank::of_ending(name)).is_some();
        cell.contains([';', '|']) && placement::split(cell).iter().any(shows_rank)
    };
    // The first genomes may be ones that could not be classified.
    let is_unclassified = |row: &&str| {
        row.split_once(delimiter)
            .is_some_and(|(_, rest)| rest.trim().is_empty() || rest.starts_with("Unclassified"))
    };
    let mut rows = text
        .split(['\n', '\r'])
        .filter(|row| !row.trim().is_empty() && !is_unclassified(row));
    if !rows.next().is_some_and(is_lineage) {
        return text;
    }
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    format!("ident{delimiter}lineage{line_end}{text}")
}

impl Taxonomy {
    pub(super) fn read_table(
        &mut self,
        path: &Path,
        text: String,
        conflicts: Conflicts,
    ) -> Result<()> {
        self.files += 1;
        let keys = [
            &IDENT_COLUMNS[..],
            &["lineage", "classification", "taxonomy"],
        ]
        .concat();
        let table = Table::parse(path, with_header(text), &keys)?;
        let ident = table
            .require(&IDENT_COLUMNS)
            .or_else(|missing| table.column(&OTHER_IDENT_COLUMNS).ok_or(missing))?;
        let layout = Layout::of(&table, ident, self.scheme)?;
        let taxpath = table.column(&["taxpath"]);
        let mut rows = table.rows().peekable();
        if rows.peek().is_none() && conflicts != Conflicts::Warn {
            return Err(Error::malformed(
                path,
                "there are no lineages under the header",
            ));
        }
        let mut has_names = false;
        for row in rows {
            let row = row?;
            let lineage = layout.lineage(&row, row.optional(taxpath), self.scheme)?;
            has_names |= lineage.rank().is_some();
            let name = without_gtdb_prefix(row.text(ident));
            if name.is_empty() {
                return Err(row.error("the identifier is empty"));
            }
            if let Some(earlier) = self.insert(name, lineage, conflicts) {
                let conflict = format!("`{name}` already has another lineage, `{earlier}`");
                match conflicts {
                    Conflicts::Refuse => {
                        let hint = Hint::KeepFirstLineage;
                        return Err(row.error(format_args!("{conflict}{hint}")));
                    }
                    Conflicts::Warn => {
                        log::warn!("{}", row.error(format_args!("{conflict}, which is kept")))
                    }
                    Conflicts::KeepFirst => {}
                }
            }
        }
        // The ranks of LINs are their positions, so there would be no rank to report.
        if self.scheme == Scheme::Lin && !has_names {
            return Err(Error::malformed(path, "every LIN is empty"));
        }
        Ok(())
    }
}
