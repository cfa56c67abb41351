//! Installs a database of the [`catalog`]: it [`fetch`]es the sketches and lineages, and indexes them.
//! This is the only code that uses the network.

pub(crate) mod catalog;
mod fetch;

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::base::error::InFile;
use crate::base::io::output::{Folder, Pending, Workshop, free_bytes};
use crate::collection::edit::{Change, copy};
use crate::collection::{IfNone, Subset};
use crate::formats::index::Index;
use crate::formats::index::build::DEFAULT_MEMORY;
use crate::inputs::installed::{Label, index_name};
use crate::inputs::watcher::Watcher;
use crate::{Collection, Error, ErrorKind, IndexBuilder, Result, Taxonomy};
use catalog::{Catalog, Entry};
pub(crate) use fetch::Client;

/// The disk holds the sketches, the index and the runs that it is sorted in, each of about one size.
const COPIES_ON_DISK: u64 = 3;

#[derive(PartialEq, Eq)]
pub(crate) enum State {
    Absent,
    Installed,
    /// There is an index of that name, which came from somewhere else.
    Other,
}

pub(crate) fn state(entry: &Entry, data: &Path) -> State {
    let index = data.join(index_name(&entry.name));
    match Label::of(&index) {
        Some(label) if label.sources == entry.sources() && label.release == entry.release => {
            State::Installed
        }
        _ if index.exists() => State::Other,
        _ => State::Absent,
    }
}

/// The databases that were installed from other catalogues.
pub(crate) fn installed_beside(catalog: &Catalog, data: &Path) -> Vec<Label> {
    let files = data
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut labels = Vec::from_iter(files.filter_map(|file| Label::of(&file)));
    labels.retain(|label| catalog.entry(&label.name).is_err());
    labels.sort_by(|one, other| one.name.cmp(&other.name));
    labels
}

pub(crate) fn gibibytes(bytes: u64) -> String {
    format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30))
}

/// One database on its way into the data folder.
pub(crate) struct Installation<'a> {
    entry: &'a Entry,
    data: &'a Folder,
    workshop: Workshop,
}

/// The files that have arrived.
pub(crate) struct Arrived {
    sketches: PathBuf,
    lineages: Option<PathBuf>,
}

impl<'a> Installation<'a> {
    pub fn begin(entry: &'a Entry, data: &'a Folder) -> Result<Self> {
        data.file(index_name(&entry.name))?;
        let workshop = Workshop::open(&data.path().join(format!("{}.partial", entry.name)))?;
        Ok(Self {
            entry,
            data,
            workshop,
        })
    }

    pub fn fetch(&self, client: &Client) -> Result<Arrived> {
        let in_hand = self
            .workshop
            .path()
            .join("sketches")
            .metadata()
            .map_or(0, |file| file.len());
        self.entry
            .bytes
            .map_or(Ok(()), |bytes| self.require_room(bytes, in_hand))?;
        let get = |address: &str, name| -> Result<PathBuf> {
            if !address.contains("://") {
                return Ok(address.into());
            }
            let mut file = self.workshop.file(name)?;
            client.fetch(address, &mut file, &|bytes, in_hand| {
                self.require_room(bytes, in_hand)
            })?;
            Ok(file.path)
        };
        // The lineages are small, so a fault of theirs should not wait for the sketches.
        let lineages = self
            .entry
            .lineages
            .as_deref()
            .map(|address| get(address, "lineages"))
            .transpose()?;
        if let Some(table) = &lineages {
            Taxonomy::default().read(table, true)?;
        }
        Ok(Arrived {
            sketches: get(&self.entry.sketches, "sketches")?,
            lineages,
        })
    }

    fn require_room(&self, bytes: u64, in_hand: u64) -> Result<()> {
        let needed = bytes.saturating_mul(COPIES_ON_DISK).saturating_sub(in_hand);
        match free_bytes(self.data.path()) {
            Some(free) if free < needed => Err(Error::invalid(format_args!(
                "it needs {} while it is installed, and {} has {} free; set LAUTER_DATA to a folder on a larger disk",
                gibibytes(needed),
                self.data.path().display(),
                gibibytes(free)
            ))),
            _ => Ok(()),
        }
    }

    /// Indexes the files, which checks every sketch against the CRC that its archive has for it.
    /// Returns the number of sketches.
    pub fn index(&self, arrived: &Arrived, watcher: &impl Watcher) -> Result<usize> {
        let index = self.data.file(index_name(&self.entry.name))?;
        let mut builder = IndexBuilder::within_plan(self.data.plan(), &index, DEFAULT_MEMORY)?;
        if let Some(table) = &arrived.lineages {
            // Nobody can edit a table on a server, so a genome that it lists twice keeps its first lineage.
            builder.read_taxonomy(table, true)?;
        }
        let sketches = Collection::open([&arrived.sketches])?;
        let mut all = Subset::all(&sketches);
        all.memory = builder.make_room_for(&sketches);
        let mut writer = builder.into_writer();
        let count = watcher.reading(&sketches, || {
            copy::changed(&all, &Change::Nothing, IfNone::Fail, &mut writer)
        })?;
        let staged = writer.finish()?;

        let hidden = staged.hidden_path().expect("an index is a file");
        let label = Label {
            name: self.entry.name.clone(),
            release: self.entry.release.clone(),
            sources: self.entry.sources(),
            checksum: Index::open(hidden, &File::open(hidden).in_file(hidden)?)?.checksum(),
        };
        let mut pending = Pending::default();
        let beside = self
            .data
            .file(Label::path(Path::new(&index_name(&self.entry.name))))?;
        pending.write(&beside, |out| {
            Ok(serde_json::to_writer_pretty(out, &label)?)
        })?;
        pending.add(staged);
        pending.commit().map(|()| count)
    }

    /// What was fetched stays after a failure, unless it is what is wrong.
    pub fn end<T>(self, outcome: Result<T>) -> Result<T> {
        let (entry, folder) = (self.entry, self.workshop.path().to_owned());
        let error = match outcome {
            Ok(result) => return self.workshop.clear().map(|()| result),
            Err(error) => error,
        };
        let is_damaged = matches!(error.kind(), ErrorKind::Malformed | ErrorKind::Truncated);
        if !is_damaged || !error.path().is_some_and(|path| path.starts_with(&folder)) {
            return Err(Error::invalid(format_args!(
                "{} is not installed: {error}",
                entry.name
            )));
        }
        self.workshop.clear()?;
        let at = |name| folder.join(name).display().to_string();
        let cause = error.to_string().replace(&at("sketches"), &entry.sketches);
        let cause = cause.replace(
            &at("lineages"),
            entry.lineages.as_deref().unwrap_or_default(),
        );
        Err(Error::invalid(format_args!(
            "{} is not installed, since what arrived is damaged: {cause}",
            entry.name
        )))
    }
}
