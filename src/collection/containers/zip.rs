//! Zip archives: sourmash's collections, with or without a manifest, and zipped SBTs.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use rawzip::{CompressionMethod, FileReader, ZipArchive};
use rayon::prelude::*;

use super::handle::Handle;
use super::json::{Listed, read_bounded};
use super::listing::{Manifest, Rows, Texts};
use super::zip_place::Place;
use super::{Container, Each, Kind, MANIFEST_MEMBER, sbt};
use crate::base::error::{InFile, bad_data};
use crate::base::io::names::has_signature_name;
use crate::base::io::text;
use crate::formats::signature::{Record, manifest};
use crate::{Error, Result};

type Archive = ZipArchive<FileReader>;

/// One stored file, as the archive's directory describes it.
#[derive(Clone, Copy)]
struct Entry {
    place: Place,
    method: CompressionMethod,
    crc32: u32,
    is_encrypted: bool,
    is_folder: bool,
    /// The position of the next entry with the same name.
    namesake: Option<NonZeroUsize>,
}

/// The entry at `first`, and the later ones with its name.
fn namesakes(entries: &[Entry], first: Option<usize>) -> impl Iterator<Item = Entry> {
    let next = |entry: &Entry| Some(entries[entry.namesake?.get()]);
    std::iter::successors(first.map(|position| entries[position]), next)
}

impl Entry {
    fn reader(self, archive: &Archive) -> io::Result<impl Read + Send> {
        if self.is_encrypted {
            return Err(bad_data(
                "the zip archive is encrypted; unpack it with its password, and give the folder",
            ));
        }
        let stored = self.place.reader(archive.get_ref())?;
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

    /// All its bytes. In messages it is the member `name` of the archive at `path`.
    fn read_whole(self, path: &Path, archive: &Archive, name: &str) -> Result<Vec<u8>> {
        self.reader(archive)
            .and_then(|source| read_bounded(source, self.place.size))
            .in_file(&path.join(name))
            .map_err(|error| error.in_member(path, name))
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
    fn len(&self) -> usize {
        match self {
            Self::Named(names) | Self::Leaves(names, _) => names.len(),
            Self::Listed(manifest) => manifest.groups(),
        }
    }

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
    /// In the archive's order.
    entries: Vec<Entry>,
    members: Members,
    /// For each of the members, the position of its first entry.
    first_entries: Vec<Option<usize>>,
    /// The name and entry of the description, if the archive is an SBT.
    tree: Option<(String, Entry)>,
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

/// The names and the entries of an archive, in its order. `path` names the archive in messages.
fn read_entries(path: &Path, archive: &Archive) -> Result<(Texts, Vec<Entry>)> {
    let mut names = Texts::default();
    let mut entries = Vec::new();
    // An entry's name, extra field and comment may each take 64 KiB.
    let mut buffer = vec![0; 4 * rawzip::RECOMMENDED_BUFFER_SIZE];
    let mut headers = archive.entries(&mut buffer);
    while let Some(header) = headers.next_entry().map_err(|error| damaged(path, error))? {
        names.push(&text::from_bytes(header.file_path().as_bytes()));
        entries.push(Entry {
            place: Place::of(&header),
            method: header.compression_method(),
            crc32: header.crc32(),
            is_encrypted: header.flags().is_encrypted(),
            is_folder: header.is_dir(),
            namesake: None,
        });
    }
    let count = entries.len();
    if (count as u64) < archive.entries_hint() {
        let cause = format!("it lists {count} of its {} members", archive.entries_hint());
        return Err(damaged(path, cause));
    }
    Ok((names, entries))
}

/// The entries of an archive, by name. Names are needed only while the archive is being opened.
struct Directory<'a> {
    /// In the archive's order, as are `entries`.
    names: &'a Texts,
    entries: Vec<Entry>,
    /// The first position of each name in those.
    firsts: HashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    fn new(names: &'a Texts, mut entries: Vec<Entry>) -> Self {
        let mut firsts = HashMap::with_capacity(entries.len());
        for (position, entry) in entries.iter_mut().enumerate().rev() {
            let later = firsts.insert(names.get(position), position);
            entry.namesake = later.and_then(NonZeroUsize::new);
        }
        Self {
            names,
            entries,
            firsts,
        }
    }

    fn first(&self, name: &str) -> Option<usize> {
        self.firsts.get(name).copied()
    }

    /// Each `wanted` name once, in the archive's order, without those of folders.
    fn files(&self, wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = &str> {
        let is_new_file = |position: usize, name: &str| {
            !self.entries[position].is_folder && self.first(name) == Some(position)
        };
        let names = self.names.iter().enumerate();
        names
            .filter(move |&(position, name)| wanted(name) && is_new_file(position, name))
            .map(|(_, name)| name)
    }

    fn latest(&self, name: &str) -> Option<Entry> {
        namesakes(&self.entries, self.first(name)).last()
    }

    /// The name and entry of the tree, if the archive is an SBT. macOS adds look-alikes that hold metadata.
    fn tree(&self) -> Option<(String, Entry)> {
        let is_tree = |name: &str| name.ends_with(".sbt.json") && !name.starts_with("__MACOSX");
        let name = self.files(is_tree).next()?;
        Some((name.into(), self.latest(name)?))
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
        let (names, entries) = read_entries(path, &archive)?;
        let directory = Directory::new(&names, entries);
        let tree = directory.tree();
        let (kind, members) = if let Some((name, entry)) = &tree {
            let json = entry.read_whole(path, &archive, name)?;
            (Kind::SbtZip, leaves_of(path, name, &json)?)
        } else if let Some(entry) = directory.latest(MANIFEST_MEMBER) {
            let manifest = entry.read_whole(path, &archive, MANIFEST_MEMBER)?;
            (Kind::Zip, listed_in(path, manifest)?)
        } else {
            (Kind::Zip, by_name(path, &directory, all)?)
        };
        let first_entry = |part| directory.first(members.name(part));
        let first_entries = (0..members.len())
            .into_par_iter()
            .map(first_entry)
            .collect();
        Ok(Self {
            path: path.into(),
            archive: Handle::new(path, disk, archive)?,
            kind,
            entries: directory.entries,
            members,
            first_entries,
            tree,
        })
    }

    fn entries(&self, part: usize) -> impl Iterator<Item = Entry> {
        namesakes(&self.entries, self.first_entries[part])
    }

    fn read_member(&self, part: usize, each: Each) -> Result<()> {
        let name = self.members.name(part);
        if self.first_entries[part].is_none() {
            return Err(Error::malformed(
                &self.path,
                format_args!("the member `{name}` is listed, but is not in the archive"),
            ));
        }
        let path = self.path.join(name.trim_start_matches('/'));
        let records = self.members.records(part);
        let mut listed = Listed::new(&path, records.as_deref());
        let read_each = |archive: &Archive| {
            for entry in self.entries(part) {
                listed.read(
                    entry.reader(archive).in_file(&path)?,
                    entry.place.size,
                    each,
                )?;
            }
            Ok(())
        };
        self.archive
            .with(|disk| open_archive(&self.path, disk), read_each)?;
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
        Ok(self.members.records(part).map(Cow::Owned))
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        self.read_member(part, each)
            .map_err(|error| error.in_member(&self.path, self.members.name(part)))
    }

    fn stored_size(&self, part: usize) -> u64 {
        // A damaged directory can claim any size, so the sum is kept from overflowing.
        self.entries(part)
            .map(|entry| entry.place.size.min(1 << 40))
            .sum()
    }

    fn tree_description(&self) -> Result<Option<Vec<u8>>> {
        let Some((name, entry)) = &self.tree else {
            return Ok(None);
        };
        let read = |archive: &Archive| entry.read_whole(&self.path, archive, name).map(Some);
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
        size_of_val(&self.entries[..]) + size_of_val(&self.first_entries[..]) + members
    }
}
