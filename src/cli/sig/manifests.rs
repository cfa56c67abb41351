//! The commands that write manifests.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::cli::args::{Inputs, Selected};
use crate::cli::{Outcome, progress, query, usage};
use crate::collection::writer::manifest::ManifestWriter;
use crate::collection::{Picklist, Selection, absolute};
use crate::io::output::{Destination, Pending, Plan, folder_of};
use crate::io::table_writer::{Style, TableWriter};
use crate::signature::{Record, manifest};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    Csv,
    Sql,
}

impl Form {
    fn declare(self, plan: &Plan, path: &Path) -> Result<Destination> {
        let destination = plan.file(path)?;
        if self == Self::Sql {
            destination.require_plain_file()?;
        }
        Ok(destination)
    }
}

/// List the sketches in one collection
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig manifest gtdb.zip -o gtdb.manifest.csv")]
pub(in crate::cli) struct Manifest {
    /// A signature file, zip, directory or other collection
    location: PathBuf,
    /// The manifest to write
    #[arg(short, long, alias = "csv", value_name = "FILE")]
    output: PathBuf,
    /// The form of the manifest
    #[arg(short = 'F', long, default_value = "csv")]
    manifest_format: Form,
    /// Copy the collection's own manifest instead of reading every sketch
    #[arg(long, alias = "v5", overrides_with = "rebuild_manifest")]
    no_rebuild_manifest: bool,
    #[arg(long, alias = "v4", hide = true)]
    rebuild_manifest: bool,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
}

impl Manifest {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = self.manifest_format.declare(&plan, &self.output)?;
        let collection = query::open(vec![self.location], self.force, &plan)?;
        let mut writer = ManifestWriter::create(&output, self.manifest_format == Form::Sql)?;
        progress::reading(&collection, || {
            collection.records(
                &Selection::default(),
                !self.no_rebuild_manifest,
                |source, record| writer.add(&collection.located(source, record)),
            )
        })?;
        Ok(writer.finish()?.commit()?)
    }
}

/// How a standalone manifest points to its files.
#[derive(clap::Args)]
struct Pointing {
    /// Store absolute paths
    #[arg(long, alias = "use-absolute-paths", conflicts_with = "relpath")]
    abspath: bool,
    /// Store paths relative to the manifest, so that it works from any folder
    #[arg(long, alias = "use-relative-paths")]
    relpath: bool,
    #[arg(long, hide = true, overrides_with = "abspath")]
    no_abspath: bool,
    #[arg(long, hide = true, overrides_with = "relpath")]
    no_relpath: bool,
    /// sourmash 5's default, which is --relpath
    #[arg(long, hide = true, overrides_with = "v4")]
    v5: bool,
    #[arg(long, hide = true)]
    v4: bool,
    /// lauter never needs a manifest
    #[arg(long, hide = true)]
    no_require_manifest: bool,
}

/// The way from `folder` to the working folder.
fn way_back(folder: &Path) -> PathBuf {
    let [from, to] =
        [folder, Path::new(".")].map(|path| path.canonicalize().unwrap_or_else(|_| absolute(path)));
    let same = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = from
        .components()
        .skip(same)
        .map(|_| std::path::Component::ParentDir);
    let way: PathBuf = up.chain(to.components().skip(same)).collect();
    if way.as_os_str().is_empty() {
        ".".into()
    } else {
        way
    }
}

impl Pointing {
    /// Adds the selected sketches of `inputs` to the manifest, unless it has `earlier` rows for them.
    fn write(
        &self,
        inputs: &Selected,
        to: &Destination,
        form: Form,
        earlier: &[Record],
    ) -> Result<Pending> {
        let path = to.path();
        let (way, relative) = (
            way_back(folder_of(path)),
            self.relpath || (self.v5 && !self.no_relpath),
        );
        let location = |argument: &PathBuf| {
            let location = match (self.abspath, relative) {
                (true, _) => absolute(argument),
                (_, true) => way.join(argument),
                _ => argument.clone(),
            };
            let not_text =
                |_| Error::malformed(argument, "a manifest cannot hold a path that is not UTF-8");
            location.into_os_string().into_string().map_err(not_text)
        };
        let arguments = inputs.collection.arguments();
        let locations = arguments.iter().map(location).collect::<Result<Vec<_>>>()?;
        let as_typed =
            !self.abspath && !relative && arguments.iter().any(|argument| argument.is_relative());
        if as_typed && way != Path::new(".") && !to.is_stream() {
            log::warn!(
                "{} will look for its files in its own folder; add --relpath or --abspath",
                path.display()
            );
        }
        let mut writer = ManifestWriter::create(to, form == Form::Sql)?;
        earlier.iter().try_for_each(|record| writer.add(record))?;
        let listed: HashSet<_> = earlier
            .iter()
            .map(|record| (&record.location, record.md5))
            .collect();
        progress::reading(&inputs.collection, || {
            inputs
                .collection
                .records(&inputs.selection(), false, |source, record| {
                    let location = &locations[source.argument];
                    let is_new = !listed.contains(&(location, record.md5));
                    if is_new {
                        writer.add(&Record {
                            location: location.clone(),
                            ..record
                        })
                    } else {
                        Ok(())
                    }
                })
        })?;
        writer.finish()
    }
}

/// Write one manifest for many collections, which can then be used in their place
#[derive(clap::Args)]
#[command(after_help = "Example:\n  lauter sig collect *.zip -F csv --relpath -o all.csv")]
pub(in crate::cli) struct Collect {
    /// The manifest to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The form of the manifest
    #[arg(short = 'F', long, default_value = "sql")]
    manifest_format: Form,
    /// Keep the rows that the manifest has now
    #[arg(long)]
    merge_previous: bool,
    #[command(flatten)]
    pointing: Pointing,
    #[command(flatten)]
    inputs: Inputs,
}

impl Collect {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let output = self.manifest_format.declare(&plan, &self.output)?;
        let inputs = self.inputs.open(&plan)?;
        let path = output.path();
        let earlier = if self.merge_previous && path.is_file() {
            manifest::read(path)?
        } else {
            Vec::new()
        };
        Ok(self
            .pointing
            .write(&inputs, &output, self.manifest_format, &earlier)?
            .commit()?)
    }
}

/// Find out which values of a picklist have sketches
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lauter sig check gtdb.zip --picklist wanted.csv:accession:ident -o missing.csv"
)]
pub(in crate::cli) struct Check {
    /// Write the rows of the picklist that no sketch matches
    #[arg(short, long, value_name = "FILE")]
    output_missing: Option<PathBuf>,
    /// Write a manifest of the sketches that match
    #[arg(short = 'm', long, value_name = "FILE")]
    save_manifest_matching: Option<PathBuf>,
    /// The form of the manifest
    #[arg(short = 'F', long, default_value = "csv")]
    manifest_format: Form,
    /// Exit with status 1 if a value has no sketch; the files are still written
    #[arg(long)]
    fail_if_missing: bool,
    #[command(flatten)]
    pointing: Pointing,
    #[command(flatten)]
    inputs: Inputs,
}

impl Check {
    pub fn run(self) -> Outcome {
        let Some(spec) = &self.inputs.select.picklist else {
            return usage("there is nothing to check; give --picklist");
        };
        let plan = Plan::new();
        let output_missing = plan.file_if(&self.output_missing)?;
        let matching = self
            .save_manifest_matching
            .as_deref()
            .map(|path| self.manifest_format.declare(&plan, path))
            .transpose()?;
        let inputs = self.inputs.open(&plan)?;
        let mut pending = Pending::default();
        match &matching {
            Some(to) => pending.add(
                self.pointing
                    .write(&inputs, to, self.manifest_format, &[])?,
            ),
            None => inputs
                .collection
                .records(&inputs.selection(), false, |_, _| Ok(()))?,
        }
        let missing = inputs
            .picklist
            .as_ref()
            .map(Picklist::unmatched)
            .unwrap_or_default();
        if let Some(to) = &output_missing {
            let table = spec.table()?;
            let rows = spec
                .values(&table)?
                .into_iter()
                .filter(|(value, _)| missing.binary_search(&&**value).is_ok());
            pending.write(to, |out| {
                let mut writer = TableWriter::new(out, Style::Csv);
                writer.row(table.header())?;
                for (_, row) in rows {
                    writer.row((0..table.header().len()).map(|column| row.text(column)))?;
                }
                writer.finish().map(drop)
            })?;
        }
        pending.commit()?;
        let complaint = |first| {
            format!(
                "{} values in the picklist match no sketch, such as `{first}`",
                missing.len()
            )
        };
        match missing.first().map(complaint) {
            None => log::info!("every value in the picklist has a sketch"),
            Some(complaint) if self.fail_if_missing => return Err(Error::Invalid(complaint).into()),
            Some(complaint) => log::warn!("{complaint}"),
        }
        Ok(())
    }
}
