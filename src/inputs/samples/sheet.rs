//! Sample sheets: lauter's own, and those of nf-core/taxprofiler and nf-core/mag.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::columns::{FASTA, FIRST, Kind, LONG, LONG_READ_PLATFORMS, SECOND};
use super::traits::Traits;
use super::{Lane, Sample, folder, mates, objection};
use crate::base::io::table::{Row, Table};
use crate::base::io::{input, names};
use crate::formats::sequence::is_sequence_file;
use crate::{Error, Result};

/// All that a sheet lists under one name.
struct Listed {
    name: String,
    /// Their names are yet to be given.
    parts: BTreeMap<Kind, Sample>,
}

impl Listed {
    fn part(&mut self, kind: Kind) -> &mut Sample {
        self.parts
            .entry(kind)
            .or_insert_with(|| Sample::of_files(String::new(), Vec::new()))
    }

    /// Adds a file, or the reads in a folder.
    fn add(&mut self, kind: Kind, path: PathBuf) -> Result<()> {
        let mut files = if path.is_dir() {
            folder::reads_in(&path)?
        } else {
            vec![path]
        };
        let part = self.part(kind);
        // One run of long reads may stand beside each run of short ones.
        files.retain(|file| kind != Kind::Long || !part.files.contains(file));
        mates::pair_up(&files)
            .into_iter()
            .for_each(|lane| part.add(lane));
        Ok(())
    }

    /// A sample for each kind of data. Where there are several, their names say which is which.
    fn into_samples(self) -> Vec<Sample> {
        let Self { name, parts } = self;
        if parts.len() == 1 {
            let named = |part| Sample {
                name: name.clone(),
                ..part
            };
            return parts.into_values().map(named).collect();
        }
        let named = |(kind, part): (Kind, _)| Sample {
            name: format!("{name}_{}", kind.suffix()),
            ..part
        };
        let samples: Vec<_> = parts.into_iter().map(named).collect();
        let parts: Vec<_> = samples.iter().map(|sample| sample.name.as_str()).collect();
        log::info!(
            "{name} has different kinds of reads, which are profiled apart as {}",
            parts.join(" and ")
        );
        samples
    }
}

/// The samples of a sheet, in the order of their first rows, and what else it says of them.
pub(crate) fn read(path: &Path) -> Result<(Vec<Sample>, Traits)> {
    let table = Table::open(path, &[FIRST[0], FIRST[1], LONG, FASTA])?;
    let sheet = Sheet::new(path, &table)?;
    let mut listed = Vec::new();
    let mut places = HashMap::new();
    let mut unused_columns = BTreeSet::new();
    for row in table.rows() {
        let row = row?;
        let name = row.text(sheet.name);
        if let Some(fault) = objection(name) {
            return Err(row.error(format_args!("the sample name {fault}")));
        }
        let place = *places.entry(name.to_owned()).or_insert(listed.len());
        if place == listed.len() {
            listed.push(Listed {
                name: name.into(),
                parts: BTreeMap::new(),
            });
        }
        sheet.add_files(&row, &mut listed[place])?;
        unused_columns.extend(
            (0..table.header().len()).filter(|&column| sheet.has_unused_file(&row, column)),
        );
    }
    for column in unused_columns {
        log::warn!(
            "{}: column {} (`{}`) names files, but is not used; reads go in fastq_1, and their mates in fastq_2",
            path.display(),
            column + 1,
            table.header()[column]
        );
    }
    if listed.is_empty() {
        return Err(Error::malformed(
            path,
            "there are no samples under the header",
        ));
    }
    let samples = listed.into_iter().flat_map(Listed::into_samples).collect();
    Ok((samples, Traits::of(&table, sheet.name)?))
}

/// Where a sheet is, and which of its columns holds what.
struct Sheet<'a> {
    path: &'a Path,
    name: usize,
    first: Option<usize>,
    second: Option<usize>,
    long: Option<usize>,
    fasta: Option<usize>,
    platform: Option<usize>,
}

impl<'a> Sheet<'a> {
    fn new(path: &'a Path, table: &Table) -> Result<Self> {
        // `require` refuses a column that occurs twice.
        let optional = |names: &[&str]| {
            table
                .column(names)
                .map(|_| table.require(names))
                .transpose()
        };
        Ok(Self {
            path,
            name: table.require(&["sample"])?,
            first: optional(&FIRST)?,
            second: optional(&SECOND)?,
            long: optional(&[LONG])?,
            fasta: optional(&[FASTA])?,
            platform: optional(&["instrument_platform"])?,
        })
    }

    /// The file in a cell. R writes `NA` for an empty one.
    fn file(&self, row: &Row, column: Option<usize>) -> Option<PathBuf> {
        let cell = Some(row.optional(column)).filter(|cell| !matches!(*cell, "" | "NA"))?;
        Some(input::locate(Path::new(cell), self.path))
    }

    /// Beside reads, a FASTA file is their assembly or reference, and so no part of the sample.
    fn uses_fasta(&self, row: &Row) -> bool {
        self.file(row, self.first).is_none() && self.file(row, self.long).is_none()
    }

    fn add_files(&self, row: &Row, listed: &mut Listed) -> Result<()> {
        let platform = row.optional(self.platform).to_uppercase();
        let is_long = LONG_READ_PLATFORMS
            .iter()
            .any(|name| platform.contains(name));
        let kind = if is_long { Kind::Long } else { Kind::Short };
        match (self.file(row, self.first), self.file(row, self.second)) {
            (Some(first), Some(second)) => {
                mates::warn_if_unrelated(&first, &second);
                listed.part(kind).add(Lane {
                    first: &first,
                    second: Some(&second),
                });
            }
            (Some(first), None) => listed.add(kind, first)?,
            (None, Some(_)) => {
                return Err(
                    row.error("there is a second mate, but the cell for the first is empty")
                );
            }
            (None, None) => {}
        }
        if let Some(long) = self.file(row, self.long) {
            listed.add(Kind::Long, long)?;
        }
        if self.uses_fasta(row) {
            let fasta = self
                .file(row, self.fasta)
                .ok_or_else(|| row.error("the cell for the reads is empty"))?;
            listed.add(Kind::Fasta, fasta)?;
        }
        Ok(())
    }

    /// Cells tell a column of files better than its name does: that may be misspelt, and `reads` may be a count.
    fn has_unused_file(&self, row: &Row, column: usize) -> bool {
        let fasta = self.fasta.filter(|_| self.uses_fasta(row));
        let is_used =
            [Some(self.name), self.first, self.second, self.long, fasta].contains(&Some(column));
        let holds_sequences = |file: PathBuf| {
            names::is_reads(&file) || names::is_fasta(&file) || is_sequence_file(&file)
        };
        !is_used && self.file(row, Some(column)).is_some_and(holds_sequences)
    }
}
