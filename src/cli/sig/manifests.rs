//! The commands that write manifests.

use std::path::{Path, PathBuf};

use super::ManifestNeed;
use crate::Result;
use crate::base::io::output::{Pending, Plan};
use crate::cli::args::{Debug, Inputs};
use crate::cli::{Outcome, manner, progress, usage};
use crate::collection::edit::listing::{NewManifest, Paths};
use crate::collection::query;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Csv,
    Sql,
}

impl Form {
    fn declare(self, plan: &Plan, path: &Path) -> Result<NewManifest> {
        match self {
            Self::Csv => NewManifest::csv(plan, path),
            Self::Sql => NewManifest::sql(plan, path),
        }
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
    #[arg(long, overrides_with = "rebuild_manifest")]
    no_rebuild_manifest: bool,
    #[arg(long, hide = true)]
    rebuild_manifest: bool,
    /// sourmash 5's default, which is --no-rebuild-manifest
    #[arg(long, hide = true, overrides_with = "v4")]
    v5: bool,
    #[arg(long, hide = true)]
    v4: bool,
    #[command(flatten)]
    debug: Debug,
    /// Try every file in a directory or zip, and skip unreadable ones with a warning
    #[arg(short, long)]
    force: bool,
}

impl Manifest {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let manifest = self.manifest_format.declare(&plan, &self.output)?;
        if !self.force {
            manner::require_new(&self.output, "--force")?;
        }
        let collection = query::open(vec![self.location], self.force, &plan)?;
        self.debug.list(&collection);
        let rebuild = self.rebuild_manifest || !(self.no_rebuild_manifest || self.v5);
        // sourmash rebuilds a zip's manifest from the members that are named like signatures.
        let by_name = manner::is_sourmash() && rebuild && !self.force;
        let pending = progress::reading(&collection, || {
            manifest.describe(&collection, rebuild, by_name)
        })?;
        Ok(pending.commit()?)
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
}

impl Pointing {
    fn paths(&self) -> Paths {
        if self.abspath {
            Paths::Absolute
        } else if self.relpath || (self.v5 && !self.no_relpath && !self.no_abspath) {
            Paths::Relative
        } else {
            Paths::AsGiven
        }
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
    manifests: ManifestNeed,
    #[command(flatten)]
    pointing: Pointing,
    #[command(flatten)]
    inputs: Inputs,
}

impl Collect {
    pub fn run(self) -> Outcome {
        let plan = Plan::new();
        let manifest = self.manifest_format.declare(&plan, &self.output)?;
        let inputs = self.inputs.open(&plan)?;
        self.manifests.check(&inputs)?;
        let earlier = if self.merge_previous {
            manifest.existing_rows()?
        } else {
            manner::require_new(&self.output, "--merge-previous")?;
            Vec::new()
        };
        let paths = self.pointing.paths();
        let pending = inputs.reading(|| manifest.point_to(&inputs.subset(), paths, &earlier))?;
        Ok(pending.commit()?)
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
    manifests: ManifestNeed,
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
        let missing = plan.file_if(&self.output_missing)?;
        let matching = match &self.save_manifest_matching {
            Some(path) => Some(self.manifest_format.declare(&plan, path)?),
            None => None,
        };
        let shapes_manifest = matches!(self.manifest_format, Form::Sql)
            || !matches!(self.pointing.paths(), Paths::AsGiven);
        if shapes_manifest && matching.is_none() {
            log::warn!("-F, --abspath and --relpath have no effect without -m");
        }
        let inputs = self.inputs.open(&plan)?;
        let picklist = inputs.picklist.as_ref().expect("a picklist was given");
        self.manifests.check(&inputs)?;
        manner::refuse_if(
            picklist.excludes() && missing.is_some(),
            "nothing can be missing from a picklist that excludes",
        )?;

        // Either way through the sketches tells the picklist which of its values match.
        let subset = inputs.subset();
        let mut pending = Pending::default();
        // Counting first is the price of knowing whether to write at all.
        let has_nothing =
            |path| Ok::<_, crate::Error>(manner::omits_empty(path) && subset.count()? == 0);
        if let Some((manifest, path)) = matching.as_ref().zip(self.save_manifest_matching.as_ref())
            && !has_nothing(path)?
        {
            let paths = self.pointing.paths();
            pending.add(inputs.reading(|| manifest.point_to(&subset, paths, &[]))?);
        } else {
            subset.count()?;
        }
        let missing = missing
            .filter(|to| !(manner::omits_empty(to.path()) && picklist.unmatched().is_empty()));
        pending.add_if(&missing, |to| spec.write_unmatched(picklist, to))?;
        pending.commit()?;
        match picklist.require_all_matched() {
            Ok(()) => log::info!("every value in the picklist has a sketch"),
            Err(error) if self.fail_if_missing => return Err(error.into()),
            Err(error) => log::warn!("{error}"),
        }
        Ok(())
    }
}
