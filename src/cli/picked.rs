//! What `classify` and `deplete` ask of the names of their outputs, of which each sample has its own.

use std::path::{Path, PathBuf};

use super::{Outcome, usage};
use crate::base::io::output::Plan;
use crate::inputs::samples::{Sample, may_be_interleaved};
use crate::report::reads::ReadFiles;

/// Stands for a sample's name in that of an output.
const SAMPLE: &str = "{sample}";

pub(super) fn named_for(sample: &Sample, path: &Path) -> PathBuf {
    let named = path.to_str().map(|path| path.replace(SAMPLE, &sample.name));
    named.map_or_else(|| path.into(), PathBuf::from)
}

pub(super) fn require_own_names<'a>(
    samples: &[Sample],
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Outcome {
    match outputs
        .into_iter()
        .find(|path| !path.to_string_lossy().contains(SAMPLE))
    {
        Some(shared) if samples.len() > 1 => usage(format!(
            "there are {} samples, so put {SAMPLE} in the name `{}`; mates go in -1 and -2",
            samples.len(),
            shared.display()
        )),
        _ => Ok(()),
    }
}

pub(super) fn read_files(
    sample: &Sample,
    reads: &Path,
    mates: Option<&PathBuf>,
    plan: &Plan,
) -> Outcome<ReadFiles> {
    // Nobody can make a folder for each sample before knowing the samples.
    for path in [reads].into_iter().chain(mates.map(PathBuf::as_path)) {
        if path.to_string_lossy().contains(SAMPLE) {
            plan.make_folder_for(&named_for(sample, path))?;
        }
    }
    let mates = mates.map(|path| named_for(sample, path));
    let mut lanes = sample.lanes().into_iter();
    if let Some(mates) = &mates
        && let Some(lane) =
            lanes.find(|lane| lane.second.is_none() && !may_be_interleaved(lane.first))
    {
        return usage(format!(
            "{} is for second mates, but {} has no file of those beside it, and is not interleaved; without that file, mates and single reads share one",
            mates.display(),
            lane.first.display()
        ));
    }
    Ok(ReadFiles::declare(
        plan,
        &named_for(sample, reads),
        mates.as_deref(),
    )?)
}
