//! Manifests: one row for each sketch in a collection, in sourmash's CSV or SQLite form.

use std::io::{self, Write};
use std::path::Path;

use rusqlite::Connection;

use crate::error::InFile;
use crate::hint::Hint;
use crate::io::table::{Row, Table};
use crate::io::table_writer::{Style, TableWriter, cells};
use crate::io::{sqlite, text};
use crate::sketch::{Ksize, Md5, Params, Sampling};
use crate::{Error, Result};

const VERSION_PREFIX: &str = "# SOURMASH-MANIFEST-VERSION: ";
const COLUMNS: &str =
    "internal_location md5 md5short ksize moltype num scaled n_hashes with_abundance name filename";

pub(crate) const SQL_SCHEMA: &str = "CREATE TABLE sourmash_sketches (
    id INTEGER PRIMARY KEY, name TEXT, num INTEGER NOT NULL, scaled INTEGER NOT NULL, ksize INTEGER NOT NULL,
    filename TEXT, moltype TEXT NOT NULL, with_abundance BOOLEAN NOT NULL, md5sum TEXT NOT NULL,
    seed INTEGER NOT NULL, n_hashes INTEGER NOT NULL, internal_location TEXT, UNIQUE(internal_location, md5sum));";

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
    table.rows().map(|row| columns.record(&row?)).collect()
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
    if !sqlite::is_sqlite(path) {
        return parse_csv(path, text::read(path)?);
    }
    Ok(read_sql(path, &sqlite::open(path)?)?
        .into_iter()
        .map(|(_, record)| record)
        .collect())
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
