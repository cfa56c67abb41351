//! The native index: one memory-mapped file that holds every sketch and, for each hash, the
//! sketches that have it. This module reads it, and [`build`] writes it.

mod bits;
mod bucket;
pub(crate) mod build;
mod elias_fano;
mod format;
mod holders;
mod jobs;
pub(crate) mod mapped;
mod postings;
mod radix;
mod run;
mod sections;
mod sorter;
mod table;

use std::fs::File;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::formats::signature::{Record, Signature};
use crate::sketch::{Params, Scaled};
use crate::{Error, Result};
use elias_fano::Cursor;
pub(crate) use format::MAGIC;
pub(crate) use format::Provenance;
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
    /// [`Contents::kinds`], parsed.
    kinds: Vec<Params>,
}

/// Part of `bytes`, if it is all there.
fn range(bytes: &[u8], offset: u64, length: u64) -> Option<&[u8]> {
    bytes
        .get(usize::try_from(offset).ok()?..)?
        .get(..usize::try_from(length).ok()?)
}

/// The bytes of a section, if they are all there and match its checksum.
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

/// The number of bits in a stored sketch id. Ids stay below `sketches`, so none is all ones, which
/// marks a bitmap.
fn id_bits(sketches: usize) -> u32 {
    bits::width_of(sketches as u64)
}

/// Checks the header, and gives the place of the table of contents.
fn read_header(path: &Path, file: &[u8]) -> Result<Section> {
    if !file.starts_with(MAGIC) {
        return Err(Error::malformed(path, "this is not a lauter index"));
    }
    let truncated = || {
        Error::malformed(
            path,
            format_args!("the index is truncated at byte {}", file.len()),
        )
    };
    let Header { version, contents } = Header::decode(file.first_chunk().ok_or_else(truncated)?);
    if version != VERSION {
        let cause = format!(
            "the index has format version {version}, and this lauter reads {VERSION}; upgrade lauter"
        );
        return Err(Error::malformed(path, cause));
    }
    if contents.offset.saturating_add(contents.length) > file.len() as u64 {
        return Err(truncated());
    }
    Ok(contents)
}

/// The table of contents, unless it is damaged. Its sections can then be sliced without a check.
fn read_contents(file: &[u8], place: Section) -> Option<Contents> {
    let contents: Contents = serde_json::from_slice(checked(file, place)?).ok()?;
    let is_sound = contents.tiles(place, file.len() as u64) && contents.is_in_range();
    is_sound.then_some(contents)
}

impl Index {
    /// `path` names `file` in messages.
    pub fn open(path: &Path, file: &File) -> Result<Self> {
        let map = Mapped::new(path, file)?;
        let place = read_header(path, &map)?;
        let damage = || damaged(path, "its table of contents");
        let contents = read_contents(&map, place).ok_or_else(damage)?;
        let kinds: Result<_> = contents.kinds.iter().map(|kind| kind.parse()).collect();
        Ok(Self {
            path: path.into(),
            map,
            place,
            contents,
            kinds: kinds.map_err(|_| damage())?,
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

    pub fn provenance(&self, id: usize) -> Option<&Provenance> {
        self.contents.provenance.get(id)
    }

    /// That of the table of contents, which holds those of all else.
    pub fn checksum(&self) -> u32 {
        self.place.crc32
    }

    fn section(&self, section: Section) -> &[u8] {
        &self.map[section.offset as usize..][..section.length as usize]
    }

    /// About how many hashes its sketches have in all. A stored one takes some six bytes.
    pub fn rough_hashes(&self) -> usize {
        self.section(self.contents.sketches).len() / 6
    }

    /// The number of sketches. Their ids count from 0 in the order in which they were added.
    pub fn len(&self) -> usize {
        self.contents.rows.length as usize / Row::BYTES
    }

    pub fn kinds(&self) -> &[Params] {
        &self.kinds
    }

    /// A sketch's row, as it is stored and as a manifest would have it.
    fn row(&self, id: usize) -> Result<(Row, Record)> {
        self.intact_row(id)
            .ok_or_else(|| damaged(&self.path, format_args!("the row of sketch {}", id + 1)))
    }

    fn intact_row(&self, id: usize) -> Option<(Row, Record)> {
        let bytes = self.section(self.contents.rows).as_chunks().0.get(id)?;
        let row = Row::decode(bytes);
        let length = u64::from(row.name_length) + u64::from(row.filename_length);
        let names = range(self.section(self.contents.names), row.names_offset, length)?;
        if !TRUSTING && !bytes.ends_with(&Row::checksum(bytes, names)) {
            return None;
        }
        let names = str::from_utf8(names).ok()?;
        let (name, filename) = names.split_at_checked(row.name_length as usize)?;
        let record = Record {
            location: String::new(),
            md5: row.md5,
            params: *self.kinds.get(row.kind as usize)?,
            hashes: row.hashes as usize,
            name: name.into(),
            filename: filename.into(),
        };
        Some((row, record))
    }

    pub fn record(&self, id: usize) -> Result<Record> {
        self.row(id).map(|(_, record)| record)
    }

    pub fn signature(&self, id: usize) -> Result<Signature> {
        let (row, record) = self.row(id)?;
        let sketch = checked(self.section(self.contents.sketches), row.sketch)
            .and_then(|bytes| format::decode_sketch(bytes, row.hashes, record.params))
            .ok_or_else(|| self.damaged_sketch(id))?;
        Ok(Signature::stored(
            record.name,
            record.filename,
            sketch,
            Some(record.md5),
        ))
    }

    pub fn damaged_sketch(&self, id: usize) -> Error {
        damaged(&self.path, format_args!("the hashes of sketch {}", id + 1))
    }

    /// How many hashes of a sketch remain at a coarser `scaled`.
    pub fn size_at(&self, id: usize, scaled: Scaled) -> Result<usize> {
        let (row, record) = self.row(id)?;
        let hashes = checked(self.section(self.contents.sketches), row.sketch)
            .and_then(|bytes| format::hash_list(row.hashes, &record.params).list(bytes))
            .ok_or_else(|| self.damaged_sketch(id))?;
        // A hash that equals the largest allowed one is kept.
        Ok(
            match hashes.search(scaled.max_hash(), &mut Cursor::default()) {
                Ok(position) => position as usize + 1,
                Err(position) => position as usize,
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
