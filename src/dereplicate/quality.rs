//! How complete and how clean genomes are, from CheckM2's or CheckM's table.

use std::collections::HashMap;
use std::path::Path;

use crate::base::io::table::Table;
use crate::formats::signature::Record;
use crate::inputs::genomes::identity::{aliases, without_extensions};
use crate::{Error, Result};

/// The column of the genomes in CheckM2's table, in CheckM's and in dRep's.
const NAME_COLUMNS: [&str; 3] = ["Name", "Bin Id", "genome"];
/// How many points of completeness a point of contamination costs (Parks and others, 2017).
const CONTAMINATION_WEIGHT: f64 = 5.0;

/// Both are percentages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quality {
    pub completeness: f64,
    pub contamination: f64,
}

impl Quality {
    pub fn score(self) -> f64 {
        self.completeness - CONTAMINATION_WEIGHT * self.contamination
    }
}

/// By a genome's file name without its extensions, which is what CheckM2 calls it.
#[derive(Default)]
pub(crate) struct Qualities(HashMap<String, Quality>);

impl Qualities {
    /// Adds a table. One that has a genome again must agree.
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let table = Table::open(path, &["Completeness"])?;
        let name = table.require(&NAME_COLUMNS)?;
        let completeness = table.require(&["Completeness"])?;
        let contamination = table.require(&["Contamination"])?;
        for row in table.rows() {
            let row = row?;
            let quality = Quality {
                completeness: row.number(completeness)?,
                contamination: row.number(contamination)?,
            };
            if !(0.0..=100.0).contains(&quality.completeness) || quality.contamination < 0.0 {
                return Err(row.error("completeness and contamination must be percentages"));
            }
            let genome = row.text(name);
            if *self.0.entry(without_extensions(genome)).or_insert(quality) != quality {
                return Err(row.error(format_args!(
                    "`{genome}` is listed again, with other figures"
                )));
            }
        }
        Ok(())
    }

    /// The quality of each genome, by the most particular of its names that has a row. A row that would
    /// rate two genomes is an error, since it can be right for only one.
    pub fn of(&self, genomes: &[&Record]) -> Result<Vec<Option<Quality>>> {
        let mut rated = HashMap::<&str, &Record>::new();
        let mut qualities = Vec::new();
        for &genome in genomes {
            let row = aliases(genome)
                .iter()
                .find_map(|name| self.0.get_key_value(&without_extensions(name)));
            if let Some((name, _)) = row
                && let Some(other) = rated
                    .insert(name, genome)
                    .filter(|other| other.md5 != genome.md5)
            {
                return Err(Error::invalid(format_args!(
                    "the quality table's `{name}` could be `{}` or `{}`; give it the first word of the name, or the file's path",
                    other.label(),
                    genome.label()
                )));
            }
            qualities.push(row.map(|(_, &quality)| quality));
        }
        Ok(qualities)
    }
}
