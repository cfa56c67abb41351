//! Writes tables: in sourmash's exact style, or in lauter's own, which is safe in a spreadsheet.

use std::borrow::Cow;
use std::io::{self, Write};

use super::text::printable;

/// One value in a table.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Text that may come from a user.
    Text(Cow<'a, str>),
    /// A number or flag, already formatted.
    Plain(String),
    /// A number that is written with six significant digits.
    Rounded(f64),
}

impl Cell<'_> {
    pub fn fixed(value: f64, decimals: usize) -> Self {
        Self::Plain(format!("{value:.decimals$}"))
    }
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl<'a> From<&'a String> for Cell<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<f64> for Cell<'_> {
    fn from(value: f64) -> Self {
        Self::Plain(float(value))
    }
}

impl From<bool> for Cell<'_> {
    fn from(value: bool) -> Self {
        Self::Plain(if value { "True" } else { "False" }.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Plain(String::new()), Into::into)
    }
}

macro_rules! integer_cells {
    ($($type:ty),*) => {$(
        impl From<$type> for Cell<'_> {
            fn from(value: $type) -> Self {
                Self::Plain(value.to_string())
            }
        }
    )*};
}
integer_cells!(u32, u64, usize);

/// A `Vec` of cells from values of mixed types.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::base::io::table_writer::Cell::from($value)),*] };
}
pub(crate) use cells;

/// A float as Python prints it: the shortest exact form, with a signed two-digit exponent.
pub(crate) fn float(value: f64) -> String {
    with_padded_exponent(format!("{value:?}"))
}

/// Appends what [`float`] gives, several times faster for the values that fill a matrix.
pub(crate) fn write_float(value: f64, out: &mut Vec<u8>) {
    // Without an exponent, JSON's form is Python's.
    let plain = value == 0.0 || (1e-4..1e15).contains(&value);
    if !plain || serde_json::to_writer(&mut *out, &value).is_err() {
        out.extend(float(value).as_bytes());
    }
}

/// A float as C's `%g` prints it: six significant digits.
pub(crate) fn general(value: f64) -> String {
    let scientific = format!("{value:.5e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return scientific;
    };
    match exponent.parse::<i32>() {
        // C writes these without an exponent.
        Ok(exponent @ -4..6) => {
            let decimals = (5 - exponent) as usize;
            without_trailing_zeros(&format!("{value:.decimals$}")).into()
        }
        _ => with_padded_exponent(format!("{}e{exponent}", without_trailing_zeros(mantissa))),
    }
}

/// Appends what [`general`] gives, several times faster for the values that fill a study's tables.
pub(crate) fn write_general(value: f64, out: &mut Vec<u8>) {
    let Some((digits, exponent)) = six_digits(value) else {
        return out.extend(general(value).as_bytes());
    };
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(digits);
    let (whole, zeros, fraction) = match exponent {
        0.. => {
            let (whole, fraction) = digits.split_at(exponent as usize + 1);
            (whole, "", fraction)
        }
        -4..0 => ("0", &"000"[..(-1 - exponent) as usize], digits),
        _ => (&digits[..1], "", &digits[1..]),
    };
    out.extend(whole.as_bytes());
    let fraction = fraction.trim_end_matches('0');
    if !fraction.is_empty() {
        out.push(b'.');
        out.extend(zeros.as_bytes());
        out.extend(fraction.as_bytes());
    }
    if exponent < -4 {
        let size = -exponent as u8;
        out.extend([b'e', b'-', b'0' + size / 10, b'0' + size % 10]);
    }
}

/// A value's six leading digits and its decimal exponent, unless only exact arithmetic can tell them.
fn six_digits(value: f64) -> Option<(u32, i32)> {
    // In this range the power of ten is exact, so the product is off by less than 1e-9.
    if !(1e-15..1e5).contains(&value) {
        return None;
    }
    let exponent = value.log10().floor() as i32;
    let scaled = value * 10f64.powi(5 - exponent);
    let digits = (scaled + 0.5) as u32;
    let is_near_tie = (scaled - f64::from(digits)).abs() > 0.499_999;
    ((1e5..999_999.0).contains(&scaled) && !is_near_tie).then_some((digits, exponent))
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}

/// Rust writes `5e-5` where Python and C write `5e-05`.
fn with_padded_exponent(number: String) -> String {
    if let Some((mantissa, exponent)) = number.split_once('e')
        && let Ok(exponent) = exponent.parse::<i32>()
    {
        return format!("{mantissa}e{exponent:+03}");
    }
    number
}

/// Text that a spreadsheet will neither evaluate nor split into other rows or cells.
pub(crate) fn inert(text: &str) -> String {
    let text = printable(text);
    if text.trim_start().starts_with(['=', '+', '-', '@', '"']) {
        format!("'{text}")
    } else {
        text
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// sourmash's CSV: CRLF, quotes where needed, text byte for byte.
    Csv,
    /// The same with tabs.
    Tsv,
    /// The same with commas and LF, as sourmash's branchwater plugin writes it.
    CsvWithLf,
    /// lauter's own tables: tabs, LF, no quoting, and [`inert`] text.
    OwnTsv,
    /// lauter's own tables with commas: LF, quotes where needed, and [`inert`] text.
    OwnCsv,
    /// Other tools' line formats: tabs, LF, no quoting, and text without control characters.
    Lines,
}

pub(crate) struct TableWriter<W: Write> {
    writer: csv::Writer<W>,
    style: Style,
}

impl<W: Write> TableWriter<W> {
    pub fn new(sink: W, style: Style) -> Self {
        use csv::{QuoteStyle, Terminator};
        let (delimiter, terminator, quotes) = match style {
            Style::Csv => (b',', Terminator::CRLF, QuoteStyle::Necessary),
            Style::Tsv => (b'\t', Terminator::CRLF, QuoteStyle::Necessary),
            Style::OwnCsv | Style::CsvWithLf => {
                (b',', Terminator::Any(b'\n'), QuoteStyle::Necessary)
            }
            Style::OwnTsv | Style::Lines => (b'\t', Terminator::Any(b'\n'), QuoteStyle::Never),
        };
        let mut builder = csv::WriterBuilder::new();
        builder
            .delimiter(delimiter)
            .terminator(terminator)
            .quote_style(quotes)
            .flexible(true);
        Self {
            writer: builder.from_writer(sink),
            style,
        }
    }

    /// Starts a table with a header of whitespace-separated column names.
    pub fn with_header(sink: W, style: Style, columns: &str) -> io::Result<Self> {
        let mut table = Self::new(sink, style);
        table.row(
            columns
                .split_whitespace()
                .map(|name| Cell::Plain(name.into())),
        )?;
        Ok(table)
    }

    pub fn row<'a>(
        &mut self,
        cells: impl IntoIterator<Item = impl Into<Cell<'a>>>,
    ) -> io::Result<()> {
        let style = self.style;
        let fields = cells.into_iter().map(|cell| match (cell.into(), style) {
            (Cell::Plain(text), _) => text,
            (Cell::Rounded(value), _) => general(value),
            (Cell::Text(text), Style::Csv | Style::Tsv | Style::CsvWithLf) => text.into_owned(),
            (Cell::Text(text), Style::OwnTsv | Style::OwnCsv) => inert(&text),
            (Cell::Text(text), Style::Lines) => printable(&text),
        });
        self.writer
            .write_record(fields)
            // The original error has to come through, since a closed pipe is no failure.
            .map_err(|error| match error.into_kind() {
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            })
    }

    pub fn finish(self) -> io::Result<W> {
        self.writer
            .into_inner()
            .map_err(csv::IntoInnerError::into_error)
    }
}

/// Writes a whole table under a header of whitespace-separated column names.
pub(crate) fn write_table<'a>(
    sink: impl Write,
    style: Style,
    columns: &str,
    rows: impl IntoIterator<Item = Vec<Cell<'a>>>,
) -> io::Result<()> {
    let mut table = TableWriter::with_header(sink, style, columns)?;
    for row in rows {
        table.row(row)?;
    }
    table.finish().map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_print_as_in_python_and_c() {
        assert_eq!(
            [1.0, 0.0001, 5e-5, 1.5e-100, 1e16].map(float),
            ["1.0", "0.0001", "5e-05", "1.5e-100", "1e+16"]
        );
        assert_eq!(
            [0.0, 1.0, 0.02227661, 1.234567e-5, 0.9999999].map(general),
            ["0", "1", "0.0222766", "1.23457e-05", "1"]
        );
    }

    #[test]
    fn the_quick_form_of_six_digits_is_the_exact_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let edges = [
            0.0, 1.0, 1.25, 0.9999996, 1.000005, 1.234565, 9.999995, -1.0,
        ];
        let mantissas = edges.into_iter().chain((0..2000).map(|_| random.f64()));
        for mantissa in mantissas {
            for exponent in -18..8 {
                let value = mantissa * 10f64.powi(exponent);
                let mut out = Vec::new();
                write_general(value, &mut out);
                assert_eq!(str::from_utf8(&out).unwrap(), general(value));
            }
        }
    }

    #[test]
    fn only_our_own_tables_rewrite_text() {
        let written = |style| {
            let mut table = TableWriter::new(Vec::new(), style);
            table.row(cells!["=1+1", "a\tb\n\x1b", -0.5]).unwrap();
            String::from_utf8(table.finish().unwrap()).unwrap()
        };
        assert_eq!(written(Style::OwnTsv), "'=1+1\ta b  \t-0.5\n");
        assert_eq!(written(Style::Csv), "=1+1,\"a\tb\n\x1b\",-0.5\r\n");
    }
}
