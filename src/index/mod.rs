//! The native index: one memory-mapped file that holds every sketch and, for each hash, the
//! sketches that have it. This module reads it, and [`build`] writes it.

mod bits;
mod bucket;
pub(crate) mod build;
mod format;
mod holders;
pub(crate) mod mapped;
mod postings;
mod sorter;

use std::fs::File;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::signature::{Record, Signature};
use crate::sketch::{Params, Scaled};
use crate::{Error, Result};
pub(crate) use format::MAGIC;
use format::{Contents, Header, Row, Section, VERSION};
use mapped::Mapped;
pub(crate) use postings::Postings;

/// A fuzzer cannot forge checksums, and has to reach the code behind them.
const TRUSTING: bool = cfg!(fuzzing);

pub(crate) const OVERWRITTEN: &str = "the index was cut short or overwritten while it was being read; \
    to replace one that is in use, write the new one under another name and rename it";

pub(crate) struct Index {
    path: PathBuf,
    map: Mapped,
    /// Where the table of contents was when the file was opened.
    place: Section,
    contents: Contents,
    kinds: Vec<Params>,
}

fn range(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes
        .get(usize::try_from(offset).ok()?..)?
        .get(..usize::try_from(length).ok()?)
}

fn checked(bytes: &[u8], section: Section) -> Option<&[u8]> {
    range(bytes, section.offset, section.length)
        .filter(|bytes| TRUSTING || crc32fast::hash(bytes) == section.crc32)
}

fn damaged(path: &Path, part: impl std::fmt::Display) -> Error {
    Error::malformed(
        path,
        format_args!("the index is damaged in {part}; copy or build it again"),
    )
}

/// The number of bits in a stored sketch id.
fn id_bits(sketches: usize) -> u32 {
    bits::width_of(sketches as u64)
}

impl Index {
    /// `path` names `file` in messages.
    pub fn open(path: &Path, file: &File) -> Result<Self> {
        let map = Mapped::new(path, file)?;
        if !map.starts_with(MAGIC) {
            return Err(Error::malformed(path, "this is not a lauter index"));
        }
        let truncated = || {
            Error::malformed(
                path,
                format_args!("the index is truncated at byte {}", map.len()),
            )
        };
        let Header {
            version,
            contents: place,
        } = Header::decode(map.first_chunk().ok_or_else(truncated)?);
        if version != VERSION {
            let cause = format!(
                "the index has format version {version}, and this lauter reads {VERSION}; upgrade lauter"
            );
            return Err(Error::malformed(path, cause));
        }
        if place.offset.saturating_add(place.length) > map.len() as u64 {
            return Err(truncated());
        }
        let parsed = checked(&map, place).and_then(|json| {
            let contents: Contents = serde_json::from_slice(json).ok()?;
            let kinds: Vec<Params> = contents
                .kinds
                .iter()
                .map(|kind| kind.parse().ok())
                .collect::<Option<_>>()?;
            // The sections tile the file, so no byte escapes a checksum.
            let mut sections = contents
                .sections()
                .into_iter()
                .map(|(_, section)| section)
                .chain([place]);
            let follow =
                |at: u64, next: Section| at.checked_add(next.length).filter(|_| next.offset == at);
            let consistent = sections.try_fold(Header::BYTES as u64, follow)
                == Some(map.len() as u64)
                && contents.rows.length / Row::BYTES as u64 <= u32::MAX.into()
                && contents
                    .tables
                    .iter()
                    .all(|table| table.kind < kinds.len() && table.shift < 64);
            consistent.then_some((contents, kinds))
        });
        let (contents, kinds) = parsed.ok_or_else(|| damaged(path, "its table of contents"))?;
        Ok(Self {
            path: path.into(),
            map,
            place,
            contents,
            kinds,
        })
    }

    /// Fails if another program has written over the file since it was opened, as `cp` does. The
    /// table of contents holds the checksums of all else, so another index cannot have the same one.
    pub fn check_unchanged(&self) -> Result<()> {
        match checked(&self.map, self.place) {
            Some(_) => Ok(()),
            None => Err(Error::malformed(&self.path, OVERWRITTEN)),
        }
    }

    fn section(&self, section: Section) -> &[u8] {
        &self.map[section.offset as usize..][..section.length as usize]
    }

    /// The number of sketches. Their ids count from 0 in the order in which they were added.
    pub fn len(&self) -> usize {
        self.contents.rows.length as usize / Row::BYTES
    }

    pub fn kinds(&self) -> &[Params] {
        &self.kinds
    }

    fn row(&self, id: usize) -> Result<(Row, Record)> {
        let read = || {
            let bytes = self.section(self.contents.rows).as_chunks().0.get(id)?;
            let row = Row::decode(bytes);
            let length = u64::from(row.name_length) + u64::from(row.filename_length);
            let names = range(self.section(self.contents.names), row.names_offset, length)?;
            (TRUSTING || bytes.ends_with(&Row::checksum(bytes, names))).then_some(())?;
            let (name, filename) = str::from_utf8(names)
                .ok()?
                .split_at_checked(row.name_length as usize)?;
            let (params, hashes) = (*self.kinds.get(row.kind as usize)?, row.hashes as usize);
            let record = Record {
                location: String::new(),
                md5: row.md5,
                params,
                hashes,
                name: name.into(),
                filename: filename.into(),
            };
            Some((row, record))
        };
        read().ok_or_else(|| damaged(&self.path, format_args!("the row of sketch {}", id + 1)))
    }

    pub fn record(&self, id: usize) -> Result<Record> {
        self.row(id).map(|(_, record)| record)
    }

    pub fn signature(&self, id: usize) -> Result<Signature> {
        let (
            row,
            Record {
                md5,
                params,
                name,
                filename,
                ..
            },
        ) = self.row(id)?;
        let bytes = checked(self.section(self.contents.sketches), row.sketch);
        match bytes.and_then(|bytes| format::decode_sketch(bytes, row.hashes, params)) {
            Some(Ok(sketch)) => Ok(Signature::stored(name, filename, sketch, Some(md5))),
            _ => Err(self.damaged_sketch(id)),
        }
    }

    pub fn damaged_sketch(&self, id: usize) -> Error {
        damaged(&self.path, format_args!("the hashes of sketch {}", id + 1))
    }

    /// How many hashes of a sketch remain at a coarser `scaled`.
    pub fn size_at(&self, id: usize, scaled: Scaled) -> Result<usize> {
        let (row, record) = self.row(id)?;
        let bytes = checked(self.section(self.contents.sketches), row.sketch);
        let list =
            bytes.and_then(|bytes| format::hash_list(row.hashes, &record.params).list(bytes));
        Ok(
            match list
                .ok_or_else(|| self.damaged_sketch(id))?
                .search(scaled.max_hash())
            {
                Ok(index) => index as usize + 1,
                Err(index) => index as usize,
            },
        )
    }

    /// The taxonomy that was stored with the sketches, as gzipped CSV.
    pub fn taxonomy(&self) -> Result<Option<&[u8]>> {
        let read = |section| {
            checked(&self.map, section).ok_or_else(|| damaged(&self.path, "its taxonomy"))
        };
        self.contents.taxonomy.map(read).transpose()
    }

    /// Checks every byte against its checksum, and that every sketch decodes.
    pub fn verify(&self) -> Result<()> {
        let bad = self
            .contents
            .sections()
            .into_par_iter()
            .find_first(|&(_, section)| checked(&self.map, section).is_none());
        if let Some((name, Section { offset, length, .. })) = bad {
            return Err(damaged(
                &self.path,
                format_args!("its {name} (bytes {offset} to {})", offset + length),
            ));
        }
        (0..self.len())
            .into_par_iter()
            .find_map_first(|id| self.signature(id).err())
            .map_or(Ok(()), Err)
    }
}
