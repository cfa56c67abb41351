//! A summary of a collection: its kind, and how many sketches it has with which parameters.

use std::fmt;
use std::io::{self, Write};

use serde::Serialize;

use crate::Result;
use crate::base::io::text::printable;
use crate::collection::{Collection, Selection};
use crate::formats::signature::Record;
use crate::sketch::Params;

/// The fields are those of sourmash's JSON.
#[derive(Serialize)]
pub(crate) struct Inventory {
    path_filetype: &'static str,
    location: String,
    is_database: bool,
    has_manifest: bool,
    num_sketches: u64,
    total_hashes: u64,
    /// In order of first appearance.
    sketch_info: Vec<Group>,
}

/// The sketches of one kind.
#[derive(Serialize)]
struct Group {
    #[serde(flatten)]
    kind: Kind,
    count: u64,
    n_hashes: u64,
}

#[derive(PartialEq, Serialize)]
struct Kind {
    ksize: u32,
    moltype: &'static str,
    scaled: u32,
    num: u32,
    abund: bool,
}

impl Kind {
    fn of(params: &Params) -> Self {
        let (scaled, num) = params.sampling.columns();
        Self {
            ksize: params.ksize.get(),
            moltype: params.molecule.name(),
            scaled,
            num,
            abund: params.abundance,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, k={}", self.moltype, self.ksize)?;
        match self.num {
            0 => write!(f, ", scaled={}", self.scaled)?,
            num => write!(f, ", num={num}")?,
        }
        if self.abund {
            write!(f, ", abund")?;
        }
        Ok(())
    }
}

impl Inventory {
    /// With `rebuild`, every sketch is read, even if the collection has a manifest.
    pub fn of(collection: &Collection, rebuild: bool) -> Result<Self> {
        let path_filetype = collection.container_name();
        let mut inventory = Self {
            path_filetype,
            location: collection.label(0),
            // To sourmash, all but plain signature files are databases.
            is_database: path_filetype != "MultiIndex",
            has_manifest: collection.lacking_manifest().is_none(),
            num_sketches: 0,
            total_hashes: 0,
            sketch_info: Vec::new(),
        };
        collection.records(&Selection::default(), rebuild, |_, record| {
            inventory.add(&record);
            Ok(())
        })?;
        Ok(inventory)
    }

    /// The sums saturate, since a manifest can claim any number of hashes.
    fn add(&mut self, record: &Record) {
        let kind = Kind::of(&record.params);
        let hashes = record.hashes as u64;
        self.num_sketches += 1;
        self.total_hashes = self.total_hashes.saturating_add(hashes);
        match self.sketch_info.iter_mut().find(|group| group.kind == kind) {
            Some(group) => {
                group.count += 1;
                group.n_hashes = group.n_hashes.saturating_add(hashes);
            }
            None => self.sketch_info.push(Group {
                kind,
                count: 1,
                n_hashes: hashes,
            }),
        }
    }

    pub fn json(&self, mut out: impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        writeln!(out)
    }

    pub fn text(&self, mut out: impl Write) -> io::Result<()> {
        let yes_or_no = |answer| if answer { "yes" } else { "no" };
        writeln!(out, "path filetype: {}", self.path_filetype)?;
        writeln!(out, "location: {}", printable(&self.location))?;
        writeln!(out, "is database? {}", yes_or_no(self.is_database))?;
        writeln!(out, "has manifest? {}", yes_or_no(self.has_manifest))?;
        writeln!(out, "num signatures: {}", self.num_sketches)?;
        writeln!(out, "total hashes: {}", self.total_hashes)?;
        writeln!(out, "summary of sketches:")?;
        for group in &self.sketch_info {
            let sketches = format!("{} sketches with {}", group.count, group.kind);
            writeln!(out, "   {sketches:50} {} total hashes", group.n_hashes)?;
        }
        Ok(())
    }
}
