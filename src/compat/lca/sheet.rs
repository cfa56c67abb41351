//! The lineage tables of `lca`, whose columns count by their position and not by their name.

use std::collections::HashMap;
use std::path::Path;

use csv::StringRecord;

use super::{Consensus, Names};
use crate::base::error::{InFile, shown};
use crate::base::hint::Hint;
use crate::base::io::text;
use crate::formats::signature::manifest::{ident, unversioned};
use crate::taxonomy::{SPECIES, STANDARD_RANKS};
use crate::{Error, Result};

/// The name of a rank that a lineage skips.
const UNASSIGNED: &str = "unassigned";
/// With more unexpected column names than this, sourmash takes the layout for a mistake.
const MOST_ODD_COLUMNS: usize = 2;
/// It does the same if a table of more rows than this has species for less than a fifth of them.
const MOST_ROWS_WITHOUT_SPECIES: usize = 50;

/// How much of a name identifies a genome.
#[derive(Clone, Copy)]
pub(crate) enum Cut {
    Nowhere,
    AtSpace,
    AtSpaceOrDot,
}

impl Cut {
    pub fn of(self, name: &str) -> &str {
        match self {
            Self::Nowhere => name,
            Self::AtSpace => ident(name),
            Self::AtSpaceOrDot => unversioned(ident(name)),
        }
    }
}

/// How a table is to be read. The identifier is always in its first column.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The column of the highest rank, counted from 0.
    pub first_rank: usize,
    pub has_tabs: bool,
    pub has_header: bool,
    pub cut: Cut,
    /// Read a table that looks mistaken, and keep the first of two lineages for one identifier.
    pub force: bool,
}

impl Layout {
    /// The table that `lca classify` writes, where a status follows the identifier.
    pub const CLASSIFICATIONS: Self = Self {
        first_rank: 2,
        has_tabs: false,
        has_header: true,
        cut: Cut::Nowhere,
        force: false,
    };

    /// A table without commas was saved with another delimiter, whether or not the user said so.
    fn delimiter(self, text: &str) -> u8 {
        let first_line = text.trim_start().lines().next().unwrap_or_default();
        let is_used = |mark: &u8| first_line.as_bytes().contains(mark);
        if self.has_tabs {
            b'\t'
        } else {
            [b',', b'\t', b';']
                .into_iter()
                .find(is_used)
                .unwrap_or(b',')
        }
    }

    fn rank_cells(self, row: &StringRecord) -> impl Iterator<Item = &str> {
        row.iter().skip(self.first_rank).take(STANDARD_RANKS.len())
    }

    fn lineage(self, row: &StringRecord) -> Vec<String> {
        let name = |cell: &str| match cell.trim() {
            "" | "na" | "null" | "[Blank]" => UNASSIGNED.to_owned(),
            _ => cell.to_owned(),
        };
        let mut names: Vec<_> = self.rank_cells(row).map(name).collect();
        while names.pop_if(|name| name == UNASSIGNED).is_some() {}
        names
    }

    fn check_header(self, path: &Path, header: &StringRecord) -> Result<()> {
        let ranks = self.rank_cells(header).zip(STANDARD_RANKS);
        let odd: Vec<_> = ranks
            .filter(|(cell, rank)| !cell.trim().eq_ignore_ascii_case(rank))
            .map(|(cell, rank)| format!("`{cell}` as {rank}"))
            .collect();
        // Another name for the first column counts, but is too common to be worth a word.
        let has_odd_start = !header[0].eq_ignore_ascii_case("identifiers");
        let doubt = format!("columns count by position, which takes {}", odd.join(", "));
        if odd.len() + usize::from(has_odd_start) > MOST_ODD_COLUMNS && !self.force {
            let cause = format_args!("{doubt}{}", Hint::LcaColumns);
            return Err(Error::malformed(path, cause));
        }
        if !odd.is_empty() {
            log::warn!("{}: {doubt}", shown(path));
        }
        Ok(())
    }
}

/// A genome's identifier, and its lineage, which is not empty.
pub(super) struct Assignment {
    pub identifier: String,
    pub names: Vec<String>,
}

/// The lineages of a table, in its order.
#[derive(Default)]
pub(crate) struct Sheet {
    pub(super) rows: Vec<Assignment>,
    positions: HashMap<String, usize>,
}

impl Sheet {
    pub fn read(path: &Path, layout: Layout) -> Result<Self> {
        let text = text::read(path)?;
        let mut rows = csv::ReaderBuilder::new()
            .delimiter(layout.delimiter(&text))
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes())
            .into_records();
        if layout.has_header {
            let header = rows
                .next()
                .ok_or_else(|| Error::malformed(path, "the file is empty"))?;
            layout.check_header(path, &header.in_file(path)?)?;
        }
        let mut sheet = Self::default();
        for row in rows {
            sheet.add(&row.in_file(path)?, layout).in_file(path)?;
        }
        if sheet.lacks_species() && !layout.force {
            let cause = "less than a fifth of the lineages reach a species";
            return Err(Error::malformed(
                path,
                format_args!("{cause}{}", Hint::LcaColumns),
            ));
        }
        Ok(sheet)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn lineage(&self, identifier: &str) -> Option<&Names> {
        let position = *self.positions.get(identifier)?;
        Some(&self.rows[position].names)
    }

    /// Sets each lineage beside the one that `other` has for the same identifier.
    pub fn compare<'a>(&'a self, other: &'a Self) -> Comparison<'a> {
        let mut comparison = Comparison::default();
        for Assignment { identifier, names } in &self.rows {
            let Some(theirs) = other.lineage(identifier) else {
                continue;
            };
            comparison.shared += 1;
            if names != theirs {
                let consensus = Consensus::of([names, theirs]);
                comparison.differences.push((identifier, consensus));
            }
        }
        comparison
    }

    fn add(&mut self, row: &StringRecord, layout: Layout) -> Result<(), String> {
        let names = layout.lineage(row);
        if names.is_empty() || row[0].trim().is_empty() {
            return Ok(());
        }
        let identifier = layout.cut.of(&row[0]).to_owned();
        match self.lineage(&identifier) {
            None => {
                self.positions.insert(identifier.clone(), self.rows.len());
                self.rows.push(Assignment { identifier, names });
            }
            Some(earlier) if earlier == names || layout.force => {}
            Some(_) => {
                let line = row.position().map_or(0, csv::Position::line);
                return Err(format!(
                    "line {line}: `{identifier}` has another lineage above"
                ));
            }
        }
        Ok(())
    }

    fn lacks_species(&self) -> bool {
        let with_species = self.rows.iter().filter(|row| row.names.len() > SPECIES);
        self.len() > MOST_ROWS_WITHOUT_SPECIES && 5 * with_species.count() < self.len()
    }
}

#[derive(Default)]
pub(crate) struct Comparison<'a> {
    /// How many identifiers both tables have.
    pub shared: usize,
    /// Those whose lineages are not equal, with what the two agree on.
    pub differences: Vec<(&'a str, Consensus<'a>)>,
}
