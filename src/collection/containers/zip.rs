//! Zip archives: sourmash's collections, with or without a manifest, and zipped SBTs.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rawzip::{CompressionMethod, FileReader, ZipArchive, ZipArchiveEntryWayfinder};
use rayon::prelude::*;

use super::handle::Handle;
use super::json::{Listed, read_bounded};
use super::listing::{Manifest, Rows, Texts};
use super::{Container, Each, Kind, MANIFEST_MEMBER, sbt};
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
    is_folder: bool,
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

/// The names under which signatures are stored. Each is one part of the container. It has several
/// entries if the archive repeats the name, and none if only the manifest has it.
enum Members {
    Named(Texts),
    Listed(Box<Manifest>),
    Leaves(Texts, sbt::Outline),
}

impl Members {
    fn name(&self, part: usize) -> &str {
        match self {
            Self::Named(names) | Self::Leaves(names, _) => names.get(part),
            Self::Listed(manifest) => manifest.location(part),
        }
    }

    fn records(&self, part: usize) -> Option<Vec<Record>> {
        match self {
            Self::Named(_) | Self::Leaves(..) => None,
            Self::Listed(manifest) => Some(manifest.records(part)),
        }
    }
}

pub(in crate::collection) struct Zip {
    path: PathBuf,
    archive: Handle<Archive>,
    kind: Kind,
    directory: Directory,
    members: Members,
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
struct Directory {
    /// In the archive's order, as are `entries`.
    names: Texts,
    entries: Vec<Entry>,
    /// The positions in those, sorted by name and then by position.
    by_name: Vec<usize>,
}

impl Directory {
    /// `path` names the archive in messages.
    fn read(path: &Path, archive: &Archive) -> Result<Self> {
        let mut names = Texts::default();
        let mut entries = Vec::new();
        // An entry's name, extra field and comment may each take 64 KiB.
        let mut buffer = vec![0; 4 * rawzip::RECOMMENDED_BUFFER_SIZE];
        let mut headers = archive.entries(&mut buffer);
        while let Some(header) = headers.next_entry().map_err(|error| damaged(path, error))? {
            names.push(&text::from_bytes(header.file_path().as_bytes()));
            entries.push(Entry {
                place: header.wayfinder(),
                method: header.compression_method(),
                crc32: header.crc32(),
                is_encrypted: header.flags().is_encrypted(),
                is_folder: header.is_dir(),
            });
        }
        let count = entries.len();
        if (count as u64) < archive.entries_hint() {
            let cause = format!("it lists {count} of its {} members", archive.entries_hint());
            return Err(damaged(path, cause));
        }
        let mut by_name = Vec::from_iter(0..count);
        by_name.par_sort_by_key(|&position| names.get(position));
        Ok(Self {
            names,
            entries,
            by_name,
        })
    }

    /// Where the entries with this name are, in the archive's order.
    fn positions(&self, name: &str) -> &[usize] {
        let is_before = |&position: &usize| self.names.get(position) < name;
        let rest = &self.by_name[self.by_name.partition_point(is_before)..];
        let has_name = |&&position: &&usize| self.names.get(position) == name;
        &rest[..rest.iter().take_while(has_name).count()]
    }

    /// Each `wanted` name once, in the archive's order, without those of folders.
    fn files(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
        let is_new_file = |position: usize, name: &str| {
            !self.entries[position].is_folder && self.positions(name)[0] == position
        };
        let names = self.names.iter().enumerate();
        names
            .filter(move |&(position, name)| wanted(name) && is_new_file(position, name))
            .map(|(_, name)| name)
    }

    /// The bytes of the latest entry with this name, if there is one.
    fn read_whole(&self, path: &Path, archive: &Archive, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(&latest) = self.positions(name).last() else {
            return Ok(None);
        };
        let bytes = self.entries[latest].read_whole(archive);
        match bytes.in_file(&path.join(name)) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) => Err(error.in_member(path, name)),
        }
    }

    /// The name of the tree, if the archive is an SBT. macOS adds look-alikes that hold metadata.
    fn tree(&self) -> Option<&str> {
        self.files(|name| name.ends_with(".sbt.json") && !name.starts_with("__MACOSX"))
            .next()
    }

    fn bytes_in_memory(&self) -> usize {
        self.names.bytes_in_memory()
            + size_of_val(&self.entries[..])
            + size_of_val(&self.by_name[..])
    }
}

/// The leaves of the SBT `json`, which is the member `tree` of the archive at `path`.
fn leaves_of(path: &Path, tree: &str, json: &[u8]) -> Result<Members> {
    let sbt::Tree { files, outline } = sbt::Tree::parse(json)
        .in_file(&path.join(tree))
        .map_err(|error| error.in_member(path, tree))?;
    let folder = tree.rfind('/').map_or("", |slash| &tree[..=slash]);
    let names = files.into_iter().map(|leaf| format!("{folder}{leaf}"));
    Ok(Members::Leaves(names.collect(), outline))
}

fn listed_in(path: &Path, manifest: Vec<u8>) -> Result<Members> {
    let text =
        String::from_utf8(manifest).unwrap_or_else(|error| text::from_bytes(error.as_bytes()));
    let mut rows = Rows::default();
    manifest::for_each_row(&path.join(MANIFEST_MEMBER), text, |row| rows.push(&row))
        .map_err(|error| error.in_member(path, MANIFEST_MEMBER))?;
    Ok(Members::Listed(Manifest::new(rows).into()))
}

/// The members that are named like signatures, or with `all` every one.
fn by_name(path: &Path, directory: &Directory, all: bool) -> Result<Members> {
    let names = Texts::from_iter(directory.files(|name| all || has_signature_name(name.as_ref())));
    if names.len() == 0 {
        let cause = "the zip archive has no manifest and no .sig or .sig.gz members";
        return Err(Error::malformed(path, cause));
    }
    Ok(Members::Named(names))
}

impl Zip {
    /// `path` names the file in messages, and `disk` is where its bytes are. With `all`, an archive
    /// without a manifest has all its members read, whatever their names.
    pub fn open(path: &Path, disk: &Path, all: bool) -> Result<Self> {
        let archive = open_archive(path, disk)?;
        let directory = Directory::read(path, &archive)?;
        let read_whole = |name| directory.read_whole(path, &archive, name);
        let (kind, members) = if let Some(tree) = directory.tree() {
            let json = read_whole(tree)?.unwrap_or_default();
            (Kind::SbtZip, leaves_of(path, tree, &json)?)
        } else if let Some(manifest) = read_whole(MANIFEST_MEMBER)? {
            (Kind::Zip, listed_in(path, manifest)?)
        } else {
            (Kind::Zip, by_name(path, &directory, all)?)
        };
        Ok(Self {
            path: path.into(),
            archive: Handle::new(path, disk, archive)?,
            kind,
            directory,
            members,
        })
    }

    fn entries(&self, part: usize) -> impl ExactSizeIterator<Item = Entry> {
        let positions = self.directory.positions(self.members.name(part));
        positions.iter().map(|&at| self.directory.entries[at])
    }

    fn read_member(&self, part: usize, each: Each) -> Result<()> {
        let name = self.members.name(part);
        let entries = self.entries(part);
        if entries.len() == 0 {
            return Err(Error::malformed(
                &self.path,
                format_args!("the member `{name}` is listed, but is not in the archive"),
            ));
        }
        let path = self.path.join(name.trim_start_matches('/'));
        let records = self.members.records(part);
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
        match &self.members {
            Members::Named(names) | Members::Leaves(names, _) => names.len(),
            Members::Listed(manifest) => manifest.groups(),
        }
    }

    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(self.members.records(part).map(Cow::Owned))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        self.read_member(part, each)
            .map_err(|error| error.in_member(&self.path, self.members.name(part)))
    }

    fn stored_size(&self, part: usize) -> u64 {
        // A damaged directory can claim any size, so the sum is kept from overflowing.
        self.entries(part)
            .map(|entry| entry.place.compressed_size_hint().min(1 << 40))
            .sum()
    }

    fn tree_description(&self) -> Result<Option<Vec<u8>>> {
        let Some(tree) = self.directory.tree() else {
            return Ok(None);
        };
        let read = |archive: &Archive| self.directory.read_whole(&self.path, archive, tree);
        self.archive
            .with(|disk| open_archive(&self.path, disk), read)
    }

    fn member(&self, part: usize) -> String {
        match &self.members {
            Members::Leaves(names, _) => sbt::leaf_name(names.get(part)).into(),
            members => members.name(part).into(),
        }
    }

    fn outline(&self) -> Option<&sbt::Outline> {
        match &self.members {
            Members::Leaves(_, outline) => Some(outline),
            _ => None,
        }
    }

    fn bytes_in_memory(&self) -> usize {
        let members = match &self.members {
            Members::Named(names) | Members::Leaves(names, _) => names.bytes_in_memory(),
            Members::Listed(manifest) => manifest.bytes_in_memory(),
        };
        self.directory.bytes_in_memory() + members
    }
}
