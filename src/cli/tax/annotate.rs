//! `lauter tax annotate`

use std::path::PathBuf;

use super::Sources;
use crate::base::error::tolerate;
use crate::base::io::output::{Pending, Plan};
use crate::cli::Outcome;
use crate::cli::manner::is_sourmash;
use crate::taxonomy::annotation::{self, Annotation};
use crate::{Error, Result};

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
        let sources = &self.sources;
        let plan = Plan::new();
        let inputs = sources.gather_files(&plan)?;
        let outputs = inputs
            .iter()
            .map(|input| plan.file(&annotation::output_path(input, &self.output_dir)))
            .collect::<Result<Vec<_>>>()?;
        let taxonomy = sources.taxonomy()?;

        let mut pending = Pending::default();
        for (input, output) in inputs.iter().zip(&outputs) {
            let Some(table) = tolerate(sources.reading.force, annotation::open(input))? else {
                continue;
            };
            let annotation = Annotation::new(&table, &taxonomy, sources.on_missing())?;
            if is_sourmash() && annotation.is_fruitless() && !sources.reading.force {
                return Err(Error::malformed(input, "no row has a lineage in the taxonomy").into());
            }
            pending.write(output, |out| annotation.write(out))?;
            let rows = annotation.row_count();
            log::info!("annotated {rows} rows in {}", output.path().display());
        }
        Ok(pending.commit()?)
    }
}
