//! `lauter scripts index` and `check`

use std::path::PathBuf;

use super::Select;
use crate::base::io::format::Format;
use crate::base::io::output::Plan;
use crate::cli::{Outcome, args, progress, usage};
use crate::collection::indexer;
use crate::collection::is_rocksdb;
use crate::compat::branchwater::Input;
use crate::formats::index::build::DEFAULT_MEMORY;
use crate::{Collection, IndexBuilder};

/// Build lauter's index, which stands in for the plugin's RocksDB
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts index gtdb.zip -k 31 -o gtdb.lauter")]
pub(super) struct Build {
    /// A signature file, a zip, a manifest or a list of paths
    siglist: PathBuf,
    /// Write the index here. It is one file, whatever its name
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    pub select: Select,
    /// The index always holds its sketches, so this flag and the next cannot change a result.
    #[arg(long, hide = true)]
    internal_storage: bool,
    #[arg(long, hide = true, alias = "no-store-sketches")]
    no_internal_storage: bool,
}

impl Build {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        plan.make_folder_for(&self.output)?;
        let file = plan.file(&self.output)?;
        file.require_plain_file()?;
        plan.reads([&self.siglist])?;
        if indexer::holds_other_than_index(&self.output) {
            let path = self.output.display();
            return usage(format!(
                "{path} exists and is not an index, so it is not replaced"
            ));
        }
        let input = Input::open_whole(&self.siglist, &plan)?;
        let mut writer = IndexBuilder::within_plan(&plan, &file, DEFAULT_MEMORY)?.into_writer();
        let written = progress::reading(&input.collection, || {
            input.index_into(self.select.wanted(), &mut writer)
        })?;
        writer.finish()?.commit()?;
        args::report_written(written, &self.output);
        Ok(())
    }
}

/// Check every byte of an index
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter scripts check gtdb.lauter")]
pub(super) struct Check {
    /// The output of `index`
    index: PathBuf,
    /// Check only its table of contents
    #[arg(long)]
    quick: bool,
    /// Every version of the index opens as it is, so there is nothing to upgrade.
    #[arg(long, hide = true, alias = "upgrade")]
    writable: bool,
}

impl Check {
    pub fn run(self) -> Outcome {
        let path = &self.index;
        let is_index = Format::of_container(path) == Some(Format::Index);
        // Opening checks the table of contents, and tells a RocksDB how to be converted.
        if is_rocksdb(path) || (self.quick && is_index) {
            Collection::open([path])?;
        } else {
            crate::verify_index(path)?;
        }
        log::info!("{} is intact", path.display());
        Ok(())
    }
}
