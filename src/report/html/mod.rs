//! `report.html`: one page with its data, style and script inside it, so that it works offline.

mod cohort;

use std::io::{self, Write};

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::inputs::samples::traits::{Column, Traits};
use crate::profile::caveats::Limit;
use crate::profile::result::Profile;
use crate::profile::study::{Settings, Study};
use crate::taxonomy::STANDARD_RANKS;
use cohort::Cohort;

/// The bytes for a cohort's data. With its script, the page is under the 10 MB that any mail takes.
const ROOM: usize = 9_800_000;

const SCRIPT: &str = concat!(
    include_str!("common.js"),
    include_str!("address.js"),
    include_str!("words.js"),
    include_str!("figure.js"),
    include_str!("table.js"),
    include_str!("saving.js"),
    include_str!("parts.js"),
    include_str!("sunburst.js"),
    include_str!("bars.js"),
    include_str!("genomes.js"),
    include_str!("sample.js"),
);

/// A label, and a fact about the run such as its databases.
#[derive(Clone, Serialize)]
pub(crate) struct Note(String, String);

impl Note {
    pub fn new(label: &str, text: &str) -> Self {
        Self(label.into(), text.into())
    }

    /// Files by their names alone. The page is passed on, and their folders tell of the sender's machine.
    pub fn of_files(label: &str, paths: &[PathBuf]) -> Self {
        let names = paths.iter().map(|path| {
            path.file_name()
                .unwrap_or(path.as_os_str())
                .to_string_lossy()
        });
        Self::new(label, &Vec::from_iter(names).join(", "))
    }

    pub fn is_empty(&self) -> bool {
        self.1.is_empty()
    }
}

/// What the page says beside the results.
#[derive(Default)]
pub(crate) struct Context {
    pub notes: Vec<Note>,
    pub traits: Traits,
}

#[derive(Serialize)]
struct Data<'a> {
    ranks: [&'a str; 8],
    /// The name and the meaning of each limit, in the order of their bits.
    limits: Vec<[&'a str; 2]>,
    notes: &'a [Note],
    settings: &'a [Settings],
    has_lineages: bool,
    /// The positions of the negative controls among the samples.
    controls: Vec<usize>,
    samples: Option<Vec<Profile>>,
    /// Empty for a cohort, which has it packed.
    sheet: &'a [Column],
    cohort: Option<Cohort>,
}

pub(crate) fn report(mut out: impl Write, study: &Study, context: &Context) -> io::Result<()> {
    let sheet = context.traits.columns(study.sample_names());
    let is_cohort = study.is_cohort();
    let mut data = Data {
        ranks: STANDARD_RANKS,
        limits: Vec::from(Limit::ALL.map(|limit| [limit.name(), limit.explanation()])),
        notes: &context.notes,
        settings: &study.settings,
        has_lineages: study
            .lineages
            .iter()
            .any(|lineage| lineage.rank().is_some()),
        controls: (0..study.samples.len())
            .filter(|&at| study.samples[at].is_control)
            .collect(),
        samples: study
            .profiles()
            .map(|profiles| profiles.iter().map(with_shown_names).collect()),
        sheet: if is_cohort { &[] } else { &sheet },
        cohort: None,
    };
    if is_cohort {
        let room = ROOM.saturating_sub(script_text(&data)?.len());
        data.cohort = Some(Cohort::within(room, study, &sheet)?);
    }
    let page = template(is_cohort).replacen("/* data */", &script_text(&data)?, 1);
    out.write_all(page.as_bytes())
}

/// A genome's name if that starts with its identity, and else its identity, since the name is then a
/// contig's. Of a file's whole path, only the end is passed on.
fn shown_name<'a>(ident: &'a str, name: &'a str) -> &'a str {
    let starts_with_ident = name
        .strip_prefix(ident)
        .is_some_and(|rest| rest.starts_with(' '));
    let shown = if starts_with_ident || ident.is_empty() {
        name
    } else {
        ident
    };
    match shown.rmatch_indices('/').nth(1) {
        Some((last_folder, _)) if Path::new(shown).is_absolute() => &shown[last_folder + 1..],
        _ => shown,
    }
}

fn with_shown_names(profile: &Profile) -> Profile {
    let mut profile = profile.clone();
    for genome in profile.genomes.iter_mut().chain(&mut profile.novel) {
        genome.name = shown_name(&std::mem::take(&mut genome.ident), &genome.name).into();
    }
    profile
}

/// Without `<`, no name can end the script element that holds the data.
fn script_text(data: &Data) -> io::Result<String> {
    Ok(serde_json::to_string(data)?.replace('<', "\\u003c"))
}

/// The page, but for its data.
fn template(is_cohort: bool) -> String {
    let if_cohort = |text| if is_cohort { text } else { "" };
    let style = [include_str!("page.css"), if_cohort(cohort::STYLE)];
    let script = [SCRIPT, if_cohort(cohort::SCRIPT), include_str!("page.js")];
    include_str!("page.html")
        .replace("<!-- overview -->", if_cohort(cohort::MARKUP))
        .replace("/* style */", &style.concat())
        .replace("/* script */", &script.concat())
}
