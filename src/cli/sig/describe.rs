//! The commands that say what signatures hold.

use std::path::PathBuf;

use crate::cli::args::{Inputs, Kind};
use crate::cli::{Outcome, progress, query, terminal};
use crate::collection::{Found, Selection};
use crate::error::InFile;
use crate::io::output::{Output, Plan};
use crate::report::signatures::{self as report, Description, Inventory};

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
        let mut table = match &csv {
            Some(csv) => Some((
                csv.path(),
                Description::table(Output::create(csv)?).in_file(csv.path())?,
            )),
            None => None,
        };
        let mut printing = !plan.uses_stdout();
        let describe = |Found { signature, locator }| {
            Ok(Description::of(
                &signature,
                inputs.collection.source(locator).label(),
            ))
        };
        let none = inputs.scan_some(&inputs.selection(), describe, |description| {
            match printing.then(|| terminal::print_text(&description.text())) {
                // The reader of a pipe has seen enough, but the CSV is still wanted.
                Some(Err(error)) if error.is_closed_pipe() && table.is_some() => printing = false,
                printed => printed.unwrap_or(Ok(()))?,
            }
            table.as_mut().map_or(Ok(()), |(path, table)| {
                table.row(description.cells()).in_file(path)
            })
        })?;
        none.inspect(|none| log::warn!("{none}"));
        Ok(table.map_or(Ok(()), |(path, table)| {
            table.finish().in_file(path)?.finish()?.commit()
        })?)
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
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
}

impl Fileinfo {
    pub fn run(self) -> Outcome {
        let collection = query::open(vec![self.path], self.force, &Plan::new())?;
        let mut inventory = Inventory::new(&collection);
        progress::reading(&collection, || {
            collection.records(&Selection::default(), self.rebuild_manifest, |_, record| {
                inventory.add(&record);
                Ok(())
            })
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
        let [first, second] = [&self.first, &self.second]
            .map(|path| query::load_one(path, &self.kind.selection(), None, &Plan::new()));
        let (first, second) = (first?, second?);
        let sampling = first
            .sketch()
            .params()
            .common_sampling(second.sketch().params());
        let sampling =
            sampling.ok_or_else(|| first.record().incompatible_with(&second.record()))?;
        let described = [(&first, &self.first), (&second, &self.second)]
            .map(|(signature, path)| Description::of(signature, path.to_string_lossy().into()));
        let (a, b) = (
            first.sketch().downsampled(sampling)?,
            second.sketch().downsampled(sampling)?,
        );
        Ok(terminal::print(|out| {
            report::overlap(out, &described, &a, &b)
        })?)
    }
}
