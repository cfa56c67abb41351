//! Imports run one way, so that a module can be read knowing only those before it.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use regex::Regex;

/// A module may use only those before it. A path belongs to the longest entry that it starts with.
const ORDER: &str = "base::cpu base::memory base::numbers base::parallel base::stream base::hint base::error base::stop base::hash base::compression base::io base \
    sketch stats formats::signature formats::index formats::sequence formats sketcher collection \
    gather search compare taxonomy collection::indexer inputs download profile classify deplete dereplicate report \
    compat cli fuzzing lib main";

fn layer_of(path: &str) -> Option<usize> {
    let layers = ORDER.split_whitespace().enumerate();
    layers
        .filter(|(_, layer)| format!("{path}::").starts_with(&format!("{layer}::")))
        .max_by_key(|(_, layer)| layer.len())
        .map(|(position, _)| position)
}

/// The paths that follow `prefix` in some code, with one level of braces spelled out.
fn paths_after(prefix: &str, code: &str) -> Vec<String> {
    let path = Regex::new(&format!(r"\b{prefix}((?:\w+::)*)(?:\{{([^}}]*)|(\w+))")).unwrap();
    let mut paths = Vec::new();
    for found in path.captures_iter(code) {
        let ends = found.get(2).or(found.get(3)).unwrap().as_str().split(',');
        let ends = ends.filter_map(|end| end.split_whitespace().next());
        paths.extend(ends.map(|end| format!("{}{end}", &found[1])));
    }
    paths
}

/// Tests and comments may use anything.
fn product_code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|&line| line != "mod tests {");
    Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//"))).join("\n")
}

#[test]
fn no_module_uses_a_later_one() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let exported: HashMap<_, _> = paths_after("pub use ", &product_code(&source.join("lib.rs")))
        .into_iter()
        .map(|path| (path.rsplit("::").next().unwrap().to_owned(), path))
        .collect();
    let (mut uses, mut upward) = (0, Vec::new());
    for entry in walkdir::WalkDir::new(&source) {
        let file = entry.unwrap().into_path();
        if file.extension() != Some("rs".as_ref()) || file.ends_with("tests.rs") {
            continue;
        }
        let module = file.strip_prefix(&source).unwrap().with_extension("");
        let module = Vec::from_iter(module.iter().map(|part| part.to_string_lossy())).join("::");
        let own_layer =
            layer_of(&module).unwrap_or_else(|| panic!("give {module} a place in ORDER"));
        for used in paths_after("crate::", &product_code(&file)) {
            let first_name = used.split("::").next().unwrap();
            let home = exported.get(first_name).unwrap_or(&used);
            uses += 1;
            if layer_of(home).is_none_or(|layer| layer > own_layer) {
                upward.push(format!("{module} uses {home}"));
            }
        }
    }
    assert!(uses > 1000, "the imports were misread");
    assert!(upward.is_empty(), "{}", upward.join("\n"));
}
