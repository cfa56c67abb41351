//! The file in which hosts' tables are kept. "A saved host" in `docs/formats.md` has the layout.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use rawzip::{FileReader, ReaderAt};

use crate::base::error::{Damage, InFile};
use crate::base::io::format::SAVED_HOST as MAGIC;
use crate::base::parallel;
use crate::classify::{SHARDS, Table, Tree};
use crate::{Error, Result};

/// It also stands for how seeds are picked and hashed, and where a table keeps them.
const VERSION: u32 = 1;
const CHECKSUM: usize = size_of::<u32>();

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub(super) fn write(mut sink: impl Write, tables: &[Table]) -> io::Result<()> {
    let sizes = tables.iter().map(|table| table.buckets_per_shard() as u32);
    let numbers = [VERSION, tables.len() as u32].into_iter().chain(sizes);
    let header = MAGIC
        .iter()
        .copied()
        .chain(numbers.flat_map(u32::to_le_bytes));
    sink.write_all(&with_checksum(header.collect()))?;
    tables.iter().try_for_each(|table| {
        let store = |shard| with_checksum(table.store_shard(shard));
        parallel::in_order(parallel::threads(), 0..SHARDS, store, |bytes| {
            sink.write_all(&bytes)
        })
    })
}

struct Saved<'a> {
    path: &'a Path,
    file: FileReader,
    length: u64,
}

pub(super) fn read(path: &Path) -> Result<Vec<Table>> {
    let file = File::open(path).in_file(path)?;
    let saved = Saved {
        path,
        length: file.metadata().in_file(path)?.len(),
        file: file.into(),
    };
    let (sizes, mut start) = saved.header()?;
    let (tree, mut tables) = (Tree::of_root_alone(), Vec::new());
    for buckets in sizes {
        let stride = (Table::shard_bytes(buckets) + CHECKSUM) as u64;
        // This comes before any memory is taken for the table.
        saved.require(start + SHARDS as u64 * stride)?;
        let read = |shard: usize, bytes: &mut [u8]| {
            saved.read_checked(start + shard as u64 * stride, bytes)
        };
        tables.push(Table::load(buckets, &tree, read)?);
        start += SHARDS as u64 * stride;
    }
    if start < saved.length {
        return Err(Error::malformed(
            path,
            format_args!("other bytes follow the saved host, from byte {start} on"),
        ));
    }
    Ok(tables)
}

impl Saved<'_> {
    /// The buckets in a shard of each table, and where the first table starts.
    fn header(&self) -> Result<(Vec<usize>, u64)> {
        let after = |numbers: u64| MAGIC.len() as u64 + 4 * numbers;
        let version = self.number(after(0))?;
        if version != VERSION {
            let cause = format!(
                "the saved host has format version {version}, and this lauter reads {VERSION}; upgrade lauter"
            );
            return Err(Error::malformed(self.path, cause));
        }
        let end = after(2 + u64::from(self.number(after(1))?));
        self.require(end)?;
        let mut header = vec![0; end as usize];
        self.read_checked(0, &mut header)?;
        let sizes = header[after(2) as usize..].as_chunks().0.iter();
        let sizes = sizes.map(|&bytes| (u32::from_le_bytes(bytes) as usize).max(1));
        Ok((sizes.collect(), end + CHECKSUM as u64))
    }

    fn require(&self, length: u64) -> Result<()> {
        let damage = || {
            Damage::new(format_args!(
                "the saved host is truncated at byte {}",
                self.length
            ))
        };
        if length > self.length {
            return Err(damage().at_byte(self.length).truncated()).in_file(self.path);
        }
        Ok(())
    }

    fn number(&self, start: u64) -> Result<u32> {
        let mut bytes = [0; 4];
        self.require(start + 4)?;
        self.file
            .read_exact_at(&mut bytes, start)
            .in_file(self.path)?;
        Ok(u32::from_le_bytes(bytes))
    }

    /// Fills `bytes`, which their checksum follows.
    fn read_checked(&self, start: u64, bytes: &mut [u8]) -> Result<()> {
        let checksum = self.number(start + bytes.len() as u64)?;
        self.file.read_exact_at(bytes, start).in_file(self.path)?;
        if crc32fast::hash(bytes) == checksum {
            return Ok(());
        }
        let cause =
            format!("the saved host is damaged after byte {start}; save it again from its FASTA");
        Err(Damage::new(cause).at_byte(start)).in_file(self.path)
    }
}
