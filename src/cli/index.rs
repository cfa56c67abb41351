//! `lauter index`

use std::path::PathBuf;

use super::args::{self, Select};
use super::{Outcome, progress, usage};
use crate::collection::IfNone;
use crate::collection::writer::{Target, Writer};
use crate::edit::{Change, copy};
use crate::indexer::{self, LEAST_MEMORY};
use crate::io::output::{Destination, Plan, has_suffix};
use crate::{Collection, IndexBuilder, Sampling, Scaled};

/// Build an index that gather searches in a blink, or convert one back
///
/// The index holds every sketch exactly, and works wherever a database does. If OUTPUT ends in .zip,
/// .sig, .sig.gz, .sqldb or /, that container is written instead, for sourmash.
///
/// An index takes about as much disk as a zip of its sketches. A build that does not fit --memory needs
/// up to 8 more bytes for each hash beside OUTPUT while it runs, or 3 GB for 100,000 genomes of 4,000 hashes.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter index gtdb.lauter gtdb.zip --taxonomy lineages.csv\n  \
                        lauter index --verify gtdb.lauter\n  lauter index back.zip gtdb.lauter"
)]
pub(super) struct Args {
    /// The index to write, or with --verify to check
    output: PathBuf,
    /// Signature files, zips, directories or other collections
    #[arg(required_unless_present_any = ["from_file", "verify"])]
    signatures: Vec<PathBuf>,
    /// Also read the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// Store these lineages in the index, so that `profile` needs no -t
    #[arg(short, long, value_name = "FILE")]
    taxonomy: Vec<PathBuf>,
    /// The memory to build in, such as 500M or 8G; the rest goes to disk beside OUTPUT
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = size)]
    memory: usize,
    /// Downsample the sketches to this scaled
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Keep the sketches that OUTPUT holds now
    #[arg(long)]
    append: bool,
    /// Check every byte of an existing index
    #[arg(long, conflicts_with_all = ["signatures", "from_file", "taxonomy", "append", "scaled"])]
    verify: bool,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
}

/// Reads a number of bytes such as `500M`, `8G` or `1.5GiB`. Units are powers of 1024.
fn size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "give a size of at least 64M, such as 500M or 8G";
    let text = text.trim().to_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = args::not_negative(number.trim()).map_err(|_| ADVICE)?;
    let power = match unit.trim_end_matches(['I', 'B']) {
        "" => 0,
        "K" => 1,
        "M" => 2,
        "G" => 3,
        "T" => 4,
        _ => return Err(ADVICE),
    };
    let bytes = (number * 1024f64.powi(power)) as usize;
    if bytes < LEAST_MEMORY {
        return Err(ADVICE);
    }
    Ok(bytes)
}

impl Args {
    pub fn run(self) -> Outcome {
        if self.verify {
            let sketches = crate::verify_index(&self.output)?;
            log::info!("{} is intact: {sketches} sketches", self.output.display());
            return Ok(());
        }
        let plan = Plan::new();
        let target = self.target(&plan)?;
        plan.reads(&self.taxonomy)?;
        let paths = args::with_listed(&self.signatures, self.from_file.as_ref(), &plan)?;
        let inputs = self.select.open(paths, self.force, &plan)?;
        let mut subset = inputs.subset();
        subset.memory = indexer::reading_memory(self.memory);
        let change = match self.scaled {
            Some(scaled) => Change::Downsample(Sampling::Scaled(scaled)),
            None => Change::Nothing,
        };

        let mut writer = match &target {
            Target::File(file) if indexer::names_index(&self.output) => {
                let mut builder = self.builder(&plan, file, &inputs.collection)?;
                subset.memory = builder.make_room_for(&inputs.collection);
                builder.into_writer()
            }
            _ => Writer::create(&target)?,
        };
        if self.append {
            writer.keep_existing()?;
        }
        let written =
            inputs.reading(|| copy::changed(&subset, &change, IfNone::Fail, &mut writer))?;
        progress::follow("writing {spinner} {elapsed}", || (0, 0), || writer.finish())?.commit()?;
        args::report_written(written, &self.output);
        Ok(())
    }

    fn target(&self, plan: &Plan) -> Outcome<Target> {
        let path = self.output.as_path();
        let is_index = indexer::names_index(path);
        let sourmash_indexes = [".sbt.zip", ".sbt.json", ".rocksdb"];
        if sourmash_indexes.iter().any(|end| has_suffix(path, end)) {
            return usage(
                "lauter writes neither SBTs nor RocksDB; name the output NAME.lauter, or NAME.zip for sourmash",
            );
        }
        if !is_index && !self.taxonomy.is_empty() {
            return usage("only a .lauter index can hold a taxonomy");
        }
        // `lauter index *.sig` forgot the output, and would lose the first signature.
        let keeps_content = self.append && !is_index;
        if !keeps_content && indexer::holds_other_than_index(path) {
            return usage(format!(
                "{} exists and is not an index, so it is not replaced; the output comes first",
                path.display()
            ));
        }
        let target = Target::declare(plan, path)?;
        if is_index && let Target::File(file) = &target {
            file.require_plain_file()?;
        }
        Ok(target)
    }

    /// An index with its lineages. They come before the sketches, so that a bad table fails early.
    fn builder(
        &self,
        plan: &Plan,
        file: &Destination,
        inputs: &Collection,
    ) -> Outcome<IndexBuilder> {
        let mut builder = IndexBuilder::within_plan(plan, file, self.memory)?;
        if self.append && self.output.exists() {
            builder.inherit_taxonomy(&Collection::open([&self.output])?)?;
        }
        builder.inherit_taxonomy(inputs)?;
        for table in &self.taxonomy {
            builder.read_taxonomy(table, self.force)?;
        }
        Ok(builder)
    }
}
