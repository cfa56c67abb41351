//! Pictures of a matrix. Each is drawn as SVG, from which `render` makes PNG and PDF.

pub(crate) mod dendrogram;
pub(crate) mod heatmap;
pub(crate) mod histogram;
mod layout;
#[cfg(feature = "cli")]
pub(crate) mod render;

use std::io::{self, Write};

/// The blank space around a picture, in pixels.
const MARGIN: f64 = 16.0;

/// A white page. Its size is given as how far the drawing reaches from its origin, in pixels.
struct Canvas {
    left: f64,
    above: f64,
    right: f64,
    below: f64,
    /// The size of text that gives none.
    font: f64,
}

impl Canvas {
    fn open(&self, out: &mut impl Write) -> io::Result<()> {
        let left = MARGIN + self.left;
        let top = MARGIN + self.above;
        let width = left + self.right + MARGIN;
        let height = top + self.below + MARGIN;
        let font = self.font;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="{font}">"#
        )?;
        writeln!(
            out,
            r#"<rect width="100%" height="100%" fill="white"/><g transform="translate({left} {top})">"#
        )
    }

    fn close(out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "</g></svg>")
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        // XML forbids these two even as references.
        .replace(['\u{fffe}', '\u{ffff}'], "?")
}
