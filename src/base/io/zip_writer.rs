//! Writes a zip archive front to back, from members whose sizes and checksums are known.
//!
//! sourmash refuses members whose sizes come after their data, and that is the only form in which
//! the zip crates can write without seeking. The layout is that of PKWARE's APPNOTE, section 4.3.

use std::io::{self, Write};

/// The earliest date that zip has, 1 January 1980, so that equal content gives equal bytes.
const DATE: u16 = 1 << 5 | 1;
const MIDNIGHT: u16 = 0;
/// The versions of the format that a reader needs: 2.0 for deflate, and 4.5 for zip64.
const VERSION_PLAIN: u16 = 20;
const VERSION_ZIP64: u16 = 45;
/// The high byte says that modes are Unix's.
const MADE_BY: u16 = 3 << 8 | VERSION_ZIP64;
const READ_ONLY_FILE: u32 = 0o100_444 << 16;
const FOLDER: u32 = 0o040_755 << 16;
const METHOD_STORED: u16 = 0;
const METHOD_DEFLATED: u16 = 8;
const ZIP64_FIELD_ID: u16 = 1;
const NO_FLAGS: u16 = 0;
/// Without this flag, readers take a name for code page 437.
const UTF8_NAME: u16 = 1 << 11;
const NO_ATTRIBUTES: u16 = 0;
const NO_COMMENT: u16 = 0;
/// An archive may span disks. Ours is on one, whose number is 0.
const DISK: u16 = 0;

// The signature that starts each kind of record.
const LOCAL_HEADER: u32 = u32::from_le_bytes(*b"PK\x03\x04");
const DIRECTORY_ENTRY: u32 = u32::from_le_bytes(*b"PK\x01\x02");
const ZIP64_END: u32 = u32::from_le_bytes(*b"PK\x06\x06");
const ZIP64_LOCATOR: u32 = u32::from_le_bytes(*b"PK\x06\x07");
const END: u32 = u32::from_le_bytes(*b"PK\x05\x06");

/// The bytes of little-endian fields, end to end.
macro_rules! fields {
    ($($field:expr),* $(,)?) => { [$(&$field.to_le_bytes()[..]),*].concat() };
}

pub(crate) struct ZipEntry<'a> {
    /// That of a folder ends in `/`.
    pub name: &'a str,
    pub stored: &'a [u8],
    pub deflated: bool,
    /// The size and checksum of the content before it was deflated.
    pub size: u64,
    pub crc32: u32,
}

impl<'a> ZipEntry<'a> {
    pub fn uncompressed(name: &'a str, stored: &'a [u8]) -> Self {
        Self {
            name,
            stored,
            deflated: false,
            size: stored.len() as u64,
            crc32: crc32fast::hash(stored),
        }
    }

    fn stored_size(&self) -> u64 {
        self.stored.len() as u64
    }

    /// The sizes that go in the zip64 field. A local header has both there or neither (section 4.5.3).
    fn wide_sizes(&self) -> Vec<u64> {
        let sizes = [self.size, self.stored_size()];
        if sizes.map(narrow).contains(&u32::MAX) {
            sizes.into()
        } else {
            Vec::new()
        }
    }

    /// What precedes the member's data.
    fn local_header(&self) -> Vec<u8> {
        let extra = zip64_field(&self.wide_sizes());
        let mut header = fields![LOCAL_HEADER];
        header.extend(self.description(&extra));
        header.extend(self.name.as_bytes());
        header.extend(extra);
        header
    }

    /// What the directory says of the member, whose local header is at `offset`.
    fn directory_entry(&self, offset: u64) -> Vec<u8> {
        let mut wide = self.wide_sizes();
        wide.extend((narrow(offset) == u32::MAX).then_some(offset));
        let extra = zip64_field(&wide);
        let mode = if self.name.ends_with('/') {
            FOLDER
        } else {
            READ_ONLY_FILE
        };
        let mut entry = fields![DIRECTORY_ENTRY, MADE_BY];
        entry.extend(self.description(&extra));
        entry.extend(fields![
            NO_COMMENT,
            DISK,
            NO_ATTRIBUTES,
            mode,
            narrow(offset)
        ]);
        entry.extend(self.name.as_bytes());
        entry.extend(extra);
        entry
    }

    /// The fields that the local header and the directory have in common.
    fn description(&self, extra: &[u8]) -> Vec<u8> {
        let version = if extra.is_empty() {
            VERSION_PLAIN
        } else {
            VERSION_ZIP64
        };
        let method = if self.deflated {
            METHOD_DEFLATED
        } else {
            METHOD_STORED
        };
        let flags = if self.name.is_ascii() {
            NO_FLAGS
        } else {
            UTF8_NAME
        };
        let in_own_field = |size| {
            if self.wide_sizes().is_empty() {
                narrow(size)
            } else {
                u32::MAX
            }
        };
        fields![
            version,
            flags,
            method,
            MIDNIGHT,
            DATE,
            self.crc32,
            in_own_field(self.stored_size()),
            in_own_field(self.size),
            self.name.len() as u16,
            extra.len() as u16
        ]
    }
}

pub(crate) struct ZipWriter<W> {
    sink: W,
    /// How many bytes the members so far take.
    offset: u64,
    /// Their entries, which are written after the last of them.
    directory: Vec<u8>,
    members: u64,
}

/// A value in a 32-bit field, where the largest value means "see the zip64 field".
fn narrow(value: u64) -> u32 {
    value.try_into().unwrap_or(u32::MAX)
}

/// The extra field that holds `values`, if there are any.
fn zip64_field(values: &[u64]) -> Vec<u8> {
    let wide: Vec<_> = values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect();
    if wide.is_empty() {
        wide
    } else {
        [fields![ZIP64_FIELD_ID, wide.len() as u16], wide].concat()
    }
}

impl<W: Write> ZipWriter<W> {
    pub fn new(sink: W) -> Self {
        Self {
            sink,
            offset: 0,
            directory: Vec::new(),
            members: 0,
        }
    }

    pub fn add(&mut self, member: ZipEntry) -> io::Result<()> {
        let header = member.local_header();
        self.sink.write_all(&header)?;
        self.sink.write_all(member.stored)?;
        self.directory.extend(member.directory_entry(self.offset));
        self.offset += header.len() as u64 + member.stored_size();
        self.members += 1;
        Ok(())
    }

    /// Writes the directory, and the record at the very end by which readers find it.
    pub fn finish(mut self) -> io::Result<W> {
        self.sink.write_all(&self.directory)?;
        let size = self.directory.len() as u64;
        let count = u16::try_from(self.members).unwrap_or(u16::MAX);
        if count == u16::MAX || narrow(self.offset + size) == u32::MAX {
            self.write_zip64_end()?;
        }
        // Disks and counts come twice: for this disk, and for the whole archive.
        let end = fields![
            END,
            DISK,
            DISK,
            count,
            count,
            narrow(size),
            narrow(self.offset),
            NO_COMMENT
        ];
        self.sink.write_all(&end)?;
        Ok(self.sink)
    }

    /// The last record again with wide fields, and then a pointer to it.
    fn write_zip64_end(&mut self) -> io::Result<()> {
        let disk = u32::from(DISK);
        let size = self.directory.len() as u64;
        let body = fields![
            MADE_BY,
            VERSION_ZIP64,
            disk,
            disk,
            self.members,
            self.members,
            size,
            self.offset
        ];
        self.sink
            .write_all(&fields![ZIP64_END, body.len() as u64])?;
        self.sink.write_all(&body)?;
        let disks = 1u32;
        self.sink
            .write_all(&fields![ZIP64_LOCATOR, disk, self.offset + size, disks])
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufWriter, Read, Seek, SeekFrom};

    use super::*;

    #[test]
    fn members_beyond_4_gib_and_the_65535th_are_found_by_another_reader() {
        // The archive starts after a hole, which takes no space.
        let mut file = tempfile::tempfile().unwrap();
        let offset = (1 << 32) - 1000;
        file.seek(SeekFrom::Start(offset)).unwrap();
        let mut writer = ZipWriter {
            offset,
            ..ZipWriter::new(BufWriter::new(file))
        };
        for name in (0..70_000).map(|n| n.to_string()) {
            let member = ZipEntry {
                name: &name,
                stored: name.as_bytes(),
                deflated: false,
                size: name.len() as u64,
                crc32: crc32fast::hash(name.as_bytes()),
            };
            writer.add(member).unwrap();
        }
        let file = writer.finish().unwrap().into_inner().unwrap();

        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let archive = rawzip::ZipArchive::from_file(file, &mut buffer).unwrap();
        let mut entries = archive.entries(&mut buffer);
        for n in 0..70_000 {
            let place = entries.next_entry().unwrap().unwrap().wayfinder();
            let entry = archive.get_entry(place).unwrap();
            let mut text = String::new();
            entry
                .verifying_reader(entry.reader())
                .read_to_string(&mut text)
                .unwrap();
            assert_eq!(text, n.to_string());
        }
    }

    #[test]
    fn a_local_header_has_both_sizes_in_its_zip64_field_if_one_is_large() {
        let member = ZipEntry {
            deflated: true,
            size: 5 << 30,
            ..ZipEntry::uncompressed("a", b"xyz")
        };
        let header = member.local_header();
        assert_eq!(header[18..26], [0xff; 8]);
        assert_eq!(header[31..], fields![1u16, 16u16, 5u64 << 30, 3u64]);
    }
}
