//! What a taxonomic summary needs from a gather, whether it was just run or is read from CSV.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Habits;
use crate::base::error::{shown, tolerate};
use crate::base::hint::Hint;
use crate::base::io::table::{Row, Table};
use crate::base::io::text;
use crate::gather::Gathered;
use crate::sketch::Ksize;
use crate::{Error, Result};

/// The most that a sample's fractions may add up to. The margin allows for a spreadsheet's rounding.
const WHOLE_SAMPLE: f64 = 1.001;

/// One genome's part of a sample.
#[derive(Clone, Debug)]
pub(crate) struct Share {
    pub name: String,
    pub fraction: f64,
    pub weighted: f64,
    pub bp: u64,
}

/// A gathered sample or genome, and its matches in the order in which they were found.
#[derive(Clone, Debug, Default)]
pub(crate) struct SampleResult {
    pub name: String,
    pub md5: String,
    pub filename: String,
    pub bp: u64,
    /// Unknown if nothing matched.
    pub ksize: Option<Ksize>,
    pub scaled: u64,
    /// 0 in results from before sourmash 4.5.
    pub total_weight: u64,
    pub shares: Vec<Share>,
}

impl From<&Gathered> for SampleResult {
    fn from(found: &Gathered) -> Self {
        let shares = found.matches.iter().map(|genome| Share {
            name: genome.name().into(),
            fraction: genome.f_unique_to_query(),
            weighted: genome.f_unique_weighted(),
            bp: genome.unique_intersect_bp(),
        });
        Self {
            bp: found.scaled.bp(found.query_hashes),
            ksize: found.matches.first().map(|genome| genome.pair.k),
            scaled: found.scaled.get().into(),
            total_weight: found.total_weight,
            shares: shares.collect(),
            ..Self::default()
        }
    }
}

/// Reads the samples in gather CSVs from lauter, sourmash or branchwater.
///
/// With `force`, a file is skipped if it is empty, cannot be read, or repeats the name of an earlier
/// sample. sourmash does not force its way past such a name.
pub(crate) fn read_all(
    paths: &[PathBuf],
    force: bool,
    habits: Habits,
) -> Result<Vec<SampleResult>> {
    let mut samples = Vec::new();
    let mut file_of_sample = HashMap::new();
    for path in paths {
        let new = tolerate(force, read(path, force, habits))?.unwrap_or_default();
        let new = require_new_names(new, path, &file_of_sample);
        for sample in tolerate(force && habits == Habits::Own, new)?.unwrap_or_default() {
            file_of_sample.insert(sample.name.clone(), path.as_path());
            samples.push(sample);
        }
    }
    if samples.is_empty() {
        return Err(Error::invalid("none of the gather files could be read"));
    }
    Ok(samples)
}

fn require_new_names(
    samples: Vec<SampleResult>,
    path: &Path,
    file_of_sample: &HashMap<String, &Path>,
) -> Result<Vec<SampleResult>> {
    for SampleResult { name, .. } in &samples {
        if let Some(other) = file_of_sample.get(name) {
            let cause = format!("the sample `{name}` is also in {}", other.display());
            return Err(Error::malformed(
                path,
                format_args!("{cause}{}", Hint::NameSamples),
            ));
        }
    }
    Ok(samples)
}

/// A file without rows is one sample without matches, and in sourmash an error.
fn read(path: &Path, force: bool, habits: Habits) -> Result<Vec<SampleResult>> {
    let text = text::read(path)?;
    if text.trim().is_empty() {
        if force || habits == Habits::Sourmash {
            return Err(Error::malformed(path, "the file is empty"));
        }
        log::warn!(
            "{}: the file is empty, so the sample is shown as all unclassified. sourmash can write such a file \
             when nothing matches, but a job that was killed leaves one too; check that gather finished",
            shown(path)
        );
        return Ok(vec![unmatched(path)]);
    }
    let samples = parse(&Table::parse(path, text, &["f_unique_to_query"])?)?;
    if samples.is_empty() {
        if habits == Habits::Sourmash {
            return Err(Error::malformed(
                path,
                "there are no matches under the header",
            ));
        }
        log::warn!(
            "{}: there are no matches, so the sample is all unclassified",
            shown(path)
        );
        return Ok(vec![unmatched(path)]);
    }
    for sample in &samples {
        let total: f64 = sample.shares.iter().map(|share| share.fraction).sum();
        if total > WHOLE_SAMPLE {
            let cause = format!(
                "the matches of `{}` add up to more than the whole sample; are rows repeated?",
                sample.name
            );
            return Err(Error::malformed(path, cause));
        }
    }
    Ok(samples)
}

/// No row gives the name of a sample without matches, so it is named after its file.
fn unmatched(path: &Path) -> SampleResult {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut name = &*file_name;
    for ending in [".gz", ".csv", ".gather"] {
        name = name.strip_suffix(ending).unwrap_or(name);
    }
    SampleResult {
        name: name.into(),
        ..SampleResult::default()
    }
}

/// Groups the rows by their query. The rows of several queries may be mixed.
fn parse(table: &Table) -> Result<Vec<SampleResult>> {
    let columns = Columns::of(table)?;
    let mut samples = Vec::new();
    let mut position_of_name = HashMap::new();
    for row in table.rows() {
        let row = row?;
        row.check_complete()?;
        let name = row.text(columns.query_name);
        let position = *position_of_name
            .entry(name.to_owned())
            .or_insert(samples.len());
        if position == samples.len() {
            samples.push(columns.sample(&row)?);
        } else if samples[position].md5 != row.text(columns.query_md5) {
            return Err(row.error(format_args!("two different queries are named `{name}`")));
        }
        samples[position].shares.push(columns.share(&row)?);
    }
    Ok(samples)
}

/// Where a gather CSV has what is needed of it.
struct Columns {
    name: usize,
    fraction: usize,
    weighted: usize,
    bp: usize,
    query_name: usize,
    query_md5: usize,
    query_filename: usize,
    query_bp: usize,
    ksize: usize,
    scaled: usize,
    total_weight: Option<usize>,
    query_hashes: Option<usize>,
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        Ok(Self {
            name: table.require(&["name", "match_name"])?,
            fraction: table.require(&["f_unique_to_query"])?,
            weighted: table.require(&["f_unique_weighted"])?,
            bp: table.require(&["unique_intersect_bp"])?,
            query_name: table.require(&["query_name"])?,
            query_md5: table.require(&["query_md5"])?,
            query_filename: table.require(&["query_filename"])?,
            query_bp: table.require(&["query_bp"])?,
            ksize: table.require(&["ksize"])?,
            scaled: table.require(&["scaled"])?,
            total_weight: table.column(&["total_weighted_hashes"]),
            query_hashes: table.column(&["query_n_hashes"]),
        })
    }

    /// The query of a row, as yet without matches.
    fn sample(&self, row: &Row) -> Result<SampleResult> {
        let scaled = row.count(self.scaled)?;
        // sourmash understates `query_bp` when the database is coarser than the query.
        let stated_bp = row.count(self.query_bp)?;
        let hashed_bp = count_or_zero(row, self.query_hashes)?.saturating_mul(scaled);
        Ok(SampleResult {
            name: row.text(self.query_name).into(),
            md5: row.text(self.query_md5).into(),
            filename: row.text(self.query_filename).into(),
            bp: stated_bp.max(hashed_bp),
            ksize: Some(row.whole(self.ksize)?),
            scaled,
            total_weight: count_or_zero(row, self.total_weight)?,
            shares: Vec::new(),
        })
    }

    fn share(&self, row: &Row) -> Result<Share> {
        let fraction = row.number(self.fraction)?;
        let weighted = row.number(self.weighted)?;
        let valid = 0.0..=1.0;
        if !valid.contains(&fraction) || !valid.contains(&weighted) {
            return Err(row.error("a fraction is not between 0 and 1"));
        }
        Ok(Share {
            name: row.text(self.name).into(),
            fraction,
            weighted,
            bp: row.count(self.bp)?,
        })
    }
}

fn count_or_zero(row: &Row, column: Option<usize>) -> Result<u64> {
    match column {
        Some(column) if !row.text(column).is_empty() => row.count(column),
        _ => Ok(0),
    }
}
