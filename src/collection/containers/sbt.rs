//! Sequence Bloom trees, versions 1 to 6. Only the leaves matter: each is a signature file.

use serde_json::Value;

/// The files of the leaves in the order of their node numbers, relative to the tree's own file.
pub(in crate::collection) fn leaves(json: &[u8]) -> Result<Vec<String>, String> {
    let tree: Value =
        serde_json::from_slice(json).map_err(|error| format!("the JSON is not valid: {error}"))?;
    let listing = ["signatures", "leaves", "nodes"]
        .into_iter()
        .find_map(|key| tree.get(key).filter(|nodes| nodes.is_object()));
    let mut nodes: Vec<(u64, &Value)> = match listing.unwrap_or(&tree) {
        Value::Array(nodes) => (0..).zip(nodes).collect(),
        Value::Object(nodes) if listing.is_some() => nodes
            .iter()
            .map(|(number, node)| (number.parse().unwrap_or(u64::MAX), node))
            .collect(),
        _ => return Err("this JSON is not a list of signatures, an SBT or an LCA database".into()),
    };
    if let Some(version) = tree["version"].as_u64().filter(|&version| version > 6) {
        return Err(format!("SBT version {version} is not supported"));
    }
    nodes.sort_by_key(|&(number, _)| number);
    // Before version 5, leaves and internal nodes share one list.
    let mixed = tree.get("signatures").or(tree.get("leaves")).is_none();
    let internal = |node: &Value| {
        mixed
            && node["name"]
                .as_str()
                .is_some_and(|name| name.starts_with("internal."))
    };
    let folder = tree["storage"]["args"]["path"]
        .as_str()
        .filter(|path| !path.is_empty());
    let file = |(number, node): (u64, &Value)| {
        let name = node["filename"]
            .as_str()
            .ok_or(format!("SBT node {number} has no filename"))?;
        Ok(folder.map_or_else(
            || name.into(),
            |folder| format!("{}/{name}", folder.trim_end_matches('/')),
        ))
    };
    nodes
        .into_iter()
        .filter(|(_, node)| !node.is_null() && !internal(node))
        .map(file)
        .collect()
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
