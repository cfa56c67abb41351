//! Opens and creates the SQLite files that sourmash uses for sketches, manifests and taxonomies.

use std::path::Path;

use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::output::{Destination, Output, Pending};
use crate::base::error::InFile;
use crate::{Error, Result};

impl<T> InFile<T> for rusqlite::Result<T> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::malformed(path, format_args!("SQLite: {cause}")))
    }
}

pub(crate) fn open(path: &Path) -> Result<Connection> {
    Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).in_file(path)
}

pub(crate) fn has_table(database: &Connection, name: &str) -> rusqlite::Result<bool> {
    let found = database.query_row(
        "SELECT 1 FROM sqlite_master WHERE name = ?1",
        [name],
        |_| Ok(()),
    );
    Ok(found.optional()?.is_some())
}

/// A database being written, in one transaction.
pub(crate) struct NewDatabase {
    pub connection: Connection,
    output: Output,
}

impl NewDatabase {
    /// `kinds` are the keys by which sourmash recognises what the file holds.
    pub fn create(destination: &Destination, kinds: &[&str], schema: &str) -> Result<Self> {
        let path = destination.path();
        let output = Output::create_plain_file(destination)?;
        let connection = Connection::open(output.hidden_path().in_file(path)?).in_file(path)?;
        // The file is discarded on failure, so it needs no journal.
        let setup = "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;
            CREATE TABLE sourmash_internal (key TEXT UNIQUE, value TEXT);";
        connection
            .execute_batch(setup)
            .and_then(|()| connection.execute_batch(schema))
            .in_file(path)?;
        let database = Self { connection, output };
        for kind in kinds {
            database.add_kind(kind).in_file(path)?;
        }
        Ok(database)
    }

    pub fn add_kind(&self, kind: &str) -> rusqlite::Result<()> {
        let insert = "INSERT INTO sourmash_internal VALUES (?1, '1.0')";
        self.connection.execute(insert, [kind]).map(drop)
    }

    pub fn finish(self, path: &Path) -> Result<Pending> {
        self.connection.execute_batch("COMMIT").in_file(path)?;
        self.connection
            .close()
            .map_err(|(_, error)| error)
            .in_file(path)?;
        self.output.finish()
    }
}
