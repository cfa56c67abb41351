//! `lauter index`

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::args::{self, Select};
use super::{Outcome, progress, query, usage};
use crate::collection::writer::{Format, Target, Writer};
use crate::collection::{Found, IfNone};
use crate::error::InFile;
use crate::index::Index;
use crate::index::build::Builder;
use crate::io::output::{Plan, has_suffix};
use crate::io::{input, names};
use crate::taxonomy::{Identifiers, Scheme};
use crate::{Scaled, Taxonomy};

const LEAST_MEMORY: usize = 64 << 20;

/// Build an index that gather searches in a blink, or convert one back
///
/// The index holds every sketch exactly, and works wherever a database does. If OUTPUT ends in .zip,
/// .sig, .sig.gz, .sqldb or /, that container is written instead, for sourmash.
///
/// An index takes about as much disk as a zip of its sketches. A build that does not fit --memory needs
/// 16 more bytes for each hash beside OUTPUT while it runs, or 6.4 GB for 100,000 genomes of 4,000 hashes.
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

fn size(text: &str) -> Result<usize, &'static str> {
    let text = text.trim().to_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches(['I', 'B']));
    let bytes = args::not_negative(number.trim())
        .ok()
        .zip(power)
        .map(|(number, power)| number * 1024f64.powi(power as i32));
    bytes
        .map(|bytes| bytes as usize)
        .filter(|&bytes| bytes >= LEAST_MEMORY)
        .ok_or("give a size of at least 64M, such as 500M or 8G")
}

impl Args {
    pub fn run(self) -> Outcome {
        let path = self.output.as_path();
        if self.verify {
            let index = Index::open(path, &File::open(path).in_file(path)?)?;
            index.verify()?;
            log::info!("{} is intact: {} sketches", path.display(), index.len());
            return Ok(());
        }
        let plan = Plan::new();
        let target = self.target(&plan)?;
        plan.reads(&self.taxonomy)?;
        let paths = args::with_listed(&self.signatures, self.from_file.as_ref(), &plan)?;
        let inputs = self.select.open(paths, self.force, &plan)?;
        let mut subset = inputs.subset();
        subset.memory = self.memory / 4;
        let mut writer = self.writer(&target, &inputs.collection)?;
        if self.append {
            writer.keep_existing()?;
        }
        let (collection, format, mut count) = (&inputs.collection, writer.format(), 0);
        let encode = |Found { signature, locator }| {
            let coarser = self.scaled.map(|scaled| {
                query::at_scaled(&signature, scaled, &collection.source(locator).path)
            });
            Ok(format.encode_one(coarser.transpose()?.unwrap_or(signature)))
        };
        inputs.reading(|| {
            subset.scan(IfNone::Fail, encode, |one| {
                writer.put(one).map(|()| count += 1)
            })
        })?;
        progress::follow("writing {spinner} {elapsed}", || (0, 0), || writer.finish())?.commit()?;
        args::report_written(count, path);
        Ok(())
    }

    fn target(&self, plan: &Plan) -> Outcome<Target> {
        let path = self.output.as_path();
        if [".sbt.zip", ".sbt.json", ".rocksdb"]
            .iter()
            .any(|suffix| has_suffix(path, suffix))
        {
            return usage(
                "lauter writes neither SBTs nor RocksDB; name the output NAME.lauter, or NAME.zip for sourmash",
            );
        }
        if !names_index(path) && !self.taxonomy.is_empty() {
            return usage("only a .lauter index can hold a taxonomy");
        }
        // `lauter index *.sig` forgot the output, and would lose the first signature.
        let keeps_content = self.append && !names_index(path);
        if !keeps_content && holds_other_than_index(path) {
            return usage(format!(
                "{} exists and is not an index, so it is not replaced; the output comes first",
                path.display()
            ));
        }
        let target = Target::declare(plan, path)?;
        if let Target::File(file) = &target
            && names_index(path)
        {
            file.require_plain_file()?;
        }
        Ok(target)
    }

    fn writer(&self, target: &Target, inputs: &crate::Collection) -> Outcome<Writer> {
        let path = target.path();
        let file = match target {
            Target::File(file) if names_index(path) => file,
            _ => return Ok(Writer::create(target)?),
        };
        // Identifiers are stored whole, so that a reader can choose how to cut them.
        let (mut taxonomy, mut any) = (
            Taxonomy::new(Scheme::Standard, Identifiers::Full),
            !self.taxonomy.is_empty(),
        );
        let earlier = (self.append && path.exists())
            .then(|| crate::Collection::open([path]))
            .transpose()?;
        for (path, index) in earlier
            .iter()
            .chain([inputs])
            .flat_map(crate::Collection::indexes)
        {
            any |= taxonomy.read_index(path, index)?;
        }
        self.taxonomy
            .iter()
            .try_for_each(|file| taxonomy.read(file, self.force))?;
        let mut builder = Builder::create(file, self.memory)?;
        builder.taxonomy = any.then(|| taxonomy.to_stored());
        Ok(Writer::index(path, builder))
    }
}

/// Any name will do for an index, except one that asks for another container.
fn names_index(path: &Path) -> bool {
    match Format::of(path) {
        Format::Json => names::extension(path) != "sig",
        format => format == Format::Index,
    }
}

/// An empty file, as `mktemp` makes, holds nothing to lose.
fn holds_other_than_index(path: &Path) -> bool {
    let mut head = vec![0; crate::index::MAGIC.len()];
    let mut is_index = || {
        File::open(path)
            .and_then(|mut file| file.read_exact(&mut head))
            .is_ok()
            && head == crate::index::MAGIC
    };
    input::file_size(path).is_some_and(|size| size > 0) && !is_index()
}
