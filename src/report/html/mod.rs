//! `report.html`: one page with its data, style and script inside it, so that it works offline.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use crate::profile::caveats::Limit;
use crate::profile::result::Profile;
use crate::taxonomy::STANDARD_RANKS;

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

#[derive(Serialize)]
struct Data<'a> {
    ranks: [&'a str; 8],
    samples: &'a [Profile],
    /// What each limit means, by its name.
    limits: BTreeMap<&'a str, &'a str>,
    notes: &'a [Note],
}

pub(crate) fn report(mut out: impl Write, samples: &[Profile], notes: &[Note]) -> io::Result<()> {
    let limits = Limit::ALL
        .map(|limit| (limit.name(), limit.explanation()))
        .into();
    // Without `<`, no name can end the script element that holds the data.
    let data = serde_json::to_string(&Data {
        ranks: STANDARD_RANKS,
        samples,
        limits,
        notes,
    })?
    .replace('<', "\\u003c");
    let script = [
        include_str!("common.js"),
        include_str!("sunburst.js"),
        include_str!("bars.js"),
        include_str!("table.js"),
        include_str!("page.js"),
    ];
    let page = include_str!("page.html")
        .replace("/* style */", include_str!("page.css"))
        .replace("/* script */", &script.concat());
    out.write_all(page.replacen("/* data */", &data, 1).as_bytes())
}
