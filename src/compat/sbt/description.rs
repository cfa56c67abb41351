//! The JSON that describes a tree: its settings, and the file of each node.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Serialize;
use serde_json::{Value, json};

use super::inner::{self, Nodes};
use super::shape::Shape;
use super::storage::Storage;
use super::{Leaf, bloom};
use crate::{Collection, Error, Result};

/// Settings that change the size of a tree and the speed of sourmash's searches, but no match.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// The most children that a node has.
    pub children: usize,
    /// About how many bits each table of a Bloom filter has.
    pub filter_size: u64,
    /// The share of the inner nodes that is left out, for sourmash to rebuild when it searches.
    pub sparseness: f64,
}

impl Default for Tuning {
    /// sourmash's.
    fn default() -> Self {
        Self {
            children: 2,
            filter_size: 100_000,
            sparseness: 0.0,
        }
    }
}

impl Tuning {
    pub const CHILDREN: RangeInclusive<u64> = 2..=1_000_000;
    /// The smallest has one prime below it. The largest takes 50 MB for each level of the tree.
    pub const FILTER_SIZES: RangeInclusive<u64> = 4..=100_000_000;

    /// The settings of the first of `trees`. Those that it does not state are the usual ones.
    pub fn of(trees: &Collection) -> Result<Self> {
        let path = &trees.arguments()[0];
        let json = trees.tree_description()?;
        let tree: Value = json
            .and_then(|json| serde_json::from_slice(&json).ok())
            .ok_or_else(|| Error::malformed(path, "this is not an SBT"))?;
        let within = |value: &Value, range: RangeInclusive<u64>| {
            value
                .as_f64()
                .map(|number| number as u64)
                .filter(|number| range.contains(number))
        };
        let usual = Self::default();
        Ok(Self {
            children: within(&tree["d"], Self::CHILDREN).map_or(usual.children, |d| d as usize),
            filter_size: within(&tree["factory"]["args"][1], Self::FILTER_SIZES)
                .unwrap_or(usual.filter_size),
            ..usual
        })
    }
}

#[derive(Serialize)]
struct Description {
    d: usize,
    version: u32,
    index_type: &'static str,
    storage: Value,
    factory: Value,
    nodes: BTreeMap<usize, Node>,
    signatures: BTreeMap<usize, Node>,
    #[serde(skip_serializing_if = "Option::is_none")]
    manifest_path: Option<String>,
}

#[derive(Serialize)]
struct Node {
    filename: String,
    name: String,
    metadata: Value,
}

impl Node {
    fn inner(number: usize, least_hashes: usize) -> Self {
        Self {
            filename: inner::file_name(number),
            name: inner::file_name(number),
            metadata: json!({ "min_n_below": least_hashes }),
        }
    }

    fn leaf(Leaf { record, .. }: &Leaf) -> Self {
        Self {
            filename: record.location.clone(),
            name: record.md5.to_string(),
            metadata: record.md5.to_string().into(),
        }
    }
}

/// Without `nodes`, it refers to nothing but the leaves.
pub(super) fn json(
    shape: &Shape<Leaf>,
    nodes: Option<&Nodes>,
    tuning: Tuning,
    storage: &Storage,
) -> String {
    let filters = json!([bloom::KSIZE, tuning.filter_size as f64, bloom::TABLES]);
    let description = Description {
        d: tuning.children,
        version: 6,
        index_type: "SBT",
        storage: json!({ "backend": "FSStorage", "args": { "path": storage.folder_name() } }),
        factory: json!({ "class": "GraphFactory", "args": filters }),
        nodes: nodes
            .into_iter()
            .flatten()
            .map(|(&number, &least)| (number, Node::inner(number, least)))
            .collect(),
        signatures: shape
            .leaves()
            .map(|(number, leaf)| (number, Node::leaf(leaf)))
            .collect(),
        manifest_path: nodes.map(|_| storage.manifest_path()),
    };
    serde_json::to_string(&description).expect("text and numbers are valid JSON")
}
