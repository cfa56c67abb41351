//! Reads every table that users type or save, whatever a spreadsheet did to it.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::format::Format;
use super::text;
use crate::error::{Damage, InFile};
use crate::{Error, Result};

/// How many rows of titles and comments may precede the header.
const MAX_PREAMBLE: usize = 50;

/// A table with a header row.
pub(crate) struct Table {
    path: PathBuf,
    text: String,
    delimiter: u8,
    /// Column names as written.
    header: Vec<String>,
    /// The number of records that come before the data.
    preamble: usize,
    exact: bool,
}

/// Column names compare without regard to case, or to spaces for underscores.
fn normal(name: &str) -> String {
    name.trim()
        .trim_start_matches('#')
        .trim_start()
        .to_lowercase()
        .replace(' ', "_")
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

impl Table {
    /// Reads a table. Its header is the first row that has one of the `keys` as a column name.
    pub fn open(path: &Path, keys: &[&str]) -> Result<Self> {
        Self::parse(path, text::read(path)?, keys)
    }

    pub fn parse(path: &Path, mut text: String, keys: &[&str]) -> Result<Self> {
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        let keys: Vec<_> = keys.iter().map(|key| normal(key)).collect();
        let header_with = |delimiter| {
            let rows = reader(&text, delimiter)
                .into_records()
                .take(MAX_PREAMBLE + 1)
                .map_while(Result::ok);
            let mut rows = rows
                .enumerate()
                .filter(|(_, row)| row.iter().any(|cell| keys.contains(&normal(cell))));
            // A title may be just the name of a column, so a row of several cells is preferred.
            let first = rows.next()?;
            let lone =
                |row: &csv::StringRecord| row.iter().filter(|cell| !cell.is_empty()).count() == 1;
            let (index, row) = if lone(&first.1) {
                rows.find(|(_, row)| !lone(row)).unwrap_or(first)
            } else {
                first
            };
            Some((delimiter, index, row))
        };
        let candidates = [b';', b'\t', b','].into_iter().filter_map(header_with);
        let Some((delimiter, index, header)) = candidates.max_by_key(|(_, _, row)| row.len())
        else {
            let first_line: String = text
                .trim_start()
                .chars()
                .take_while(|&c| c != '\n')
                .take(100)
                .collect();
            let found = match Format::of(text.as_bytes()) {
                _ if first_line.is_empty() => "the file is empty".into(),
                format if format.is_recognised() => format!("this looks like {format}"),
                _ => format!("the file starts with `{}`", first_line.trim_end()),
            };
            return Err(Error::malformed(
                path,
                format_args!("no header has a column `{}`; {found}", keys.join("` or `")),
            ));
        };
        // Where a space follows each delimiter, it would stop a quote from opening a cell.
        if header.iter().skip(1).any(|cell| cell.starts_with(' ')) {
            let delimiter = char::from(delimiter);
            text = text.replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
        }
        let header = header.iter().map(|cell| cell.trim().to_owned()).collect();
        Ok(Self {
            path: path.into(),
            text,
            delimiter,
            header,
            preamble: index + 1,
            exact: false,
        })
    }

    /// A table of numbers whose first row holds their labels, whatever those are.
    pub fn of_numbers(path: &Path, text: String) -> Result<Self> {
        let text = if text.contains('\n') {
            text
        } else {
            text.replace('\r', "\n")
        };
        // Labels may hold any character, and numbers a decimal comma.
        let last_line = text.trim_end().lines().next_back().unwrap_or_default();
        let delimiter = [b'\t', b';']
            .into_iter()
            .find(|&mark| last_line.as_bytes().contains(&mark))
            .unwrap_or(b',');
        let header = reader(&text, delimiter)
            .into_records()
            .next()
            .transpose()
            .in_file(path)?
            .unwrap_or_default();
        let header = header.iter().map(|cell| cell.trim().to_owned()).collect();
        Ok(Self {
            path: path.into(),
            text,
            delimiter,
            header,
            preamble: 1,
            exact: false,
        })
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

    pub fn header(&self) -> &[String] {
        &self.header
    }

    /// The column with the first of these names that is present.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| {
            let exact = self.header.iter().position(|cell| cell == name);
            exact.or_else(|| {
                self.header
                    .iter()
                    .position(|cell| normal(cell) == normal(name))
            })
        })
    }

    pub fn require(&self, names: &[&str]) -> Result<usize> {
        let column = self.column(names).ok_or_else(|| {
            let (wanted, present) = (names.join("` or `"), self.header.join(", "));
            Error::malformed(
                &self.path,
                format_args!("there is no column `{wanted}`; the columns are: {present}"),
            )
        })?;
        match self
            .header
            .iter()
            .filter(|&cell| *cell == self.header[column])
            .count()
        {
            1 => Ok(column),
            _ => Err(Error::malformed(
                &self.path,
                format_args!("two columns are named `{}`", self.header[column]),
            )),
        }
    }

    /// The rows after the header, without empty ones and repeats of the header.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row<'_>>> {
        reader(&self.text, self.delimiter)
            .into_records()
            .skip(self.preamble)
            .filter_map(|cells| {
                let row = match cells.in_file(&self.path) {
                    Ok(cells) => Row { table: self, cells },
                    Err(error) => return Some(Err(error)),
                };
                let cells = || row.cells.iter().map(str::trim);
                if cells().all(str::is_empty) || (self.header.len() > 1 && cells().eq(&self.header))
                {
                    return None;
                }
                Some(row.check_shape().map(|()| row))
            })
    }
}

pub(crate) struct Row<'a> {
    table: &'a Table,
    cells: csv::StringRecord,
}

impl Row<'_> {
    /// A cell, which is empty if the row stops before it.
    pub fn text(&self, column: usize) -> &str {
        let cell = self.cells.get(column).unwrap_or_default();
        if self.table.exact { cell } else { cell.trim() }
    }

    pub fn optional(&self, column: Option<usize>) -> &str {
        column.map_or("", |column| self.text(column))
    }

    pub fn parse<T: FromStr>(&self, column: usize) -> Result<T> {
        self.text(column)
            .trim()
            .parse()
            .map_err(|_| self.bad_cell(column, "a valid value"))
    }

    /// A finite number, written with a decimal point or a decimal comma.
    pub fn number(&self, column: usize) -> Result<f64> {
        let number = self.text(column).trim().replacen(',', ".", 1).parse().ok();
        number
            .filter(|value: &f64| value.is_finite())
            .ok_or_else(|| self.bad_cell(column, "a number"))
    }

    /// A whole number. A spreadsheet may have written it as `5.2E+06` or `442000.0`.
    pub fn count(&self, column: usize) -> Result<u64> {
        let cell = self.text(column).trim();
        if let Ok(count) = cell.parse() {
            return Ok(count);
        }
        let is_group =
            |digits: &str| digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
        let may_group_thousands = cell
            .rsplit_once([',', '.'])
            .is_some_and(|(_, end)| is_group(end));
        match self.number(column) {
            Ok(value) if value >= 0.0 && value.fract() == 0.0 && !may_group_thousands => {
                Ok(value as u64)
            }
            _ => Err(self.bad_cell(column, "a whole number without thousands separators")),
        }
    }

    /// A [whole number](Self::count) as a type with a range of its own, such as a k-mer size.
    pub fn whole<T: FromStr>(&self, column: usize) -> Result<T> {
        self.count(column)?
            .to_string()
            .parse()
            .map_err(|_| self.bad_cell(column, "in the valid range"))
    }

    /// Yes or no, as Python, R or a spreadsheet writes it. An empty cell is no.
    pub fn flag(&self, column: usize) -> Result<bool> {
        match self.text(column).trim().to_lowercase().as_str() {
            "true" | "1" | "1.0" | "1,0" => Ok(true),
            "false" | "0" | "0.0" | "0,0" | "" => Ok(false),
            _ => Err(self.bad_cell(column, "True, False, 1 or 0")),
        }
    }

    /// Refuses a row that stops before the header does, as the last row of a cut-off file would.
    pub fn check_complete(&self) -> Result<()> {
        let width = self
            .table
            .header
            .iter()
            .rposition(|name| !name.is_empty())
            .map_or(0, |last| last + 1);
        if self.cells.len() < width {
            return Err(self.error(format_args!(
                "{} cells, but the header has {width}; is the file cut off?",
                self.cells.len()
            )));
        }
        Ok(())
    }

    fn check_shape(&self) -> Result<()> {
        let width = self.table.header.len();
        if self
            .cells
            .iter()
            .skip(width)
            .any(|cell| !cell.trim().is_empty())
        {
            let delimiter = char::from(self.table.delimiter);
            return Err(self.error(format_args!(
                "{} cells, but the header has {width}; put quotes around cells that contain {delimiter:?}",
                self.cells.len()
            )));
        }
        // A quote that is never closed swallows every later row.
        if self
            .cells
            .iter()
            .next_back()
            .is_some_and(|cell| cell.contains('\n'))
        {
            let start = self
                .cells
                .position()
                .map_or(0, |position| position.byte() as usize);
            if self
                .table
                .text
                .get(start..)
                .is_some_and(|rest| rest.matches('"').count() % 2 == 1)
            {
                return Err(self.error("a quote is never closed"));
            }
        }
        Ok(())
    }

    fn bad_cell(&self, column: usize, expected: &str) -> Error {
        self.error(format_args!(
            "`{}` in column `{}` is not {expected}",
            self.text(column),
            self.table.header[column]
        ))
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        // The parser's own count is off where blank lines or CRLF precede the row.
        let text = self.table.text.as_bytes();
        let mut start = self
            .cells
            .position()
            .map_or(0, |position| position.byte() as usize);
        start += text[start..]
            .iter()
            .take_while(|byte| matches!(byte, b'\r' | b'\n'))
            .count();
        let line = memchr::memchr_iter(b'\n', &text[..start]).count() + 1;
        let damage = Damage::new(format_args!("line {line}: {cause}")).at_line(line as u64);
        Error::damaged(&self.table.path, damage)
    }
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
