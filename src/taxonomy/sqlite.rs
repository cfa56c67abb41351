//! Reads and writes sourmash's SQLite taxonomy: an identifier, and a column for each standard rank.

use std::path::Path;

use rusqlite::Connection;

use super::placement::Placement;
use super::{Conflicts, Rank, Scheme, Taxonomy};
use crate::error::InFile;
use crate::io::output::{Destination, Pending};
use crate::io::sqlite::{self, NewDatabase};
use crate::{Error, Result};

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
        self.read_rows(&sqlite::open(path)?).in_file(path)
    }

    fn read_rows(&mut self, database: &Connection) -> rusqlite::Result<()> {
        // Early versions named the table differently.
        let table = if sqlite::has_table(database, "taxonomy")? {
            "taxonomy"
        } else {
            "sourmash_taxonomy"
        };
        let mut statement = database.prepare(&format!("SELECT {COLUMNS} FROM {table}"))?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let mut cells = Vec::new();
            for column in 0..=Rank::STANDARD.len() {
                cells.push(row.get::<_, Option<String>>(column)?.unwrap_or_default());
            }
            let names: Vec<_> = cells[1..].iter().map(String::as_str).collect();
            let lineage =
                Placement::of_columns(&Rank::STANDARD, &names).into_lineage(Scheme::Standard);
            self.insert(&cells[0], lineage, Conflicts::KeepFirst);
        }
        Ok(())
    }

    pub(super) fn write_sqlite(&self, destination: &Destination) -> Result<Pending> {
        let database = NewDatabase::create(destination, &["SqliteLineage"], SCHEMA)?;
        self.write_rows(&database.connection)
            .in_file(destination.path())?;
        database.finish(destination.path())
    }

    fn write_rows(&self, database: &Connection) -> rusqlite::Result<()> {
        let mut insert =
            database.prepare("INSERT INTO sourmash_taxonomy VALUES (?,?,?,?,?,?,?,?,?)")?;
        for (ident, lineage) in self.genomes_from_last_file() {
            let names = (0..Rank::STANDARD.len()).map(|rank| lineage.name_at(rank));
            insert.execute(rusqlite::params_from_iter([ident].into_iter().chain(names)))?;
        }
        Ok(())
    }
}
