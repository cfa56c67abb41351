//! Reads and writes sourmash's SQLite taxonomy: an identifier, and a column for each standard rank.

use std::path::Path;

use rusqlite::Connection;

use super::placement::Placement;
use super::{Conflicts, Rank, Scheme, Taxonomy};
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Pending};
use crate::base::io::sqlite::{self, NewDatabase};
use crate::{Error, Result};

pub(crate) const NAME: &str = "sourmash_taxonomy";
/// `order` is a keyword of SQL.
const COLUMNS: &str = "ident, superkingdom, phylum, class, order_, family, genus, species, strain";
const SCHEMA: &str = "CREATE TABLE sourmash_taxonomy (ident TEXT NOT NULL, superkingdom TEXT, phylum TEXT, class TEXT,
            order_ TEXT, family TEXT, genus TEXT, species TEXT, strain TEXT);
            CREATE UNIQUE INDEX sourmash_taxonomy_ident ON sourmash_taxonomy(ident);";

impl Taxonomy {
    pub(super) fn read_sqlite(&mut self, path: &Path) -> Result<()> {
        if self.scheme != Scheme::Standard {
            return Err(Error::malformed(
                path,
                "a SQLite taxonomy holds neither LINs nor ICTV ranks",
            ));
        }
        self.files += 1;
        let add = |ident: &str, names: &[String]| {
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            let lineage =
                Placement::of_columns(&Rank::STANDARD, &names).into_lineage(Scheme::Standard);
            self.insert(ident, lineage, Conflicts::KeepFirst);
        };
        for_each_row(&sqlite::open(path)?, add).in_file(path)
    }

    pub(super) fn write_sqlite(&self, destination: &Destination) -> Result<Pending> {
        let database = NewDatabase::create(destination, &[], "")?;
        let genomes = self.genomes_from_last_file().into_iter();
        let rows = genomes.map(|(ident, lineage)| (ident, lineage.names()));
        add_to(&database, rows).in_file(destination.path())?;
        database.finish(destination.path())
    }
}

/// Hands over each identifier with its name at every standard rank, as they are stored.
pub(crate) fn for_each_row(
    database: &Connection,
    mut each: impl FnMut(&str, &[String]),
) -> rusqlite::Result<()> {
    // Early versions named the table differently.
    let table = if sqlite::has_table(database, "taxonomy")? {
        "taxonomy"
    } else {
        NAME
    };
    let mut statement = database.prepare(&format!("SELECT {COLUMNS} FROM {table}"))?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let mut cells = Vec::new();
        for column in 0..=Rank::STANDARD.len() {
            cells.push(row.get::<_, Option<String>>(column)?.unwrap_or_default());
        }
        each(&cells[0], &cells[1..]);
    }
    Ok(())
}

/// Creates the table, with a row for each identifier and its names from the top.
pub(crate) fn add_to<'a>(
    database: &NewDatabase,
    rows: impl IntoIterator<Item = (&'a str, &'a [String])>,
) -> rusqlite::Result<()> {
    database.add_kind("SqliteLineage")?;
    let connection = &database.connection;
    connection.execute_batch(SCHEMA)?;
    let mut insert =
        connection.prepare(&format!("INSERT INTO {NAME} VALUES (?,?,?,?,?,?,?,?,?)"))?;
    for (ident, names) in rows {
        let cells =
            (0..Rank::STANDARD.len()).map(|rank| names.get(rank).map_or("", String::as_str));
        insert.execute(rusqlite::params_from_iter([ident].into_iter().chain(cells)))?;
    }
    Ok(())
}
