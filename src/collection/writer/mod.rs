//! Writes signatures to the kind of container that a path's name asks for.
//!
//! Encoding (JSON, md5, gzip) is most of the work, so it is a separate step that any thread can do.

mod directory;
pub(crate) mod in_place;
pub(crate) mod manifest;
mod sqlite;
mod target;
mod zip;

use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Collection, Selection};
use crate::compression::gzip;
use crate::error::InFile;
use crate::index::build::{self, Builder};
use crate::io::output::{Output, Pending, Plan, has_suffix, is_stream};
use crate::signature::{Record, Signature, json};
use crate::{Error, Result};
pub(crate) use target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Json,
    Zip,
    Directory,
    Sqlite,
    Index,
}

/// Signatures in the form in which a [`Format`] stores them.
pub(crate) struct Encoded(Vec<Item>);

enum Item {
    /// One JSON record.
    Text(Vec<u8>),
    /// A gzipped JSON file, and the row of its first sketch.
    File(Record, Vec<u8>),
    Plain(Signature),
    Entry(build::Entry),
}

impl Format {
    pub fn of(path: &Path) -> Self {
        let suffixes = [
            ("/", Self::Directory),
            (".zip", Self::Zip),
            (".sqldb", Self::Sqlite),
            (".lauter", Self::Index),
        ];
        suffixes
            .into_iter()
            .find(|(suffix, _)| has_suffix(path, suffix))
            .map_or(Self::Json, |(_, format)| format)
    }

    /// Encodes groups of signatures. A group shares its names, and stays one record where it can.
    pub fn encode(self, groups: impl IntoIterator<Item = Vec<Signature>>) -> Encoded {
        let file = |group: &[Signature]| {
            let mut text = vec![b'['];
            json::write_record(group, &mut text);
            text.push(b']');
            Item::File(group[0].record(), gzip::compress(&text))
        };
        let mut items = Vec::new();
        for group in groups.into_iter().filter(|group| !group.is_empty()) {
            match self {
                Self::Json => {
                    let mut text = Vec::new();
                    json::write_record(&group, &mut text);
                    items.push(Item::Text(text));
                }
                Self::Directory => items.push(file(&group)),
                Self::Zip => items.extend(group.chunks(1).map(file)),
                Self::Sqlite => items.extend(group.into_iter().map(Item::Plain)),
                Self::Index => {
                    items.extend(group.into_iter().map(build::Entry::new).map(Item::Entry))
                }
            }
        }
        Encoded(items)
    }

    pub fn encode_one(self, signature: Signature) -> Encoded {
        self.encode([vec![signature]])
    }
}

enum Sink {
    Json(Output),
    Zip(Box<zip::ZipWriter>),
    Directory(directory::DirectoryWriter),
    Sqlite(Box<sqlite::SqliteWriter>),
    Index(Box<Builder>),
}

/// A container being written. Nothing appears at its path until the result is committed.
pub(crate) struct Writer {
    path: PathBuf,
    format: Format,
    sink: Sink,
    items: usize,
}

impl Writer {
    pub fn create(target: &Target) -> Result<Self> {
        let path = target.path();
        let format = Format::of(path);
        let sink = match (target, format) {
            (Target::Directory(folder), _) => {
                Sink::Directory(directory::DirectoryWriter::new(folder))
            }
            (Target::File(file), Format::Zip) => Sink::Zip(zip::ZipWriter::create(file)?.into()),
            (Target::File(file), Format::Sqlite) => {
                Sink::Sqlite(sqlite::SqliteWriter::create(file)?.into())
            }
            (Target::File(file), Format::Index) => {
                Sink::Index(Builder::create(file, build::DEFAULT_MEMORY)?.into())
            }
            (Target::File(file), _) => Sink::Json(Output::create(file)?),
        };
        Ok(Self {
            path: path.into(),
            format,
            sink,
            items: 0,
        })
    }

    /// An index, whatever the name of the file.
    pub fn index(path: &Path, builder: Builder) -> Self {
        Self {
            path: path.into(),
            format: Format::Index,
            sink: Sink::Index(builder.into()),
            items: 0,
        }
    }

    /// Starts with what is at the path already. That file is replaced only on commit.
    pub fn keep_existing(&mut self) -> Result<()> {
        if self.format == Format::Directory || !self.path.exists() || is_stream(&self.path) {
            return Ok(());
        }
        let existing = Collection::open([&self.path])?;
        if existing
            .sources()
            .iter()
            .any(|source| !source.other_files.is_empty())
        {
            return Err(Error::malformed(
                &self.path,
                "this file only points to signatures, so none can be added to it",
            ));
        }
        if let (Sink::Index(builder), Some((_, index))) =
            (&mut self.sink, existing.indexes().next())
        {
            builder.taxonomy = builder
                .taxonomy
                .take()
                .or(index.taxonomy()?.map(<[u8]>::to_vec));
        }
        let format = self.format;
        existing
            .scan(
                &Selection::default(),
                |found| Ok(format.encode_one(found.signature)),
                |encoded| self.put(encoded),
            )
            .map(drop)
    }

    /// Stores a taxonomy as gzipped CSV, if the container is an index.
    pub fn store_taxonomy(&mut self, stored: Vec<u8>) {
        if let Sink::Index(builder) = &mut self.sink {
            builder.taxonomy = Some(stored);
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn add(&mut self, signature: Signature) -> Result<()> {
        self.put(self.format.encode_one(signature))
    }

    /// Adds what this writer's [`Format`] encoded.
    pub fn put(&mut self, Encoded(items): Encoded) -> Result<()> {
        for item in items {
            match (&mut self.sink, item) {
                (Sink::Json(output), Item::Text(text)) => {
                    let lead = if self.items == 0 { b"[" } else { b"," };
                    output
                        .write_all(lead)
                        .and_then(|()| output.write_all(&text))
                        .in_file(&self.path)?;
                }
                (Sink::Zip(zip), Item::File(record, bytes)) => {
                    zip.add(record, &bytes).in_file(&self.path)?
                }
                (Sink::Directory(directory), Item::File(record, bytes)) => {
                    directory.add(record.md5, &bytes)?
                }
                (Sink::Sqlite(database), Item::Plain(signature)) => {
                    database.add(&self.path, &signature)?
                }
                (Sink::Index(builder), Item::Entry(entry)) => builder.add(&entry)?,
                _ => unreachable!("signatures are encoded in the writer's own format"),
            }
            self.items += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Pending> {
        match self.sink {
            Sink::Json(mut output) => {
                output
                    .write_all(if self.items == 0 { b"[]" } else { b"]" })
                    .in_file(&self.path)?;
                output.finish()
            }
            Sink::Zip(zip) => zip.finish().in_file(&self.path)?.finish(),
            Sink::Directory(directory) => Ok(directory.finish()),
            Sink::Sqlite(database) => database.finish(&self.path),
            Sink::Index(builder) => builder.finish(),
        }
    }
}

pub(crate) fn stage(
    target: &Target,
    signatures: impl IntoIterator<Item = Signature>,
) -> Result<Pending> {
    let mut writer = Writer::create(target)?;
    signatures
        .into_iter()
        .try_for_each(|signature| writer.add(signature))?;
    writer.finish()
}

/// Writes signatures to `path`, replacing it atomically.
///
/// The name decides the format: `.zip`, `.sqldb`, `.lauter` (the native index), a directory if it
/// ends in `/`, and otherwise JSON, which is compressed if it ends in `.gz`, `.bgz`, `.bz2`, `.xz` or `.zst`.
///
/// A symbolic link is written through, and a read-only file is not replaced. On success the bytes
/// have reached the disk, and on failure an earlier file is as it was.
pub fn save(path: impl AsRef<Path>, signatures: impl IntoIterator<Item = Signature>) -> Result<()> {
    stage(&Target::declare(&Plan::new(), path.as_ref())?, signatures)?.commit()
}
