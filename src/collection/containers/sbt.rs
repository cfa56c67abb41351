//! Sequence Bloom trees, versions 1 to 6. Only the leaves matter: each is a signature file.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::Path;

use serde_json::Value;

use super::{Container, Each, JsonFile, Kind};
use crate::Result;
use crate::formats::signature::Record;

/// What a tree's JSON says.
pub(in crate::collection) struct Tree {
    /// The files of the leaves in the order of their node numbers, relative to the tree's own file.
    pub files: Vec<String>,
    pub outline: Outline,
}

/// What sourmash's commands show of a tree besides its sketches.
pub(in crate::collection) struct Outline {
    /// For each leaf, how many others a search of the tree reaches before it.
    pub turns: Vec<usize>,
    pub has_manifest: bool,
}

impl Tree {
    pub fn parse(json: &[u8]) -> Result<Self, String> {
        let tree: Value = serde_json::from_slice(json)
            .map_err(|error| format!("the JSON is not valid: {error}"))?;
        let mut nodes = nodes(&tree)
            .ok_or("this JSON is not a list of signatures, an SBT or an LCA database")?;
        if let Some(version) = tree["version"].as_u64().filter(|&version| version > 6) {
            return Err(format!("SBT version {version} is not supported"));
        }
        nodes.sort_by_key(|node| node.number);
        // Before version 5, leaves and internal nodes share one list.
        let is_mixed = tree.get("signatures").or(tree.get("leaves")).is_none();
        nodes.retain(|node| !(node.fields.is_null() || (is_mixed && node.is_internal())));
        // Leaves that are the same in all share a file, which sourmash lists once.
        let mut seen = HashSet::new();
        nodes.retain(|node| seen.insert(node.fields["filename"].as_str()));

        let folder = tree["storage"]["args"]["path"].as_str().unwrap_or_default();
        let files = nodes.iter().map(|node| node.file(folder));
        let children = tree["d"].as_u64().unwrap_or(2).max(2);
        Ok(Self {
            files: files.collect::<Result<_, _>>()?,
            outline: Outline {
                turns: turns(&nodes, children),
                has_manifest: tree.get("manifest_path").is_some(),
            },
        })
    }
}

/// The turn of each of `leaves` in sourmash's search, which goes depth first and last child first.
fn turns(leaves: &[Node], children: u64) -> Vec<usize> {
    let way_from_root = |mut number: u64| {
        let mut way = Vec::new();
        while number > 0 {
            way.push(number);
            number = (number - 1) / children;
        }
        way.reverse();
        way
    };
    let mut order = Vec::from_iter(0..leaves.len());
    order.sort_by_cached_key(|&leaf| way_from_root(leaves[leaf].number));
    let mut turns = vec![0; leaves.len()];
    for (turn, leaf) in order.into_iter().rev().enumerate() {
        turns[leaf] = turn;
    }
    turns
}

/// How a manifest points to the leaf in `file`: without the tree's folder.
pub(super) fn leaf_name(file: &str) -> &str {
    file.rsplit('/').next().unwrap_or(file)
}

/// A tree whose leaves are files beside it. Each is one part.
pub(in crate::collection) struct Unpacked {
    tree: Tree,
    leaves: Vec<JsonFile>,
}

impl Unpacked {
    /// `folder` is where the tree's own file is.
    pub fn new(tree: Tree, folder: &Path) -> Self {
        let paths = tree.files.iter().map(|file| folder.join(file));
        let leaves = paths
            .map(|path| JsonFile::new(&path, &path, None))
            .collect();
        Self { tree, leaves }
    }
}

impl Container for Unpacked {
    fn kind(&self) -> Kind {
        Kind::SbtFiles
    }

    fn parts(&self) -> usize {
        self.leaves.len()
    }

    fn records(&self, _: usize) -> Result<Option<Cow<'_, [Record]>>> {
        Ok(None)
    }

    fn read(&self, part: usize, each: Each) -> Result<()> {
        self.leaves[part].read(0, each)
    }

    fn stored_size(&self, part: usize) -> u64 {
        self.leaves[part].stored_size(0)
    }

    fn member(&self, part: usize) -> String {
        leaf_name(&self.tree.files[part]).into()
    }

    fn outline(&self) -> Option<&Outline> {
        Some(&self.tree.outline)
    }
}

struct Node<'a> {
    number: u64,
    fields: &'a Value,
}

impl Node<'_> {
    fn file(&self, folder: &str) -> Result<String, String> {
        let Some(name) = self.fields["filename"].as_str() else {
            return Err(format!("SBT node {} has no filename", self.number));
        };
        Ok(match folder {
            "" => name.into(),
            _ => format!("{}/{name}", folder.trim_end_matches('/')),
        })
    }

    fn is_internal(&self) -> bool {
        self.fields["name"]
            .as_str()
            .is_some_and(|name| name.starts_with("internal."))
    }
}

/// The list that has the leaves, or `None` if `tree` is no SBT.
fn nodes(tree: &Value) -> Option<Vec<Node<'_>>> {
    // Version 1 is a bare list. Later ones number their nodes, under a key that changed twice.
    if let Some(list) = tree.as_array() {
        let numbered = (0..).zip(list);
        return Some(
            numbered
                .map(|(number, fields)| Node { number, fields })
                .collect(),
        );
    }
    let numbered = ["signatures", "leaves", "nodes"]
        .into_iter()
        .find_map(|key| tree[key].as_object())?;
    let nodes = numbered.iter().map(|(number, fields)| Node {
        number: number.parse().unwrap_or(u64::MAX),
        fields,
    });
    Some(nodes.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_version_gives_its_leaves() {
        let node = |name: &str, folder: &str| {
            format!(r#"{{"name":"{name}","filename":"{folder}{name}"}}"#)
        };
        let storage = r#""storage":{"args":{"path":"d"}}"#;
        let numbered = |folder| format!(r#""10":{},"2":{}"#, node("b", folder), node("a", folder));
        let internal = |folder| format!(r#""0":{}"#, node("internal.0", folder));
        for tree in [
            format!(
                "[{},{},null,{}]",
                node("internal.0", "d/"),
                node("a", "d/"),
                node("b", "d/")
            ),
            format!(
                r#"{{"version":2,"nodes":{{{},"1":null,{}}}}}"#,
                internal("d/"),
                numbered("d/")
            ),
            format!(
                r#"{{"version":4,{storage},"nodes":{{{},{}}}}}"#,
                internal(""),
                numbered("")
            ),
            format!(
                r#"{{"version":5,{storage},"nodes":{{{}}},"leaves":{{{}}}}}"#,
                internal(""),
                numbered("")
            ),
            format!(
                r#"{{"version":6,{storage},"nodes":{{{}}},"signatures":{{{}}}}}"#,
                internal(""),
                numbered("")
            ),
        ] {
            let files = Tree::parse(tree.as_bytes()).unwrap().files;
            assert_eq!(files, ["d/a", "d/b"], "{tree}");
        }
    }
}
