//! `lauter sketch fromfile`

use std::path::PathBuf;

use super::Recipe;
use crate::base::io::output::{Pending, Plan, is_same_file};
use crate::cli::{Outcome, args, manner, progress, usage};
use crate::collection::ingest::table::{Job, Request};
use crate::collection::query;
use crate::collection::writer::Target;
use crate::{Molecule, Params, Result};

/// Sketch the genomes and proteomes that a table lists
///
/// The table has the columns name, genome_filename and protein_filename. DNA sketches are made from
/// the first file, and protein, dayhoff and hp sketches from the second.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sketch fromfile genomes.csv -p dna,k=21,k=31 -p protein -o genomes.zip"
)]
pub(in crate::cli) struct Args {
    /// The tables
    #[arg(required = true)]
    csvs: Vec<PathBuf>,
    #[command(flatten)]
    recipe: Recipe,
    /// Write the signatures here
    #[arg(short, long, alias = "output", value_name = "FILE")]
    output_signatures: Option<PathBuf>,
    /// Keep the signatures that the output holds now
    #[arg(long, alias = "force-output-already-exists")]
    append: bool,
    /// Skip the sketches that these collections have already
    #[arg(long, num_args = 1.., value_name = "FILE")]
    already_done: Vec<PathBuf>,
    /// Go on if a row lacks the file that a sketch needs
    #[arg(long)]
    ignore_missing: bool,
    /// Write a CSV of the sketches that are to be made
    #[arg(long, value_name = "FILE")]
    output_csv_info: Option<PathBuf>,
    /// Write a manifest of the sketches that were done already
    #[arg(long, value_name = "FILE")]
    output_manifest_matching: Option<PathBuf>,
    /// List every repeated name, instead of stopping at the first
    #[arg(long)]
    report_duplicated: bool,
}

impl Args {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = Target::declare_if(&plan, &self.output_signatures)?;
        let csv_info = plan.file_if(&self.output_csv_info)?;
        let matching = plan.file_if(&self.output_manifest_matching)?;
        plan.reads(&self.csvs)?;
        self.check_output(&plan)?;
        let existing = query::open(self.already_done.clone(), false, &plan)?;
        let request = Request {
            params: self.recipe.groups(Molecule::Dna)?.concat(),
            ignore_missing: self.ignore_missing,
            list_repeats: self.report_duplicated,
        };
        self.check_params(&request.params)?;
        let job = Job::read(&self.csvs, &request, &existing)?;
        // The output may replace one of these files, so they must not stay open.
        drop(existing);
        plan.reads(job.files())?;

        if output.is_none() {
            let files = job.files().count();
            log::info!("{files} files are to be sketched; add -o to do so");
        }
        let is_omitted = |path| job.files().next().is_none() && manner::omits_empty(path);
        let csv_info = csv_info
            .as_ref()
            .filter(|to| !is_omitted(to.path()))
            .cloned();
        let output = output.as_ref().filter(|to| !is_omitted(to.path())).cloned();
        let mut pending = Pending::default();
        pending.add_if(&matching, |to| job.stage_done(to))?;
        pending.write_if(&csv_info, |out| job.write_to_do(out))?;
        pending.add_if(&output, |to| self.sketch(&job, to))?;
        Ok(pending.commit()?)
    }

    fn check_params(&self, params: &[Params]) -> Result<()> {
        let strings = &self.recipe.params;
        manner::refuse_if(
            strings.is_empty() || strings.iter().any(|string| string.molecule.is_none()),
            "name a molecule in each -p, such as dna or protein",
        )?;
        let has_own_seed = |params: &Params| params.seed != Params::defaults(params.molecule).seed;
        manner::refuse_if(
            params.iter().any(has_own_seed),
            "a manifest cannot tell seeds apart, so fromfile takes none",
        )
    }

    /// The output may be among `--already-done` only if it keeps what it holds.
    fn check_output(&self, plan: &Plan) -> Outcome {
        let Some(output) = &self.output_signatures else {
            return Ok(());
        };
        if self.append {
            plan.edits_in_place(output);
        } else if self
            .already_done
            .iter()
            .any(|done| is_same_file(done, output))
        {
            return usage(
                "the output is among --already-done, and would lose those sketches; add --append",
            );
        } else {
            manner::require_new(output, "--force-output-already-exists")?;
        }
        Ok(())
    }

    fn sketch(&self, job: &Job, output: &Target) -> Result<Pending> {
        let mut writer = args::signature_writer(output, self.append)?;
        let sketcher = self.recipe.sketcher();
        progress::sketching(&sketcher, job.files(), || {
            job.sketch(&sketcher, &mut writer)
        })?;
        log::info!(
            "sketched {} files; {} sketches were done already",
            job.files().count(),
            job.sketches_done()
        );
        writer.finish()
    }
}
