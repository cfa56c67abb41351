//! Sequence Bloom trees, versions 1 to 6. Only the leaves matter: each is a signature file.

use std::collections::HashSet;

use serde_json::Value;

/// The files of the leaves in the order of their node numbers, relative to the tree's own file.
pub(in crate::collection) fn leaves(json: &[u8]) -> Result<Vec<String>, String> {
    let tree: Value =
        serde_json::from_slice(json).map_err(|error| format!("the JSON is not valid: {error}"))?;
    let mut nodes =
        nodes(&tree).ok_or("this JSON is not a list of signatures, an SBT or an LCA database")?;
    if let Some(version) = tree["version"].as_u64().filter(|&version| version > 6) {
        return Err(format!("SBT version {version} is not supported"));
    }
    nodes.sort_by_key(|node| node.number);
    // Before version 5, leaves and internal nodes share one list.
    let is_mixed = tree.get("signatures").or(tree.get("leaves")).is_none();
    let folder = tree["storage"]["args"]["path"].as_str().unwrap_or_default();
    let mut files = Vec::new();
    for node in nodes {
        if node.fields.is_null() || (is_mixed && node.is_internal()) {
            continue;
        }
        let Some(name) = node.fields["filename"].as_str() else {
            return Err(format!("SBT node {} has no filename", node.number));
        };
        files.push(match folder {
            "" => name.into(),
            _ => format!("{}/{name}", folder.trim_end_matches('/')),
        });
    }
    // Leaves that are the same in all share a file, which sourmash lists once.
    let mut seen = HashSet::new();
    files.retain(|file: &String| seen.insert(file.clone()));
    Ok(files)
}

struct Node<'a> {
    number: u64,
    fields: &'a Value,
}

impl Node<'_> {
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
            assert_eq!(leaves(tree.as_bytes()).unwrap(), ["d/a", "d/b"], "{tree}");
        }
    }
}
