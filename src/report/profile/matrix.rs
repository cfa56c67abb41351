//! A study turned on its side: rows of genomes or taxa, with a value for each sample.
//!
//! A study is sparse and its tables are not, so only a few rows exist at a time.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};

use rayon::prelude::*;

use crate::base::io::table_writer::{inert, write_general};
use crate::profile::study::{Finding, Reference, Sample, Study};
use crate::profile::tree::estimated_reads;

/// About this many cells are formatted at once, on all threads. They take a few bytes each.
const CELLS_AT_ONCE: usize = 1 << 20;

/// What the tables of taxa hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum Values {
    /// Shares of the cells of the genomes found
    #[default]
    Cells,
    /// Shares of all sequenced bases
    Sequence,
    /// Estimated numbers of reads, for tools that want counts
    Reads,
    /// Depths of coverage
    Coverage,
}

impl Values {
    pub(super) fn of(self, sample: &Sample, finding: &Finding) -> f64 {
        match self {
            Self::Cells => finding.cells,
            Self::Sequence => finding.sequence,
            Self::Reads => estimated_reads(finding.sequence, sample.reads) as f64,
            Self::Coverage => finding.coverage.into(),
        }
    }

    /// Counts are written in full, and other values to six digits.
    pub(super) fn write(self, value: f64, out: &mut Vec<u8>) {
        if value == 0.0 {
            out.push(b'0');
        } else if self == Self::Reads {
            out.extend(itoa::Buffer::new().format(value as u64).as_bytes());
        } else {
            write_general(value, out);
        }
    }
}

/// Where a finding is in a study.
#[derive(Clone, Copy)]
struct Place {
    sample: u32,
    finding: u32,
}

/// A genome and the samples that have it.
pub(super) struct GenomeRow<'a> {
    pub genome: &'a Reference,
    /// Its name. That must be neither empty nor another row's, so it may have a number.
    pub id: String,
    /// Its identity, likewise, since results from two databases may give two genomes the same.
    pub ident: String,
    /// Its shares of cells, summed over the samples.
    pub total: f64,
    places: Vec<Place>,
}

/// The genomes that have something in common, such as a genus.
pub(super) struct Group<'a, K> {
    pub key: K,
    pub genomes: Vec<&'a GenomeRow<'a>>,
    total: f64,
}

pub(super) struct Matrix<'a> {
    pub study: &'a Study,
    /// The largest over all samples come first.
    pub genomes: Vec<GenomeRow<'a>>,
}

impl<'a> Matrix<'a> {
    pub fn of(study: &'a Study) -> Self {
        // Lists that grew as they were filled would take up to twice the memory.
        let mut counts = vec![0; study.genomes.len()];
        for finding in study.samples.iter().flat_map(|sample| &sample.findings) {
            counts[finding.genome as usize] += 1;
        }
        let empty_row = |(genome, count)| GenomeRow {
            genome,
            id: String::new(),
            ident: String::new(),
            total: 0.0,
            places: Vec::with_capacity(count),
        };
        let mut genomes: Vec<_> = study.genomes.iter().zip(counts).map(empty_row).collect();
        for (sample, Sample { findings, .. }) in (0..).zip(&study.samples) {
            for (finding, found) in (0..).zip(findings) {
                let row = &mut genomes[found.genome as usize];
                row.total += found.cells;
                row.places.push(Place { sample, finding });
            }
        }
        genomes.sort_by(|a, b| b.total.total_cmp(&a.total));
        let (mut names, mut idents) = (HashSet::new(), HashSet::new());
        for row in &mut genomes {
            row.id = distinct(&row.genome.name, &mut names);
            row.ident = distinct(&row.genome.ident, &mut idents);
        }
        Self { study, genomes }
    }

    /// The genomes by their `key`. The largest groups over all samples come first.
    pub fn grouped<K: Ord>(&self, key: impl Fn(&GenomeRow<'a>) -> K) -> Vec<Group<'_, K>> {
        let mut by_key = BTreeMap::<K, Vec<&GenomeRow>>::new();
        for row in &self.genomes {
            by_key.entry(key(row)).or_default().push(row);
        }
        let mut groups = Vec::new();
        for (key, genomes) in by_key {
            let total = genomes.iter().map(|row| row.total).sum();
            groups.push(Group {
                key,
                genomes,
                total,
            });
        }
        groups.sort_by(|a, b| b.total.total_cmp(&a.total));
        groups
    }

    /// A genome's findings, each with the position of its sample.
    pub fn findings(&self, row: &GenomeRow) -> impl Iterator<Item = (usize, &'a Finding)> {
        row.places.iter().map(|place| {
            let column = place.sample as usize;
            let findings = &self.study.samples[column].findings;
            (column, &findings[place.finding as usize])
        })
    }

    /// The value of some genomes together, in each sample.
    pub fn sums(&self, genomes: &[&GenomeRow], values: Values) -> Vec<f64> {
        let samples = &self.study.samples;
        let mut sums = vec![0.0; samples.len()];
        for genome in genomes {
            for (column, finding) in self.findings(genome) {
                sums[column] += values.of(&samples[column], finding);
            }
        }
        sums
    }

    /// The first line of one of lauter's own tables: the `leading` columns, and then the samples.
    pub fn write_header(&self, mut sink: impl Write, leading: &[&str]) -> io::Result<()> {
        let columns = leading.iter().copied().chain(self.study.sample_names());
        sink.write_all(&labels(columns))?;
        sink.write_all(b"\n")
    }

    /// Writes what `format` makes of each row, in order. Rows are formatted in parallel.
    pub fn write_rows<R: Sync>(
        &self,
        mut sink: impl Write,
        rows: &[R],
        format: impl Fn(&R) -> Vec<u8> + Sync,
    ) -> io::Result<()> {
        let at_once = CELLS_AT_ONCE / self.study.samples.len().max(1);
        for rows in rows.chunks(at_once.max(rayon::current_num_threads())) {
            let lines: Vec<_> = rows.par_iter().map(&format).collect();
            lines.iter().try_for_each(|line| sink.write_all(line))?;
        }
        Ok(())
    }
}

/// The `name`, with a number if it is empty or `taken`.
fn distinct(name: &str, taken: &mut HashSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{name} ({number})"));
    let mut choices = std::iter::once(name.to_owned()).chain(numbered);
    choices
        .find(|choice| !choice.is_empty() && taken.insert(choice.clone()))
        .unwrap_or_default()
}

/// Cells of text, joined by tabs.
pub(super) fn labels<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<u8> {
    let cells: Vec<_> = texts.into_iter().map(inert).collect();
    cells.join("\t").into_bytes()
}

/// Finishes a line with a cell for each sample.
pub(super) fn line<T>(
    mut start: Vec<u8>,
    cells: Vec<T>,
    write: impl Fn(T, &mut Vec<u8>),
) -> Vec<u8> {
    for cell in cells {
        start.push(b'\t');
        write(cell, &mut start);
    }
    start.push(b'\n');
    start
}
