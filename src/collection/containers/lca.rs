//! LCA databases in JSON. They map hashes to sketches, so they are inverted in memory.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::path::Path;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{Container, Each, Kind};
use crate::base::hash::Molecule;
use crate::formats::signature::{Record, Signature};
use crate::sketch::{Params, Sampling, Sketch};
use crate::{Error, Result};

#[derive(Deserialize)]
struct Stored {
    ksize: Number,
    scaled: Number,
    moltype: Option<String>,
    hashval_to_idx: Postings,
    ident_to_idx: HashMap<String, u64>,
    ident_to_name: HashMap<String, String>,
    #[serde(default)]
    idx_to_lid: HashMap<u64, u64>,
    /// Each lineage is a list of `[rank, name]` or `[rank, name, taxid]`.
    #[serde(default)]
    lid_to_lineage: HashMap<u64, Value>,
}

impl Stored {
    fn lineage(&self, id: u64) -> NamesByRank {
        let steps = self
            .idx_to_lid
            .get(&id)
            .and_then(|lid| self.lid_to_lineage.get(lid)?.as_array());
        let pair = |step: &Value| Some((step[0].as_str()?.into(), step[1].as_str()?.into()));
        steps.into_iter().flatten().filter_map(pair).collect()
    }
}

/// Each hash with each id in its list. A map of many small lists would take most of the time to read.
struct Postings(Vec<(u64, u64)>);

impl<'de> Deserialize<'de> for Postings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Postings {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map from hashes to lists of sketches")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((hash, ids)) = map.next_entry::<u64, Vec<u64>>()? {
            self.0.extend(ids.into_iter().map(|id| (hash, id)));
        }
        Ok(self)
    }
}

/// Early versions wrote some numbers as text or with a decimal point.
#[derive(Deserialize)]
#[serde(untagged)]
enum Number {
    Plain(f64),
    Text(String),
}

impl Number {
    fn get(&self) -> u32 {
        match self {
            Self::Plain(value) => *value as u32,
            Self::Text(text) => text.parse().unwrap_or(0),
        }
    }
}

/// A lineage, which is empty for a sketch that has none.
pub(crate) type NamesByRank = BTreeMap<String, String>;

pub(in crate::collection) struct Lca {
    signatures: Vec<Signature>,
    /// The database's number for each signature, which stands for its location in a manifest.
    ids: Vec<u64>,
    /// One for each signature.
    lineages: Vec<NamesByRank>,
}

/// The database in `json`, or `None` if that is something else.
pub(in crate::collection) fn parse(path: &Path, json: &[u8]) -> Result<Option<Lca>> {
    if memchr::memmem::find(json, b"\"sourmash_lca\"").is_none() {
        return Ok(None);
    }
    let database = serde_json::from_slice(json)
        .map_err(Error::invalid)
        .and_then(invert);
    database
        .map(Some)
        .map_err(|cause| Error::malformed(path, format_args!("LCA database: {cause}")))
}

/// A sketch whose hashes are being collected.
struct PartialSketch<'a> {
    name: &'a str,
    hashes: Vec<u64>,
}

/// The signatures in the order of their ids.
fn invert(stored: Stored) -> Result<Lca> {
    let molecule = stored
        .moltype
        .as_deref()
        .map_or(Ok(Molecule::Dna), str::parse)?;
    let ksize = Params::ksize_from_stored(stored.ksize.get(), molecule)?;
    let params = Params {
        ksize,
        sampling: Sampling::from_columns(stored.scaled.get(), 0)?,
        ..Params::defaults(molecule)
    };
    let mut genomes = BTreeMap::new();
    for (ident, &id) in &stored.ident_to_idx {
        let name = stored.ident_to_name.get(ident).unwrap_or(ident);
        genomes.insert(
            id,
            PartialSketch {
                name,
                hashes: Vec::new(),
            },
        );
    }
    let ids = genomes.keys().copied().collect();
    let lineages = genomes.keys().map(|&id| stored.lineage(id)).collect();
    for (hash, id) in stored.hashval_to_idx.0 {
        let Some(genome) = genomes.get_mut(&id) else {
            return Err(Error::invalid(format_args!(
                "sketch {id} has no identifier"
            )));
        };
        genome.hashes.push(hash);
    }
    let mut signatures = Vec::new();
    for PartialSketch { name, hashes } in genomes.into_values() {
        signatures.push(Signature::new(
            name,
            Sketch::from_stored(params, hashes, None)?,
        ));
    }
    Ok(Lca {
        signatures,
        ids,
        lineages,
    })
}

impl Container for Lca {
    fn kind(&self) -> Kind {
        Kind::Lca
    }

    fn parts(&self) -> usize {
        self.signatures.len()
    }

    fn records(&self, part: usize) -> Result<Option<Cow<'_, [Record]>>> {
        let record = Record {
            location: self.member(part),
            ..self.signatures[part].record()
        };
        Ok(Some(vec![record].into()))
    }

    fn member(&self, part: usize) -> String {
        self.ids[part].to_string()
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        each(self.signatures[part].clone())
    }

    fn lineages(&self) -> Option<&[NamesByRank]> {
        Some(&self.lineages)
    }
}
