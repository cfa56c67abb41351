//! Writes signatures to the kind of container that a path's name asks for.

mod directory;
mod format;
#[cfg(feature = "cli")]
pub(crate) mod in_place;
#[cfg(feature = "cli")]
pub(crate) mod manifest;
#[cfg(feature = "sqlite")]
pub(crate) mod sqlite;
mod target;
mod zip;

use std::path::{Path, PathBuf};

use super::{Collection, Found, Selection};
use crate::base::error::InFile;
use crate::base::io::output::{Output, Pending, Plan, is_stream};
use crate::formats::index::Provenance;
use crate::formats::index::build::{self, Builder};
use crate::formats::signature::{Signature, json};
use crate::{Error, Result};
use format::Item;
#[cfg(feature = "cli")]
pub(crate) use format::gzipped_json;
pub(crate) use format::{Encoded, Format};
pub(crate) use target::Target;

enum Sink {
    Json(Output),
    Zip(Box<zip::ZipWriter>),
    Directory(directory::DirectoryWriter),
    #[cfg(feature = "sqlite")]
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
            #[cfg(not(feature = "sqlite"))]
            (Target::File(_), Format::Sqlite) => return Err(crate::Error::needs_sqlite(path)),
            #[cfg(feature = "sqlite")]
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
        let is_pointer = existing
            .sources()
            .iter()
            .any(|source| !source.other_files.is_empty());
        if is_pointer {
            return Err(Error::malformed(
                &self.path,
                "this file only points to signatures, so none can be added to it",
            ));
        }
        if let Sink::Index(builder) = &mut self.sink
            && builder.taxonomy.is_none()
            && let Some((_, index)) = existing.indexes().next()
        {
            builder.taxonomy = index.taxonomy()?.map(<[u8]>::to_vec);
        }
        let format = self.format;
        let encode = |found: Found| Ok(format.encode_one(found.signature));
        existing.scan(&Selection::default(), encode, |encoded| self.put(encoded))?;
        Ok(())
    }

    /// In a zip, lets exact copies of a signature share one member, as sourmash does. They are then
    /// read back as one.
    pub fn store_copies_once(&mut self) {
        if let Sink::Zip(zip) = &mut self.sink {
            zip.store_copies_once();
        }
    }

    /// Stores a taxonomy as gzipped CSV, if the container is an index.
    pub fn store_taxonomy(&mut self, stored: Vec<u8>) {
        if let Sink::Index(builder) = &mut self.sink {
            builder.taxonomy = Some(stored);
        }
    }

    /// Notes where the sketch that was added last came from, if the container is an index.
    pub fn note_provenance(&mut self, provenance: Provenance) {
        if let Sink::Index(builder) = &mut self.sink {
            builder.provenance.push(provenance);
        }
    }

    /// Changes the memory to build in, if the container is an index.
    pub fn set_memory(&mut self, bytes: usize) {
        if let Sink::Index(builder) = &mut self.sink {
            builder.set_memory(bytes);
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
            if let Sink::Json(output) = &mut self.sink {
                output.put(if self.items == 0 { b"[" } else { b"," })?;
            }
            match (&mut self.sink, item) {
                (Sink::Json(output), Item::Text(text)) => output.put(&text)?,
                (Sink::Json(output), Item::Unwritten(group)) => {
                    json::write_record(&group, output).in_file(&self.path)?
                }
                (Sink::Zip(zip), Item::File(record, bytes)) => {
                    zip.add(record, &bytes).in_file(&self.path)?
                }
                (Sink::Directory(directory), Item::File(record, bytes)) => {
                    directory.add(record.md5, &bytes)?
                }
                #[cfg(feature = "sqlite")]
                (Sink::Sqlite(database), Item::Plain(signature)) => {
                    database.add(&self.path, &signature)?
                }
                (Sink::Index(builder), Item::Entry(entry)) => builder.add(entry)?,
                _ => unreachable!("signatures are encoded in the writer's own format"),
            }
            self.items += 1;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Pending> {
        match self.sink {
            Sink::Json(mut output) => {
                output.put(if self.items == 0 { b"[]" } else { b"]" })?;
                output.finish()
            }
            Sink::Zip(zip) => zip.finish().in_file(&self.path)?.finish(),
            Sink::Directory(directory) => Ok(directory.finish()),
            #[cfg(feature = "sqlite")]
            Sink::Sqlite(database) => database.finish(&self.path),
            Sink::Index(builder) => builder.finish(),
        }
    }
}

/// What tells a file from `earlier` ones with the same md5. As in sourmash, the second gets `_0`.
pub(crate) fn twin_suffix(earlier: u32) -> String {
    match earlier {
        0 => String::new(),
        _ => format!("_{}", earlier - 1),
    }
}

/// Writes signatures, but does not yet put the result in place.
pub(crate) fn stage(
    target: &Target,
    signatures: impl IntoIterator<Item = Signature>,
) -> Result<Pending> {
    let mut writer = Writer::create(target)?;
    for signature in signatures {
        writer.add(signature)?;
    }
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
    let stop = crate::Stop::current();
    let signatures = signatures.into_iter().take_while(|_| stop.check().is_ok());
    let staged = stage(&Target::declare(&Plan::new(), path.as_ref())?, signatures);
    stop.check().and(staged)?.commit()
}
