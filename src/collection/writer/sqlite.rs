//! Writes sourmash's `.sqldb`, which holds flat sketches of one scaled.

use std::path::Path;

use crate::base::error::InFile;
use crate::base::io::output::{Destination, Pending};
use crate::base::io::sqlite::NewDatabase;
use crate::formats::signature::{Signature, manifest};
use crate::sketch::Scaled;
use crate::{Error, Result};

const HASHES: &str =
    "CREATE TABLE sourmash_hashes (hashval INTEGER NOT NULL, sketch_id INTEGER NOT NULL,
    FOREIGN KEY (sketch_id) REFERENCES sourmash_sketches (id));";
const INDEXES: &str = "CREATE INDEX sourmash_hashval_idx ON sourmash_hashes (hashval, sketch_id);
    CREATE INDEX sourmash_sketch_idx ON sourmash_hashes (sketch_id);";

pub(crate) struct SqliteWriter {
    database: NewDatabase,
    scaled: Option<Scaled>,
}

impl SqliteWriter {
    pub fn create(destination: &Destination) -> Result<Self> {
        let schema = [manifest::SQL_SCHEMA, HASHES].concat();
        Ok(Self {
            database: NewDatabase::create(
                destination,
                &["SqliteIndex", "SqliteManifest"],
                &schema,
            )?,
            scaled: None,
        })
    }

    pub fn add(&mut self, path: &Path, signature: &Signature) -> Result<()> {
        let (record, sketch) = (signature.record(), signature.sketch());
        self.scaled = self.scaled.or(sketch.scaled());
        if sketch.scaled().is_none() || sketch.scaled() != self.scaled || record.params.abundance {
            return Err(Error::Incompatible(format!(
                "{}: a .sqldb holds sketches of one scaled and without abundances, but `{}` is {}",
                path.display(),
                record.label(),
                record.params
            )));
        }
        let connection = &self.database.connection;
        let id = manifest::write_sql(connection, &record).in_file(path)?;
        let mut insert = connection
            .prepare_cached("INSERT INTO sourmash_hashes VALUES (?, ?)")
            .in_file(path)?;
        sketch
            .hashes()
            .iter()
            .try_for_each(|hash| insert.execute([hash.cast_signed(), id]).map(drop))
            .in_file(path)
    }

    /// For a caller that adds tables of its own.
    pub fn database(&self) -> &NewDatabase {
        &self.database
    }

    pub fn finish(self, path: &Path) -> Result<Pending> {
        self.database
            .connection
            .execute_batch(INDEXES)
            .in_file(path)?;
        self.database.finish(path)
    }
}
