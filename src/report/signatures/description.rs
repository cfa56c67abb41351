//! The name, parameters and size of each sketch, as text and as CSV.

use std::path::Path;

use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Output, Pending};
use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::base::io::text::printable;
use crate::collection::{Found, IfNone, Subset};
use crate::formats::signature::{Record, Signature};

const COLUMNS: &str = "signature_file md5 ksize moltype num scaled n_hashes seed with_abundance \
    name filename license sum_hashes";

/// Hands a paragraph on each sketch to `show` as soon as it is read, and writes its row to `csv`.
pub(crate) fn describe(
    inputs: &Subset,
    csv: Option<&Destination>,
    mut show: impl FnMut(&str) -> Result<()>,
) -> Result<Pending> {
    let mut table = csv.map(CsvFile::create).transpose()?;
    let describe_one = |Found { signature, locator }| {
        let file = inputs.collection.source(locator).label();
        Ok(Description::of(&signature, file))
    };
    inputs.scan(IfNone::Warn, describe_one, |description| {
        show(&format!("---\n{}\n\n", description.lines().join("\n")))?;
        if let Some(table) = &mut table {
            table.add(&description)?;
        }
        Ok(())
    })?;
    table.map_or(Ok(Pending::default()), CsvFile::finish)
}

struct CsvFile<'a> {
    path: &'a Path,
    writer: TableWriter<Output>,
}

impl<'a> CsvFile<'a> {
    fn create(destination: &'a Destination) -> Result<Self> {
        let path = destination.path();
        let output = Output::create(destination)?;
        let writer = TableWriter::with_header(output, Style::Csv, COLUMNS).in_file(path)?;
        Ok(Self { path, writer })
    }

    fn add(&mut self, description: &Description) -> Result<()> {
        self.writer.row(description.cells()).in_file(self.path)
    }

    fn finish(self) -> Result<Pending> {
        self.writer.finish().in_file(self.path)?.finish()
    }
}

pub(super) struct Description {
    /// The file that the signature was loaded from.
    file: String,
    record: Record,
    total_count: u64,
}

impl Description {
    pub fn of(signature: &Signature, file: String) -> Self {
        Self {
            file,
            record: signature.record(),
            total_count: signature.sketch().total_count(),
        }
    }

    /// The row under [`COLUMNS`].
    fn cells(&self) -> Vec<Cell<'_>> {
        let record = &self.record;
        let params = &record.params;
        let (scaled, num) = params.sampling.columns();
        cells![
            &self.file,
            record.md5.to_string(),
            params.ksize.get(),
            params.molecule.name(),
            num,
            scaled,
            record.hashes,
            params.seed,
            u32::from(params.abundance),
            &record.name,
            &record.filename,
            "CC0",
            self.total_count
        ]
    }

    pub fn lines(&self) -> [String; 8] {
        let record = &self.record;
        let params = &record.params;
        let (scaled, num) = params.sampling.columns();
        [
            format!("signature filename: {}", printable(&self.file)),
            format!("signature: {}", name_or_mark(&record.name)),
            format!("source file: {}", name_or_mark(&record.filename)),
            format!("md5: {}", record.md5),
            format!(
                "k={} molecule={} num={num} scaled={scaled} seed={} track_abundance={}",
                params.ksize,
                params.molecule,
                params.seed,
                u32::from(params.abundance)
            ),
            format!("size: {}", record.hashes),
            format!("sum hashes: {}", self.total_count),
            "signature license: CC0".into(),
        ]
    }
}

fn name_or_mark(name: &str) -> String {
    match name {
        "" => "** no name **".into(),
        _ => printable(name),
    }
}
