//! A manifest as a table in SQLite, where it stands alone or lists the sketches of a `.sqldb`.

use std::path::Path;

use rusqlite::Connection;

use super::Record;
use crate::base::error::InFile;
use crate::base::io::sqlite;
use crate::sketch::{Ksize, Params, Sampling};
use crate::{Error, Result};

pub(crate) const SQL_SCHEMA: &str = "CREATE TABLE sourmash_sketches (
    id INTEGER PRIMARY KEY, name TEXT, num INTEGER NOT NULL, scaled INTEGER NOT NULL, ksize INTEGER NOT NULL,
    filename TEXT, moltype TEXT NOT NULL, with_abundance BOOLEAN NOT NULL, md5sum TEXT NOT NULL,
    seed INTEGER NOT NULL, n_hashes INTEGER NOT NULL, internal_location TEXT, UNIQUE(internal_location, md5sum));";

pub(super) fn read_file(path: &Path) -> Result<Vec<Record>> {
    let rows = read_sql(path, &sqlite::open(path)?)?;
    Ok(rows.into_iter().map(|(_, record)| record).collect())
}

/// The rows of a SQLite manifest, each with its id.
pub(crate) fn read_sql(path: &Path, database: &Connection) -> Result<Vec<(i64, Record)>> {
    let query = "SELECT id, internal_location, md5sum, moltype, ksize, seed, scaled, num, with_abundance, n_hashes,
        name, filename FROM sourmash_sketches ORDER BY id";
    let mut statement = database.prepare(query).in_file(path)?;
    let rows = statement.query_and_then([], |row| -> Result<_, Box<dyn std::error::Error>> {
        let text = |column| {
            row.get::<_, Option<String>>(column)
                .map(Option::unwrap_or_default)
        };
        let params = Params {
            molecule: text(3)?.parse()?,
            ksize: Ksize::new(row.get(4)?)?,
            seed: row.get::<_, i64>(5)?.cast_unsigned(),
            sampling: Sampling::from_columns(row.get(6)?, row.get(7)?)?,
            abundance: row.get(8)?,
        };
        let (md5, hashes) = (text(2)?.parse()?, row.get::<_, u32>(9)? as usize);
        Ok((
            row.get(0)?,
            Record {
                location: text(1)?,
                md5,
                params,
                hashes,
                name: text(10)?,
                filename: text(11)?,
            },
        ))
    });
    let numbered = rows.in_file(path)?.zip(1..);
    numbered
        .map(|(row, n)| {
            row.map_err(|cause| Error::malformed(path, format_args!("sketch {n}: {cause}")))
        })
        .collect()
}

/// Adds a row to a SQLite manifest and returns its id. A repeat of a location and md5 is ignored.
pub(crate) fn write_sql(database: &Connection, record: &Record) -> rusqlite::Result<i64> {
    let Record {
        location,
        md5,
        params,
        hashes,
        name,
        filename,
    } = record;
    let (scaled, num) = params.sampling.columns();
    let insert =
        "INSERT OR IGNORE INTO sourmash_sketches VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    database.prepare_cached(insert)?.execute((
        name,
        num,
        scaled,
        params.ksize.get(),
        filename,
        params.molecule.name(),
        params.abundance,
        md5.to_string(),
        params.seed.cast_signed(),
        *hashes as i64,
        Some(location).filter(|location| !location.is_empty()),
    ))?;
    Ok(database.last_insert_rowid())
}
