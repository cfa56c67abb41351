//! Results as rows of values, under the columns that the commands write.

use std::collections::BTreeMap;

use super::gather::{GATHER_GROUPS, QueryReport};
use super::{profile, search};
use crate::base::io::table_writer::{Cell, cells};
use crate::taxonomy::Scheme;
use crate::{Collection, Error, Gathered, Profile, Result, Signature, Similar, Taxon};

/// A cell of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An empty cell in a column of numbers.
    Missing,
    /// A name, as it is.
    Text(String),
    /// A count.
    Integer(u64),
    /// Any other number, with all its digits.
    Float(f64),
    /// Yes or no.
    Bool(bool),
}

impl Value {
    fn of(cell: Cell) -> Self {
        match cell {
            Cell::Text(text) => Self::Text(text.into()),
            Cell::Rounded(number) => Self::Float(number),
            Cell::Plain(text) => match (text.as_str(), text.parse(), text.parse()) {
                ("True" | "False", ..) => Self::Bool(text == "True"),
                (_, Ok(count), _) => Self::Integer(count),
                (_, _, Ok(number)) => Self::Float(number),
                _ => Self::Missing,
            },
        }
    }
}

/// A result with the columns of the command that gives it. Later versions may add columns at the end.
///
/// ```
/// use lauter::{Profile, Table, Value};
///
/// let table = Table::of_genomes(&Profile::read("testdata/formats/v1.result.json")?);
/// assert_eq!(table.columns[3], "coverage");
/// assert!(matches!(table.rows[0][3], Value::Float(depth) if depth > 0.0));
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// Their names.
    pub columns: Vec<String>,
    /// Each has a value for each column.
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    fn new<'a>(columns: &str, rows: impl Iterator<Item = Vec<Cell<'a>>>) -> Self {
        Self {
            columns: columns.split_whitespace().map(String::from).collect(),
            rows: rows
                .map(|row| row.into_iter().map(Value::of).collect())
                .collect(),
        }
    }

    /// As `gather` writes it.
    pub fn of_gather(query: &Signature, found: &Gathered) -> Self {
        let report = QueryReport {
            query,
            intervals: false,
        };
        Self::new(&report.columns(&GATHER_GROUPS), report.gather_rows(found))
    }

    /// As `search` writes it. `databases` must be those that were searched.
    pub fn of_search(query: &Signature, found: &[Similar], databases: &Collection) -> Self {
        Self::new(
            search::COLUMNS,
            found
                .iter()
                .map(|similar| search::row(query, similar, databases)),
        )
    }

    /// As `SAMPLE.genomes.tsv`.
    pub fn of_genomes(sample: &Profile) -> Self {
        Self::new(
            profile::GENOME_COLUMNS,
            profile::genome_rows(sample, &sample.genomes),
        )
    }

    /// As `SAMPLE.novel.tsv`.
    pub fn of_novel(sample: &Profile) -> Self {
        Self::new(
            profile::GENOME_COLUMNS,
            profile::genome_rows(sample, &sample.novel),
        )
    }

    /// A gather's sums by taxon, with the figures that `tax metagenome` gives.
    pub fn of_taxa(taxa: &[Taxon]) -> Self {
        let rows = taxa.iter().map(|taxon| {
            let lineage = taxon.lineage();
            cells![
                lineage.name(),
                lineage.to_string(),
                lineage.taxid(),
                taxon.fraction(),
                taxon.weighted_fraction(),
                taxon.ani()
            ]
        });
        Self::new(
            "taxon lineage taxid fraction f_weighted_at_rank query_ani_at_rank",
            rows,
        )
    }

    /// A profile's sums at a rank such as `"genus"`, by falling share of cells. Genomes without a name there are left out.
    pub fn of_rank(sample: &Profile, rank: &str) -> Result<Self> {
        let ranks = Scheme::Standard.ranks(0);
        let Some(rank) = ranks.iter().position(|name| name == rank) else {
            return Err(Error::invalid(format_args!(
                "`{rank}` is no rank; they are {}",
                ranks.join(", ")
            )));
        };
        let mut taxa = BTreeMap::<_, [f64; 3]>::new();
        for genome in &sample.genomes {
            if let Some(taxon) = genome.lineage.at(rank) {
                let [cells, sequence, coverage] = taxa.entry(taxon).or_default();
                *cells += genome.share_of_cells;
                *sequence += genome.share_of_sequence;
                *coverage += genome.coverage;
            }
        }
        let mut taxa = Vec::from_iter(taxa);
        taxa.sort_by(|(_, a), (_, b)| b[0].total_cmp(&a[0]));
        let rows = taxa.iter().map(|(taxon, [of_cells, sequence, coverage])| {
            cells![
                taxon.name(),
                taxon.to_string(),
                taxon.taxid(),
                *of_cells,
                *sequence,
                *coverage
            ]
        });
        Ok(Self::new(
            "taxon lineage taxid share_of_cells share_of_sequence coverage",
            rows,
        ))
    }
}
