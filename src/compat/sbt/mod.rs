//! Writes sourmash's Sequence Bloom trees (Solomon and Kingsford, 2016), in version 6.
//!
//! Each leaf is a signature file, and each inner node a [`bloom`] filter of the hashes below it.
//! [`shape`] numbers the nodes, [`description`] is the JSON that lists them, and [`storage`] puts
//! all those files in a zip or a folder. lauter itself reads only the leaves, in `collection`.

mod bloom;
mod description;
mod inner;
mod shape;
mod storage;

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::base::io::output::{Pending, Plan};
use crate::collection::Subset;
use crate::collection::edit::Uniform;
use crate::collection::writer::{gzipped_json, twin_suffix};
use crate::formats::signature::Record;
use crate::formats::signature::manifest::CsvWriter;
use crate::sketch::Md5;
use crate::{Result, Scaled, Signature};
pub(crate) use description::Tuning;
use shape::Shape;
use storage::Storage;
pub(crate) use storage::{complete, existing, names_tree};

struct Leaf {
    /// Its location is the leaf's file.
    record: Record,
    /// Where its hashes start in [`TreeWriter::hashes`], in bytes.
    offset: u64,
}

/// A leaf as a reading thread prepares it.
struct Encoded {
    record: Record,
    file: Vec<u8>,
    hashes: Vec<u8>,
}

impl Encoded {
    fn new(signature: Signature) -> Self {
        let hashes = signature.sketch().hashes().iter();
        Self {
            record: signature.record(),
            hashes: hashes.flat_map(|hash| hash.to_le_bytes()).collect(),
            file: gzipped_json(&[signature]),
        }
    }
}

/// A tree being written. Nothing appears at its path until the result is committed.
pub(crate) struct TreeWriter {
    path: PathBuf,
    storage: Storage,
    kind: Uniform,
    leaves: Vec<Leaf>,
    /// A leaf's parent is known only after the last leaf, so the hashes wait in this scratch file.
    hashes: File,
    files: LeafFiles,
}

impl TreeWriter {
    /// `path` must [name a tree](names_tree).
    pub fn create(plan: &Plan, path: &Path) -> Result<Self> {
        let storage = Storage::create(plan, path)?;
        Ok(Self {
            path: path.into(),
            hashes: storage.scratch_file().in_file(path)?,
            storage,
            kind: Uniform::default(),
            leaves: Vec::new(),
            files: LeafFiles::default(),
        })
    }

    /// Adds a leaf for each sketch, downsampled to any `scaled`, and returns their number.
    pub fn add(&mut self, inputs: &Subset, scaled: Option<Scaled>) -> Result<usize> {
        self.kind.scan(inputs, scaled, Encoded::new, |encoded| {
            let Encoded {
                mut record,
                file,
                hashes,
            } = encoded;
            if self.files.locate(&mut record) {
                self.storage.add(&record.location, &file)?;
            }
            let offset = self.leaves.last().map_or(0, Leaf::end);
            self.leaves.push(Leaf { record, offset });
            self.hashes.write_all(&hashes).in_file(&self.path)
        })
    }

    /// There must be a leaf by now. The first `kept` are those of an earlier tree, in its order.
    pub fn finish(mut self, tuning: Tuning, kept: usize) -> Result<Pending> {
        let shape = Shape::new(self.leaves, kept, tuning.children);
        // The inner nodes and the manifest take the names of the earlier tree's, one file at a time. So that
        // a kill leaves no mixture, the leaves first stand alone, from which sourmash can rebuild the rest.
        self.storage
            .describe_meanwhile(|storage| description::json(&shape, None, tuning, storage))?;
        let nodes = inner::write(&shape, tuning, &self.hashes, &mut self.storage)?;
        let manifest = manifest(&shape).in_file(&self.path)?;
        self.storage.add(&self.storage.manifest_name(), &manifest)?;
        let json = description::json(&shape, Some(&nodes), tuning, &self.storage);
        self.storage.finish(json.as_bytes())
    }
}

impl Leaf {
    fn end(&self) -> u64 {
        self.offset + (self.record.hashes * size_of::<u64>()) as u64
    }
}

fn manifest(shape: &Shape<Leaf>) -> std::io::Result<Vec<u8>> {
    let mut manifest = CsvWriter::new(Vec::new())?;
    for (_, leaf) in shape.leaves() {
        manifest.row(&leaf.record)?;
    }
    manifest.finish()
}

/// Names the leaves' files by md5. As in sourmash, leaves that are the same in all share one.
#[derive(Default)]
struct LeafFiles {
    /// The name and file name of each signature that has been stored under an md5.
    twins: HashMap<Md5, Vec<[String; 2]>>,
}

impl LeafFiles {
    /// Sets the location of `record`, and says whether that file is yet to be written.
    fn locate(&mut self, record: &mut Record) -> bool {
        let twins = self.twins.entry(record.md5).or_default();
        let names = [record.name.clone(), record.filename.clone()];
        let known = twins.iter().position(|twin| *twin == names);
        let number = known.unwrap_or(twins.len());
        record.location = format!("{}{}", record.md5, twin_suffix(number as u32));
        if known.is_none() {
            twins.push(names);
        }
        known.is_none()
    }
}
