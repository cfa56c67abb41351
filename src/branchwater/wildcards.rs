//! Finds the files that a pattern with `*`, `?`, `[…]` and `**` names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use regex::Regex;
use walkdir::WalkDir;

use crate::{Error, Result};

/// The files that match, in the order of their paths. A folder that cannot be read has none.
pub(super) fn files(pattern: &str) -> Result<BTreeSet<PathBuf>> {
    let mut paths = vec![PathBuf::new()];
    for component in Path::new(pattern).components() {
        let text = component.as_os_str().to_string_lossy();
        paths = if text == "**" {
            paths
                .iter()
                .flat_map(|path| below(path, 0, usize::MAX))
                .collect()
        } else if text.contains(['*', '?', '[']) {
            let regex = as_regex(&text).ok_or_else(|| {
                Error::invalid(format_args!("`{pattern}` is not a pattern of file names"))
            })?;
            let matches = |path: &PathBuf| {
                regex.is_match(&path.file_name().unwrap_or_default().to_string_lossy())
            };
            let entries = paths.iter().flat_map(|path| below(path, 1, 1));
            entries.filter(matches).collect()
        } else {
            paths.iter().map(|path| path.join(component)).collect()
        };
    }
    Ok(paths.into_iter().filter(|path| path.is_file()).collect())
}

/// The paths from `least` to `most` levels below `folder`, which may be the empty path.
fn below(folder: &Path, least: usize, most: usize) -> Vec<PathBuf> {
    let root = Path::new(".").join(folder);
    let entries = WalkDir::new(&root).min_depth(least).max_depth(most);
    let respelled =
        |entry: walkdir::DirEntry| Some(folder.join(entry.path().strip_prefix(&root).ok()?));
    entries
        .into_iter()
        .flatten()
        .filter_map(respelled)
        .collect()
}

/// `None` if a bracket is not closed, or holds no set of letters.
fn as_regex(pattern: &str) -> Option<Regex> {
    let mut regex = String::from("(?s)^");
    let mut letters = pattern.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '*' => regex += ".*",
            '?' => regex += ".",
            '[' => {
                let (set, rest) = letters.as_str().split_once(']')?;
                let (opening, set) = set.strip_prefix('!').map_or(("[", set), |set| ("[^", set));
                regex += &format!("{opening}{}]", regex::escape(set).replace(r"\-", "-"));
                letters = rest.chars();
            }
            _ => regex += &regex::escape(&letter.to_string()),
        }
    }
    Regex::new(&(regex + "$")).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_find_what_a_shell_finds() {
        let found = |pattern| {
            let paths = files(pattern).unwrap().into_iter();
            Vec::from_iter(paths.map(|path| path.display().to_string())).join(" ")
        };
        let both = "testdata/viruses/vdv1dwv5.fa.gz testdata/viruses/vdv1dwv9.fa.gz";
        assert_eq!(found("testdata/v*/vdv1dwv?.*"), both);
        assert_eq!(found("testdata/**/*v[2-9].fa.gz"), both);
        assert_eq!(found("test*/viruses/[!v]*"), "testdata/viruses/dwv.fa.gz");
        assert_eq!(found("./Cargo.t*"), "./Cargo.toml");
        assert_eq!(found("absent/*"), "");
        assert!(files("a[b").is_err());
    }
}
