//! Manifests: one row for each sketch in a collection, in sourmash's CSV or SQLite form.

#[cfg(feature = "sqlite")]
mod sql;

use std::io::{self, Write};
use std::path::Path;

use crate::base::hint::Hint;
use crate::base::io::format::Format;
use crate::base::io::table::{Row, Table};
use crate::base::io::table_writer::{Style, TableWriter, cells};
use crate::base::io::text;
use crate::sketch::{Md5, Params, Sampling};
use crate::{Error, Result};
#[cfg(feature = "sqlite")]
pub(crate) use sql::{SQL_SCHEMA, read_sql, write_sql};

const VERSION_PREFIX: &str = "# SOURMASH-MANIFEST-VERSION: ";
const COLUMNS: &str =
    "internal_location md5 md5short ksize moltype num scaled n_hashes with_abundance name filename";

/// What is known of a sketch without loading it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    /// Where the sketch is, within or relative to the manifest's container.
    pub location: String,
    pub md5: Md5,
    /// A CSV manifest does not hold the seed, so there it is the default.
    pub params: Params,
    pub hashes: usize,
    pub name: String,
    pub filename: String,
}

impl Record {
    /// The name, or else the file name, or else the start of the md5.
    pub fn label(&self) -> String {
        [&self.name, &self.filename]
            .into_iter()
            .find(|text| !text.is_empty())
            .cloned()
            .unwrap_or_else(|| self.md5.short())
    }

    /// The error for two sketches that had to be of one kind.
    pub fn incompatible_with(&self, other: &Self) -> Error {
        let resampled = Params {
            sampling: other.params.sampling,
            ..self.params
        };
        let advice = if resampled.common_sampling(&other.params).is_some() {
            Hint::Downsample.to_string()
        } else if self.params.seed != other.params.seed {
            "; sketch them again with one seed".into()
        } else {
            Hint::ChooseOneKind.to_string()
        };
        let describe =
            |record: &Self| format!("`{}` is {}", record.label(), record.params.describe());
        Error::Incompatible(format!(
            "the sketches do not go together: {}, but {}{advice}",
            describe(self),
            describe(other)
        ))
    }
}

/// A name up to its first space.
pub(crate) fn ident(name: &str) -> &str {
    name.split(' ').next().unwrap_or(name)
}

/// An identifier without its version.
pub(crate) fn unversioned(ident: &str) -> &str {
    ident.split('.').next().unwrap_or(ident)
}

/// Whether `head` is the start of a CSV manifest.
pub(crate) fn is_csv(head: &[u8]) -> bool {
    [VERSION_PREFIX, "internal_location"]
        .iter()
        .any(|mark| memchr::memmem::find(head, mark.as_bytes()).is_some())
}

pub(crate) fn parse_csv(path: &Path, text: String) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    for_each_row(path, text, |record| records.push(record))?;
    Ok(records)
}

/// Hands over the rows of a CSV manifest in order.
pub(crate) fn for_each_row(path: &Path, text: String, mut each: impl FnMut(Record)) -> Result<()> {
    if let Some(version) = text
        .strip_prefix(VERSION_PREFIX)
        .filter(|version| !version.starts_with("1."))
    {
        let version = version.lines().next().unwrap_or_default();
        return Err(Error::malformed(
            path,
            format_args!("manifest version {version} is not supported"),
        ));
    }
    let table = Table::parse(path, text, &["internal_location"])?.exact();
    let columns = Columns::find(&table)?;
    for row in table.rows() {
        each(columns.record(&row?)?);
    }
    Ok(())
}

/// Where a CSV manifest has each field of a [`Record`].
struct Columns {
    location: usize,
    md5: usize,
    ksize: usize,
    moltype: usize,
    num: usize,
    scaled: usize,
    hashes: usize,
    abundance: usize,
    name: usize,
    filename: usize,
}

impl Columns {
    fn find(table: &Table) -> Result<Self> {
        let column = |name| table.require(&[name]);
        // Even `md5short`, which is not read, must be there.
        for name in COLUMNS.split(' ') {
            column(name)?;
        }
        Ok(Self {
            location: column("internal_location")?,
            md5: column("md5")?,
            ksize: column("ksize")?,
            moltype: column("moltype")?,
            num: column("num")?,
            scaled: column("scaled")?,
            hashes: column("n_hashes")?,
            abundance: column("with_abundance")?,
            name: column("name")?,
            filename: column("filename")?,
        })
    }

    fn record(&self, row: &Row) -> Result<Record> {
        row.check_complete()?;
        let params = Params {
            molecule: row.parse(self.moltype)?,
            ksize: row.whole(self.ksize)?,
            seed: Params::DEFAULT_SEED,
            sampling: Sampling::from_columns(row.whole(self.scaled)?, row.whole(self.num)?)
                .map_err(|cause| row.error(cause))?,
            abundance: row.flag(self.abundance)?,
        };
        Ok(Record {
            location: row.text(self.location).into(),
            md5: row.parse(self.md5)?,
            params,
            hashes: row.whole(self.hashes)?,
            name: row.text(self.name).into(),
            filename: row.text(self.filename).into(),
        })
    }
}

pub(crate) struct CsvWriter<W: Write>(TableWriter<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(mut sink: W) -> io::Result<Self> {
        writeln!(sink, "{VERSION_PREFIX}1.0")?;
        TableWriter::with_header(sink, Style::Csv, COLUMNS).map(Self)
    }

    pub fn row(&mut self, record: &Record) -> io::Result<()> {
        let params = &record.params;
        let (scaled, num) = params.sampling.columns();
        self.0.row(cells![
            &record.location,
            record.md5.to_string(),
            record.md5.short(),
            params.ksize.get(),
            params.molecule.name(),
            num,
            scaled,
            record.hashes,
            params.abundance,
            &record.name,
            &record.filename
        ])
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.finish()
    }
}

/// The rows of a standalone manifest in either form.
pub(crate) fn read(path: &Path) -> Result<Vec<Record>> {
    match Format::of_container(path) {
        #[cfg(feature = "sqlite")]
        Some(Format::Sqlite) => sql::read_file(path),
        #[cfg(not(feature = "sqlite"))]
        Some(Format::Sqlite) => Err(Error::needs_sqlite(path)),
        _ => parse_csv(path, text::read(path)?),
    }
}
