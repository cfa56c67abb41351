//! What a sheet says of its samples beside their files, such as a group or an age.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::str::FromStr;

use serde::Serialize;

use super::columns::{FILE_COLUMNS, without_kind};
use crate::base::error::shown;
use crate::base::io::names::some_of;
use crate::base::io::table::{Row, Table};
use crate::{Error, Result};

/// The column of names in our sheets and nf-core's, and in those of QIIME and the like.
const NAME: [&str; 4] = ["sample", "sample_id", "sample-id", "SampleID"];

/// A column with more different texts holds identifiers or remarks. It cannot colour anything, and
/// would fill the page.
const MOST_TEXTS: usize = 1000;

/// A sheet's columns, but for those of names and files.
#[derive(Default)]
pub(crate) struct Traits {
    titles: Vec<String>,
    /// By sample, a cell for each title. It is empty if the value is missing.
    cells: HashMap<String, Vec<String>>,
}

/// One of those columns, for the samples of a study.
#[derive(Serialize)]
pub(crate) struct Column {
    title: String,
    /// Its different values, as written.
    texts: Vec<String>,
    /// Those as numbers, if all are.
    numbers: Option<Vec<f64>>,
    /// For each sample, the position of its value.
    values: Vec<Option<usize>>,
}

/// `COLUMN=VALUE`, which picks the samples that have the value, in any case.
#[derive(Clone)]
pub(crate) struct Condition {
    column: String,
    value: String,
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (column, value) = text.split_once('=').ok_or("the form is COLUMN=VALUE")?;
        Ok(Self {
            column: column.trim().into(),
            value: value.trim().into(),
        })
    }
}

impl Traits {
    /// Reads a sheet that need not name any files.
    pub fn read(path: &Path) -> Result<Self> {
        let table = Table::open(path, &NAME)?;
        let traits = Self::of(&table, table.require(&NAME)?)?;
        if traits.titles.is_empty() {
            log::info!(
                "{}: no column says anything of the samples but their names and files",
                shown(path)
            );
        }
        Ok(traits)
    }

    /// `name` is the column of the samples' names.
    pub(super) fn of(table: &Table, name: usize) -> Result<Self> {
        let files = FILE_COLUMNS.map(|title| table.column(&[title]));
        let is_trait = |&column: &usize| {
            column != name && !files.contains(&Some(column)) && !table.header()[column].is_empty()
        };
        let columns: Vec<_> = (0..table.header().len()).filter(is_trait).collect();
        let mut rows_by_sample = HashMap::<_, Vec<_>>::new();
        for row in table.rows() {
            let row = row?;
            let sample = row.text(name).to_owned();
            rows_by_sample.entry(sample).or_default().push(row);
        }
        let cells_of = |rows: &[Row]| columns.iter().map(|&at| merged(rows, at)).collect();
        let samples = rows_by_sample.into_iter();
        Ok(Self {
            titles: (columns.iter().map(|&at| table.header()[at].clone())).collect(),
            cells: samples
                .map(|(name, rows)| (name, cells_of(&rows)))
                .collect(),
        })
    }

    /// Adds the columns of another sheet, in place of any with the same titles.
    pub fn join(&mut self, other: Self) {
        let is_kept = Vec::from_iter(
            self.titles
                .iter()
                .map(|title| !other.titles.contains(title)),
        );
        for row in self.cells.values_mut().chain([&mut self.titles]) {
            let mut is_kept = is_kept.iter();
            row.retain(|_| is_kept.next() == Some(&true));
        }
        let before = self.titles.len();
        self.titles.extend(other.titles);
        for (sample, cells) in other.cells {
            let row = self.cells.entry(sample).or_default();
            row.resize(before, String::new());
            row.extend(cells);
        }
        for row in self.cells.values_mut() {
            row.resize(self.titles.len(), String::new());
        }
    }

    /// Samples without a row have no colour, which is mostly for a difference in spelling.
    pub fn warn_of_unlisted<'a>(&self, samples: impl Iterator<Item = &'a str>) {
        let mut unlisted = samples.filter(|sample| !self.lists(sample));
        if let Some(first) = unlisted.next() {
            let count = 1 + unlisted.count();
            log::warn!("the sheet has no row for {count} of the samples, such as `{first}`");
        }
    }

    /// Those of the `samples` that meet any of the conditions. One that no row meets is taken for a slip.
    pub fn meeting<'a>(
        &self,
        conditions: &[Condition],
        samples: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<HashSet<String>> {
        let mut met = HashSet::new();
        for Condition { column, value } in conditions {
            let Some(at) = self
                .titles
                .iter()
                .position(|title| title.eq_ignore_ascii_case(column))
            else {
                return Err(Error::Conflict(match self.titles.len() {
                    0 => format!("there is no table of the samples with a column `{column}`"),
                    _ => format!(
                        "the samples have no column `{column}`, only {}",
                        self.titles.join(", ")
                    ),
                }));
            };
            let meets = |row: &Vec<String>| {
                // The runs of one sample may differ.
                let mut values = row[at].split(", ").chain([row[at].as_str()]);
                values.any(|own| own.eq_ignore_ascii_case(value))
            };
            if !self.cells.values().any(meets) {
                let values = BTreeSet::from_iter(self.cells.values().map(|row| &row[at]));
                let values = some_of(&Vec::from_iter(values));
                return Err(Error::Conflict(format!(
                    "no sample has `{value}` in the column `{column}`, which holds {values}"
                )));
            }
            let picked = samples
                .clone()
                .filter(|sample| self.cells_of(sample).is_some_and(meets));
            met.extend(picked.map(String::from));
        }
        Ok(met)
    }

    pub fn lists(&self, sample: &str) -> bool {
        self.cells_of(sample).is_some()
    }

    /// For when the sheet says which samples are wanted.
    pub fn warn_of_missing<'a>(&self, samples: impl Iterator<Item = &'a str>) {
        let present: HashSet<_> = samples
            .flat_map(|sample| [Some(sample), without_kind(sample)])
            .flatten()
            .collect();
        let mut missing = Vec::from_iter(
            self.cells
                .keys()
                .filter(|name| !present.contains(name.as_str())),
        );
        missing.sort();
        if !missing.is_empty() {
            log::warn!("the sheet lists {}, without a result", some_of(&missing));
        }
    }

    /// A sample with several kinds of reads is profiled as NAME_short and so on.
    fn cells_of(&self, sample: &str) -> Option<&Vec<String>> {
        let whole = || self.cells.get(without_kind(sample)?);
        self.cells.get(sample).or_else(whole)
    }

    /// The columns that have a value for any of these samples.
    pub fn columns<'a>(&self, samples: impl Iterator<Item = &'a str>) -> Vec<Column> {
        let rows: Vec<_> = samples.map(|sample| self.cells_of(sample)).collect();
        let column = |(at, title): (usize, &String)| {
            let cells = rows.iter().map(|row| row.map_or("", |row| &row[at]));
            Column::new(title, cells)
        };
        let columns = self.titles.iter().enumerate().map(column);
        columns.filter(Column::is_of_use).collect()
    }
}

/// The different values that the runs of one sample have in a column.
fn merged(rows: &[Row], column: usize) -> String {
    let filled = rows.iter().filter(|row| !row.is_missing(column));
    let mut values: Vec<_> = filled.map(|row| row.text(column)).collect();
    values.sort_unstable();
    values.dedup();
    values.join(", ")
}

impl Column {
    fn new<'a>(title: &str, cells: impl Iterator<Item = &'a str>) -> Self {
        let mut texts = Vec::<String>::new();
        let mut positions = HashMap::new();
        let mut values = Vec::new();
        for cell in cells {
            values.push((!cell.is_empty()).then(|| {
                *positions.entry(cell).or_insert_with(|| {
                    texts.push(cell.into());
                    texts.len() - 1
                })
            }));
        }
        Self {
            title: title.into(),
            numbers: texts.iter().map(|text| number(text)).collect(),
            texts,
            values,
        }
    }

    fn is_of_use(&self) -> bool {
        !self.texts.is_empty() && (self.numbers.is_some() || self.texts.len() <= MOST_TEXTS)
    }
}

/// With a decimal point or a decimal comma.
fn number(text: &str) -> Option<f64> {
    let number = text.replacen(',', ".", 1).parse().ok();
    number.filter(|number: &f64| number.is_finite())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn columns(sheet: &str, samples: &[&str]) -> Value {
        let table = Table::parse(Path::new("s.csv"), sheet.into(), &NAME).unwrap();
        let traits = Traits::of(&table, table.require(&NAME).unwrap()).unwrap();
        json!(traits.columns(samples.iter().copied()))
    }

    #[test]
    fn a_column_is_of_numbers_if_all_its_values_are() {
        let sheet = "Sample ID;fastq_1;pH;site;note\na;a.fq;6,5;1;\nb;b.fq;NA;x;\nc;c.fq;7;1;\n";
        let expected = json!([
            {"title": "pH", "texts": ["7", "6,5"], "numbers": [7.0, 6.5], "values": [0, null, 1, null]},
            {"title": "site", "texts": ["1", "x"], "numbers": null, "values": [0, 1, 0, null]},
        ]);
        assert_eq!(columns(sheet, &["c", "b", "a", "unlisted"]), expected);
    }

    #[test]
    fn the_runs_of_a_sample_are_merged_and_its_kinds_of_reads_share_them() {
        let sheet = "sample,group,run\na,ill,2\na,,1\na,ill,2\n";
        let found = columns(sheet, &["a_short", "a_long"]);
        assert_eq!(found[0]["texts"], json!(["ill"]));
        assert_eq!(found[0]["values"], json!([0, 0]));
        assert_eq!(found[1]["texts"], json!(["1, 2"]));
    }
}
