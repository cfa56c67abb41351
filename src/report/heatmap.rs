//! A clustered heat map with a dendrogram, as SVG. The picture grows so that labels stay readable.

use std::fmt::Write as _;
use std::io::{self, Write};

use super::clipped;
use crate::compare::cluster::{Matrix, Span, Tree};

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
const MARGIN: f64 = 16.0;
const LONGEST_LABEL: usize = 48;
const MOST_ROWS_WITH_NUMBERS: usize = 16;

fn escaped(text: &str) -> String {
    // XML forbids these two even as references.
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "?")
}

fn colour(shade: usize) -> String {
    let along = shade as f64 / (SHADES - 1) as f64 * (RAMP.len() - 1) as f64;
    let from = (along as usize).min(RAMP.len() - 2);
    let channel = |n: usize| {
        (RAMP[from][n] + (RAMP[from + 1][n] - RAMP[from][n]) * (along - from as f64)).round() as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0), channel(1), channel(2))
}

struct Picture<'a> {
    /// In the order of the tree.
    matrix: Matrix,
    tree: &'a Tree,
    scale: Span,
    distances: bool,
    cell: f64,
    /// The side of the map, and the size of the text around it, which grows with it.
    side: f64,
    caption: f64,
}

/// `title` says what the values are.
pub(crate) fn svg(
    mut out: impl Write,
    matrix: &Matrix,
    tree: &Tree,
    scale: Span,
    title: &str,
) -> io::Result<()> {
    let size = matrix.len() as f64;
    let cell = (720.0 / size).clamp(10.0, 64.0).floor();
    let (side, font) = (cell * size, (0.85 * cell).min(14.0));
    let (distances, caption) = (matrix.holds_distances(), (side / 70.0).max(13.0).round());
    let picture = Picture {
        matrix: matrix.reordered(&tree.order),
        tree,
        scale,
        distances,
        cell,
        side,
        caption,
    };
    let longest = matrix
        .labels
        .iter()
        .map(|label| label.chars().count().min(LONGEST_LABEL))
        .max()
        .unwrap_or(0);
    let (labels, branches) = (
        0.62 * font * longest as f64 + 8.0,
        (side / 5.0).max(120.0).round(),
    );
    let (left, top) = (MARGIN + branches + 4.0, MARGIN + 5.0 * caption);
    let (width, height) = (
        left + (side + labels).max(22.0 * caption) + MARGIN,
        top + side + labels + MARGIN,
    );
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="{font}">"#
    )?;
    writeln!(
        out,
        r#"<rect width="100%" height="100%" fill="white"/><g transform="translate({left} {top})">"#
    )?;
    picture.legend(&mut out, title)?;
    picture.branches(&mut out, branches)?;
    picture.cells(&mut out)?;
    picture.labels(&mut out)?;
    writeln!(out, "</g></svg>")
}

impl Picture<'_> {
    fn shade(&self, value: f64) -> usize {
        let Span { low, high } = self.scale;
        let along = if high > low {
            ((value - low) / (high - low)).clamp(0.0, 1.0)
        } else {
            f64::from(!self.distances)
        };
        ((if self.distances { 1.0 - along } else { along }) * (SHADES - 1) as f64).round() as usize
    }

    fn legend(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        let (em, Span { low, high }) = (self.caption, self.scale);
        writeln!(
            out,
            r#"<g font-size="{em}"><text y="{}" font-weight="bold">{}</text>"#,
            -4.0 * em,
            escaped(title)
        )?;
        let step = (em / 4.0).ceil();
        for n in 0..SHADES {
            let (x, y, fill) = (
                n as f64 * step,
                -3.5 * em,
                colour(if self.distances { SHADES - 1 - n } else { n }),
            );
            write!(
                out,
                r#"<rect x="{x}" y="{y}" width="{step}" height="{em}" fill="{fill}"/>"#
            )?;
        }
        for (along, anchor) in [(0.0, "start"), (0.5, "middle"), (1.0, "end")] {
            let (x, y, value) = (
                along * step * SHADES as f64,
                -1.3 * em,
                low + along * (high - low),
            );
            writeln!(
                out,
                r#"<text x="{x}" y="{y:.1}" text-anchor="{anchor}">{value:.3}</text>"#
            )?;
        }
        writeln!(out, "</g>")
    }

    fn branches(&self, out: &mut impl Write, width: f64) -> io::Result<()> {
        let Tree { joins, order } = self.tree;
        let tallest = joins.iter().map(|join| join.height).fold(0.0, f64::max);
        let mut points = vec![(-4.0, 0.0); order.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &row)| points[row].1 = (place as f64 + 0.5) * self.cell);
        write!(
            out,
            r##"<path fill="none" stroke="#333" stroke-width="{:.1}" d=""##,
            self.caption / 12.0
        )?;
        for join in joins {
            let [(x1, y1), (x2, y2)] = join.parts.map(|part| points[part]);
            let x = -4.0 - width * crate::stats::share(join.height.max(0.0), tallest);
            write!(out, "M{x1:.1} {y1:.1}H{x:.1}V{y2:.1}H{x2:.1}")?;
            points.push((x, y1.midpoint(y2)));
        }
        let (x, y, em) = (-4.0 - width, self.side + 0.5 * self.caption, self.caption);
        writeln!(
            out,
            r#"M{x} {}V{y}H-4V{0}"/><g font-size="{:.0}">"#,
            y + 0.3 * em,
            0.85 * em
        )?;
        let (y, below) = (y + 1.2 * em, y + 2.3 * em);
        writeln!(
            out,
            r#"<text x="{x}" y="{y:.1}">{tallest:.3}</text><text x="-4" y="{y:.1}" text-anchor="end">0</text>"#
        )?;
        writeln!(
            out,
            r#"<text x="{x}" y="{below:.1}">mean distance</text></g>"#
        )
    }

    fn cells(&self, out: &mut impl Write) -> io::Result<()> {
        let (size, mut paths) = (self.matrix.len(), vec![String::new(); SHADES]);
        for (y, row) in self.matrix.values.chunks(size).enumerate() {
            let (shades, mut x) = (
                row.iter()
                    .map(|&value| self.shade(value))
                    .collect::<Vec<_>>(),
                0,
            );
            for run in shades.chunk_by(|a, b| a == b) {
                write!(paths[run[0]], "M{x} {y}.5h{}", run.len()).map_err(io::Error::other)?;
                x += run.len();
            }
        }
        writeln!(
            out,
            r#"<g transform="scale({})" shape-rendering="crispEdges" fill="none">"#,
            self.cell
        )?;
        for (shade, path) in paths
            .iter()
            .enumerate()
            .filter(|(_, path)| !path.is_empty())
        {
            writeln!(out, r#"<path stroke="{}" d="{path}"/>"#, colour(shade))?;
        }
        writeln!(out, r#"</g><g text-anchor="middle">"#)?;
        for (at, &value) in self
            .matrix
            .values
            .iter()
            .enumerate()
            .filter(|_| size <= MOST_ROWS_WITH_NUMBERS)
        {
            let [x, y] = [at % size, at / size].map(|place| (place as f64 + 0.5) * self.cell);
            let fill = if self.shade(value) > SHADES * 3 / 5 {
                "white"
            } else {
                "black"
            };
            writeln!(
                out,
                r#"<text x="{x}" y="{y}" dy=".35em" font-size="12" fill="{fill}">{value:.3}</text>"#
            )?;
        }
        writeln!(out, "</g>")
    }

    fn labels(&self, out: &mut impl Write) -> io::Result<()> {
        for (place, label) in self
            .matrix
            .labels
            .iter()
            .enumerate()
            .filter(|(_, label)| !label.is_empty())
        {
            let (short, whole) = (
                escaped(&clipped(label, LONGEST_LABEL)),
                escaped(&clipped(label, usize::MAX)),
            );
            let (middle, edge) = ((place as f64 + 0.5) * self.cell, self.side + 6.0);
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
