//! `lauter index`

use std::path::PathBuf;

use super::args::{self, Select, Selected};
use super::classic::tree::{self, Tree, TuningFlags};
use super::sketch::Letters;
use super::{Outcome, manner, progress, usage};
use crate::Scaled;
use crate::base::io::output::{Plan, has_suffix};
use crate::collection::indexer::{self, LEAST_MEMORY};
use crate::collection::writer::Target;
use crate::compat::indexing::{Container, IndexType, Indexing};
use crate::inputs::references::{Given, References};
use crate::inputs::sampling::Asked;

/// Build an index that gather searches in a blink, or convert one back
///
/// The index holds every sketch exactly, and works wherever a database does. If OUTPUT ends in .zip,
/// .sbt.zip, .sbt.json, .sig, .sig.gz, .sqldb or /, that container is written instead, for sourmash.
///
/// An index takes about as much disk as a zip of its sketches. A build that does not fit --memory needs
/// up to 8 more bytes for each hash beside OUTPUT while it runs, or 3 GB for 100,000 genomes of 4,000 hashes.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter index gtdb.lauter gtdb.zip --taxonomy lineages.csv\n  \
                        lauter index bins.lauter bins/ -t gtdbtk.bac120.summary.tsv\n  lauter index --verify gtdb.lauter\n  lauter index back.zip gtdb.lauter"
)]
#[command(mut_arg("debug", |debug| debug.short((!tree::d_takes_number()).then_some('d'))))]
pub(super) struct Args {
    /// The index to write, or with --verify to check
    output: PathBuf,
    /// Signature files, zips or other collections; or genomes as FASTA files, folders of them or lists of their paths
    #[arg(required_unless_present_any = ["from_file", "verify"])]
    signatures: Vec<PathBuf>,
    /// Also read the files listed here, one on each line
    #[arg(long, value_name = "FILE")]
    from_file: Option<PathBuf>,
    /// Store these lineages in the index, so that `profile` needs no -t
    #[arg(short, long, value_name = "FILE")]
    taxonomy: Vec<PathBuf>,
    /// The memory to build in, such as 500M or 8G; the rest goes to disk beside OUTPUT. Each 16M allows one thread
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = size)]
    memory: usize,
    /// Take each record of the FASTA files as a genome, instead of each file
    #[arg(long, conflicts_with = "verify")]
    each_record: bool,
    #[command(flatten)]
    letters: Letters,
    /// Downsample the sketches to this scaled, and sketch FASTA files at it [default for those: 1000]
    #[arg(long, value_name = "N", value_parser = args::scaled)]
    scaled: Option<Scaled>,
    /// Index as sourmash does: one kind of sketch, without abundances. For rocksdb, lauter's index stands in
    #[arg(short = 'F', long, value_name = "TYPE", ignore_case = true)]
    index_type: Option<IndexType>,
    /// Keep the sketches that OUTPUT holds now
    #[arg(long)]
    append: bool,
    /// Check every byte of an existing index
    #[arg(long, conflicts_with_all = ["signatures", "from_file", "taxonomy", "append", "scaled", "index_type"])]
    verify: bool,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    select: Select,
    #[command(flatten)]
    tuning: TuningFlags,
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
    /// Even an idle thread takes memory, so those that the build cannot afford are never started.
    pub fn most_threads(&self) -> usize {
        indexer::most_threads(self.memory)
    }

    pub fn run(self) -> Outcome {
        if self.verify {
            self.select.warn_if_given("--verify checks the whole index");
            let sketches = crate::verify_index(&self.output)?;
            log::info!("{} is intact: {sketches} sketches", self.output.display());
            return Ok(());
        }
        let (plan, indexing) = (Plan::new(), self.indexing());
        if indexing.container() != Container::OwnIndex && !self.taxonomy.is_empty() {
            return usage("only a .lauter index can hold a taxonomy");
        }
        let paths = args::with_listed(&self.signatures, self.from_file.as_ref(), &plan)?;
        if indexing.container() == Container::Tree {
            let tree = Tree::create(&plan, &self.output, self.append)?;
            let inputs = self.inputs(paths, None, &plan)?;
            let mut subset = inputs.subset();
            subset.memory = indexer::reading_memory(self.memory);
            return tree.write(&subset, self.scaled, &self.tuning);
        }

        let target = self.target(&plan, &indexing)?;
        plan.reads(&self.taxonomy)?;
        let genomes = match &target {
            Target::File(file) if !manner::is_sourmash() => indexing.sketch_genomes(
                self.genomes(paths.clone()),
                &plan,
                file,
                &progress::Bars,
            )?,
            _ => None,
        };
        let inputs = self.inputs(paths, genomes.as_ref(), &plan)?;
        let replaces = indexing.has_content() && !self.append;
        let (mut writer, memory) = indexing.start(&plan, &target, &inputs.collection)?;
        let mut subset = inputs.subset();
        subset.memory = memory;
        let written = inputs.reading(|| indexing.copy(&subset, &mut writer))?;
        progress::follow("writing {spinner} {elapsed}", || (0, 0), || writer.finish())?.commit()?;
        args::report_written(written, &self.output);
        if replaces {
            log::info!("they replace what it held; --append adds to an index");
        }
        Ok(())
    }

    fn indexing(&self) -> Indexing<'_> {
        Indexing {
            output: &self.output,
            index_type: self.index_type,
            prefers_tree: manner::is_sourmash() || self.tuning.any(),
            lineage_tables: &self.taxonomy,
            scaled: self.scaled,
            memory: self.memory,
            append: self.append,
            force: self.force,
        }
    }

    fn genomes(&self, paths: Vec<PathBuf>) -> Given {
        Given {
            paths,
            each_record: self.each_record,
            lineage_tables: self.taxonomy.clone(),
            id: None,
            hosts: Vec::new(),
            releases: Vec::new(),
            sampling: Asked {
                ksize: self.select.kind.ksize,
                scaled: self.scaled,
            },
            sketcher: self.letters.sketcher(),
        }
    }

    /// The sketches at `paths`, or if there were genomes among those, the `sketched` ones.
    fn inputs(
        &self,
        paths: Vec<PathBuf>,
        sketched: Option<&References>,
        plan: &Plan,
    ) -> Outcome<Selected<'_>> {
        if sketched.is_none() && (self.each_record || self.letters.u_as_t) {
            return usage(
                "--each-record and --u-as-t apply to genomes in FASTA, and none are given",
            );
        }
        let paths = sketched.map_or(paths, |all| all.collection.arguments().into());
        self.select.open(paths, self.force, plan)
    }

    fn target(&self, plan: &Plan, indexing: &Indexing) -> Outcome<Target> {
        if self.tuning.any() {
            log::warn!("--n_children, --bf-size and --sparseness take effect only in an SBT");
        }
        if self.index_type.is_none() && has_suffix(&self.output, ".rocksdb") {
            return usage(
                "lauter writes no RocksDB; name the output NAME.lauter, or NAME.zip for sourmash",
            );
        }
        if self.index_type == Some(IndexType::Rocksdb) {
            log::warn!(
                "lauter writes its own index in place of a RocksDB, and sourmash cannot read that"
            );
        }
        let installed = crate::inputs::installed::locate(&self.output);
        if self.append && installed != self.output {
            return usage(format!(
                "{} is a downloaded database, which is not changed; give your genomes to -d beside it",
                self.output.display()
            ));
        }
        if indexing.would_lose_sketches() {
            return usage(format!(
                "{} exists and is not an index, so it is not replaced; the output comes first",
                self.output.display()
            ));
        }
        let target = Target::declare(plan, &self.output)?;
        if let (Container::OwnIndex, Target::File(file)) = (indexing.container(), &target) {
            file.require_plain_file()?;
        }
        Ok(target)
    }
}
