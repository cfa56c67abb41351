//! `lauter sig import` and `export`, which trade sketches with Mash.

use std::path::PathBuf;

use super::OutputArgs;
use crate::base::io::output::{Pending, Plan};
use crate::cli::Outcome;
use crate::cli::args::{self, Kind};
use crate::collection::query;
use crate::compat::mash::dump;

/// Make signatures of Mash's sketches, as `mash info -d` prints them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig import genome.msh.json -o genome.sig")]
pub(in crate::cli) struct Import {
    /// The files to read
    #[arg(required = true)]
    filenames: Vec<PathBuf>,
    /// They are CSV, with rows of `murmur64`, the seed, k, a name, and hashes between spaces
    #[arg(long)]
    csv: bool,
    #[command(flatten)]
    to: OutputArgs,
}

impl Import {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let files = args::with_listed(&self.filenames, None, &plan)?;
        let read = if self.csv {
            dump::read_csv
        } else {
            dump::read_json
        };
        self.to.declare(&plan)?.write(|writer| {
            let mut sketches = 0;
            for file in &files {
                for signature in read(file)? {
                    writer.add(signature)?;
                    sketches += 1;
                }
            }
            Ok(sketches)
        })
    }
}

/// The older name of `sig import --csv`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter import_csv sketches.csv -o sketches.sig")]
pub(in crate::cli) struct ImportCsv {
    /// The file to read
    mash_csvfile: PathBuf,
    #[command(flatten)]
    to: OutputArgs,
}

impl ImportCsv {
    pub fn run(self) -> Outcome {
        let import = Import {
            filenames: vec![self.mash_csvfile],
            csv: true,
            to: self.to,
        };
        import.run()
    }
}

/// Write one sketch in the JSON of `mash info -d`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig export genome.sig -k 21 -o genome.msh.json")]
pub(in crate::cli) struct Export {
    /// The signature file
    filename: PathBuf,
    /// Write here; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Of several sketches in the file, take the one whose md5 starts with this
    #[arg(long, value_name = "PREFIX")]
    md5: Option<String>,
    #[command(flatten)]
    kind: Kind,
}

impl Export {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = plan.file(&self.output)?;
        let selection = self.kind.selection();
        let signature = query::load_one(&self.filename, &selection, self.md5.as_deref(), &plan)?;
        let mut pending = Pending::default();
        pending.write(&output, |out| dump::write_json(out, signature.sketch()))?;
        pending.commit()?;
        args::report_written(1, &self.output);
        Ok(())
    }
}
