//! Zip archives: sourmash's collections, with or without a manifest, and zipped SBTs.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rawzip::{CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder};

use super::handle::Handle;
use super::json::{Listed, read_bounded};
use super::{Container, Each, Kind, MANIFEST_MEMBER, by_location, sbt};
use crate::error::{InFile, bad_data};
use crate::io::names::has_signature_name;
use crate::io::text;
use crate::signature::{Record, manifest};
use crate::{Error, Result};

type Archive = ZipArchive<FileReader>;

/// One stored file, as the archive's directory describes it.
#[derive(Clone, Copy)]
struct Entry {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc32: u32,
    is_encrypted: bool,
}

impl Entry {
    fn reader(self, archive: &Archive) -> io::Result<impl Read + Send> {
        if self.is_encrypted {
            return Err(bad_data(
                "the zip archive is encrypted; unpack it with its password, and give the folder",
            ));
        }
        let stored = archive.get_entry(self.place).map_err(bad_data)?.reader();
        let source: Box<dyn Read + Send> = match self.method {
            CompressionMethod::STORE => Box::new(stored),
            CompressionMethod::DEFLATE => Box::new(flate2::read::DeflateDecoder::new(stored)),
            other => {
                return Err(bad_data(format_args!(
                    "the compression method {other} is not supported"
                )));
            }
        };
        Ok(Checked {
            source,
            crc: crc32fast::Hasher::new(),
            expected: self.crc32,
        })
    }

    fn read_whole(self, archive: &Archive) -> io::Result<Vec<u8>> {
        read_bounded(self.reader(archive)?, self.place.compressed_size_hint())
    }
}

/// A name under which signatures are stored. Each is one part of the container.
struct Member {
    name: String,
    /// Several if the archive repeats the name, and none if only the manifest has it.
    entries: Vec<Entry>,
    records: Option<Vec<Record>>,
}

pub(in crate::collection) struct Zip {
    path: PathBuf,
    archive: Handle<Archive>,
    kind: Kind,
    members: Vec<Member>,
}

/// Checks the CRC of a member when its end is read.
struct Checked<R> {
    source: R,
    crc: crc32fast::Hasher,
    expected: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.crc.update(&out[..count]);
        if count == 0 && !out.is_empty() && self.crc.clone().finalize() != self.expected {
            return Err(bad_data(
                "the member does not match its checksum, so the archive is damaged",
            ));
        }
        Ok(count)
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::malformed(
        path,
        format_args!("the zip archive is truncated or damaged: {cause}"),
    )
}

/// Finds the archive's directory, without reading it.
fn open_archive(path: &Path, disk: &Path) -> Result<Archive> {
    ZipArchive::from_file(File::open(disk).in_file(path)?, &mut [0; 4096])
        .map_err(|error| damaged(path, error))
}

/// The entries of an archive, by name.
struct Directory<'a> {
    /// Names the archive in messages.
    path: &'a Path,
    archive: &'a Archive,
    /// Each name once, in the archive's order, without those of folders.
    names: Vec<String>,
    entries: HashMap<String, Vec<Entry>>,
}

impl<'a> Directory<'a> {
    fn read(path: &'a Path, archive: &'a Archive) -> Result<Self> {
        let mut names = Vec::new();
        let mut entries = HashMap::<String, Vec<Entry>>::new();
        let mut count = 0;
        // An entry's name, extra field and comment may each take 64 KiB.
        let mut buffer = vec![0; 4 * rawzip::RECOMMENDED_BUFFER_SIZE];
        let mut headers = archive.entries(&mut buffer);
        while let Some(header) = headers.next_entry().map_err(|error| damaged(path, error))? {
            count += 1;
            let name = text::from_bytes(header.file_path().as_bytes());
            let same_name = entries.entry(name.clone()).or_default();
            if same_name.is_empty() && !header.is_dir() {
                names.push(name);
            }
            same_name.push(Entry {
                place: header.wayfinder(),
                method: header.compression_method(),
                crc32: header.crc32(),
                is_encrypted: header.flags().is_encrypted(),
            });
        }
        if count < archive.entries_hint() {
            let cause = format!("it lists {count} of its {} members", archive.entries_hint());
            return Err(damaged(path, cause));
        }
        Ok(Self {
            path,
            archive,
            names,
            entries,
        })
    }

    /// The bytes of the latest entry with this name, if there is one.
    fn read_whole(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(latest) = self.entries.get(name).and_then(|entries| entries.last()) else {
            return Ok(None);
        };
        match latest
            .read_whole(self.archive)
            .in_file(&self.path.join(name))
        {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) => Err(error.in_member(self.path, name)),
        }
    }

    /// The name of the tree, if the archive is an SBT. macOS adds look-alikes that hold metadata.
    fn tree(&self) -> Option<String> {
        let is_tree = |name: &&String| name.ends_with(".sbt.json") && !name.starts_with("__MACOSX");
        self.names.iter().find(is_tree).cloned()
    }

    fn take_member(&mut self, name: String, records: Option<Vec<Record>>) -> Member {
        let entries = self.entries.remove(&name).unwrap_or_default();
        Member {
            name,
            entries,
            records,
        }
    }

    fn leaves_of(mut self, tree: &str) -> Result<Vec<Member>> {
        let json = self.read_whole(tree)?.unwrap_or_default();
        let leaves = sbt::leaves(&json)
            .in_file(&self.path.join(tree))
            .map_err(|error| error.in_member(self.path, tree))?;
        let folder = tree.rfind('/').map_or("", |slash| &tree[..=slash]);
        let member = |leaf| self.take_member(format!("{folder}{leaf}"), None);
        Ok(leaves.into_iter().map(member).collect())
    }

    fn listed_in(mut self, manifest: Vec<u8>) -> Result<Vec<Member>> {
        let text =
            String::from_utf8(manifest).unwrap_or_else(|error| text::from_bytes(error.as_bytes()));
        let records = manifest::parse_csv(&self.path.join(MANIFEST_MEMBER), text)
            .map_err(|error| error.in_member(self.path, MANIFEST_MEMBER))?;
        let member = |rows: Vec<Record>| self.take_member(rows[0].location.clone(), Some(rows));
        Ok(by_location(records).into_iter().map(member).collect())
    }

    /// The members that are named like signatures, or with `all` every one.
    fn by_name(mut self, all: bool) -> Result<Vec<Member>> {
        let mut names = std::mem::take(&mut self.names);
        names.retain(|name| all || has_signature_name(Path::new(name)));
        if names.is_empty() {
            let cause = "the zip archive has no manifest and no .sig or .sig.gz members";
            return Err(Error::malformed(self.path, cause));
        }
        Ok(names
            .into_iter()
            .map(|name| self.take_member(name, None))
            .collect())
    }
}

impl Zip {
    /// `path` names the file in messages, and `disk` is where its bytes are. With `all`, an archive
    /// without a manifest has all its members read, whatever their names.
    pub fn open(path: &Path, disk: &Path, all: bool) -> Result<Self> {
        let archive = open_archive(path, disk)?;
        let directory = Directory::read(path, &archive)?;
        let (kind, members) = if let Some(tree) = directory.tree() {
            (Kind::SbtZip, directory.leaves_of(&tree)?)
        } else if let Some(manifest) = directory.read_whole(MANIFEST_MEMBER)? {
            (Kind::Zip, directory.listed_in(manifest)?)
        } else {
            (Kind::Zip, directory.by_name(all)?)
        };
        Ok(Self {
            path: path.into(),
            archive: Handle::new(path, disk, archive)?,
            kind,
            members,
        })
    }

    fn read_member(&self, member: &Member, each: Each) -> Result<()> {
        let Member {
            name,
            entries,
            records,
        } = member;
        if entries.is_empty() {
            return Err(Error::malformed(
                &self.path,
                format_args!("the member `{name}` is listed, but is not in the archive"),
            ));
        }
        let path = self.path.join(name.trim_start_matches('/'));
        let mut listed = Listed::new(&path, records.as_deref());
        let read_entries = |archive: &Archive| {
            for entry in entries {
                listed.read(
                    entry.reader(archive).in_file(&path)?,
                    entry.place.compressed_size_hint(),
                    each,
                )?;
            }
            Ok(())
        };
        self.archive
            .with(|disk| open_archive(&self.path, disk), read_entries)?;
        listed.finish()
    }
}

impl Container for Zip {
    fn kind(&self) -> Kind {
        self.kind
    }

    fn parts(&self) -> usize {
        self.members.len()
    }

    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(self.members[part].records.as_deref().map(Cow::Borrowed))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        let member = &self.members[part];
        self.read_member(member, each)
            .map_err(|error| error.in_member(&self.path, &member.name))
    }

    fn stored_size(&self, part: usize) -> u64 {
        // A damaged directory can claim any size, so the sum is kept from overflowing.
        self.members[part]
            .entries
            .iter()
            .map(|entry| entry.place.compressed_size_hint().min(1 << 40))
            .sum()
    }

    fn member(&self, part: usize) -> String {
        self.members[part].name.clone()
    }
}
