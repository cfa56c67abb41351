//! A clustered heat map with a dendrogram, as SVG. The picture grows so that labels stay readable.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::clipped;
use crate::compare::cluster::{Matrix, Span, Tree};
use crate::stats::share;

/// Cells are grouped by shade, one path each, which keeps large maps small.
const SHADES: usize = 64;
/// From unlike to alike. Lightness falls steadily, so it also reads in grey.
const RAMP: [[f64; 3]; 5] = [
    [252., 250., 224.],
    [176., 222., 178.],
    [70., 174., 190.],
    [36., 98., 168.],
    [14., 30., 88.],
];
/// Shades darker than this get white numbers.
const DARKEST_UNDER_BLACK: usize = SHADES * 3 / 5;

// Lengths are in pixels.
const MARGIN: f64 = 16.0;
/// The side of the map, if that leaves its cells within [`SMALLEST_CELL`] and [`LARGEST_CELL`].
const USUAL_SIDE: f64 = 720.0;
/// A smaller row has no room for a readable label.
const SMALLEST_CELL: f64 = 10.0;
const LARGEST_CELL: f64 = 64.0;
/// Between the leaves of the dendrogram and the map.
const LEAF_GAP: f64 = 4.0;
/// Between the map and its labels.
const LABEL_GAP: f64 = 6.0;

/// SVG cannot measure text, so this is a generous width for a letter, as a share of the font size.
const LETTER_WIDTH: f64 = 0.62;
const LONGEST_LABEL: usize = 48;
/// In a larger map, the cells are too narrow for their values.
const MOST_ROWS_WITH_NUMBERS: usize = 16;

/// Draws `matrix` in the order of `tree`. The colours span `scale`, and `title` says what the values are.
pub(crate) fn svg(
    mut out: impl Write,
    matrix: &Matrix,
    tree: &Tree,
    scale: Span,
    title: &str,
) -> io::Result<()> {
    let picture = Picture {
        matrix: matrix.reordered(&tree.order),
        tree,
        scale,
        distances: matrix.holds_distances(),
        layout: Layout::new(&matrix.labels),
    };
    picture.start(&mut out)?;
    picture.legend(&mut out, title)?;
    picture.dendrogram(&mut out)?;
    picture.cells(&mut out)?;
    picture.numbers(&mut out)?;
    picture.labels(&mut out)?;
    writeln!(out, "</g></svg>")
}

/// The sizes of a picture's parts. The legend is above the map and the dendrogram to its left.
/// Labels are to its right and below it.
struct Layout {
    cell: f64,
    /// The side of the map.
    side: f64,
    label_font: f64,
    /// The font size of all text around the map, which grows with it.
    caption_font: f64,
    labels_width: f64,
    dendrogram_width: f64,
}

impl Layout {
    fn new(labels: &[String]) -> Self {
        let rows = labels.len() as f64;
        let cell = (USUAL_SIDE / rows)
            .clamp(SMALLEST_CELL, LARGEST_CELL)
            .floor();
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
    fn middle(&self, place: usize) -> f64 {
        (place as f64 + 0.5) * self.cell
    }
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// Its parts are drawn with the origin at the top left corner of the map.
struct Picture<'a> {
    /// In the order of the tree.
    matrix: Matrix,
    tree: &'a Tree,
    scale: Span,
    distances: bool,
    layout: Layout,
}

impl Picture<'_> {
    /// The darker, the more alike. If all values are the same, they are taken to be alike.
    fn shade(&self, value: f64) -> usize {
        let Span { low, high } = self.scale;
        if high <= low {
            return SHADES - 1;
        }
        let along = ((value - low) / (high - low)).clamp(0.0, 1.0);
        let likeness = if self.distances { 1.0 - along } else { along };
        (likeness * (SHADES - 1) as f64).round() as usize
    }

    fn start(&self, out: &mut impl Write) -> io::Result<()> {
        let layout = &self.layout;
        let legend_width = 22.0 * layout.caption_font;
        let legend_height = 5.0 * layout.caption_font;
        let left = MARGIN + layout.dendrogram_width + LEAF_GAP;
        let top = MARGIN + legend_height;
        let width = left + (layout.side + layout.labels_width).max(legend_width) + MARGIN;
        let height = top + layout.side + layout.labels_width + MARGIN;
        let font = layout.label_font;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="{font}">"#
        )?;
        writeln!(
            out,
            r#"<rect width="100%" height="100%" fill="white"/><g transform="translate({left} {top})">"#
        )
    }

    /// The title, a bar of all shades, and the values at its ends and its middle.
    fn legend(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        let em = self.layout.caption_font;
        let title_y = -4.0 * em;
        let bar_y = -3.5 * em;
        let values_y = -1.3 * em;
        let title = escaped(title);
        writeln!(
            out,
            r#"<g font-size="{em}"><text y="{title_y}" font-weight="bold">{title}</text>"#
        )?;
        let step = (em / 4.0).ceil();
        for n in 0..SHADES {
            let x = n as f64 * step;
            let fill = colour(if self.distances { SHADES - 1 - n } else { n });
            write!(
                out,
                r#"<rect x="{x}" y="{bar_y}" width="{step}" height="{em}" fill="{fill}"/>"#
            )?;
        }
        let Span { low, high } = self.scale;
        for (along, anchor) in [(0.0, "start"), (0.5, "middle"), (1.0, "end")] {
            let x = along * step * SHADES as f64;
            let value = low + along * (high - low);
            writeln!(
                out,
                r#"<text x="{x}" y="{values_y:.1}" text-anchor="{anchor}">{value:.3}</text>"#
            )?;
        }
        writeln!(out, "</g>")
    }

    /// One path: a bracket for each join, and an axis below them.
    fn dendrogram(&self, out: &mut impl Write) -> io::Result<()> {
        let Tree { joins, order } = self.tree;
        let layout = &self.layout;
        let em = layout.caption_font;
        let tallest = joins.iter().map(|join| join.height).fold(0.0, f64::max);
        let leaves_x = -LEAF_GAP;

        // Where the branch of each cluster starts: first the rows, and then the joins.
        let mut points = vec![
            Point {
                x: leaves_x,
                y: 0.0
            };
            order.len()
        ];
        for (place, &row) in order.iter().enumerate() {
            points[row].y = layout.middle(place);
        }
        let stroke = em / 12.0;
        write!(
            out,
            r##"<path fill="none" stroke="#333" stroke-width="{stroke:.1}" d=""##
        )?;
        for join in joins {
            let [a, b] = join.parts.map(|part| points[part]);
            let x = leaves_x - layout.dendrogram_width * share(join.height.max(0.0), tallest);
            write!(out, "M{:.1} {:.1}H{x:.1}V{:.1}H{:.1}", a.x, a.y, b.y, b.x)?;
            points.push(Point {
                x,
                y: a.y.midpoint(b.y),
            });
        }

        let root_x = leaves_x - layout.dendrogram_width;
        let axis_y = layout.side + 0.5 * em;
        let tick_y = axis_y + 0.3 * em;
        writeln!(
            out,
            r#"M{root_x} {tick_y}V{axis_y}H{leaves_x}V{tick_y}"/><g font-size="{:.0}">"#,
            0.85 * em
        )?;
        let values_y = axis_y + 1.2 * em;
        writeln!(
            out,
            r#"<text x="{root_x}" y="{values_y:.1}">{tallest:.3}</text><text x="{leaves_x}" y="{values_y:.1}" text-anchor="end">0</text>"#
        )?;
        let name_y = axis_y + 2.3 * em;
        writeln!(
            out,
            r#"<text x="{root_x}" y="{name_y:.1}">mean distance</text></g>"#
        )
    }

    /// In units of cells, a run of one shade in a row is a line of width 1.
    fn cells(&self, out: &mut impl Write) -> io::Result<()> {
        let mut paths = vec![String::new(); SHADES];
        for (y, row) in self.matrix.rows().enumerate() {
            let shades: Vec<_> = row.iter().map(|&value| self.shade(value)).collect();
            let mut x = 0;
            for run in shades.chunk_by(|a, b| a == b) {
                write!(paths[run[0]], "M{x} {y}.5h{}", run.len()).map_err(io::Error::other)?;
                x += run.len();
            }
        }
        writeln!(
            out,
            r#"<g transform="scale({})" shape-rendering="crispEdges" fill="none">"#,
            self.layout.cell
        )?;
        for (shade, path) in paths.iter().enumerate() {
            if !path.is_empty() {
                writeln!(out, r#"<path stroke="{}" d="{path}"/>"#, colour(shade))?;
            }
        }
        write!(out, "</g>")
    }

    /// The value of each cell, if there is room.
    fn numbers(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, r#"<g text-anchor="middle">"#)?;
        let size = self.matrix.len();
        if size <= MOST_ROWS_WITH_NUMBERS {
            for (at, &value) in self.matrix.values.iter().enumerate() {
                let x = self.layout.middle(at % size);
                let y = self.layout.middle(at / size);
                let is_dark = self.shade(value) > DARKEST_UNDER_BLACK;
                let fill = if is_dark { "white" } else { "black" };
                writeln!(
                    out,
                    r#"<text x="{x}" y="{y}" dy=".35em" font-size="12" fill="{fill}">{value:.3}</text>"#
                )?;
            }
        }
        writeln!(out, "</g>")
    }

    /// A row's label has its whole text as a tooltip.
    fn labels(&self, out: &mut impl Write) -> io::Result<()> {
        let edge = self.layout.side + LABEL_GAP;
        for (place, label) in self.matrix.labels.iter().enumerate() {
            if label.is_empty() {
                continue;
            }
            let short = escaped(&clipped(label, LONGEST_LABEL));
            let whole = escaped(&clipped(label, usize::MAX));
            let middle = self.layout.middle(place);
            writeln!(
                out,
                r#"<text x="{edge}" y="{middle}" dy=".35em">{short}<title>{whole}</title></text>"#
            )?;
            writeln!(
                out,
                r#"<text transform="translate({middle} {edge}) rotate(90)" dy=".35em">{short}</text>"#
            )?;
        }
        Ok(())
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        // XML forbids these two even as references.
        .replace(['\u{fffe}', '\u{ffff}'], "?")
}

/// A blend of the two nearest colours of [`RAMP`].
fn colour(shade: usize) -> String {
    let along = shade as f64 / (SHADES - 1) as f64 * (RAMP.len() - 1) as f64;
    let stop = (along as usize).min(RAMP.len() - 2);
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let from = RAMP[stop][channel];
        let to = RAMP[stop + 1][channel];
        (from + (to - from) * (along - stop as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of the ramp.
    const LIGHTEST: &str = "#fcfae0";
    const DARKEST: &str = "#0e1e58";

    fn drawn(labels: &[&str], values: &[f64]) -> String {
        let matrix = Matrix {
            labels: labels.iter().map(|&label| label.into()).collect(),
            values: values.to_vec(),
        };
        let mut text = Vec::new();
        svg(
            &mut text,
            &matrix,
            &matrix.cluster(),
            matrix.range(),
            "a & b",
        )
        .unwrap();
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn the_diagonal_is_darkest_for_similarities_and_distances_alike() {
        for values in [[1.0, 0.2, 0.2, 1.0], [0.0, 0.8, 0.8, 0.0]] {
            let text = drawn(&["a", "b"], &values);
            assert!(text.contains(&format!(r#"stroke="{DARKEST}" d="M0 0.5h1M1 1.5h1""#)));
            assert!(text.contains(&format!(r#"stroke="{LIGHTEST}" d="M1 0.5h1M0 1.5h1""#)));
            assert!(text.contains(">0.800</text>"), "the height of the join");
        }
    }

    #[test]
    fn one_sketch_gives_one_dark_cell() {
        for value in [0.0, 1.0] {
            let text = drawn(&["a"], &[value]);
            assert!(text.contains(&format!(r#"stroke="{DARKEST}" d="M0 0.5h1""#)));
            assert!(!text.contains("NaN"));
        }
    }

    #[test]
    fn labels_and_the_title_stay_text() {
        let text = drawn(&["<script>\u{ffff}"], &[1.0]);
        assert!(text.contains("<title>&lt;script&gt;?</title>") && text.contains(">a &amp; b<"));
        assert!(!text.contains("<script"));
    }
}
