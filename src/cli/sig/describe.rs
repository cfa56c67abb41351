//! The commands that say what signatures hold.

use std::path::PathBuf;

use crate::base::io::output::Plan;
use crate::cli::args::{Debug, Inputs, Kind};
use crate::cli::{Outcome, progress, terminal};
use crate::collection::query;
use crate::report::signatures::{self as report, Inventory, Side};

/// Show the name, parameters and size of each sketch
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig describe sample.sig")]
pub(in crate::cli) struct Describe {
    /// Also write a CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
}

impl Describe {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let csv = plan.file_if(&self.csv)?;
        let inputs = self.inputs.open(&plan)?;
        let mut is_printing = !plan.uses_stdout() && !terminal::is_silent();
        let print = |text: &str| {
            if !is_printing {
                return Ok(());
            }
            match terminal::print_text(text) {
                // The reader of a pipe has seen enough, but the CSV is still wanted.
                Err(error) if error.is_closed_pipe() && csv.is_some() => is_printing = false,
                printed => printed?,
            }
            Ok(())
        };
        let pending = inputs.reading(|| report::describe(&inputs.subset(), csv.as_ref(), print))?;
        Ok(pending.commit()?)
    }
}

/// Sum up a collection: its kind, and how many sketches it has with which parameters
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig fileinfo gtdb.zip")]
pub(in crate::cli) struct Fileinfo {
    /// A signature file, zip, directory or other collection
    path: PathBuf,
    /// Print JSON
    #[arg(long)]
    json_out: bool,
    /// Read every sketch instead of trusting the manifest
    #[arg(long)]
    rebuild_manifest: bool,
    #[command(flatten)]
    debug: Debug,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
}

impl Fileinfo {
    pub fn run(self) -> Outcome {
        let collection = query::open(vec![self.path], self.force, &Plan::new())?;
        self.debug.list(&collection);
        let inventory = progress::reading(&collection, || {
            Inventory::of(&collection, self.rebuild_manifest)
        })?;
        Ok(terminal::print(|out| {
            if self.json_out {
                inventory.json(out)
            } else {
                inventory.text(out)
            }
        })?)
    }
}

/// Show what two sketches share
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig overlap first.sig second.sig")]
pub(in crate::cli) struct Overlap {
    /// A file with one signature
    first: PathBuf,
    /// Another
    second: PathBuf,
    #[command(flatten)]
    kind: Kind,
}

impl Overlap {
    pub fn run(self) -> Outcome {
        let kind = self.kind.selection();
        let first = query::load_one(&self.first, &kind, None, &Plan::new())?;
        let second = query::load_one(&self.second, &kind, None, &Plan::new())?;
        let overlap = report::Overlap::of(
            Side {
                signature: &first,
                file: &self.first,
            },
            Side {
                signature: &second,
                file: &self.second,
            },
        )?;
        Ok(terminal::print(|out| overlap.text(out))?)
    }
}
