//! Turns our SVG into PNG or PDF. Text is set in a bundled font and never in the machine's, so a
//! picture is the same everywhere.

use std::io::{self, Write};
use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

/// Latin, Greek and Cyrillic, under the terms in `LICENSE-FONT`. `docs/architecture.md` says how it was cut.
const FONT: &[u8] = include_bytes!("DejaVuSansCondensed-subset.ttf");

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(FONT)));
    Arc::new(fonts)
});

/// A PNG has this many pixels along each of the SVG's, which keeps text sharp on a slide.
const MAGNIFICATION: f32 = 2.0;
/// A larger PNG is scaled down. This takes 160 MB, and leaves the labels of 500 rows readable.
const MOST_PIXELS: f32 = 40e6;
/// Acrobat shows no longer page, in inches.
const LONGEST_PAGE: f32 = 200.0;
/// An SVG's pixels in an inch.
const SVG_DPI: f32 = 96.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }

    /// Writes the picture `svg` in this format.
    pub fn write(self, mut out: impl Write, svg: &[u8]) -> io::Result<()> {
        match self {
            Self::Svg => out.write_all(svg),
            Self::Png => out.write_all(&png(&parse(svg)?)?),
            Self::Pdf => out.write_all(&pdf(parse(svg)?)?),
        }
    }
}

/// The first character of `text` that a PNG or a PDF shows as an empty box.
pub(crate) fn first_without_glyph(text: &str) -> Option<char> {
    let font = ttf_parser::Face::parse(FONT, 0).expect("the bundled font is valid");
    text.chars()
        .find(|&letter| font.glyph_index(letter).is_none())
}

fn parse(svg: &[u8]) -> io::Result<usvg::Tree> {
    let mut options = usvg::Options {
        fontdb: Arc::clone(&FONTS),
        ..usvg::Options::default()
    };
    options.font_resolver.select_font = Box::new(|_, fonts| Some(fonts.faces().next()?.id));
    usvg::Tree::from_data(svg, &options).map_err(io::Error::other)
}

fn png(tree: &usvg::Tree) -> io::Result<Vec<u8>> {
    let size = tree.size();
    let largest_scale = (MOST_PIXELS / (size.width() * size.height())).sqrt();
    let scale = MAGNIFICATION.min(largest_scale);
    // Rounding down leaves no transparent edge.
    let [width, height] = [size.width(), size.height()].map(|side| (side * scale) as u32);
    let mut pixels =
        Pixmap::new(width, height).ok_or_else(|| io::Error::other("the picture is empty"))?;
    resvg::render(
        tree,
        Transform::from_scale(scale, scale),
        &mut pixels.as_mut(),
    );
    pixels.encode_png().map_err(io::Error::other)
}

fn pdf(tree: usvg::Tree) -> io::Result<Vec<u8>> {
    // Writing a tree out turns its text into outlines. svg2pdf could embed the font instead, but
    // only with a second set of font libraries.
    let outlined = tree.to_string(&usvg::WriteOptions::default());
    drop(tree);
    let tree = parse(outlined.as_bytes())?;
    let longest = tree.size().width().max(tree.size().height());
    let dpi = SVG_DPI.max(longest / LONGEST_PAGE);
    let options = svg2pdf::ConversionOptions::default();
    svg2pdf::to_pdf(&tree, options, svg2pdf::PageOptions { dpi })
        .map_err(|error| io::Error::other(error.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(text: &str) -> String {
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20" font-family="Helvetica"><text y="15">{text}</text></svg>"#
        )
    }

    #[test]
    fn latin_greek_and_cyrillic_letters_are_drawn_in_both_formats() {
        for format in [Format::Png, Format::Pdf] {
            let drawn = ["", "é", "λ", "ж", "菌"].map(|text| {
                let mut bytes = Vec::new();
                format.write(&mut bytes, picture(text).as_bytes()).unwrap();
                bytes
            });
            assert_eq!(std::collections::HashSet::from(drawn).len(), 5);
        }
        assert_eq!(first_without_glyph("é λ ж 菌"), Some('菌'));
    }
}
