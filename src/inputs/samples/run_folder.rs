//! The samples in a folder as a sequencer, an archive or an earlier run of lauter leaves it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::contents::{Contents, Holding};
use super::naming::{self, Origin};
use super::{Sample, mates};
use crate::base::io::{input, names};
use crate::inputs::cache;
use crate::{Error, Result};

/// More samples than this are counted, and not listed.
const MOST_LISTED: usize = 24;

// Unlike the other reasons to leave files out, these may cost a sample.
const OTHER_FORM: &str = "only one form of reads is taken, FASTQ before BAM and FASTA";
const UNREADABLE: &str = "they must be converted to FASTQ first";

/// The samples at any depth under `run`, by their names. The `output` folder is not entered.
pub(crate) fn samples_in(run: &Path, output: &Path) -> Result<Vec<Sample>> {
    let top = Contents::of(run)?;
    let sketches = Vec::from_iter(
        top.of_kind(Holding::Sketch)
            .filter(|file| !cache::is_at_further_k(file)),
    );
    let mut found = Found::default();
    if sketches.is_empty()
        || top
            .reads()
            .is_some_and(|(holding, _)| holding != Holding::Fasta)
    {
        found.walk(run, &mut vec![input::identity(output)])?;
    }
    let samples = match found.samples(run) {
        samples if !samples.is_empty() => samples,
        _ => sketches
            .iter()
            .map(|&file| Sample::of_files(names::stem(file), vec![file.clone()]))
            .collect(),
    };
    if samples.is_empty() {
        return Err(found.foreign.unwrap_or_else(|| {
            Error::malformed(
                run,
                "the folder has no FASTQ, BAM or FASTA files, and no signatures",
            )
        }));
    }
    found.tell(run, &samples);
    Ok(samples)
}

#[derive(Default)]
struct Found {
    /// The reads of each folder.
    folders: Vec<(Holding, Vec<PathBuf>)>,
    /// Files and folders of reads that are no sample's, by the reason.
    left_out: BTreeMap<&'static str, Vec<PathBuf>>,
    /// The advice for the first files that need converting.
    foreign: Option<Error>,
}

impl Found {
    /// `seen` has the folders not to enter, and gains each one, since links may form a loop.
    fn walk(&mut self, folder: &Path, seen: &mut Vec<PathBuf>) -> Result<()> {
        let contents = Contents::of(folder)?;
        if let Some((holding, mut files)) = contents.reads() {
            files.retain(|file| self.admits(file));
            let is_other_sample = |file: &&PathBuf| {
                let name = file.file_name().unwrap_or_default().to_string_lossy();
                !files.iter().any(|own| name.starts_with(&names::stem(own)))
            };
            let unreadable = contents
                .0
                .iter()
                .filter(|(_, holding)| matches!(holding, Holding::Foreign(_)));
            for file in unreadable.map(|(file, _)| file).filter(is_other_sample) {
                self.left_out
                    .entry(UNREADABLE)
                    .or_default()
                    .push(file.clone());
            }
            self.folders.push((holding, files));
        } else if contents.foreign().is_some() {
            self.left_out
                .entry(UNREADABLE)
                .or_default()
                .push(folder.into());
        } else if naming::is_barcode(folder) {
            self.left_out
                .entry("no reads")
                .or_default()
                .push(folder.into());
        }
        self.foreign = self.foreign.take().or_else(|| contents.foreign());
        seen.push(input::identity(folder));
        for inner in contents.of_kind(Holding::Folder) {
            if !seen.contains(&input::identity(inner)) && self.admits(inner) {
                self.walk(inner, seen)?;
            }
        }
        Ok(())
    }

    fn admits(&mut self, path: &Path) -> bool {
        let reason = naming::reason_to_leave_out(path);
        reason
            .map(|reason| self.left_out.entry(reason).or_default().push(path.into()))
            .is_none()
    }

    /// A run may have its reads in several forms, of which only the first in [`Holding`]'s order counts.
    fn samples(&mut self, run: &Path) -> Vec<Sample> {
        self.folders.retain(|(_, files)| !files.is_empty());
        let best = self.folders.iter().map(|(holding, _)| *holding).min();
        let mut files = Vec::new();
        for (holding, some) in std::mem::take(&mut self.folders) {
            match Some(holding) == best {
                true => files.extend(some),
                false => self.left_out.entry(OTHER_FORM).or_default().extend(some),
            }
        }
        let lanes = mates::pair_up(&files);
        let mut by_origin = BTreeMap::<_, Vec<_>>::new();
        for (origin, lane) in Origin::of_all(&lanes, run).into_iter().zip(lanes) {
            by_origin.entry(origin).or_default().push(lane);
        }
        let names = naming::distinct(&Vec::from_iter(by_origin.keys()));
        let named = names.into_iter().zip(by_origin.into_values());
        named
            .map(|(name, lanes)| Sample::of_lanes(name, lanes))
            .collect()
    }

    fn tell(&self, run: &Path, samples: &[Sample]) {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        log::info!("{} has {}", run.display(), counted(samples.len(), "sample"));
        for sample in samples.iter().take(MOST_LISTED) {
            let pairs = sample.second_mates.len();
            let parts = [(pairs, "pair"), (sample.files.len() - 2 * pairs, "file")].into_iter();
            let parts = parts
                .filter(|&(count, _)| count > 0)
                .map(|(count, noun)| counted(count, noun));
            let parts = Vec::from_iter(parts).join(" and ");
            log::info!(
                "  {}: {parts}, from {}",
                sample.name,
                sample.files[0].display()
            );
        }
        if samples.len() > MOST_LISTED {
            log::info!("  and {} more", samples.len() - MOST_LISTED);
        }
        for (reason, paths) in &self.left_out {
            let level = if [OTHER_FORM, UNREADABLE].contains(reason) {
                log::Level::Warn
            } else {
                log::Level::Info
            };
            log::log!(level, "left out {}: {reason}", names::some_of(paths));
        }
    }
}
