//! The plugin's CSV: lines end in LF, `true` is in lower case, and no rows means no header either.

use serde::Serialize;

use crate::base::io::output::{Destination, Output, Pending};
use crate::{Result, Sketch};

/// Rows as text, which any thread can make.
#[derive(Default)]
pub(super) struct Rows(Option<csv::Writer<Vec<u8>>>);

impl Rows {
    /// `cells` is a tuple. Tuples and slices within it are laid out flat, and `None` is an empty cell.
    pub fn push(&mut self, cells: impl Serialize) {
        // Most sketches of a large search have no rows, and so need no writer.
        let writer = self.0.get_or_insert_with(|| {
            let mut builder = csv::WriterBuilder::new();
            builder.has_headers(false).flexible(true);
            builder.from_writer(Vec::new())
        });
        writer.serialize(cells).expect("memory takes any row");
    }

    pub fn into_text(self) -> Vec<u8> {
        let text = self.0.and_then(|writer| writer.into_inner().ok());
        text.unwrap_or_default()
    }
}

/// The cells `ksize`, `scaled` and `moltype`. For amino acids, the first is three times k.
pub(super) fn kind_of(sketch: &Sketch) -> (u32, u32, &'static str) {
    let params = sketch.params();
    let (scaled, _) = params.sampling.columns();
    (params.stored_ksize(), scaled, params.molecule.name())
}

/// A table being written.
pub(super) struct Table {
    output: Output,
    /// It is taken when the first row comes.
    header: Option<String>,
}

impl Table {
    /// `columns` are separated by white space.
    pub fn create(destination: &Destination, columns: &str) -> Result<Self> {
        let names = Vec::from_iter(columns.split_whitespace());
        Ok(Self {
            output: Output::create(destination)?,
            header: Some(names.join(",") + "\n"),
        })
    }

    /// Adds the text of some [`Rows`].
    pub fn put(&mut self, rows: &[u8]) -> Result<()> {
        if let Some(header) = self.header.take_if(|_| !rows.is_empty()) {
            self.output.put(header.as_bytes())?;
        }
        self.output.put(rows)
    }

    pub fn finish(self) -> Result<Pending> {
        self.output.finish()
    }
}
