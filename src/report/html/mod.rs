//! `report.html`: one page with its data, style and script inside it, so that it works offline.

mod cohort;

use std::io::{self, Write};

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
    include_str!("sunburst.js"),
    include_str!("bars.js"),
    include_str!("table.js"),
);

/// A label, and a fact about the run such as its databases.
#[derive(Clone, Serialize)]
pub(crate) struct Note(String, String);

impl Note {
    pub fn new(label: &str, text: &str) -> Self {
        Self(label.into(), text.into())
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
    samples: Option<&'a [Profile]>,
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
        samples: study.profiles(),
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
