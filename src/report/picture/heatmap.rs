//! A clustered heat map with a dendrogram, as SVG. The picture grows so that labels stay readable.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::layout::{LABEL_GAP, LEAF_GAP, LONGEST_LABEL, Layout};
use super::{Canvas, dendrogram, escaped};
use crate::compare::cluster::{Matrix, Span, Tree};
use crate::report::clipped;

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
        scale,
        distances: matrix.holds_distances(),
        layout: Layout::new(&matrix.labels),
    };
    let Picture { matrix, layout, .. } = &picture;
    picture.canvas().open(&mut out)?;
    picture.legend(&mut out, title)?;
    dendrogram::branches(&mut out, tree, layout)?;
    picture.cells(&mut out)?;
    picture.numbers(&mut out)?;
    layout.row_labels(&mut out, &matrix.labels, layout.side)?;
    picture.column_labels(&mut out)?;
    Canvas::close(&mut out)
}

/// Its parts are drawn with the origin at the top left corner of the map.
struct Picture {
    /// In the order of the tree.
    matrix: Matrix,
    scale: Span,
    distances: bool,
    layout: Layout,
}

impl Picture {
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

    fn canvas(&self) -> Canvas {
        let layout = &self.layout;
        let legend_width = 22.0 * layout.caption_font;
        let with_labels = layout.side + layout.labels_width;
        Canvas {
            left: layout.dendrogram_width + LEAF_GAP,
            above: 5.0 * layout.caption_font,
            right: with_labels.max(legend_width),
            below: with_labels.max(layout.side + dendrogram::axis_height(layout)),
            font: layout.label_font,
        }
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

    /// The labels of the columns, which read downwards.
    fn column_labels(&self, out: &mut impl Write) -> io::Result<()> {
        let edge = self.layout.side + LABEL_GAP;
        for (place, label) in self.matrix.labels.iter().enumerate() {
            if !label.is_empty() {
                let short = escaped(&clipped(label, LONGEST_LABEL));
                let middle = self.layout.middle(place);
                writeln!(
                    out,
                    r#"<text transform="translate({middle} {edge}) rotate(90)" dy=".35em">{short}</text>"#
                )?;
            }
        }
        Ok(())
    }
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
