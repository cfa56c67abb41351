//! Writes a zip archive front to back, from members whose sizes and checksums are known.
//!
//! sourmash refuses members whose sizes come after their data, and that is the only form in which
//! the zip crates can write without seeking. The layout is that of PKWARE's APPNOTE, section 4.3.

use std::io::{self, Write};

/// The earliest date that zip has, 1 January 1980, so that equal content gives equal bytes.
const DATE: u16 = 1 << 5 | 1;
/// Version 4.5 of the format, which has zip64; the high byte says that modes are Unix's.
const MADE_BY: u16 = 3 << 8 | 45;
const READ_ONLY_FILE: u32 = 0o100_444 << 16;

/// The bytes of little-endian fields, end to end.
macro_rules! fields {
    ($($field:expr),* $(,)?) => { [$(&$field.to_le_bytes()[..]),*].concat() };
}

pub(crate) struct Member<'a> {
    /// ASCII.
    pub name: &'a str,
    pub stored: &'a [u8],
    pub deflated: bool,
    /// The size and checksum of the content before it was deflated.
    pub size: u64,
    pub crc32: u32,
}

pub(crate) struct ZipWriter<W> {
    sink: W,
    offset: u64,
    directory: Vec<u8>,
    members: u64,
}

/// A value in a 32-bit field, where the largest value means "see the zip64 field".
fn narrow(value: u64) -> u32 {
    value.try_into().unwrap_or(u32::MAX)
}

/// The extra field that holds those of `values` that are too large for their own fields.
fn zip64_field(values: &[u64]) -> Vec<u8> {
    let wide: Vec<_> = values
        .iter()
        .filter(|&&value| narrow(value) == u32::MAX)
        .flat_map(|value| value.to_le_bytes())
        .collect();
    if wide.is_empty() {
        wide
    } else {
        [fields![1u16, wide.len() as u16], wide].concat()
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

    pub fn add(
        &mut self,
        Member {
            name,
            stored,
            deflated,
            size,
            crc32,
        }: Member,
    ) -> io::Result<()> {
        let (stored_size, method) = (stored.len() as u64, if deflated { 8u16 } else { 0 });
        let common = |extra: &[u8]| {
            let needs = if extra.is_empty() { 20u16 } else { 45 };
            fields![
                needs,
                0u16,
                method,
                0u16,
                DATE,
                crc32,
                narrow(stored_size),
                narrow(size),
                name.len() as u16,
                extra.len() as u16
            ]
        };
        let extra = zip64_field(&[size, stored_size]);
        let header = [b"PK\x03\x04", &common(&extra)[..], name.as_bytes(), &extra].concat();
        self.sink.write_all(&header)?;
        self.sink.write_all(stored)?;

        let extra = zip64_field(&[size, stored_size, self.offset]);
        let place = fields![0u16, 0u16, 0u16, READ_ONLY_FILE, narrow(self.offset)];
        self.directory.extend(
            [
                b"PK\x01\x02",
                &MADE_BY.to_le_bytes()[..],
                &common(&extra),
                &place,
                name.as_bytes(),
                &extra,
            ]
            .concat(),
        );
        self.offset += header.len() as u64 + stored_size;
        self.members += 1;
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        let Self {
            mut sink,
            offset,
            directory,
            members,
        } = self;
        let (size, count) = (
            directory.len() as u64,
            u16::try_from(members).unwrap_or(u16::MAX),
        );
        sink.write_all(&directory)?;
        if count == u16::MAX || narrow(offset + size) == u32::MAX {
            sink.write_all(
                &[
                    b"PK\x06\x06",
                    &fields![
                        44u64, MADE_BY, 45u16, 0u32, 0u32, members, members, size, offset
                    ][..],
                ]
                .concat(),
            )?;
            sink.write_all(&[b"PK\x06\x07", &fields![0u32, offset + size, 1u32][..]].concat())?;
        }
        sink.write_all(
            &[
                b"PK\x05\x06",
                &fields![0u16, 0u16, count, count, narrow(size), narrow(offset), 0u16][..],
            ]
            .concat(),
        )?;
        Ok(sink)
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufWriter, Read, Seek, SeekFrom};

    use super::*;

    #[test]
    fn members_beyond_4_gib_and_the_65535th_are_found_by_another_reader() {
        // The archive starts after a hole, which takes no space.
        let (mut file, offset) = (tempfile::tempfile().unwrap(), (1 << 32) - 1000);
        file.seek(SeekFrom::Start(offset)).unwrap();
        let mut writer = ZipWriter {
            offset,
            ..ZipWriter::new(BufWriter::new(file))
        };
        for name in (0..70_000).map(|n| n.to_string()) {
            let (stored, size) = (name.as_bytes(), name.len() as u64);
            writer
                .add(Member {
                    name: &name,
                    stored,
                    deflated: false,
                    size,
                    crc32: crc32fast::hash(stored),
                })
                .unwrap();
        }
        let mut buffer = vec![0; rawzip::RECOMMENDED_BUFFER_SIZE];
        let archive = rawzip::ZipArchive::from_file(
            writer.finish().unwrap().into_inner().unwrap(),
            &mut buffer,
        )
        .unwrap();
        let mut entries = archive.entries(&mut buffer);
        for n in 0..70_000 {
            let (entry, mut text) = (
                archive
                    .get_entry(entries.next_entry().unwrap().unwrap().wayfinder())
                    .unwrap(),
                String::new(),
            );
            entry
                .verifying_reader(entry.reader())
                .read_to_string(&mut text)
                .unwrap();
            assert_eq!(text, n.to_string());
        }
    }
}
