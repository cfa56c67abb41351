//! `lauter classify`

use std::io::Write;
use std::path::PathBuf;

use super::picked::{self, named_for};
use super::profile::{references, samples};
use super::progress::{self, Bars};
use super::{Outcome, terminal, usage};
use crate::base::io::names;
use crate::base::io::output::{Destination, Plan};
use crate::classify::{self, Picking, Setup};
use crate::inputs::genomes::Shelf;

use crate::inputs::references::{Keeping, References};
use crate::inputs::samples::Sample;
use crate::profile::model::Settings;
use crate::profile::survey::Survey;
use crate::report::classify::{Files, Layout, summary};

/// Which reads and contigs belong to which genome
///
/// It profiles the sample, and then places each read among the genomes that are present. Short reads
/// need those genomes' sequences, as -d or --genomes. With several samples, put {sample} in the name
/// of each output.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  lauter classify reads.fq.gz -d genomes/ -t lineages.csv -o calls.tsv\n  \
                  lauter classify contigs.fa -d gtdb.lauter -o calls.tsv\n  \
                  lauter classify reads.fq.gz -d gtdb.lauter --genomes gtdb/ --extract Listeria -o listeria.fq.gz\n  \
                  lauter classify -1 R1.fq.gz -2 R2.fq.gz -d genomes/ --extract 562 -o coli_1.fq.gz -O coli_2.fq.gz"
)]
#[command(group(clap::ArgGroup::new("picking").multiple(true)))]
pub(super) struct Args {
    #[command(flatten)]
    samples: samples::Args,
    #[command(flatten)]
    references: references::Args,
    /// The sequences of a database's genomes: folders or lists of FASTA files, of which few are opened
    #[arg(long, num_args = 1.., value_name = "PATH")]
    genomes: Vec<PathBuf>,
    /// The table of calls; or, with --extract or --exclude, the reads
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The layout of the calls
    #[arg(long, value_enum, value_name = "FORMAT")]
    format: Option<Format>,
    /// Also write the number of reads of each taxon, as Kraken's report
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write the reads of this taxon, taxid or genome, or the `unclassified` ones; may be repeated
    #[arg(long, value_name = "NAME", group = "picking", help_heading = "Reads")]
    extract: Vec<String>,
    /// Write the reads that cannot be of this; may be repeated. For a host, use `lauter deplete`
    #[arg(long, value_name = "NAME", group = "picking", help_heading = "Reads")]
    exclude: Vec<String>,
    /// Write second mates here, instead of after each first mate in -o
    #[arg(
        short = 'O',
        long,
        value_name = "FILE",
        requires = "picking",
        help_heading = "Reads"
    )]
    output_2: Option<PathBuf>,
    /// Also write the table of calls
    #[arg(
        long,
        value_name = "FILE",
        requires = "picking",
        help_heading = "Reads"
    )]
    calls: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// lauter's columns, under a header (the default)
    Tsv,
    /// Kraken's five columns
    Kraken,
}

impl Args {
    pub fn run(self) -> Outcome {
        self.samples.require("-d", &self.references.database)?;
        let (samples, _) = self.samples.resolve(&self.output)?;
        self.check(&samples)?;
        let plan = Plan::new();
        self.samples.declare(&samples, &plan)?;
        self.references.declare(&plan)?;
        plan.reads(&self.genomes)?;
        let files = samples.iter().map(|sample| self.files(sample, &plan));
        let files = files.collect::<Outcome<Vec<_>>>()?;
        samples.iter().try_for_each(classify::require_files)?;

        let mut references =
            References::open(self.references.given(), &samples, &self.output, &plan)?;
        if self.genomes.is_empty() {
            references::check_each_record(&references)?;
        }
        let shelf = Shelf::new(&self.genomes, references.fasta_files())?;
        plan.reads(shelf.files())?;
        references.index_genomes(Keeping::Beside(files[0].main()), &Bars)?;
        references.warn_of_further();
        let sketcher = &references.given.sketcher;
        let survey = Survey::of(&references, Settings::default());
        let setup = Setup {
            survey,
            shelf: &shelf,
            each_record: references.given.each_record,
            picking: &Picking::resolve(&self.extract, &self.exclude, &survey)?,
        };
        for (sample, files) in samples.iter().zip(files) {
            let prepared = setup.prepare(sample, &Bars)?;

            let (formatter, mut outputs) =
                files.open(&prepared.tree, &prepared.wanted, &references.taxonomy)?;
            let counts =
                progress::through_files("classifying", sketcher, sample.files.iter(), || {
                    prepared.run(
                        |part, call| formatter.add(part, call),
                        |part| outputs.put(part),
                    )
                })?;
            let written = outputs.finish(&counts)?;
            let text = summary(&prepared, &counts, written);
            terminal::show(&plan, Some(files.main()), |out| writeln!(out, "{text}"))?;
        }
        Ok(())
    }

    fn picks_reads(&self) -> bool {
        !self.extract.is_empty() || !self.exclude.is_empty()
    }

    fn check(&self, samples: &[Sample]) -> Outcome {
        if self.picks_reads() && self.calls.is_none() && self.format.is_some() {
            return usage("--format applies to the calls, but -o is for the reads; add --calls");
        }
        if !self.picks_reads() && (names::is_reads(&self.output) || names::is_fasta(&self.output)) {
            log::warn!(
                "{} gets a table of calls; reads are written with --extract or --exclude",
                self.output.display()
            );
        }
        let others = [&self.output_2, &self.calls, &self.report]
            .into_iter()
            .flatten();
        picked::require_own_names(samples, others.chain([&self.output]))
    }

    fn files(&self, sample: &Sample, plan: &Plan) -> Outcome<Files> {
        let declare = |path: Option<&PathBuf>| -> crate::Result<Option<Destination>> {
            path.map(|path| plan.file(&named_for(sample, path)))
                .transpose()
        };
        let (calls, reads) = if self.picks_reads() {
            (self.calls.as_ref(), Some(&self.output))
        } else {
            (Some(&self.output), None)
        };
        Ok(Files {
            calls: declare(calls)?,
            layout: match self.format {
                Some(Format::Kraken) => Layout::Kraken,
                Some(Format::Tsv) | None => Layout::Table,
            },
            report: declare(self.report.as_ref())?,
            reads: reads
                .map(|reads| picked::read_files(sample, reads, self.output_2.as_ref(), plan))
                .transpose()?,
        })
    }
}
