//! Reads the layouts in which lineage tables come.

use std::path::Path;

use super::identifiers::without_gtdb_prefix;
use super::placement::{self, Placement};
use super::{Conflicts, Habits, Identifiers, Lineage, Rank, Scheme, Taxonomy};
use crate::base::hint::Hint;
use crate::base::io::table::{Row, Table};
use crate::{Error, Result};

/// sourmash's names for the column, and GTDB-Tk's.
const IDENT_COLUMNS: [&str; 4] = ["ident", "identifiers", "accession", "user_genome"];
/// Those of `tax annotate`, and of tables that people make. They count only if the above are missing.
const OTHER_IDENT_COLUMNS: [&str; 3] = ["name", "match_name", "genome"];
/// Columns that hold a whole lineage, as `tax annotate`, GTDB's metadata and GTDB-Tk have.
const LINEAGE_COLUMNS: [&str; 4] = ["lineage", "gtdb_taxonomy", "classification", "taxonomy"];

/// Where a table keeps its lineages.
enum Layout {
    /// Each rank that the table has, from the top, and its column.
    ColumnPerRank {
        ranks: Vec<Rank>,
        columns: Vec<usize>,
    },
    /// This column has all the names of a lineage.
    Joined(usize),
    Lin(usize),
}

/// Where a table keeps its taxids.
struct TaxidColumns {
    path: Option<usize>,
    kingdom: Option<usize>,
    species: Option<usize>,
    /// That of the genome, which is its strain's or its species'.
    own: Option<usize>,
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
                // The ICTV's tables end in the name of the virus.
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

    fn lineage(&self, row: &Row, taxids: &TaxidColumns, reader: &Taxonomy) -> Result<Lineage> {
        let (scheme, taxpath) = (reader.scheme, row.optional(taxids.path));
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
        let mut placement = placement.with_taxids(taxpath);
        if !reader.is_literal {
            placement = placement
                .with_taxid_at(Rank::Kingdom, row.optional(taxids.kingdom))
                .with_taxid_at(Rank::Species, row.optional(taxids.species))
                .tidied(row.optional(taxids.own));
        }
        Ok(placement.into_lineage(scheme))
    }
}

/// GTDB's and sylph's files have no header: an identifier, a delimiter, and `d__Bacteria;p__...`.
fn with_header(text: String) -> String {
    let Some(delimiter) = delimiter_if_headless(&text) else {
        return text;
    };
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    format!("ident{delimiter}lineage{line_end}{text}")
}

fn delimiter_if_headless(text: &str) -> Option<char> {
    let first_row = text.trim_start().split(['\n', '\r']).next()?;
    let delimiter = ['\t', ',']
        .into_iter()
        .find(|&delimiter| first_row.contains(delimiter))?;
    // The first genomes may be ones that could not be classified.
    let mut rows = text.split(['\n', '\r']);
    let telling = rows.find(|row| !row.trim().is_empty() && !is_unclassified(row, delimiter))?;
    let second_cell = telling.split(delimiter).nth(1)?;
    is_lineage(second_cell.trim_matches([' ', '"'])).then_some(delimiter)
}

fn is_unclassified(row: &str, delimiter: char) -> bool {
    row.split_once(delimiter)
        .is_some_and(|(_, rest)| rest.trim().is_empty() || rest.starts_with("Unclassified"))
}

/// Whether a cell has several names, of which one shows its rank. No column is titled so.
fn is_lineage(cell: &str) -> bool {
    let shows_rank = |name: &&str| Rank::of_prefix(name).or(Rank::of_ending(name)).is_some();
    cell.contains([';', '|']) && placement::split(cell).iter().any(shows_rank)
}

impl Conflicts {
    /// Deals with a row that gives the genome `name` a second lineage.
    fn settle(self, row: &Row, name: &str, earlier: &Lineage) -> Result<()> {
        let conflict = format!("`{name}` already has another lineage, `{earlier}`");
        match self {
            Self::Refuse => {
                return Err(row.error(format_args!("{conflict}{}", Hint::KeepFirstLineage)));
            }
            Self::Warn => log::warn!("{}", row.error(format_args!("{conflict}, which is kept"))),
            Self::KeepFirst => {}
        }
        Ok(())
    }
}

impl Taxonomy {
    pub(super) fn read_table(
        &mut self,
        path: &Path,
        text: String,
        conflicts: Conflicts,
    ) -> Result<()> {
        self.files += 1;
        // A row with one of these is the header.
        let keys = [
            &IDENT_COLUMNS[..],
            &["lineage", "classification", "taxonomy"],
        ]
        .concat();
        let table = Table::parse(path, with_header(text), &keys)?.allowing_surplus();
        let ident = table
            .require(&IDENT_COLUMNS)
            .or_else(|missing| table.column(&OTHER_IDENT_COLUMNS).ok_or(missing))?;
        let layout = Layout::of(&table, ident, self.scheme)?;
        let taxids = TaxidColumns {
            path: table.column(&["taxpath"]),
            kingdom: table.column(&["kingdom_taxid"]),
            species: table.column(&["species_taxid"]),
            own: table.column(&["taxid", "tax_id"]),
        };
        let mut rows = table.rows().peekable();
        // An index may store an empty table.
        if rows.peek().is_none() && conflicts != Conflicts::Warn {
            let error = Error::malformed(path, "there are no lineages under the header");
            if self.habits == Habits::Own {
                return Err(error);
            }
            log::warn!("{error}");
            return Ok(());
        }
        // sourmash reads the names in the output of `tax annotate` in only one way.
        let cuts_names = self.habits == Habits::Sourmash && table.column(&IDENT_COLUMNS).is_none();
        let mut has_warned_of_surplus = false;
        let mut has_names = false;
        for row in rows {
            let row = row?;
            if row.has_surplus() && !has_warned_of_surplus {
                has_warned_of_surplus = true;
                log::warn!(
                    "{}. Surplus cells are ignored, here and in later rows",
                    row.surplus_error()
                );
            }
            let lineage = layout.lineage(&row, &taxids, self)?;
            has_names |= lineage.rank().is_some();
            let mut name = without_gtdb_prefix(row.text(ident));
            if cuts_names {
                name = Identifiers::Unversioned.of(name);
            }
            if name.is_empty() {
                return Err(row.error("the identifier is empty"));
            }
            if let Some(earlier) = self.insert(name, lineage, conflicts) {
                conflicts.settle(&row, name, earlier)?;
            }
        }
        // The ranks of LINs are their positions, so there would be no rank to report.
        if self.scheme == Scheme::Lin && !has_names {
            return Err(Error::malformed(path, "every LIN is empty"));
        }
        Ok(())
    }
}
