//! One row of a table: its cells as text, numbers and flags, and errors that name its line.

use std::str::FromStr;

use super::Table;
use crate::base::error::Damage;
use crate::{Error, Result};

pub(crate) struct Row<'a> {
    pub(super) table: &'a Table,
    pub(super) cells: csv::StringRecord,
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

    /// Whether the cell says that there is no value, as people, R, pandas or Excel do.
    pub fn is_missing(&self, column: usize) -> bool {
        ["", "NA", "N/A", "n/a", "NaN", "#N/A"].contains(&self.text(column))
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
        // `5,000` is five thousand in one country and five in another, so it is refused.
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
        // A spreadsheet may add columns without names at the end.
        let last_named = self.table.header.iter().rposition(|name| !name.is_empty());
        let width = last_named.map_or(0, |last| last + 1);
        if self.cells.len() < width {
            return Err(self.error(format_args!(
                "{} cells, but the header has {width}; is the file cut off?",
                self.cells.len()
            )));
        }
        Ok(())
    }

    /// Whether the row holds anything, and is no repeat of the header, as joining files leaves.
    pub(super) fn is_data(&self) -> bool {
        let header = &self.table.header;
        let cells = || self.cells.iter().map(str::trim);
        // In a table of one column, a value may well equal the column's name.
        let repeats_header = header.len() > 1 && cells().eq(header);
        !cells().all(str::is_empty) && !repeats_header
    }

    /// Whether the row holds something beyond the header's last column.
    pub fn has_surplus(&self) -> bool {
        let mut beyond_header = self.cells.iter().skip(self.table.header.len());
        beyond_header.any(|cell| !cell.trim().is_empty())
    }

    pub fn surplus_error(&self) -> Error {
        let width = self.table.header.len();
        let delimiter = char::from(self.table.delimiter);
        self.error(format_args!(
            "{} cells, but the header has {width}; put quotes around cells that contain {delimiter:?}",
            self.cells.len()
        ))
    }

    /// Refuses what a missing or a stray quote makes of a row.
    pub(super) fn check_shape(&self) -> Result<()> {
        if self.has_surplus() && !self.table.allows_surplus {
            return Err(self.surplus_error());
        }
        if self.has_unclosed_quote() {
            return Err(self.error("a quote is never closed"));
        }
        Ok(())
    }

    /// Such a quote makes the last cell swallow every later row.
    fn has_unclosed_quote(&self) -> bool {
        let last_cell = self.cells.iter().next_back().unwrap_or_default();
        let rest = self.table.text.get(self.start()..).unwrap_or_default();
        last_cell.contains('\n') && rest.matches('"').count() % 2 == 1
    }

    /// Where in the text the row before this one ends.
    fn start(&self) -> usize {
        self.cells
            .position()
            .map_or(0, |position| position.byte() as usize)
    }

    /// The parser's own count is off where blank lines or CRLF precede the row.
    fn line(&self) -> u64 {
        let text = self.table.text.as_bytes();
        let line_ends = text[self.start()..]
            .iter()
            .take_while(|byte| matches!(byte, b'\r' | b'\n'));
        let before = &text[..self.start() + line_ends.count()];
        memchr::memchr_iter(b'\n', before).count() as u64 + 1
    }

    fn bad_cell(&self, column: usize, expected: &str) -> Error {
        self.error(format_args!(
            "`{}` in column `{}` is not {expected}",
            self.text(column),
            self.table.header[column]
        ))
    }

    /// An error about this row, with its file and line.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        let line = self.line();
        let damage = Damage::new(format_args!("line {line}: {cause}")).at_line(line);
        Error::damaged(&self.table.path, damage)
    }
}
