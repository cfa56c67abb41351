//! Results as files and text. A function writes to a sink, and knows no paths or flags. The
//! `files` modules hand the sinks of a command's outputs to those functions.

mod cami;
pub(crate) mod classify;
pub(crate) mod clusters;
pub(crate) mod compare;
pub(crate) mod deplete;
pub(crate) mod gather;
pub(crate) mod html;
mod kreport;
pub(crate) mod picture;
pub(crate) mod profile;
pub(crate) mod reads;
pub(crate) mod search;
pub(crate) mod signatures;
pub(crate) mod table;
pub(crate) mod tax;

use kreport::kreport;

use crate::base::io::text::printable;
use crate::formats::signature::Record;

/// A number of base pairs with a unit, such as `1.2 Mbp`. The unit changes where sourmash changes it.
pub(crate) fn base_pairs(bp: u64) -> String {
    match bp {
        ..500 => format!("{bp} bp"),
        500..=500_000 => format!("{:.1} kbp", bp as f64 / 1e3),
        500_001..500_000_000 => format!("{:.1} Mbp", bp as f64 / 1e6),
        _ => format!("{:.1} Gbp", bp as f64 / 1e9),
    }
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// Text for a terminal, cut to `width` characters with `...` at its end.
pub(crate) fn clipped(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= width {
        text
    } else {
        text.chars()
            .take(width.saturating_sub(3))
            .chain(['.'; 3])
            .collect()
    }
}

/// A sketch's label for a terminal. A file name keeps its end rather than its start.
fn clipped_label(record: &Record, width: usize) -> String {
    if !record.name.is_empty() {
        return clipped(&record.name, width);
    }
    let reversed = |text: &str| text.chars().rev().collect::<String>();
    reversed(&clipped(&reversed(&record.label()), width))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn base_pairs_take_the_next_unit_from_half_of_it() {
        let shown = [499, 500, 500_000, 1_260_000, 500_000_000].map(base_pairs);
        assert_eq!(
            shown,
            ["499 bp", "0.5 kbp", "500.0 kbp", "1.3 Mbp", "0.5 Gbp"]
        );
    }

    #[test]
    fn text_is_clipped_by_characters_and_only_if_too_long() {
        assert_eq!(clipped("Müllerei", 8), "Müllerei");
        assert_eq!(clipped("Müllerei", 7), "Müll...");
    }
}
