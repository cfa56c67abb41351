//! Which files make up which sample: from files, pairs of mates, sample sheets and the folders of runs.

#[cfg(feature = "cli")]
mod columns;
#[cfg(feature = "cli")]
mod contents;
#[cfg(feature = "cli")]
mod folder;
mod mates;
#[cfg(feature = "cli")]
mod naming;
#[cfg(feature = "cli")]
pub(crate) mod run_folder;
#[cfg(feature = "cli")]
mod sheet;
#[cfg(feature = "cli")]
pub(crate) mod traits;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::base::hint::Hint;
use crate::base::io::format::Format;
#[cfg(feature = "cli")]
use crate::base::io::names;
use crate::base::io::{input, lookalikes};
use crate::{Error, Result};
#[cfg(feature = "cli")]
pub(crate) use mates::may_be_interleaved;
pub(crate) use mates::{TELLING_READS, are_interleaved, are_mates};
#[cfg(feature = "cli")]
pub(crate) use sheet::read as read_sheet;

/// File systems allow 255 bytes, and the outputs add their extensions to a sample's name.
const LONGEST_NAME: usize = 200;

/// Files that are profiled together.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Sample {
    pub name: String,
    /// A second mate follows its first.
    pub files: Vec<PathBuf>,
    /// Those of the files that are second mates.
    #[serde(skip)]
    pub second_mates: Vec<PathBuf>,
}

/// A file of reads, and that of their mates if they have any.
#[derive(Clone, Copy)]
pub(crate) struct Lane<'a> {
    pub first: &'a Path,
    pub second: Option<&'a Path>,
}

impl Sample {
    /// Files without mates.
    pub fn of_files(name: String, files: Vec<PathBuf>) -> Self {
        Self {
            name,
            files,
            second_mates: Vec::new(),
        }
    }

    fn of_lanes<'a>(name: String, lanes: impl IntoIterator<Item = Lane<'a>>) -> Self {
        let mut sample = Self::of_files(name, Vec::new());
        lanes.into_iter().for_each(|lane| sample.add(lane));
        sample
    }

    fn add(&mut self, Lane { first, second }: Lane) {
        self.files
            .extend([first].into_iter().chain(second).map(PathBuf::from));
        self.second_mates.extend(second.map(PathBuf::from));
    }

    pub fn lanes(&self) -> Vec<Lane<'_>> {
        let mut lanes = Vec::<Lane>::new();
        for file in &self.files {
            match lanes.last_mut() {
                Some(lane) if self.second_mates.contains(file) => lane.second = Some(file),
                _ => lanes.push(Lane {
                    first: file,
                    second: None,
                }),
            }
        }
        lanes
    }

    /// A file, or all the reads in a folder, named after it.
    #[cfg(feature = "cli")]
    pub fn of_path(path: &Path) -> Result<Self> {
        if input::is_standard(path) {
            Ok(Self::of_files("stdin".into(), vec![path.into()]))
        } else if path.is_dir() {
            let files = folder::reads_in(path)?;
            Ok(Self::of_lanes(folder::name(path), mates::pair_up(&files)))
        } else {
            Ok(Self::of_files(names::stem(path), vec![path.into()]))
        }
    }

    /// The first of its files that can be read only once.
    pub fn pipe(&self) -> Option<&PathBuf> {
        self.files.iter().find(|file| {
            input::is_standard(file)
                || (file.exists() && !file.is_dir() && input::file_size(file).is_none())
        })
    }

    /// The sample's file, if that is a signature. Anything else is read as sequences, whose parser
    /// says what is wrong with it.
    pub fn signature(&self) -> Option<&Path> {
        let [file] = &self.files[..] else { return None };
        let format = Format::of_file(file)?;
        matches!(format, Format::JsonList | Format::Zip | Format::Index).then_some(file)
    }

    /// Two mates, named after what their names share. Warns if they do not seem to belong together.
    pub fn of_mates(first: &Path, second: &Path) -> Self {
        mates::warn_if_unrelated(first, second);
        let lane = Lane {
            first,
            second: Some(second),
        };
        Self::of_lanes(mates::shared_name(first, second), [lane])
    }
}

/// Each of these `files` becomes a sample, which is rarely meant of two mates.
pub(crate) fn warn_of_mates(files: &[PathBuf]) {
    let mut lanes = mates::pair_up(files).into_iter();
    if let Some((first, second)) = lanes.find_map(|lane| Some((lane.first, lane.second?))) {
        log::warn!(
            "{} and {} are mates, but each file is a sample of its own{}",
            first.display(),
            second.display(),
            Hint::JoinMates
        );
    }
}

/// Refuses samples whose outputs could not be named, and a file that would count twice.
pub(crate) fn check(samples: &[Sample]) -> Result<()> {
    let mut first_files = HashMap::new();
    for Sample { name, files, .. } in samples {
        let file = files[0].display();
        if let Some(fault) = objection(name) {
            return Err(Error::invalid(format_args!(
                "the sample name from {file} {fault}; name it in a sample sheet"
            )));
        }
        if let Some(other) = first_files.insert(name, &files[0]) {
            return Err(Error::invalid(format_args!(
                "{} and {file} would both be the sample `{name}`; name them in a sample sheet",
                other.display()
            )));
        }
        let mut seen = HashSet::new();
        if let Some(twice) = files
            .iter()
            .find(|file| !seen.insert(input::identity(file)))
        {
            return Err(Error::invalid(format_args!(
                "{} is given twice for the sample `{name}`",
                twice.display()
            )));
        }
    }
    samples
        .par_iter()
        .for_each(|sample| mates::review(&sample.name, &sample.lanes()));
    for (one, other) in lookalikes::pairs(samples.iter().map(|sample| sample.name.as_str())) {
        log::warn!(
            "the samples `{one}` and `{other}` differ only in case or Unicode form; they are profiled apart, \
             but on macOS and Windows the files of one replace those of the other"
        );
    }
    Ok(())
}

/// Why a name cannot start a file name, if it cannot.
pub(crate) fn objection(name: &str) -> Option<&'static str> {
    if name.is_empty() {
        Some("is empty")
    } else if name.contains(['/', '\\']) || name.contains(char::is_control) {
        Some("has a slash or a control character")
    } else if name.len() > LONGEST_NAME {
        Some("is longer than 200 bytes")
    } else {
        None
    }
}
