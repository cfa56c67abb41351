//! `lauter sketch fromfile`

use std::collections::HashSet;
use std::path::PathBuf;

use super::{Recipe, signatures};
use crate::cli::{Outcome, args, progress, query, usage};
use crate::collection::Selection;
use crate::collection::writer::Target;
use crate::collection::writer::manifest::ManifestWriter;
use crate::io::output::{Pending, Plan, is_same_file};
use crate::io::table::Table;
use crate::io::table_writer::{Style, cells, write_table};
use crate::signature::Record;
use crate::sketcher::Sample;
use crate::{Error, Molecule, Params, Result};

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
    #[arg(short, long, alias = "output", value_name = "FILE", required_unless_present_any = ["output_csv_info", "output_manifest_matching"])]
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
    #[arg(long, value_name = "FILE", requires = "already_done")]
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
        match &self.output_signatures {
            Some(path) if self.append => plan.edits_in_place(path),
            Some(path)
                if self
                    .already_done
                    .iter()
                    .any(|done| is_same_file(done, path)) =>
            {
                return usage(
                    "the output is among --already-done, and would lose those sketches; add --append",
                );
            }
            _ => {}
        }
        let mut done = Vec::new();
        query::open(self.already_done.clone(), false, &plan)?.records(
            &Selection::default(),
            false,
            |source, record| {
                done.push(Record {
                    location: source.path.to_string_lossy().into_owned(),
                    ..record
                });
                Ok(())
            },
        )?;
        let (names, samples) = self.to_do(&mut done)?;
        plan.reads(samples.iter().flat_map(|sample| &sample.files))?;

        let mut pending = Pending::default();
        pending.add_if(&matching, |to| {
            let mut manifest = ManifestWriter::create(to, false)?;
            done.iter().try_for_each(|record| manifest.add(record))?;
            manifest.finish()
        })?;
        pending.write_if(&csv_info, |out| {
            let rows = samples
                .iter()
                .zip(&names)
                .enumerate()
                .map(|(index, (sample, name))| {
                    let params: Vec<_> = sample
                        .params
                        .iter()
                        .map(|params| format!("-p {params}"))
                        .collect();
                    let kind = if sample.protein { "protein" } else { "dna" };
                    cells![
                        sample.files[0].display().to_string(),
                        kind,
                        index,
                        name,
                        params.join(" ")
                    ]
                });
            write_table(
                out,
                Style::Csv,
                "filename sketchtype output_index name param_strs",
                rows,
            )
        })?;
        pending.add_if(&output, |to| {
            let (mut writer, sketcher) = (
                args::signature_writer(to, self.append)?,
                self.recipe.sketcher(),
            );
            let format = writer.format();
            let encode = |n: usize, done| {
                format.encode(
                    signatures(done, &names[n], &samples[n].files[0])
                        .into_iter()
                        .map(|one| vec![one]),
                )
            };
            progress::sketching(
                &sketcher,
                samples.iter().flat_map(|sample| &sample.files),
                || sketcher.samples(&samples, encode, |_, encoded| writer.put(encoded?)),
            )?;
            log::info!(
                "sketched {} files; {} sketches were done already",
                samples.len(),
                done.len()
            );
            writer.finish()
        })?;
        Ok(pending.commit()?)
    }

    /// The names and samples still to sketch. Of `done`, only what the tables ask for is kept.
    fn to_do(&self, done: &mut Vec<Record>) -> Result<(Vec<String>, Vec<Sample>)> {
        let wanted = self.recipe.groups(Molecule::Dna).concat();
        let have: HashSet<_> = done
            .iter()
            .map(|record| (record.name.as_str(), record.params))
            .collect();
        let (mut plan, mut names, mut repeats) = ((Vec::new(), Vec::new()), HashSet::new(), 0);
        for path in &self.csvs {
            let table = Table::open(path, &["name"])?;
            let name_column = table.require(&["name"])?;
            for row in table.rows() {
                let row = row?;
                let name = row.text(name_column);
                if name.is_empty() {
                    return Err(row.error("the name is empty"));
                } else if !names.insert(name.to_owned()) {
                    let error = row.error(format_args!("the name `{name}` is repeated"));
                    repeats += 1;
                    if self.report_duplicated {
                        log::warn!("{error}")
                    } else {
                        return Err(error);
                    }
                }
                for (column, protein) in [("genome_filename", false), ("protein_filename", true)] {
                    let to_do = |params: &&Params| {
                        params.molecule.is_amino_acid() == protein
                            && !have.contains(&(name, **params))
                    };
                    let params: Vec<_> = wanted.iter().filter(to_do).copied().collect();
                    match row.optional(table.column(&[column])) {
                        _ if params.is_empty() => {}
                        "" if self.ignore_missing => {
                            log::warn!(
                                "{}",
                                row.error(format_args!("skipped: `{name}` has no {column}"))
                            )
                        }
                        "" => {
                            return Err(row.error(format_args!(
                                "`{name}` has no {column}; --ignore-missing skips it"
                            )));
                        }
                        file => plan.extend([(
                            name.to_owned(),
                            Sample {
                                files: vec![file.into()],
                                params: params.into(),
                                protein,
                            },
                        )]),
                    }
                }
            }
        }
        done.retain(|record| names.contains(&record.name) && wanted.contains(&record.params));
        if repeats > 0 {
            Err(Error::invalid(format_args!("{repeats} names are repeated")))
        } else {
            Ok(plan)
        }
    }
}
