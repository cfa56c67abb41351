//! Whether profiles were made alike. If not, a difference between samples may be one of method.

use std::collections::HashMap;

use super::result::Profile;
use super::study::Study;
use crate::Params;

/// A setting's name in the plural, and how to read it from a profile that records it.
type Setting = (&'static str, fn(&Profile) -> Option<String>);

const SETTINGS: [Setting; 4] = [
    ("k", |profile| Some(format!("k={}", params(profile)?.ksize))),
    ("scaled", |profile| {
        Some(format!("scaled={}", params(profile)?.sampling.scaled()?))
    }),
    ("least identities", |profile| {
        Some(format!("min_ani={}", profile.min_ani))
    }),
    ("databases", |profile| {
        Some(format!("database_id={}", profile.database_id.as_ref()?))
    }),
];

fn params(profile: &Profile) -> Option<Params> {
    profile.params.parse().ok()
}

/// A sample and its value of some setting.
struct Example {
    sample: String,
    value: String,
}

/// For each setting, the first two samples that differ in it.
#[derive(Default)]
pub(super) struct Differences([Vec<Example>; SETTINGS.len()]);

impl Differences {
    /// A profile that does not record a setting differs from no other.
    pub fn note(&mut self, profile: &Profile) {
        for (examples, (_, read)) in self.0.iter_mut().zip(SETTINGS) {
            if examples.len() < 2
                && let Some(value) = read(profile)
                && examples.iter().all(|example| example.value != value)
            {
                let sample = profile.sample.clone();
                examples.push(Example { sample, value });
            }
        }
    }

    pub fn warn(&self) {
        for (examples, (setting, _)) in self.0.iter().zip(SETTINGS) {
            if let [first, other] = &examples[..] {
                log::warn!(
                    "the samples were profiled with different {setting}, which can itself make them differ: \
                     `{}` has {}, and `{}` has {}",
                    first.sample,
                    first.value,
                    other.sample,
                    other.value
                );
            }
        }
    }
}

/// A result does not record its lineage tables, but a genome with two lineages shows that they differed.
pub(super) fn warn_of_lineages(study: &Study) {
    let mut lineages = HashMap::new();
    for genome in &study.genomes {
        let lineage = study.lineage_of(genome);
        let first = *lineages
            .entry((&genome.md5, &genome.name))
            .or_insert(lineage);
        if first != lineage {
            return log::warn!(
                "the samples were profiled with different lineages, which splits taxa between them: \
                 `{}` is both `{first}` and `{lineage}`",
                genome.name
            );
        }
    }
}
