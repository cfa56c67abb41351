//! Writes the sections of an index one after another, keeping their places and checksums.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::format::{Contents, Header, Section, VERSION};
use crate::base::io::output::Output;

pub(super) struct SectionWriter {
    output: Output,
    /// Where the current section starts, and how much of it has been written.
    start: u64,
    length: u64,
    crc: crc32fast::Hasher,
}

impl SectionWriter {
    /// Leaves room for the header, which is written last.
    pub fn new(output: Output) -> io::Result<Self> {
        let mut file = Self {
            output,
            start: 0,
            length: 0,
            crc: crc32fast::Hasher::new(),
        };
        file.section_of(&[0; Header::BYTES])?;
        Ok(file)
    }

    /// Where the next byte goes within the current section.
    pub fn position(&self) -> u64 {
        self.length
    }

    pub fn end_section(&mut self) -> Section {
        let section = Section {
            offset: self.start,
            length: self.length,
            crc32: std::mem::take(&mut self.crc).finalize(),
        };
        self.start += std::mem::take(&mut self.length);
        section
    }

    pub fn section_of(&mut self, bytes: &[u8]) -> io::Result<Section> {
        self.write_all(bytes).map(|()| self.end_section())
    }

    pub fn section_from(&mut self, spool: BufWriter<File>) -> io::Result<Section> {
        let mut file = spool.into_inner()?;
        file.rewind()?;
        io::copy(&mut file, self).map(|_| self.end_section())
    }

    /// Writes the table of contents, and then the header that points to it.
    pub fn finish(mut self, contents: &Contents) -> io::Result<Output> {
        let header = Header {
            version: VERSION,
            contents: self.section_of(&serde_json::to_vec(contents)?)?,
        };
        self.output.overwrite_start(&header.encode())?;
        Ok(self.output)
    }
}

impl Write for SectionWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        self.crc.update(&bytes[..count]);
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
