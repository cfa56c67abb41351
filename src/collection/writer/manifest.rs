//! Writes a standalone manifest, as CSV or SQLite.

use std::path::PathBuf;

use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Output, Pending};
#[cfg(feature = "sqlite")]
use crate::base::io::sqlite::NewDatabase;
use crate::formats::signature::Record;
#[cfg(feature = "sqlite")]
use crate::formats::signature::manifest;
use crate::formats::signature::manifest::CsvWriter;

enum Sink {
    Csv(Box<CsvWriter<Output>>),
    #[cfg(feature = "sqlite")]
    Sql(Box<NewDatabase>),
}

pub(crate) struct ManifestWriter {
    path: PathBuf,
    sink: Sink,
}

impl ManifestWriter {
    pub fn create(destination: &Destination, sql: bool) -> Result<Self> {
        let path = destination.path();
        let sink = match sql {
            #[cfg(not(feature = "sqlite"))]
            true => return Err(crate::Error::needs_sqlite(path)),
            #[cfg(feature = "sqlite")]
            true => Sink::Sql(
                NewDatabase::create(destination, &["SqliteManifest"], manifest::SQL_SCHEMA)?.into(),
            ),
            false => Sink::Csv(
                CsvWriter::new(Output::create(destination)?)
                    .in_file(path)?
                    .into(),
            ),
        };
        Ok(Self {
            path: path.into(),
            sink,
        })
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        match &mut self.sink {
            Sink::Csv(writer) => writer.row(record).in_file(&self.path),
            #[cfg(feature = "sqlite")]
            Sink::Sql(database) => manifest::write_sql(&database.connection, record)
                .map(drop)
                .in_file(&self.path),
        }
    }

    pub fn finish(self) -> Result<Pending> {
        match self.sink {
            Sink::Csv(writer) => writer.finish().in_file(&self.path)?.finish(),
            #[cfg(feature = "sqlite")]
            Sink::Sql(database) => database.finish(&self.path),
        }
    }
}
