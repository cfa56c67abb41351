//! Lists the sketches of collections in a manifest, or counts them.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::base::hint::Hint;
use crate::base::io::names::has_signature_name;
use crate::base::io::output::{Destination, Pending, Plan, folder_of};
use crate::collection::writer::manifest::ManifestWriter;
use crate::collection::{Collection, Selection, Subset, absolute};
use crate::formats::signature::{Record, manifest};
use crate::{Error, Result};

/// How a standalone manifest points to its files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Paths {
    AsGiven,
    Absolute,
    /// From the manifest's own folder.
    Relative,
}

/// A manifest that is to be written.
pub(crate) struct NewManifest {
    destination: Destination,
    is_sql: bool,
}

impl NewManifest {
    pub fn csv(plan: &Plan, path: &Path) -> Result<Self> {
        Ok(Self {
            destination: plan.file(path)?,
            is_sql: false,
        })
    }

    pub fn sql(plan: &Plan, path: &Path) -> Result<Self> {
        let destination = plan.file(path)?;
        destination.require_plain_file()?;
        Ok(Self {
            destination,
            is_sql: true,
        })
    }

    fn writer(&self) -> Result<ManifestWriter> {
        ManifestWriter::create(&self.destination, self.is_sql)
    }

    /// The rows of the manifest that this one will replace, if there is one.
    pub fn existing_rows(&self) -> Result<Vec<Record>> {
        let path = self.destination.path();
        if !path.is_file() {
            return Ok(Vec::new());
        }
        manifest::read(path)
    }

    /// Lists each sketch by its place within `collection`. With `rebuild`, every sketch is read,
    /// even if the collection has a manifest. With `by_name`, a member of a zip is listed only if
    /// it is named like a signature.
    pub fn describe(
        &self,
        collection: &Collection,
        rebuild: bool,
        by_name: bool,
    ) -> Result<Pending> {
        let mut writer = self.writer()?;
        collection.records(&Selection::default(), rebuild, |source, record| {
            let member = Path::new(&record.location);
            if by_name && source.is_given_zip() && !has_signature_name(member) {
                log::warn!(
                    "`{}` is not named like a signature, so it is left out{}",
                    member.display(),
                    Hint::TryEveryFile
                );
                return Ok(());
            }
            writer.add(&collection.located(source, record))
        })?;
        writer.finish()
    }

    /// Writes a standalone manifest, which can be opened in place of the files that it points to.
    /// It starts with the `earlier` rows, and does not repeat them.
    pub fn point_to(&self, inputs: &Subset, paths: Paths, earlier: &[Record]) -> Result<Pending> {
        let locations = self.locations(inputs.collection.arguments(), paths)?;
        let mut writer = self.writer()?;
        let mut listed = HashSet::new();
        for record in earlier {
            writer.add(record)?;
            listed.insert((&record.location, record.md5));
        }
        inputs.records(|source, mut record| {
            record.location = locations[source.argument].clone();
            if !listed.contains(&(&record.location, record.md5)) {
                writer.add(&record)?;
            }
            Ok(())
        })?;
        writer.finish()
    }

    /// Each of `files` as the manifest stores it.
    fn locations(&self, files: &[PathBuf], paths: Paths) -> Result<Vec<String>> {
        let own_path = self.destination.path();
        let way_back = way_to_working_folder(folder_of(own_path));
        let mut locations = Vec::new();
        for file in files {
            let location = match paths {
                Paths::AsGiven => file.clone(),
                Paths::Absolute => absolute(file),
                Paths::Relative => way_back.join(file),
            };
            let Some(text) = location.to_str() else {
                let cause = "a manifest cannot hold a path that is not UTF-8";
                return Err(Error::malformed(file, cause));
            };
            locations.push(text.to_owned());
        }
        let is_elsewhere = way_back != Path::new(".") && !self.destination.is_stream();
        if is_elsewhere && paths == Paths::AsGiven && files.iter().any(|file| file.is_relative()) {
            log::warn!(
                "{} will look for its files in its own folder{}",
                own_path.display(),
                Hint::ChooseManifestPaths
            );
        }
        Ok(locations)
    }
}

/// The relative path from `folder` to the working folder.
fn way_to_working_folder(folder: &Path) -> PathBuf {
    let resolved = |path: &Path| path.canonicalize().unwrap_or_else(|_| absolute(path));
    let from = resolved(folder);
    let to = resolved(Path::new("."));
    if from == to {
        return ".".into();
    }
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let down = to.components().skip(shared);
    up.chain(down).collect()
}

/// The number of selected sketches in each of the collection's arguments. A `manifest` of them
/// is added to `pending`.
pub(crate) fn count_by_argument(
    inputs: &Subset,
    manifest: Option<&NewManifest>,
    pending: &mut Pending,
) -> Result<Vec<usize>> {
    let mut counts = vec![0; inputs.collection.arguments().len()];
    let mut writer = manifest.map(NewManifest::writer).transpose()?;
    inputs.records(|source, record| {
        counts[source.argument] += 1;
        match &mut writer {
            Some(writer) => writer.add(&inputs.collection.located(source, record)),
            None => Ok(()),
        }
    })?;
    if let Some(writer) = writer {
        pending.add(writer.finish()?);
    }
    Ok(counts)
}
