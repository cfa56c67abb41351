//! Signature JSON, in a file of its own or as a member of an archive.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Container, Each, Kind, inflated};
use crate::base::error::{InFile, bad_data};
use crate::base::io::input;
use crate::formats::signature::manifest::ident;
use crate::formats::signature::{Record, Signature, json};
use crate::sketch::Md5;
use crate::{Error, Result};

/// The most text that is held at once from a file or member of `stored` bytes.
///
/// One signature or manifest inflates to a few times its stored size, since its hashes are random.
/// There is no such bound on a whole file of signatures, which may be nearly the same.
fn most_text(stored: u64) -> u64 {
    stored.saturating_mul(50).max(64 << 20)
}

/// All of a manifest, an SBT or an LCA database, unless it inflates beyond what real data could.
pub(in crate::collection) fn read_bounded(source: impl Read, stored: u64) -> io::Result<Vec<u8>> {
    let most = most_text(stored);
    let mut bytes = Vec::new();
    source
        .take(most.saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > most {
        return Err(bad_data(
            "it inflates to more than 64 MiB and more than 50 times its stored size",
        ));
    }
    Ok(bytes)
}

/// Reads signatures, and holds them to the manifest rows that point at them.
pub(super) struct Listed<'a> {
    path: &'a Path,
    /// `None` takes every sketch.
    expected: Option<HashMap<Md5, Expected<'a>>>,
}

/// The rows that have one md5. Identical genomes under different names do.
#[derive(Default)]
struct Expected<'a> {
    rows: Vec<&'a Record>,
    is_found: bool,
}

fn by_md5(records: &[Record]) -> HashMap<Md5, Expected<'_>> {
    let mut expected = HashMap::<Md5, Expected>::new();
    for record in records {
        expected.entry(record.md5).or_default().rows.push(record);
    }
    expected
}

impl<'a> Listed<'a> {
    pub fn new(path: &'a Path, records: Option<&'a [Record]>) -> Self {
        Self {
            path,
            expected: records.map(by_md5),
        }
    }

    /// Hands over the listed signatures in `source`, which takes `stored` bytes on disk.
    pub fn read(&mut self, source: impl Read + Send, stored: u64, each: Each) -> Result<()> {
        inflated::with_text(source, stored, |text| self.read_text(text, stored, each))
            .in_file(self.path)?
    }

    fn read_text(&mut self, text: impl Read + Send, stored: u64, each: Each) -> Result<()> {
        let mut reader = json::Reader::new(text).in_file(self.path)?;
        reader.limit_records(most_text(stored));
        while let Some(signature) = reader.next().in_file(self.path)? {
            if self.tick_off(&signature) {
                each(signature)?;
            }
        }
        Ok(())
    }

    /// Whether the signature is listed, which then counts as found.
    fn tick_off(&mut self, signature: &Signature) -> bool {
        let Some(expected) = &mut self.expected else {
            return true;
        };
        let Some(Expected { rows, is_found }) = expected.get_mut(&signature.md5()) else {
            return false;
        };
        let is_listed = rows
            .iter()
            .any(|row| ident(&row.name) == ident(signature.name()));
        *is_found |= is_listed;
        is_listed
    }

    /// Fails if a listed sketch was not found.
    pub fn finish(self) -> Result<()> {
        let missing = self
            .expected
            .into_iter()
            .flatten()
            .filter(|(_, expected)| !expected.is_found);
        // The map has no order, and the message should be the same on every run.
        let Some((md5, expected)) = missing.min_by_key(|&(md5, _)| md5) else {
            return Ok(());
        };
        let name = &expected.rows[0].name;
        let cause = format!("the manifest lists `{name}` (md5 {md5}), but it is not here");
        Err(Error::malformed(self.path, cause))
    }
}

/// A `.sig` file, which is one part.
pub(in crate::collection) struct JsonFile {
    path: PathBuf,
    disk: PathBuf,
    /// Its rows in the manifest that led to it.
    records: Option<Vec<Record>>,
}

impl JsonFile {
    /// `path` names the file in messages, and `disk` is where its bytes are.
    pub fn new(path: &Path, disk: &Path, records: Option<Vec<Record>>) -> Self {
        Self {
            path: path.into(),
            disk: disk.into(),
            records,
        }
    }
}

impl Container for JsonFile {
    fn kind(&self) -> Kind {
        Kind::Json
    }

    fn parts(&self) -> usize {
        1
    }

    fn records(&self, _: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(self.records.as_deref().map(Cow::Borrowed))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        let mut listed = Listed::new(&self.path, self.records.as_deref());
        listed.read(
            File::open(&self.disk).in_file(&self.path)?,
            self.stored_size(part),
            each,
        )?;
        listed.finish()
    }

    fn stored_size(&self, _: usize) -> u64 {
        input::file_size(&self.disk).unwrap_or(0)
    }
}
