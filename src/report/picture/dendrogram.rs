//! The tree of a clustering, as SVG: by itself, or as a part of a heat map.

use std::io::{self, Write};

use super::Canvas;
use super::layout::{LEAF_GAP, Layout};
use crate::compare::cluster::{Linkage, Tree};
use crate::stats::share;

/// Draws `tree` with its leaves named. `labels` are in the order of the matrix.
pub(crate) fn svg(mut out: impl Write, labels: &[String], tree: &Tree) -> io::Result<()> {
    let leaves: Vec<_> = tree.order.iter().map(|&row| labels[row].clone()).collect();
    let layout = Layout::of_dendrogram(&leaves);
    let canvas = Canvas {
        left: layout.dendrogram_width + LEAF_GAP,
        above: 0.0,
        right: layout.labels_width,
        below: layout.side + axis_height(&layout),
        font: layout.label_font,
    };
    canvas.open(&mut out)?;
    branches(&mut out, tree, &layout)?;
    layout.row_labels(&mut out, &leaves, -LEAF_GAP)?;
    Canvas::close(&mut out)
}

/// The room that [`branches`] takes below the last row.
pub(super) fn axis_height(layout: &Layout) -> f64 {
    3.0 * layout.caption_font
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

/// One path: a bracket for each join, and an axis below them. The leaves end left of the origin.
pub(super) fn branches(out: &mut impl Write, tree: &Tree, layout: &Layout) -> io::Result<()> {
    let Tree { joins, order, .. } = tree;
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
    // Thicker lines would merge in a large tree.
    let stroke = (em / 12.0).min(layout.cell / 4.0);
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
    let meaning = match tree.linkage {
        Linkage::Average => "mean distance",
        Linkage::NearestRows => "distance of rows",
    };
    let name_y = axis_y + 2.3 * em;
    writeln!(
        out,
        r#"<text x="{root_x}" y="{name_y:.1}">{meaning}</text></g>"#
    )
}
