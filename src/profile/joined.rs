//! Reads the results of samples that were profiled separately, for one report.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::comparable::{self, Differences};
use super::failure::{self, RESULT};
use super::result::Profile;
use super::study::Study;
use crate::base::error::{InFile, shown};
use crate::base::io::{input, lookalikes, names, text};

use crate::taxonomy::mismatch;
use crate::{Error, Result};

/// Enough that a thread seldom waits for the last file of a round, and few enough to take little memory.
const RESULTS_PER_THREAD: usize = 16;

/// The result files among `paths`, in the folders among them, and in the lists among them.
/// Those of samples that have failed since are left out.
pub(crate) fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut results = Vec::new();
    for path in paths {
        let entries = match is_list(path) {
            true => text::read_path_list(path)?,
            false => vec![path.clone()],
        };
        for entry in entries {
            match entry.is_dir() {
                true => results.extend(results_in(&entry)?),
                false => results.push(entry),
            }
        }
    }
    failure::leave_out(&mut results)?;
    Ok(results)
}

fn is_list(path: &Path) -> bool {
    names::extension(path) != "json"
        && input::head(path).is_some_and(|head| text::first_line_exists(&head))
}

/// In the order of their names. Folders within it are not entered, since they may be other studies.
fn results_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut results = Vec::new();
    for entry in folder.read_dir().in_file(folder)? {
        let entry = entry.in_file(folder)?;
        let file_name = entry.file_name();
        let name = file_name.to_string_lossy();
        // macOS stores attributes in files that start with `._`.
        if name.contains(RESULT)
            && names::extension(Path::new(&file_name)) == "json"
            && !name.starts_with("._")
        {
            results.push(entry.path());
        }
    }
    if results.is_empty() {
        let cause = "the folder has no SAMPLE.result.json files";
        return Err(Error::malformed(folder, cause));
    }
    results.sort();
    Ok(results)
}

/// The samples that have results in `folder` but are not among the `own`, in words.
pub(crate) fn others_in<'a>(folder: &Path, own: impl Iterator<Item = &'a str>) -> Option<String> {
    let own: HashSet<_> = own.collect();
    let results = results_in(folder).unwrap_or_default();
    let names = results
        .iter()
        .filter_map(|path| path.file_name()?.to_str()?.strip_suffix(RESULT));
    let others = Vec::from_iter(names.filter(|name| !own.contains(name)));
    (!others.is_empty()).then(|| names::some_of(&others))
}

/// Of the samples that are wanted. Refuses two results of one sample, and warns of what could mislead a comparison.
pub(crate) fn read(
    paths: &[PathBuf],
    with_novel: bool,
    is_wanted: impl Fn(&str) -> bool + Sync,
) -> Result<Study> {
    let mut study = Study::new(with_novel);
    let mut differences = Differences::default();
    let (mut unread, mut used) = (paths.iter(), Vec::new());
    let mut add_all = |profiles: Vec<Profile>| {
        for (profile, path) in profiles.iter().zip(&mut unread) {
            if is_wanted(&profile.sample) {
                differences.note(profile);
                study.add(profile);
                used.push(path);
            }
        }
        // Freeing a profile's many strings takes longer than adding it.
        profiles.into_par_iter().for_each(drop);
    };
    // Each round is parsed while the one before it is added.
    let mut parsed = Vec::new();
    for round in paths.chunks(RESULTS_PER_THREAD * rayon::current_num_threads()) {
        let ((), next) = rayon::join(|| add_all(parsed), || parse(round));
        parsed = next?;
    }
    add_all(parsed);

    if used.is_empty() {
        return Err(Error::invalid(
            "none of the results is of a sample that was asked for",
        ));
    }
    require_distinct_samples(&study, &used)?;
    differences.warn();
    comparable::warn_of_lineages(&study);
    let mut unsought = study.samples.iter().filter(|one| one.novel.is_none());
    if with_novel && let Some(first) = unsought.next() {
        log::warn!(
            "lauter 0.1 sought no novel organisms, so `{}` and {} other samples have none; profile their sketches again",
            first.name,
            unsought.count()
        );
    }
    for (one, other) in lookalikes::pairs(study.sample_names()) {
        log::warn!(
            "the samples `{one}` and `{other}` differ only in case or Unicode form, and are kept apart"
        );
    }
    mismatch::warn_of_taxa(&mismatch::lookalike_taxa(study.lineages.iter()));
    Ok(study)
}

/// Of several faults it gives that of the first file, whichever thread is quickest.
fn parse(paths: &[PathBuf]) -> Result<Vec<Profile>> {
    let outcomes: Vec<_> = paths.par_iter().map(Profile::read).collect();
    outcomes.into_iter().collect()
}

fn require_distinct_samples(study: &Study, paths: &[&PathBuf]) -> Result<()> {
    let mut paths_by_sample = HashMap::new();
    for (sample, path) in study.sample_names().zip(paths) {
        if let Some(earlier) = paths_by_sample.insert(sample, path) {
            return Err(Error::Conflict(format!(
                "two results are for a sample named `{sample}`: {} and {}",
                shown(earlier),
                shown(path)
            )));
        }
    }
    Ok(())
}
