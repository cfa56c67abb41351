//! How the values of a matrix are distributed, as SVG.

use std::io::{self, Write};

use super::{Canvas, escaped};
use crate::compare::cluster::{Matrix, Span};

/// As many as sourmash has.
const BINS: usize = 100;
/// Each axis is marked at its ends, and so cut into this many parts.
const PARTS: usize = 5;

// Lengths are in pixels.
const BAR_WIDTH: f64 = 7.0;
const WIDTH: f64 = BAR_WIDTH * BINS as f64;
const HEIGHT: f64 = 400.0;
const FONT: f64 = 13.0;
const TICK: f64 = 5.0;
/// A bin with one value among millions still shows.
const LOWEST_BAR: f64 = 1.0;

/// Draws every value of `matrix`, its diagonal included. `title` says what the values are.
pub(crate) fn svg(mut out: impl Write, matrix: &Matrix, title: &str) -> io::Result<()> {
    let span = widened(matrix.range());
    let counts = counts(&matrix.values, span);
    let step = round_step(counts.into_iter().max().unwrap_or(0));
    // The origin is where the axes meet.
    let canvas = Canvas {
        left: 5.0 * FONT,
        above: HEIGHT + 2.0 * FONT,
        right: WIDTH + FONT,
        below: 3.5 * FONT,
        font: FONT,
    };
    canvas.open(&mut out)?;
    bars(&mut out, &counts, step * PARTS)?;
    axes(&mut out, span, step, title)?;
    Canvas::close(&mut out)
}

/// Gives a range of one value some width, with that value in the middle.
fn widened(Span { low, high }: Span) -> Span {
    let margin = if low == high { 0.5 } else { 0.0 };
    Span {
        low: low - margin,
        high: high + margin,
    }
}

/// The number of values in each bin. The last bin includes its upper end.
fn counts(values: &[f64], Span { low, high }: Span) -> [usize; BINS] {
    let mut counts = [0; BINS];
    for value in values {
        let bin = (value - low) / (high - low) * BINS as f64;
        counts[(bin as usize).min(BINS - 1)] += 1;
    }
    counts
}

/// The smallest round distance between marks with which the axis reaches `tallest`.
fn round_step(tallest: usize) -> usize {
    let least = tallest.div_ceil(PARTS).max(1);
    least.next_multiple_of(10_usize.pow(least.ilog10()))
}

/// A bar of `full` values reaches the top.
fn bars(out: &mut impl Write, counts: &[usize], full: usize) -> io::Result<()> {
    write!(out, r##"<path fill="#2462a8" d=""##)?;
    for (bin, &count) in counts.iter().enumerate() {
        if count > 0 {
            let x = bin as f64 * BAR_WIDTH;
            let height = (HEIGHT * count as f64 / full as f64).max(LOWEST_BAR);
            write!(out, "M{x} 0V-{height:.1}h{BAR_WIDTH}V0z")?;
        }
    }
    writeln!(out, r#""/>"#)
}

fn axes(out: &mut impl Write, span: Span, step: usize, title: &str) -> io::Result<()> {
    writeln!(
        out,
        r##"<path fill="none" stroke="#333" d="M0 -{HEIGHT}V0.5H{WIDTH}"/>"##
    )?;
    let beside_tick = 1.6 * TICK;
    for mark in 0..=PARTS {
        let along = mark as f64 / PARTS as f64;
        let x = (along * WIDTH).round();
        let y = -(along * HEIGHT).round();
        let value = span.low + along * (span.high - span.low);
        let count = mark * step;
        writeln!(
            out,
            r##"<path stroke="#333" d="M{x} 0v{TICK}M0 {y}h-{TICK}"/>
<text x="{x}" y="{beside_tick}" dy="1em" text-anchor="middle">{value:.3}</text>
<text x="-{beside_tick}" y="{y}" dy=".35em" text-anchor="end">{count}</text>"##
        )?;
    }
    let middle = WIDTH / 2.0;
    let title = escaped(title);
    writeln!(
        out,
        r#"<text x="{middle}" dy="3.3em" text-anchor="middle">{title}</text>
<text y="-{HEIGHT}" dy="-1.2em">Cells of the matrix</text>"#
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_the_range_are_counted() {
        let span = Span {
            low: 0.2,
            high: 1.0,
        };
        let counts = counts(&[0.2, 0.605, 0.607, 1.0], span);
        assert_eq!([counts[0], counts[50], counts[99]], [1, 2, 1]);
    }

    #[test]
    fn the_axis_reaches_the_tallest_bar_in_round_steps() {
        assert_eq!(
            [1, 5, 6, 51, 123_456].map(round_step),
            [1, 1, 2, 20, 30_000]
        );
    }
}
