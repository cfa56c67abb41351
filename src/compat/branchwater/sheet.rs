//! The table that `manysketch` reads. Its header says whether it lists assemblies, reads or patterns.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::sketch::Entry;
use crate::base::hint::Hint;
use crate::base::io::table::{Row, Table};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Assemblies,
    Reads,
    Prefixes,
}

impl Layout {
    const ALL: [Self; 3] = [Self::Assemblies, Self::Reads, Self::Prefixes];

    fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Assemblies => &["name", "genome_filename", "protein_filename"],
            Self::Reads => &["name", "read1", "read2"],
            Self::Prefixes => &["name", "input_moltype", "prefix", "exclude"],
        }
    }

    /// The layout of a table, and where it has each of its columns.
    fn of(table: &Table) -> Option<(Self, Vec<usize>)> {
        Self::ALL.into_iter().find_map(|layout| {
            let columns = layout.columns().iter().map(|name| table.column(&[name]));
            Some((layout, columns.collect::<Option<_>>()?))
        })
    }

    /// `cells` are in the order of [`Layout::columns`]. An entry may have no files.
    fn entries(self, cells: &[&str], row: &Row) -> Result<Vec<Entry>> {
        let entry = |files, protein| Entry {
            name: cells[0].into(),
            files,
            protein,
        };
        Ok(match self {
            Self::Assemblies => vec![
                entry(named(&cells[1..2]), false),
                entry(named(&cells[2..]), true),
            ],
            Self::Reads => vec![entry(named(&cells[1..]), false)],
            Self::Prefixes => {
                let protein = match cells[1] {
                    "protein" => true,
                    "dna" | "DNA" => false,
                    other => return Err(row.error(format!("`{other}` is not DNA or protein"))),
                };
                let files = matching(cells[2], cells[3]).map_err(|cause| row.error(cause))?;
                if files.is_empty() {
                    log::warn!("{}", row.error("skipped: no file matches"));
                }
                vec![entry(files, protein)]
            }
        })
    }
}

fn named(cells: &[&str]) -> Vec<PathBuf> {
    let filled = cells.iter().filter(|cell| !cell.is_empty());
    filled.map(PathBuf::from).collect()
}

/// The files that start with the pattern `prefix`, and not with the pattern `exclude`.
fn matching(prefix: &str, exclude: &str) -> Result<Vec<PathBuf>> {
    let mut files = starting_with(prefix)?;
    if !exclude.is_empty() {
        files = &files - &starting_with(exclude)?;
    }
    Ok(files.into_iter().collect())
}

/// A folder that cannot be read has no files.
fn starting_with(start: &str) -> Result<BTreeSet<PathBuf>> {
    let paths = glob::glob(&format!("{}*", start.trim_end_matches('*'))).map_err(|fault| {
        Error::invalid(format_args!(
            "`{start}` is not a pattern of file names: {}",
            fault.msg
        ))
    })?;
    Ok(paths.flatten().filter(|path| path.is_file()).collect())
}

/// What to sketch. A row that repeats another is left out. Two patterns may match one file only
/// with `share_files`.
pub(crate) fn read(path: &Path, share_files: bool) -> Result<Vec<Entry>> {
    let table = Table::open(path, &["name"])?;
    let Some((layout, columns)) = Layout::of(&table) else {
        let headers = Layout::ALL.map(|layout| layout.columns().join(","));
        let cause = format!("the header must be `{}`", headers.join("` or `"));
        return Err(Error::malformed(path, cause));
    };
    let mut entries = Vec::new();
    let mut rows_seen = HashSet::new();
    let mut files_seen = HashSet::new();
    for row in table.rows() {
        let row = row?;
        row.check_complete()?;
        let cells = Vec::from_iter(columns.iter().map(|&column| row.text(column)));
        if !rows_seen.insert(Vec::from_iter(cells.iter().map(ToString::to_string))) {
            log::warn!("{}", row.error("skipped: it repeats an earlier row"));
            continue;
        }
        for entry in layout.entries(&cells, &row)? {
            if layout == Layout::Prefixes && !share_files {
                claim(&entry.files, &mut files_seen, &row)?;
            }
            if !entry.files.is_empty() {
                entries.push(entry);
            }
        }
    }
    if entries.is_empty() {
        return Err(Error::malformed(path, "the table leads to no files"));
    }
    Ok(entries)
}

fn claim(files: &[PathBuf], seen: &mut HashSet<PathBuf>, row: &Row) -> Result<()> {
    match files.iter().find(|&file| !seen.insert(file.clone())) {
        Some(file) => Err(row.error(format_args!(
            "{} matches an earlier row too{}",
            file.display(),
            Hint::ShareFiles
        ))),
        None => Ok(()),
    }
}
