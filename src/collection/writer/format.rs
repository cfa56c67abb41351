//! The kinds of container that can be written, and the form in which each stores a signature.
//!
//! Encoding (JSON, md5, gzip) is most of the work of writing, so it is a separate step that any
//! thread can do.

use std::io::Write;
use std::path::Path;

use crate::base::compression::gzipped;
use crate::base::io::output::has_suffix;
use crate::formats::index::build;
use crate::formats::signature::{Record, Signature, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Json,
    Zip,
    Directory,
    Sqlite,
    Index,
}

/// Signatures in the form in which a [`Format`] stores them.
pub(crate) struct Encoded(pub(super) Vec<Item>);

pub(super) enum Item {
    /// One JSON record.
    Text(Vec<u8>),
    /// The same, for sketches whose text is too large to hold.
    Unwritten(Vec<Signature>),
    /// A gzipped JSON file, and the row of its first sketch.
    File(Record, Vec<u8>),
    /// For SQLite, which takes the hashes one by one.
    Plain(Signature),
    Entry(build::Entry),
}

impl Item {
    fn text(group: Vec<Signature>) -> Self {
        if group.iter().any(Signature::is_large) {
            return Self::Unwritten(group);
        }
        let mut text = Vec::new();
        json::write_record(&group, &mut text).expect("writing to memory succeeds");
        Self::Text(text)
    }

    fn file(group: &[Signature]) -> Self {
        // Writing finds the md5 on the way, which the row needs.
        let bytes = gzipped_json(group);
        Self::File(group[0].record(), bytes)
    }

    fn entry(signature: Signature) -> Self {
        Self::Entry(build::Entry::new(signature))
    }
}

/// A whole signature file with one record.
pub(crate) fn gzipped_json(group: &[Signature]) -> Vec<u8> {
    gzipped(|out| {
        out.write_all(b"[")?;
        json::write_record(group, out)?;
        out.write_all(b"]")
    })
}

impl Format {
    /// The format that a name asks for.
    pub fn of(path: &Path) -> Self {
        let suffixes = [
            ("/", Self::Directory),
            (".zip", Self::Zip),
            (".sqldb", Self::Sqlite),
            (".lauter", Self::Index),
        ];
        suffixes
            .into_iter()
            .find(|(suffix, _)| has_suffix(path, suffix))
            .map_or(Self::Json, |(_, format)| format)
    }

    /// Encodes groups of signatures. A group shares its names, and stays one record where it can.
    pub fn encode(self, groups: impl IntoIterator<Item = Vec<Signature>>) -> Encoded {
        let mut items = Vec::new();
        for group in groups.into_iter().filter(|group| !group.is_empty()) {
            match self {
                Self::Json => items.push(Item::text(group)),
                Self::Directory => items.push(Item::file(&group)),
                Self::Zip => items.extend(group.chunks(1).map(Item::file)),
                Self::Sqlite => items.extend(group.into_iter().map(Item::Plain)),
                Self::Index => items.extend(group.into_iter().map(Item::entry)),
            }
        }
        Encoded(items)
    }

    pub fn encode_one(self, signature: Signature) -> Encoded {
        self.encode([vec![signature]])
    }
}
