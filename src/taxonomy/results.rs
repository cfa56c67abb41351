//! What a taxonomic summary needs from a gather, whether it was just run or is read from CSV.

use std::collections::HashMap;
use std::path::Path;

use crate::error::shown;
use crate::gather::Gathered;
use crate::io::table::{Row, Table};
use crate::io::text;
use crate::sketch::Ksize;
use crate::{Error, Result};

/// One genome's part of a sample.
#[derive(Clone, Debug)]
pub(crate) struct Share {
    pub name: String,
    pub fraction: f64,
    pub weighted: f64,
    pub bp: u64,
}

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

/// Reads the samples in a gather CSV from lauter, sourmash or branchwater.
///
/// A file without rows is one sample without matches, named after the file.
pub(crate) fn read(path: &Path) -> Result<Vec<SampleResult>> {
    let text = text::read(path)?;
    let is_blank = text.trim().is_empty();
    let samples = if is_blank {
        Vec::new()
    } else {
        parse(&Table::parse(path, text, &["f_unique_to_query"])?)?
    };
    if samples.is_empty() {
        if is_blank {
            log::warn!(
                "{}: the file is empty, so the sample is shown as all unclassified. sourmash can write such a file \
                 when nothing matches, but a job that was killed leaves one too; check that gather finished",
                shown(path)
            );
        } else {
            log::warn!(
                "{}: there are no matches, so the sample is all unclassified",
                shown(path)
            );
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = [".gz", ".csv", ".gather"]
            .iter()
            .fold(&*name, |name, end| name.strip_suffix(end).unwrap_or(name));
        return Ok(vec![SampleResult {
            name: name.into(),
            ..SampleResult::default()
        }]);
    }
    for sample in &samples {
        // The margin allows for a spreadsheet's rounding.
        if sample
            .shares
            .iter()
            .map(|share| share.fraction)
            .sum::<f64>()
            > 1.001
        {
            let cause = format!(
                "the matches of `{}` add up to more than the whole sample; are rows repeated?",
                sample.name
            );
            return Err(Error::malformed(path, cause));
        }
    }
    Ok(samples)
}

fn parse(table: &Table) -> Result<Vec<SampleResult>> {
    let name = table.require(&["name", "match_name"])?;
    let required = |names: [&str; 3]| {
        Ok::<_, Error>([
            table.require(&names[..1])?,
            table.require(&names[1..2])?,
            table.require(&names[2..])?,
        ])
    };
    let [fraction, weighted, bp] = required([
        "f_unique_to_query",
        "f_unique_weighted",
        "unique_intersect_bp",
    ])?;
    let [query_name, query_md5, query_filename] =
        required(["query_name", "query_md5", "query_filename"])?;
    let [query_bp, ksize, scaled] = required(["query_bp", "ksize", "scaled"])?;
    let [total_weight, query_hashes] =
        ["total_weighted_hashes", "query_n_hashes"].map(|name| table.column(&[name]));
    let start = |row: &Row| {
        let count = |column: Option<usize>| {
            column
                .filter(|&c| !row.text(c).is_empty())
                .map_or(Ok(0), |c| row.count(c))
        };
        let scaled = row.count(scaled)?;
        Ok::<_, Error>(SampleResult {
            name: row.text(query_name).into(),
            md5: row.text(query_md5).into(),
            filename: row.text(query_filename).into(),
            // sourmash understates `query_bp` when the database is coarser than the query.
            bp: row
                .count(query_bp)?
                .max(count(query_hashes)?.saturating_mul(scaled)),
            ksize: Some(row.whole(ksize)?),
            scaled,
            total_weight: count(total_weight)?,
            shares: Vec::new(),
        })
    };
    let (mut samples, mut numbers) = (Vec::new(), HashMap::new());
    for row in table.rows() {
        let row = row?;
        row.check_complete()?;
        let number = *numbers
            .entry(row.text(query_name).to_owned())
            .or_insert(samples.len());
        if number == samples.len() {
            samples.push(start(&row)?);
        } else if samples[number].md5 != row.text(query_md5) {
            return Err(row.error(format_args!(
                "two different queries are named `{}`",
                samples[number].name
            )));
        }
        let [fraction, weighted] = [row.number(fraction)?, row.number(weighted)?];
        if ![fraction, weighted]
            .iter()
            .all(|share| (0.0..=1.0).contains(share))
        {
            return Err(row.error("a fraction is not between 0 and 1"));
        }
        samples[number].shares.push(Share {
            name: row.text(name).into(),
            fraction,
            weighted,
            bp: row.count(bp)?,
        });
    }
    Ok(samples)
}
