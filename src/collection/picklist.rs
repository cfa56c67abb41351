//! Picklists: a column of a table that names the sketches to include or exclude.

use std::collections::HashMap;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::io::table::{Row, Table};
use crate::signature::Record;
use crate::signature::manifest::{ident, unversioned};
use crate::{Error, Result};

/// What a picklist's values and a sketch are both reduced to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Key {
    Name,
    Ident,
    IdentPrefix,
    Md5,
    Md5Short,
    /// The identifier and short md5 together, as in the output of gather, search or prefetch.
    Result,
}

impl Key {
    fn of(self, name: &str, md5: &str) -> String {
        let short = || md5.chars().take(8).collect::<String>().to_lowercase();
        match self {
            Self::Name => name.trim().into(),
            Self::Ident => ident(name.trim()).into(),
            Self::IdentPrefix => unversioned(ident(name.trim())).into(),
            Self::Md5 => md5.to_lowercase(),
            Self::Md5Short => short(),
            Self::Result => format!("{} {}", ident(name.trim()), short()),
        }
    }
}

/// `FILE:COLUMN:TYPE[:include|exclude]`
#[derive(Clone, Debug)]
pub(crate) struct PicklistSpec {
    pub path: PathBuf,
    column: String,
    key: Key,
    exclude: bool,
}

impl FromStr for PicklistSpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let rest = text
            .strip_suffix(":include")
            .or(text.strip_suffix(":exclude"))
            .unwrap_or(text);
        let [kind, column, path] = rest.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
            return Err(Error::invalid(
                "the form is FILE:COLUMN:TYPE[:include|exclude]",
            ));
        };
        let key = match kind {
            "name" => Key::Name,
            "ident" => Key::Ident,
            "identprefix" => Key::IdentPrefix,
            "md5" => Key::Md5,
            "md5prefix8" | "md5short" => Key::Md5Short,
            "gather" | "search" | "prefetch" | "manifest" => Key::Result,
            _ => {
                let kinds =
                    "name, ident, identprefix, md5, md5short, gather, search, prefetch or manifest";
                return Err(Error::invalid(format_args!(
                    "the type is `{kind}`, but must be {kinds}"
                )));
            }
        };
        if column.is_empty() != (key == Key::Result) {
            let need = if column.is_empty() {
                "needs a"
            } else {
                "takes no"
            };
            return Err(Error::invalid(format_args!(
                "the type `{kind}` {need} column name"
            )));
        }
        Ok(Self {
            path: path.into(),
            column: column.into(),
            key,
            exclude: text.ends_with(":exclude"),
        })
    }
}

impl PicklistSpec {
    pub fn table(&self) -> Result<Table> {
        match self.key {
            Key::Result => Table::open(&self.path, &["md5", "match_md5"]),
            _ => Table::open(&self.path, &[&self.column]),
        }
    }

    /// Each row of `table` that has a value, with that value.
    pub fn values<'a>(&self, table: &'a Table) -> Result<Vec<(String, Row<'a>)>> {
        let (name, md5) = match self.key {
            Key::Result => (
                table.require(&["name", "match_name"])?,
                table.require(&["md5", "match_md5"])?,
            ),
            _ => table
                .require(&[&self.column])
                .map(|column| (column, column))?,
        };
        let rows = table
            .rows()
            .filter(|row| row.as_ref().is_ok_and(|row| !row.text(md5).is_empty()) || row.is_err());
        rows.map(|row| row.map(|row| (self.key.of(row.text(name), row.text(md5)), row)))
            .collect()
    }

    pub fn load(&self) -> Result<Picklist> {
        let values = self
            .values(&self.table()?)?
            .into_iter()
            .map(|(value, _)| (value, false.into()))
            .collect();
        Ok(Picklist {
            key: self.key,
            exclude: self.exclude,
            values,
        })
    }
}

pub(crate) struct Picklist {
    key: Key,
    exclude: bool,
    /// Each value, and whether a sketch has had it.
    values: HashMap<String, AtomicBool>,
}

impl Picklist {
    /// Picks exactly these sketches.
    pub fn of(records: &[Record]) -> Self {
        let key = |record: &Record| {
            (
                Key::Result.of(&record.name, &record.md5.to_string()),
                false.into(),
            )
        };
        Self {
            key: Key::Result,
            exclude: false,
            values: records.iter().map(key).collect(),
        }
    }

    pub fn accepts(&self, record: &Record) -> bool {
        let seen = self
            .values
            .get(&self.key.of(&record.name, &record.md5.to_string()));
        seen.inspect(|seen| seen.store(true, Relaxed)).is_some() != self.exclude
    }

    /// The values that no sketch has had so far, sorted.
    pub fn unmatched(&self) -> Vec<&str> {
        let mut values: Vec<_> = self
            .values
            .iter()
            .filter(|(_, seen)| !seen.load(Relaxed))
            .map(|(value, _)| &**value)
            .collect();
        values.sort_unstable();
        values
    }
}
