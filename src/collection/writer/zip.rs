//! Writes sourmash's zip layout: one gzipped signature in each member, then the manifest.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::io;

use flate2::write::DeflateEncoder;

use super::twin_suffix;
use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Output};
use crate::base::io::zip_writer::{self, ZipEntry};
use crate::collection::containers::MANIFEST_MEMBER;
use crate::formats::signature::Record;
use crate::formats::signature::manifest::CsvWriter;
use crate::sketch::Md5;

pub(super) struct ZipWriter {
    archive: zip_writer::ZipWriter<Output>,
    /// Kept deflated, since it grows with every sketch.
    manifest: CsvWriter<flate2::CrcWriter<DeflateEncoder<Vec<u8>>>>,
    /// How many members have each md5.
    twins: HashMap<Md5, u32>,
    /// If copies are stored once: the member that has each sketch's md5 and each digest of its bytes.
    originals: Option<HashMap<(Md5, u64), String>>,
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
            originals: None,
        })
    }

    pub fn store_copies_once(&mut self) {
        self.originals = Some(HashMap::new());
    }

    pub fn add(&mut self, record: Record, stored: &[u8]) -> io::Result<()> {
        let earlier = self.twins.entry(record.md5).or_default();
        let location = format!("signatures/{}.sig.gz{}", record.md5, twin_suffix(*earlier));
        if let Some(originals) = &mut self.originals {
            let content = (record.md5, originals.hasher().hash_one(stored));
            let original = originals.entry(content).or_insert_with(|| location.clone());
            if *original != location {
                let location = original.clone();
                return self.manifest.row(&Record { location, ..record });
            }
        }
        *earlier += 1;
        // The member is gzipped already, so deflating it again would gain nothing.
        self.archive
            .add(ZipEntry::uncompressed(&location, stored))?;
        self.manifest.row(&Record { location, ..record })
    }

    pub fn finish(mut self) -> io::Result<Output> {
        let manifest = self.manifest.finish()?;
        let crc32 = manifest.crc().sum();
        let size = manifest.get_ref().total_in();
        let stored = manifest.into_inner().finish()?;
        self.archive.add(ZipEntry {
            name: MANIFEST_MEMBER,
            stored: &stored,
            deflated: true,
            size,
            crc32,
        })?;
        self.archive.finish()
    }
}
