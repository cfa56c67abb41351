//! `lauter tax annotate`

use std::path::PathBuf;

use super::Sources;
use crate::Result;
use crate::cli::Outcome;
use crate::io::output::{Pending, Plan};
use crate::io::table::Table;
use crate::io::table_writer::{Style, TableWriter};

const IDENT_COLUMNS: [&str; 4] = ["name", "match_name", "ident", "accession"];

/// Copy gather or prefetch results with a lineage column added
///
/// FILE.csv becomes FILE.with-lineages.csv.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter tax annotate -g gather.csv -t lineages.csv")]
pub(in crate::cli) struct Args {
    /// Write into this folder
    #[arg(short, long, value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,
    #[command(flatten)]
    sources: Sources,
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let inputs = self.sources.gather_files(&plan)?;
        let output_of = |input: &PathBuf| {
            let name = input.file_name().unwrap_or_default().to_string_lossy();
            self.output_dir.join(format!(
                "{}.with-lineages.csv",
                name.split(".csv").next().unwrap_or_default()
            ))
        };
        let outputs = inputs
            .iter()
            .map(|input| plan.file(&output_of(input)))
            .collect::<Result<Vec<_>>>()?;
        let (taxonomy, mut pending) = (
            self.sources.reading.load(&self.sources.taxonomy)?,
            Pending::default(),
        );
        for (input, output) in inputs.iter().zip(&outputs) {
            let table = Table::open(input, &IDENT_COLUMNS);
            let Some(table) = crate::error::tolerate(self.sources.reading.force, table)? else {
                continue;
            };
            let (ident, weight) = (
                table.require(&IDENT_COLUMNS)?,
                table.column(&["f_unique_weighted"]),
            );
            let rows = table.rows().collect::<Result<Vec<_>>>()?;
            let shares = rows.iter().map(|row| {
                (
                    row.text(ident),
                    weight
                        .and_then(|column| row.number(column).ok())
                        .unwrap_or(0.0),
                )
            });
            self.sources
                .report_missing(taxonomy.explain_missing(shares, 1))?;
            // A lineage column from an earlier run is replaced.
            let kept: Vec<_> = (0..table.header().len())
                .filter(|&column| Some(column) != table.column(&["lineage"]))
                .collect();
            pending.write(output, |out| {
                let mut writer = TableWriter::new(out, Style::Csv);
                writer.row(
                    kept.iter()
                        .map(|&column| table.header()[column].as_str())
                        .chain(["lineage"]),
                )?;
                for row in &rows {
                    let lineage = taxonomy
                        .lineage(row.text(ident))
                        .map(ToString::to_string)
                        .unwrap_or_default();
                    writer.row(
                        kept.iter()
                            .map(|&column| row.text(column))
                            .chain([lineage.as_str()]),
                    )?;
                }
                writer.finish().map(drop)
            })?;
            log::info!(
                "annotated {} rows in {}",
                rows.len(),
                output.path().display()
            );
        }
        Ok(pending.commit()?)
    }
}
