//! The rows that a heat map and a dendrogram share: their size, and their labels.

use std::io::{self, Write};

use super::escaped;
use crate::report::clipped;

// Lengths are in pixels.
/// The side of the map, if that leaves its cells within [`SMALLEST_CELL`] and [`LARGEST_CELL`].
const USUAL_SIDE: f64 = 720.0;
/// A smaller row has no room for a readable label.
const SMALLEST_CELL: f64 = 10.0;
const LARGEST_CELL: f64 = 64.0;
const LARGEST_LEAF: f64 = 28.0;
const LONE_DENDROGRAM_WIDTH: f64 = 480.0;
/// Between the leaves of the dendrogram and the map.
pub(super) const LEAF_GAP: f64 = 4.0;
/// Between the map and its labels.
pub(super) const LABEL_GAP: f64 = 6.0;

/// SVG cannot measure text, so this is a generous width for a letter, as a share of the font size.
const LETTER_WIDTH: f64 = 0.62;
pub(super) const LONGEST_LABEL: usize = 48;

/// The sizes of a picture's parts. The legend is above the map and the dendrogram to its left.
/// Labels are to its right and below it.
pub(super) struct Layout {
    pub cell: f64,
    /// The side of the map.
    pub side: f64,
    pub label_font: f64,
    /// The font size of all text around the map, which grows with it.
    pub caption_font: f64,
    pub labels_width: f64,
    pub dendrogram_width: f64,
}

impl Layout {
    pub fn new(labels: &[String]) -> Self {
        Self::with_largest_cell(labels, LARGEST_CELL)
    }

    /// For a dendrogram without a map. Its rows need room only for their labels.
    pub fn of_dendrogram(labels: &[String]) -> Self {
        let layout = Self::with_largest_cell(labels, LARGEST_LEAF);
        Self {
            dendrogram_width: layout.dendrogram_width.max(LONE_DENDROGRAM_WIDTH),
            ..layout
        }
    }

    fn with_largest_cell(labels: &[String], largest: f64) -> Self {
        let rows = labels.len() as f64;
        let cell = (USUAL_SIDE / rows).clamp(SMALLEST_CELL, largest).floor();
        let side = cell * rows;
        let label_font = (0.85 * cell).min(14.0);
        let letters = labels.iter().map(|label| label.chars().count());
        let longest = letters.max().unwrap_or(0).min(LONGEST_LABEL);
        Self {
            cell,
            side,
            label_font,
            caption_font: (side / 70.0).max(13.0).round(),
            labels_width: LETTER_WIDTH * label_font * longest as f64 + 8.0,
            dendrogram_width: (side / 5.0).max(120.0).round(),
        }
    }

    /// The middle of a row or column.
    pub fn middle(&self, place: usize) -> f64 {
        (place as f64 + 0.5) * self.cell
    }

    /// Writes `labels` from the top down, to the right of `x`. Each has its whole text as a tooltip.
    pub fn row_labels(&self, out: &mut impl Write, labels: &[String], x: f64) -> io::Result<()> {
        let edge = x + LABEL_GAP;
        for (place, label) in labels.iter().enumerate() {
            if !label.is_empty() {
                let short = escaped(&clipped(label, LONGEST_LABEL));
                let whole = escaped(&clipped(label, usize::MAX));
                let middle = self.middle(place);
                writeln!(
                    out,
                    r#"<text x="{edge}" y="{middle}" dy=".35em">{short}<title>{whole}</title></text>"#
                )?;
            }
        }
        Ok(())
    }
}
