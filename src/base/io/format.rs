//! What is this file? The one place that tells formats apart, by their first bytes.
//!
//! Names mislead, so content decides. This is a glance and no check: the reader of each format
//! finds out whether the rest is sound. Compression is a layer below, and is never an answer here.

use std::fmt;
use std::fs::File;
use std::path::Path;

use super::foreign::Foreign;
use super::input;
use crate::base::stream::peek;

/// The length of the longest magic number of a container, which is SQLite's.
pub(crate) const CONTAINER_MAGIC: usize = 16;

/// How the file of `deplete --save-host` starts.
pub(crate) const SAVED_HOST: &[u8; 8] = b"\x89LTHOST\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Fasta,
    Fastq,
    Bam,
    /// Starts with `@`, a tag of two letters and a tab, as SAM and sequence dictionaries do. A
    /// FASTQ header could too, so a file that the user names still goes to the parser.
    SamHeader,
    /// A list in JSON, which is how signatures are stored.
    JsonList,
    /// An object in JSON, which is how SBT and LCA databases are stored.
    JsonObject,
    /// HTML or XML.
    Markup,
    Zip,
    Sqlite,
    /// lauter's own index.
    Index,
    SavedHost,
    /// A workbook from before `.xlsx`, which is a zip.
    Excel,
    Foreign(Foreign),
    /// Nothing, or only white space.
    Blank,
    /// Anything else, which includes tables and lists of paths.
    Unknown,
}

impl Format {
    /// The format of content that starts with `head`.
    pub fn of(head: &[u8]) -> Self {
        if let Some(foreign) = Foreign::of(head) {
            return Self::Foreign(foreign);
        }
        // The second form is an archive without members.
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            return Self::Zip;
        }
        if head.starts_with(b"BAM\x01") {
            return Self::Bam;
        }
        if head.starts_with(b"SQLite format 3\0") {
            return Self::Sqlite;
        }
        if head.starts_with(b"\x89LAUTER") {
            return Self::Index;
        }
        if head.starts_with(SAVED_HOST) {
            return Self::SavedHost;
        }
        if head.starts_with(b"\xd0\xcf\x11\xe0") {
            return Self::Excel;
        }
        match head.trim_ascii_start() {
            [] => Self::Blank,
            [b'>', ..] => Self::Fasta,
            [b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t', ..] => Self::SamHeader,
            [b'@', ..] => Self::Fastq,
            [b'[', ..] => Self::JsonList,
            [b'{', ..] => Self::JsonObject,
            [b'<', ..] => Self::Markup,
            _ => Self::Unknown,
        }
    }

    /// The format of a file, under any compression and in any form of Unicode.
    ///
    /// A pipe gives `None`, since looking would use it up. So does a file that cannot be read.
    pub fn of_file(path: &Path) -> Option<Self> {
        input::head(path).map(|head| Self::of(&head))
    }

    /// Like [`Format::of_file`], but for containers that are used in place, and so are of no use
    /// when compressed: zips, SQLite databases and indexes.
    pub fn of_container(path: &Path) -> Option<Self> {
        input::file_size(path)?;
        let (head, _) = peek(File::open(path).ok()?, CONTAINER_MAGIC).ok()?;
        Some(Self::of(&head)).filter(|format| format.is_container())
    }

    fn is_container(self) -> bool {
        matches!(
            self,
            Self::Zip | Self::Sqlite | Self::Index | Self::SavedHost
        )
    }

    /// Whether this is for the parser of sequences.
    pub fn is_sequences(self) -> bool {
        self.is_reads() || matches!(self, Self::Fasta | Self::SamHeader)
    }

    /// Whether this can only be reads, and no genome.
    pub fn is_reads(self) -> bool {
        matches!(self, Self::Fastq | Self::Bam)
    }

    /// Whether there is more to say than that it is not what was expected.
    pub fn is_recognised(self) -> bool {
        !matches!(self, Self::Blank | Self::Unknown)
    }
}

/// Completes "this looks like", in a message about a wrong kind of input.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Fasta => "FASTA sequences",
            Self::Fastq | Self::SamHeader => "FASTQ reads",
            Self::Bam => "reads in BAM",
            Self::JsonList | Self::JsonObject => "JSON, such as a signature",
            Self::Markup => "a web page or XML, as a failed download leaves",
            Self::Zip => "a zip archive or a spreadsheet",
            Self::Sqlite => "a SQLite database",
            Self::Index => "a lauter index",
            Self::SavedHost => {
                "a saved host, which only `deplete` reads; elsewhere, give its FASTA"
            }
            Self::Excel => "an Excel workbook",
            Self::Foreign(foreign) => return foreign.fmt(f),
            Self::Blank | Self::Unknown => "something else",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::compression::gzip;

    #[test]
    fn text_is_known_by_its_first_visible_character() {
        for (text, format) in [
            ("\r\n>chr1\nACGT", Format::Fasta),
            ("@SRR1.1\nACGT", Format::Fastq),
            ("@HD\tVN:1.6", Format::SamHeader),
            (" [{\"class\"", Format::JsonList),
            ("{\"d\": 2", Format::JsonObject),
            ("<!DOCTYPE html>", Format::Markup),
            ("PKS1,Streptomyces", Format::Unknown),
            (" \n", Format::Blank),
        ] {
            assert_eq!(Format::of(text.as_bytes()), format, "{text:?}");
        }
    }

    #[test]
    fn a_file_is_known_through_compression_and_utf16() {
        let utf16: Vec<u8> = ">a\nACGT\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, gzip::compress(&utf16)).unwrap();
        assert_eq!(Format::of_file(file.path()), Some(Format::Fasta));
    }

    #[test]
    fn a_container_counts_only_if_it_can_be_used_in_place() {
        let index = Path::new("testdata/formats/v1.lauter");
        assert_eq!(Format::of_container(index), Some(Format::Index));

        let zipped = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&zipped, gzip::compress(&std::fs::read(index).unwrap())).unwrap();
        assert_eq!(Format::of_container(zipped.path()), None);
    }

    #[test]
    fn standard_input_is_not_looked_at() {
        assert_eq!(Format::of_file(Path::new("-")), None);
    }
}
