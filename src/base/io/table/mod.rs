//! Reads every table that users type or save, whatever a spreadsheet did to it.

mod header;
mod row;

use std::path::{Path, PathBuf};

use super::format::Format;
use super::text;
use crate::base::error::InFile;
use crate::{Error, Result};
use header::{Header, normal, reader};
pub(crate) use row::Row;

/// A table with a header row.
pub(crate) struct Table {
    path: PathBuf,
    text: String,
    delimiter: u8,
    /// Column names as written.
    header: Vec<String>,
    /// The number of records that come before the data.
    preamble: usize,
    /// Whether the spaces around cells are kept.
    exact: bool,
    /// Whether a row may have more cells than the header.
    allows_surplus: bool,
}

impl Table {
    /// Reads a table. Its header is the first row that has one of the `keys` as a column name.
    pub fn open(path: &Path, keys: &[&str]) -> Result<Self> {
        Self::parse(path, text::read(path)?, keys)
    }

    /// Like [`Table::open`], for text that was read already.
    pub fn parse(path: &Path, text: String, keys: &[&str]) -> Result<Self> {
        let mut text = with_line_feeds(text);
        let keys: Vec<_> = keys.iter().map(|key| normal(key)).collect();
        let header = Header::find(&text, &keys).ok_or_else(|| no_header(path, &text, &keys))?;
        if header.is_spaced() {
            // The space would stop a quote from opening a cell.
            let delimiter = char::from(header.delimiter);
            text = text.replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
        }
        Ok(Self::new(path, text, header))
    }

    /// A table of numbers whose first row holds their labels, whatever those are.
    pub fn of_numbers(path: &Path, text: String) -> Result<Self> {
        let text = with_line_feeds(text);
        let header = Header::of_numbers(&text).in_file(path)?;
        Ok(Self::new(path, text, header))
    }

    fn new(path: &Path, text: String, header: Header) -> Self {
        Self {
            path: path.into(),
            text,
            delimiter: header.delimiter,
            header: header.cells.iter().map(|cell| cell.trim().into()).collect(),
            preamble: header.rows_before + 1,
            exact: false,
            allows_surplus: false,
        }
    }

    /// The labels and values of a table [of numbers](Self::of_numbers). pandas and R start each row
    /// with its name, in a column that has no label; that is dropped.
    pub fn matrix(&self) -> Result<(Vec<String>, Vec<f64>)> {
        let rows = self.rows().collect::<Result<Vec<_>>>()?;
        let unlabelled = self
            .header
            .iter()
            .take_while(|label| label.is_empty() || label.starts_with("Unnamed: "));
        // A sketch may have no name, so only columns beyond the square count as row names.
        let first = unlabelled
            .count()
            .min(self.header.len().saturating_sub(rows.len()));
        let values = rows
            .iter()
            .flat_map(|row| (first..self.header.len()).map(|column| row.number(column)));
        Ok((
            self.header[first..].to_vec(),
            values.collect::<Result<_>>()?,
        ))
    }

    /// Keeps the spaces around cells, for tables that a program wrote.
    pub fn exact(self) -> Self {
        Self {
            exact: true,
            ..self
        }
    }

    /// Lets rows with too many cells through. The caller reports their [surplus](Row::has_surplus).
    pub fn allowing_surplus(self) -> Self {
        Self {
            allows_surplus: true,
            ..self
        }
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The column with the first of these names that is present.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.column_named(name))
    }

    /// The exact spelling wins, for a table that has both `Name` and `name`.
    fn column_named(&self, name: &str) -> Option<usize> {
        let exact = self.header.iter().position(|cell| cell == name);
        let name = normal(name);
        exact.or_else(|| self.header.iter().position(|cell| normal(cell) == name))
    }

    /// Like [`Table::column`], but there must be exactly one such column.
    pub fn require(&self, names: &[&str]) -> Result<usize> {
        let Some(column) = self.column(names) else {
            let wanted = names.join("` or `");
            let present = self.header.join(", ");
            let cause = format!("there is no column `{wanted}`; the columns are: {present}");
            return Err(Error::malformed(&self.path, cause));
        };
        let name = &self.header[column];
        if self.header[column + 1..].contains(name) {
            let cause = format!("two columns are named `{name}`");
            return Err(Error::malformed(&self.path, cause));
        }
        Ok(column)
    }

    /// The rows after the header, without empty ones and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        reader(&self.text, self.delimiter)
            .into_records()
            .skip(self.preamble)
            .filter_map(|cells| self.row(cells).transpose())
    }

    fn row(&self, cells: csv::Result<csv::StringRecord>) -> Result<Option<Row<'_>>> {
        let cells = cells.in_file(&self.path)?;
        let row = Row { table: self, cells };
        if !row.is_data() {
            return Ok(None);
        }
        row.check_shape()?;
        Ok(Some(row))
    }
}

/// Old Macs end lines with CR alone, and so does Excel's "CSV (Macintosh)".
fn with_line_feeds(text: String) -> String {
    if text.contains('\n') {
        text
    } else {
        text.replace('\r', "\n")
    }
}

fn no_header(path: &Path, text: &str, keys: &[String]) -> Error {
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let shown = format!("{first_line:.100}");
    let found = match Format::of(text.as_bytes()) {
        _ if shown.is_empty() => "the file is empty".into(),
        format if format.is_recognised() => format!("this looks like {format}"),
        _ => format!("the file starts with `{}`", shown.trim_end()),
    };
    let wanted = keys.join("` or `");
    Error::malformed(
        path,
        format_args!("no header has a column `{wanted}`; {found}"),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<(String, f64)>> {
        let table = Table::parse(Path::new("t.csv"), text.into(), &["name"])?;
        let (name, share) = (table.require(&["name"])?, table.require(&["f_match"])?);
        table
            .rows()
            .map(|row| row.and_then(|row| Ok((row.text(name).into(), row.number(share)?))))
            .collect()
    }

    #[test]
    fn layouts_that_spreadsheets_and_people_produce_read_alike() {
        for text in [
            "name,f_match\n\"a, b\",0.5\n",
            "name,f_match\r\"a, b\",0.5\r",
            "Name\tF Match\r\n\r\na, b \t0.5\r\n\t\r\n",
            "sep=;\nResults, final\n;\nNAME;f_match;\na, b;0,5;\n",
            "f_match, name\n0.5, \"a, b\"",
            "Name\nname,f_match\n\"a, b\",\"0,5\"\nname,f_match\n",
        ] {
            assert_eq!(read(text).unwrap(), [("a, b".into(), 0.5)], "{text:?}");
        }
    }

    #[test]
    fn faults_are_reported_with_their_line() {
        let cause = |text| read(text).unwrap_err().to_string();
        assert!(cause("name,f_match\r\n\r\na,b,0.5\r\n").starts_with("t.csv: line 3: 3 cells"));
        assert!(cause("name,f_match\na,x\n").contains("line 2: `x` in column `f_match`"));
        assert!(cause("f_match,name\n1,\"a\n2,b\n").contains("line 2: a quote is never closed"));
        assert!(cause("a,b\n").contains("no header has a column `name`"));
        assert!(cause("name,name,f_match\n").contains("two columns"));
    }
}
