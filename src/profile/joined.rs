//! Reads the results of samples that were profiled separately, for one report.

use std::collections::HashSet;
use std::path::PathBuf;

use super::comparable;
use super::result::Profile;
use crate::io::lookalikes;
use crate::taxonomy::mismatch;
use crate::{Error, Result};

/// Refuses two results of one sample, and warns of what could mislead a comparison.
pub(crate) fn read(paths: &[PathBuf]) -> Result<Vec<Profile>> {
    let profiles = paths
        .iter()
        .map(Profile::read)
        .collect::<Result<Vec<_>>>()?;
    let samples = || profiles.iter().map(|profile| profile.sample.as_str());
    let mut seen = HashSet::new();
    if let Some(twice) = samples().find(|&sample| !seen.insert(sample)) {
        return Err(Error::Conflict(format!(
            "two results are for a sample named `{twice}`"
        )));
    }
    comparable::warn_of_differences(&profiles);
    for (one, other) in lookalikes::pairs(samples()) {
        log::warn!(
            "the samples `{one}` and `{other}` differ only in case or Unicode form, and are kept apart"
        );
    }
    let genomes = profiles.iter().flat_map(|profile| &profile.genomes);
    mismatch::warn_of_taxa(&mismatch::lookalike_taxa(
        genomes.map(|genome| &genome.lineage),
    ));
    Ok(profiles)
}
