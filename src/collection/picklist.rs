//! Picklists: a column of a table that names the sketches to include or exclude.

use std::collections::HashMap;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::io::output::{Destination, Pending};
use crate::base::io::table::{Row, Table};
use crate::base::io::table_writer::{Style, TableWriter};
use crate::formats::signature::Record;
use crate::formats::signature::manifest::{ident, unversioned};
use crate::{Error, Result};

/// The columns of a result: gather's and search's name, and then prefetch's.
const NAME_COLUMNS: &[&str] = &["name", "match_name"];
const MD5_COLUMNS: &[&str] = &["md5", "match_md5"];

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
    fn named(kind: &str) -> Result<Self> {
        Ok(match kind {
            "name" => Self::Name,
            "ident" => Self::Ident,
            "identprefix" => Self::IdentPrefix,
            "md5" => Self::Md5,
            "md5prefix8" | "md5short" => Self::Md5Short,
            "gather" | "search" | "prefetch" | "manifest" => Self::Result,
            _ => {
                let kinds =
                    "name, ident, identprefix, md5, md5short, gather, search, prefetch or manifest";
                return Err(Error::invalid(format_args!(
                    "the type is `{kind}`, but must be {kinds}"
                )));
            }
        })
    }

    fn of_record(self, record: &Record) -> String {
        self.of(&record.name, &record.md5.to_string())
    }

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
        // Splitting from the right leaves any colon in the path alone.
        let [kind, column, path] = rest.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
            return Err(Error::invalid(
                "the form is FILE:COLUMN:TYPE[:include|exclude]",
            ));
        };
        let key = Key::named(kind)?;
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

/// A row of a picklist's table, and the value that it picks, unless its cell is empty.
struct Entry<'a> {
    value: Option<String>,
    row: Row<'a>,
}

impl PicklistSpec {
    pub fn load(&self) -> Result<Picklist> {
        let table = self.table()?;
        let values = self
            .entries(&table)?
            .into_iter()
            .filter_map(|entry| entry.value);
        Ok(Picklist::new(self.key, self.exclude, values))
    }

    /// Writes the rows of the table whose value no sketch has had, with all their columns.
    /// `picklist` is what [`load`](Self::load) gave.
    pub fn write_unmatched(&self, picklist: &Picklist, to: &Destination) -> Result<Pending> {
        let table = self.table()?;
        let mut entries = self.entries(&table)?;
        let is_unmatched = |value: &String| picklist.is_unmatched(value);
        entries.retain(|entry| entry.value.as_ref().is_none_or(is_unmatched));
        let mut pending = Pending::default();
        pending.write(to, |out| {
            let mut writer = TableWriter::new(out, Style::Csv);
            writer.row(table.header())?;
            for Entry { row, .. } in entries {
                writer.row((0..table.header().len()).map(|column| row.text(column)))?;
            }
            writer.finish().map(drop)
        })?;
        Ok(pending)
    }

    fn table(&self) -> Result<Table> {
        match self.key {
            Key::Result => Table::open(&self.path, MD5_COLUMNS),
            _ => Table::open(&self.path, &[&self.column]),
        }
    }

    fn entries<'a>(&self, table: &'a Table) -> Result<Vec<Entry<'a>>> {
        // Every other key reads either a name or an md5, so its one column stands for both.
        let (name, md5) = if self.key == Key::Result {
            (table.require(NAME_COLUMNS)?, table.require(MD5_COLUMNS)?)
        } else {
            let column = table.require(&[&self.column])?;
            (column, column)
        };
        let mut entries = Vec::new();
        for row in table.rows() {
            let row = row?;
            let has_value = !row.text(md5).is_empty();
            let value = has_value.then(|| self.key.of(row.text(name), row.text(md5)));
            entries.push(Entry { value, row });
        }
        Ok(entries)
    }
}

pub(crate) struct Picklist {
    key: Key,
    exclude: bool,
    /// Each value, and whether a sketch has had it.
    values: HashMap<String, AtomicBool>,
}

impl Picklist {
    fn new(key: Key, exclude: bool, values: impl Iterator<Item = String>) -> Self {
        let values = values
            .map(|value| (value, AtomicBool::new(false)))
            .collect();
        Self {
            key,
            exclude,
            values,
        }
    }

    /// Picks exactly these sketches.
    pub fn of(records: &[Record]) -> Self {
        let values = records.iter().map(|record| Key::Result.of_record(record));
        Self::new(Key::Result, false, values)
    }

    /// Also notes that the sketch's value has been matched.
    pub fn accepts(&self, record: &Record) -> bool {
        let Some(is_matched) = self.values.get(&self.key.of_record(record)) else {
            return self.exclude;
        };
        is_matched.store(true, Relaxed);
        !self.exclude
    }

    /// Whether the values are those to leave out.
    pub fn excludes(&self) -> bool {
        self.exclude
    }

    fn is_unmatched(&self, value: &str) -> bool {
        self.values
            .get(value)
            .is_some_and(|is_matched| !is_matched.load(Relaxed))
    }

    /// The values that no sketch has had so far, sorted.
    pub fn unmatched(&self) -> Vec<&str> {
        let mut values: Vec<_> = self
            .values
            .iter()
            .filter(|(_, is_matched)| !is_matched.load(Relaxed))
            .map(|(value, _)| value.as_str())
            .collect();
        values.sort_unstable();
        values
    }

    /// Fails if there is a value that no sketch has had so far.
    pub fn require_all_matched(&self) -> Result<()> {
        let unmatched = self.unmatched();
        match unmatched.first() {
            None => Ok(()),
            Some(first) => Err(Error::invalid(format_args!(
                "{} values in the picklist match no sketch, such as `{first}`",
                unmatched.len()
            ))),
        }
    }
}
