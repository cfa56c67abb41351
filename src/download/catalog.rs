//! Which databases there are, and where. Addresses move, so this is a table that users can replace.

use std::path::Path;

use crate::base::io::table::{Row, Table};
use crate::base::io::{input, text};
use crate::{Error, Result};

/// sourmash's prepared databases, as its documentation listed them in August 2025.
const BUILT_IN: &str = include_str!("catalog.tsv");

pub(crate) struct Entry {
    pub name: String,
    pub release: String,
    /// As the table has them, for the list.
    pub ksize: String,
    pub scaled: String,
    /// About how large the sketches are.
    pub bytes: Option<u64>,
    /// Web addresses, or paths. There may be no lineages.
    pub sketches: String,
    pub lineages: Option<String>,
}

pub(crate) struct Catalog(pub Vec<Entry>);

impl Catalog {
    /// The table at `path`, or else the one that is built in.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let text = path.map_or(Ok(BUILT_IN.into()), text::read)?;
        let path = path.unwrap_or(Path::new("the catalogue"));
        let table = Table::parse(path, text, &["sketches"])?;
        let [name, sketches, lineages] =
            ["name", "sketches", "lineages"].map(|title| table.require(&[title]));
        let (name, sketches, lineages) = (name?, sketches?, lineages?);
        let source = |row: &Row, column| match row.text(column) {
            "" | "NA" => None,
            address if address.contains("://") => Some(address.to_owned()),
            file => Some(
                input::locate(Path::new(file), path)
                    .to_string_lossy()
                    .into(),
            ),
        };
        let mut entries = Vec::<Entry>::new();
        for row in table.rows() {
            let row = row?;
            let optional = |title| row.optional(table.column(&[title])).to_owned();
            let size = table
                .column(&["GiB"])
                .filter(|&column| !row.text(column).is_empty());
            let entry = Entry {
                name: row.text(name).into(),
                release: optional("release"),
                ksize: optional("k"),
                scaled: optional("scaled"),
                bytes: size
                    .map(|column| row.number(column))
                    .transpose()?
                    .map(|size| (size * f64::from(1 << 30)) as u64),
                sketches: source(&row, sketches)
                    .ok_or_else(|| row.error("the cell for the sketches is empty"))?,
                lineages: source(&row, lineages),
            };
            if !is_fit_for_a_file(&entry.name) {
                return Err(row.error(
                    "a name starts with a letter or digit, and has only those, `.`, `_` and `-`",
                ));
            } else if entries.iter().any(|earlier| earlier.name == entry.name) {
                return Err(row.error(format_args!("`{}` is listed twice", entry.name)));
            }
            entries.push(entry);
        }
        Ok(Self(entries))
    }

    pub fn entry(&self, name: &str) -> Result<&Entry> {
        self.0
            .iter()
            .find(|entry| entry.name.eq_ignore_ascii_case(name))
            .ok_or_else(|| {
                let names = Vec::from_iter(self.0.iter().map(|entry| entry.name.as_str()));
                Error::invalid(format_args!(
                    "the catalogue has no `{name}`, but has {}",
                    names.join(", ")
                ))
            })
    }
}

fn is_fit_for_a_file(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
        && name
            .chars()
            .all(|letter| letter.is_alphanumeric() || "._-".contains(letter))
}

impl Entry {
    pub fn sources(&self) -> Vec<String> {
        [&self.sketches]
            .into_iter()
            .chain(&self.lineages)
            .cloned()
            .collect()
    }
}
