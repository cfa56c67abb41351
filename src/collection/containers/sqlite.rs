//! sourmash's `.sqldb`: a manifest table, and a row for each hash of each sketch.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rusqlite::Connection;

use super::handle::Handle;
use super::{Container, Each, Kind};
use crate::base::error::InFile;
use crate::base::io::sqlite;
use crate::formats::signature::{Record, Signature};
use crate::sketch::Sketch;
use crate::{Error, Result};

pub(in crate::collection) struct SqliteSketches {
    path: PathBuf,
    database: Handle<Mutex<Connection>>,
    rows: Vec<(i64, Record)>,
}

impl SqliteSketches {
    /// `path` names the file in messages, and `disk` is where its bytes are.
    pub fn new(
        path: &Path,
        disk: &Path,
        database: Connection,
        rows: Vec<(i64, Record)>,
    ) -> Result<Self> {
        Ok(Self {
            path: path.into(),
            database: Handle::new(path, disk, Mutex::new(database))?,
            rows,
        })
    }
}

fn read_hashes(database: &Mutex<Connection>, id: i64) -> rusqlite::Result<Vec<u64>> {
    let database = database.lock().unwrap_or_else(PoisonError::into_inner);
    let mut statement =
        database.prepare_cached("SELECT hashval FROM sourmash_hashes WHERE sketch_id = ?1")?;
    statement
        .query_map([id], |row| row.get(0).map(i64::cast_unsigned))?
        .collect()
}

impl Container for SqliteSketches {
    fn kind(&self) -> Kind {
        Kind::Sqlite
    }

    fn parts(&self) -> usize {
        self.rows.len()
    }

    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(Some(std::slice::from_ref(&self.rows[part].1).into()))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        let (id, record) = &self.rows[part];
        let fault =
            |cause: String| Error::malformed(&self.path, format_args!("sketch {id}: {cause}"));
        let reopen = |disk: &Path| sqlite::open(disk).map(Mutex::new);
        let hashes = self.database.with(reopen, |database| {
            read_hashes(database, *id).in_file(&self.path)
        })?;
        if hashes.len() != record.hashes {
            return Err(fault(format!(
                "{} of its {} hashes are there",
                hashes.len(),
                record.hashes
            )));
        }
        let sketch = Sketch::from_stored(record.params, hashes, None)
            .map_err(|cause| fault(cause.to_string()))?;
        each(Signature::stored(
            record.name.clone(),
            record.filename.clone(),
            sketch,
            Some(record.md5),
        ))
    }
}
