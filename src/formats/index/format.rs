//! The fixed parts of the index format, version 1. `docs/formats.md` specifies it.

use serde::{Deserialize, Serialize};

use super::bits::{read_varint, write_varint};
use super::elias_fano::Shape;
use crate::sketch::{Md5, Params, Sketch};

pub(crate) const MAGIC: &[u8; 8] = b"\x89LAUTER\n";
pub(super) const VERSION: u32 = 1;

/// Reads little-endian fields in order from a record of known size.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn take<const N: usize>(&mut self) -> [u8; N] {
        let (field, rest) = self
            .0
            .split_first_chunk()
            .expect("the record holds all its fields");
        self.0 = rest;
        *field
    }

    fn u32(&mut self) -> u32 {
        u32::from_le_bytes(self.take())
    }

    fn u64(&mut self) -> u64 {
        u64::from_le_bytes(self.take())
    }
}

/// The start of the file. It is written last, so an unfinished file is no index.
pub(super) struct Header {
    pub version: u32,
    pub contents: Section,
}

impl Header {
    pub const BYTES: usize = 32;

    pub fn encode(&self) -> Vec<u8> {
        let Section {
            offset,
            length,
            crc32,
        } = self.contents;
        [
            &MAGIC[..],
            &self.version.to_le_bytes(),
            &crc32.to_le_bytes(),
            &offset.to_le_bytes(),
            &length.to_le_bytes(),
        ]
        .concat()
    }

    pub fn decode(bytes: &[u8; Self::BYTES]) -> Self {
        let mut fields = Fields(&bytes[MAGIC.len()..]);
        Self {
            version: fields.u32(),
            contents: Section {
                crc32: fields.u32(),
                offset: fields.u64(),
                length: fields.u64(),
            },
        }
    }
}

/// A range of the file and its checksum.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Section {
    pub offset: u64,
    pub length: u64,
    pub crc32: u32,
}

/// The table of contents, stored as JSON at the end of the file.
#[derive(Serialize, Deserialize)]
pub(super) struct Contents {
    /// Each distinct set of sketch parameters, as [`Params`] shows it.
    pub kinds: Vec<String>,
    pub sketches: Section,
    pub names: Section,
    pub rows: Section,
    pub tables: Vec<Table>,
    pub taxonomy: Option<Section>,
    /// One for each sketch, or none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub provenance: Vec<Provenance>,
}

/// Where a sketch was before it was indexed, and its md5 then. The branchwater plugin reports those.
#[derive(Serialize, Deserialize)]
pub(crate) struct Provenance {
    pub location: String,
    pub md5: String,
}

impl Contents {
    /// Every section, in file order.
    pub fn sections(&self) -> Vec<(&'static str, Section)> {
        let mut sections = vec![
            ("sketches", self.sketches),
            ("names", self.names),
            ("rows", self.rows),
        ];
        for table in &self.tables {
            sections.push(("buckets", table.buckets));
            sections.push(("directory", table.directory));
        }
        sections.extend(self.taxonomy.map(|section| ("taxonomy", section)));
        sections
    }

    /// Whether the header, the sections and then the table of contents at `own_place` fill the
    /// file without a gap, so that no byte escapes a checksum.
    pub fn tiles(&self, own_place: Section, file_length: u64) -> bool {
        let sections = self.sections().into_iter().map(|(_, section)| section);
        let mut end = Header::BYTES as u64;
        for section in sections.chain([own_place]) {
            match end.checked_add(section.length) {
                Some(next) if section.offset == end => end = next,
                _ => return false,
            }
        }
        end == file_length
    }

    /// Whether every number that is used as an id, a position or a shift is fit for it.
    pub fn is_in_range(&self) -> bool {
        let sketches = self.rows.length / Row::BYTES as u64;
        let is_valid = |table: &Table| table.kind < self.kinds.len() && table.shift < u64::BITS;
        sketches <= u32::MAX.into() && self.tables.iter().all(is_valid)
    }
}

/// The inverted lists of the scaled sketches of one kind.
#[derive(Serialize, Deserialize)]
pub(super) struct Table {
    /// A position in [`Contents::kinds`].
    pub kind: usize,
    /// A hash is in bucket `hash >> shift`.
    pub shift: u32,
    pub buckets: Section,
    pub directory: Section,
}

/// One sketch's entry in the `rows` section.
pub(super) struct Row {
    pub md5: Md5,
    /// Within the `sketches` section.
    pub sketch: Section,
    /// Where the name starts in the `names` section. The file name follows it.
    pub names_offset: u64,
    pub name_length: u32,
    pub filename_length: u32,
    pub hashes: u32,
    pub kind: u32,
}

impl Row {
    pub const BYTES: usize = 64;

    pub fn encode(&self, names: &[u8]) -> Vec<u8> {
        let mut bytes = self.md5.0.to_be_bytes().to_vec();
        bytes.extend(self.sketch.offset.to_le_bytes());
        bytes.extend(self.sketch.length.to_le_bytes());
        bytes.extend(self.names_offset.to_le_bytes());
        bytes.extend(self.name_length.to_le_bytes());
        bytes.extend(self.filename_length.to_le_bytes());
        bytes.extend(self.hashes.to_le_bytes());
        bytes.extend(self.kind.to_le_bytes());
        bytes.extend(self.sketch.crc32.to_le_bytes());
        bytes.extend(Self::checksum(&bytes, names));
        bytes
    }

    pub fn decode(bytes: &[u8; Self::BYTES]) -> Self {
        let mut fields = Fields(bytes);
        let md5 = Md5(u128::from_be_bytes(fields.take()));
        let offset = fields.u64();
        let length = fields.u64();
        let names_offset = fields.u64();
        let name_length = fields.u32();
        let filename_length = fields.u32();
        let hashes = fields.u32();
        let kind = fields.u32();
        let crc32 = fields.u32();
        Self {
            md5,
            sketch: Section {
                offset,
                length,
                crc32,
            },
            names_offset,
            name_length,
            filename_length,
            hashes,
            kind,
        }
    }

    /// The last four bytes of a row: they cover the rest of it, and its names.
    pub fn checksum(row: &[u8], names: &[u8]) -> [u8; 4] {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&row[..Self::BYTES - 4]);
        crc.update(names);
        crc.finalize().to_le_bytes()
    }
}

/// The shape of the list that starts a stored sketch.
pub(super) fn hash_list(hashes: u32, params: &Params) -> Shape {
    Shape::new(hashes, params.sampling.max_hash())
}

/// The list of hashes, and then any abundances.
pub(super) fn encode_sketch(sketch: &Sketch) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(8 * sketch.len());
    hash_list(sketch.len() as u32, sketch.params()).encode(sketch.hashes(), &mut bytes);
    for &count in sketch.abundances().unwrap_or_default() {
        write_varint(count, &mut bytes);
    }
    bytes
}

/// `None` if `bytes` are no valid sketch with this many hashes.
pub(super) fn decode_sketch(bytes: &[u8], length: u32, params: Params) -> Option<Sketch> {
    let shape = hash_list(length, &params);
    let hashes = shape.list(bytes)?.decode();
    if hashes.len() != length as usize {
        return None;
    }
    let counts = if params.abundance {
        let mut rest = &bytes[shape.bytes() as usize..];
        let counts = (0..length).map(|_| read_varint(&mut rest));
        Some(counts.collect::<Option<_>>()?)
    } else {
        None
    };
    Sketch::from_stored(params, hashes, counts).ok()
}
