//! Opens a taxonomy of any kind, and writes one: as CSV, as SQLite, or for an index to store.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{Conflicts, Lineage, Rank, SPECIES, Scheme, Taxonomy};
use crate::base::compression::gzip;
use crate::base::error::{InFile, tolerate};
use crate::base::hint::Hint;
use crate::base::io::format::Format;
use crate::base::io::output::{Destination, Pending, has_suffix};
use crate::base::io::table_writer::{Style, TableWriter};
use crate::base::io::text;
use crate::formats::index::Index;
use crate::{Error, Result};

/// The kinds of file that sourmash reads a taxonomy from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Csv,
    Sqlite,
}

impl Storage {
    /// sourmash's SQLite table has a column for each standard rank, and a LIN is no set of columns.
    pub fn can_hold(self, scheme: Scheme) -> bool {
        match scheme {
            Scheme::Standard => true,
            Scheme::Ictv => self == Self::Csv,
            Scheme::Lin => false,
        }
    }
}

impl Taxonomy {
    /// Adds files. Later ones override earlier ones. With `force`, one that cannot be read is skipped.
    pub(crate) fn with_files(mut self, paths: &[PathBuf], force: bool) -> Result<Self> {
        for path in paths {
            // A file that fails halfway must leave none of its rows behind.
            let before = force.then(|| self.clone());
            if tolerate(force, self.read(path, force))?.is_none() {
                self = before.unwrap_or(self);
            }
        }
        Ok(self)
    }

    /// Adds a file. With `force`, the first of two lineages for one genome is kept.
    pub(crate) fn read(&mut self, path: &Path, force: bool) -> Result<()> {
        let format = Format::of_container(path);
        if format == Some(Format::Sqlite) {
            self.read_sqlite(path)?;
        } else if format == Some(Format::Index) || has_suffix(path, ".lauter") {
            let index = Index::open(path, &File::open(path).in_file(path)?)?;
            if !self.read_index(path, &index)? {
                let hint = Hint::IndexWithTaxonomy;
                return Err(Error::malformed(
                    path,
                    format_args!("this index has no taxonomy{hint}"),
                ));
            }
        } else {
            let conflicts = if force {
                Conflicts::KeepFirst
            } else {
                Conflicts::Refuse
            };
            self.read_table(path, text::read(path)?, conflicts)?;
        }
        self.warn_of_lookalikes();
        Ok(())
    }

    /// Adds the taxonomy in an index, and returns whether it has one.
    pub(crate) fn read_index(&mut self, path: &Path, index: &Index) -> Result<bool> {
        let Some(zipped) = index.taxonomy()? else {
            return Ok(false);
        };
        let mut text = String::new();
        gzip::GzipReader::new(zipped)
            .read_to_string(&mut text)
            .in_file(path)?;
        self.read_table(path, text, Conflicts::Warn)?;
        self.warn_of_lookalikes();
        Ok(true)
    }

    /// The form that an index stores: gzipped CSV, with taxids, and intermediate ranks if there are any.
    pub(crate) fn to_stored(&self) -> Vec<u8> {
        let mut text = Vec::new();
        self.write_stored(&mut text)
            .expect("writing to memory succeeds");
        gzip::compress(&text)
    }

    fn write_stored(&self, sink: impl Write) -> io::Result<()> {
        let mut ranks = Vec::from(Rank::STANDARD);
        let has_intermediates = |lineage: &Lineage| !lineage.intermediates().is_empty();
        if self.lineages.iter().any(has_intermediates) {
            ranks.extend(Rank::INTERMEDIATE);
        }
        let mut table = TableWriter::new(sink, Style::Csv);
        let titles = ranks.iter().map(|rank| rank.name());
        let has_kingdom_taxids = self
            .lineages()
            .any(|lineage| !lineage.kingdom_taxid().is_empty());
        let last = has_kingdom_taxids.then_some("kingdom_taxid");
        table.row(
            ["ident"]
                .into_iter()
                .chain(titles)
                .chain(["taxpath"])
                .chain(last),
        )?;
        for (ident, lineage) in self.genomes() {
            let taxpath = lineage.taxids().join("|");
            let names = ranks.iter().map(|&rank| lineage.name_of(rank));
            let last = last.map(|_| lineage.kingdom_taxid());
            table.row(
                [ident]
                    .into_iter()
                    .chain(names)
                    .chain([taxpath.as_str()])
                    .chain(last),
            )?;
        }
        table.finish().map(drop)
    }

    /// Writes every lineage, in a format that [can hold](Storage::can_hold) them.
    pub(crate) fn stage(&self, format: Storage, destination: &Destination) -> Result<Pending> {
        if format == Storage::Sqlite {
            return self.write_sqlite(destination);
        }
        let mut pending = Pending::default();
        pending.write(destination, |out| {
            write_csv(
                out,
                "identifiers",
                &self.ranks(),
                self.genomes_from_last_file(),
            )
        })?;
        Ok(pending)
    }

    /// The ranks that sourmash writes in a lineage table: all but strain.
    pub(crate) fn listed_ranks(&self) -> Vec<String> {
        let mut ranks = self.ranks();
        if self.scheme == Scheme::Standard {
            ranks.truncate(SPECIES + 1);
        }
        ranks
    }
}

#[cfg(not(feature = "sqlite"))]
impl Taxonomy {
    fn read_sqlite(&mut self, path: &Path) -> Result<()> {
        Err(Error::needs_sqlite(path))
    }

    fn write_sqlite(&self, destination: &Destination) -> Result<Pending> {
        Err(Error::needs_sqlite(destination.path()))
    }
}

/// Writes a lineage table: an identifier, and a column for each of `ranks`.
pub(crate) fn write_csv<'a>(
    sink: impl Write,
    ident_column: &str,
    ranks: &[String],
    genomes: impl IntoIterator<Item = (&'a str, &'a Lineage)>,
) -> io::Result<()> {
    let header = format!("{ident_column} {}", ranks.join(" "));
    let mut table = TableWriter::with_header(sink, Style::Csv, &header)?;
    for (ident, lineage) in genomes {
        let names = (0..ranks.len()).map(|rank| lineage.name_at(rank));
        table.row([ident].into_iter().chain(names))?;
    }
    table.finish().map(drop)
}

/// Writes a table as `sourmash tax grep` does: each row is as long as its lineage, whatever the header.
pub(crate) fn write_ragged_csv<'a>(
    sink: impl Write,
    ranks: &[String],
    genomes: impl IntoIterator<Item = (&'a str, &'a Lineage)>,
) -> io::Result<()> {
    let header = format!("ident {}", ranks.join(" "));
    let mut table = TableWriter::with_header(sink, Style::Csv, &header)?;
    for (ident, lineage) in genomes {
        let names = lineage.names().iter().map(String::as_str);
        table.row([ident].into_iter().chain(names))?;
    }
    table.finish().map(drop)
}
