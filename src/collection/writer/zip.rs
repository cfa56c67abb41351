//! Writes sourmash's zip layout: one gzipped signature in each member, then the manifest.

use std::collections::HashMap;
use std::io;

use flate2::write::DeflateEncoder;

use super::twin_suffix;
use crate::Result;
use crate::collection::containers::MANIFEST_MEMBER;
use crate::error::InFile;
use crate::io::output::{Destination, Output};
use crate::io::zip_writer::{self, Member};
use crate::signature::Record;
use crate::signature::manifest::CsvWriter;
use crate::sketch::Md5;

pub(super) struct ZipWriter {
    archive: zip_writer::ZipWriter<Output>,
    /// Kept deflated, since it grows with every sketch.
    manifest: CsvWriter<flate2::CrcWriter<DeflateEncoder<Vec<u8>>>>,
    /// How many members have each md5.
    twins: HashMap<Md5, u32>,
}

impl ZipWriter {
    pub fn create(destination: &Destination) -> Result<Self> {
        let deflater = DeflateEncoder::new(Vec::new(), flate2::Compression::new(2));
        let manifest =
            CsvWriter::new(flate2::CrcWriter::new(deflater)).in_file(destination.path())?;
        Ok(Self {
            archive: zip_writer::ZipWriter::new(Output::create(destination)?),
            manifest,
            twins: HashMap::new(),
        })
    }

    pub fn add(&mut self, record: Record, stored: &[u8]) -> io::Result<()> {
        let earlier = self.twins.entry(record.md5).or_default();
        let suffix = twin_suffix(*earlier);
        *earlier += 1;
        let location = format!("signatures/{}.sig.gz{suffix}", record.md5);
        // The member is gzipped already, so deflating it again would gain nothing.
        self.archive.add(Member::uncompressed(&location, stored))?;
        self.manifest.row(&Record { location, ..record })
    }

    pub fn finish(mut self) -> io::Result<Output> {
        let manifest = self.manifest.finish()?;
        let crc32 = manifest.crc().sum();
        let size = manifest.get_ref().total_in();
        let stored = manifest.into_inner().finish()?;
        self.archive.add(Member {
            name: MANIFEST_MEMBER,
            stored: &stored,
            deflated: true,
            size,
            crc32,
        })?;
        self.archive.finish()
    }
}
