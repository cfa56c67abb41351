//! Whether profiles were made alike. If not, a difference between samples may be one of method.

use std::collections::HashSet;

use super::result::Profile;
use crate::collection::Selection;
use crate::{Collection, Params, Result};

/// Names the references that a profile with `params` is compared with, by their number and md5s.
/// Their order, their containers and the names of the files do not change it.
pub(crate) fn database_id(references: &Collection, params: &Params) -> Result<String> {
    let mut md5s = HashSet::new();
    references.records(&Selection::default().like(params), false, |_, record| {
        md5s.insert(record.md5);
        Ok(())
    })?;
    let digest = md5s.iter().fold(0, |digest, md5| digest ^ md5.0);
    Ok(format!("{}-{:016x}", md5s.len(), digest as u64))
}

/// Warns of each setting in which the profiles differ.
pub(crate) fn warn_of_differences(profiles: &[Profile]) {
    let params = |profile: &Profile| profile.params.parse::<Params>().ok();
    warn_if_varied(profiles, "k", |profile| {
        Some(format!("k={}", params(profile)?.ksize))
    });
    warn_if_varied(profiles, "scaled", |profile| {
        Some(format!("scaled={}", params(profile)?.sampling.scaled()?))
    });
    warn_if_varied(profiles, "least identities", |profile| {
        Some(format!("min_ani={}", profile.min_ani))
    });
    warn_if_varied(profiles, "databases", |profile| {
        Some(format!("database_id={}", profile.database_id.as_ref()?))
    });
}

/// A profile that does not record the setting differs from no other.
fn warn_if_varied(
    profiles: &[Profile],
    setting: &str,
    describe: impl Fn(&Profile) -> Option<String>,
) {
    let mut described = profiles
        .iter()
        .filter_map(|profile| Some((&profile.sample, describe(profile)?)));
    let Some((first, its_value)) = described.next() else {
        return;
    };
    if let Some((other, value)) = described.find(|(_, value)| *value != its_value) {
        log::warn!(
            "the samples were profiled with different {setting}, which can itself make them differ: \
             `{first}` has {its_value}, and `{other}` has {value}"
        );
    }
}
