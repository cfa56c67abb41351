//! Finds a table's header, and with it the delimiter, among the titles and comments before it.

use csv::StringRecord;

/// How many rows of titles and comments may precede the header.
const MAX_PREAMBLE: usize = 50;

pub(super) struct Header {
    pub delimiter: u8,
    /// How many rows come before it.
    pub rows_before: usize,
    pub cells: StringRecord,
}

impl Header {
    /// The first row that has one of the `keys`, which are [`normal`], as a column name.
    ///
    /// The delimiter is the one that cuts it into the most cells. The comma wins a tie.
    pub fn find(text: &str, keys: &[String]) -> Option<Self> {
        [b';', b'\t', b',']
            .into_iter()
            .filter_map(|delimiter| Self::find_with(delimiter, text, keys))
            .max_by_key(|header| header.cells.len())
    }

    fn find_with(delimiter: u8, text: &str, keys: &[String]) -> Option<Self> {
        let rows = reader(text, delimiter).into_records().map_while(Result::ok);
        // A title may be just the name of a column, so a row of several cells is preferred.
        let mut single_cell = None;
        for (rows_before, cells) in rows.take(MAX_PREAMBLE + 1).enumerate() {
            if !cells.iter().any(|cell| keys.contains(&normal(cell))) {
                continue;
            }
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            let header = Self {
                delimiter,
                rows_before,
                cells,
            };
            if filled > 1 {
                return Some(header);
            }
            single_cell.get_or_insert(header);
        }
        single_cell
    }

    /// The first row of a table of numbers.
    pub fn of_numbers(text: &str) -> csv::Result<Self> {
        // Labels may hold any character, and numbers a decimal comma, so the last line decides.
        let last_line = text.trim_end().lines().next_back().unwrap_or_default();
        let delimiter = [b'\t', b';']
            .into_iter()
            .find(|mark| last_line.as_bytes().contains(mark))
            .unwrap_or(b',');
        let first_row = reader(text, delimiter).into_records().next().transpose()?;
        Ok(Self {
            delimiter,
            rows_before: 0,
            cells: first_row.unwrap_or_default(),
        })
    }

    /// Whether the table is typed with a space after its delimiters.
    pub fn is_spaced(&self) -> bool {
        self.cells.iter().skip(1).any(|cell| cell.starts_with(' '))
    }
}

/// Column names compare without regard to case, or to spaces for underscores.
pub(super) fn normal(name: &str) -> String {
    name.trim()
        .trim_start_matches('#')
        .trim_start()
        .to_lowercase()
        .replace(' ', "_")
}

pub(super) fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}
