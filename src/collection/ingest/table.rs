//! Sketches the genomes and proteomes that tables list, less what has been sketched before.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::base::hint::Hint;
use crate::base::io::output::{Destination, Pending};
use crate::base::io::table::{Row, Table};
use crate::base::io::table_writer::{Style, TableWriter, cells};
use crate::collection::Selection;
use crate::collection::writer::Writer;
use crate::collection::writer::manifest::ManifestWriter;
use crate::formats::signature::Record;
use crate::sketcher::{Sample, Sketched};
use crate::{Collection, Error, Params, Result, Sketcher};

/// A column of files, and whether they hold amino acids. A genome is never translated.
const FILE_COLUMNS: [(&str, bool); 2] = [("genome_filename", false), ("protein_filename", true)];

/// What to make of each row.
pub(crate) struct Request {
    pub params: Vec<Params>,
    /// Go on if a row lacks the file that a sketch needs.
    pub ignore_missing: bool,
    /// Warn of every repeated name before failing, instead of failing at the first.
    pub list_repeats: bool,
}

/// A file to sketch, and the name of its signatures.
struct Entry {
    name: String,
    sample: Sample,
}

/// The sketches that the tables ask for.
pub(crate) struct Job {
    to_do: Vec<Entry>,
    /// Those that exist already.
    done: Vec<Record>,
}

impl Job {
    /// A sketch counts as done if `existing` has one with its name and parameters.
    pub fn read(tables: &[PathBuf], request: &Request, existing: &Collection) -> Result<Self> {
        let mut done = Vec::new();
        existing.records(&Selection::default(), false, |source, record| {
            done.push(existing.located(source, record));
            Ok(())
        })?;
        let mut reader = Reader {
            request,
            existing: done
                .iter()
                .map(|record| (record.name.as_str(), record.params))
                .collect(),
            names: HashSet::new(),
            repeats: 0,
            to_do: Vec::new(),
        };
        for path in tables {
            reader.read(path)?;
        }
        let Reader {
            names,
            repeats,
            to_do,
            ..
        } = reader;
        if repeats > 0 {
            return Err(Error::invalid(format_args!("{repeats} names are repeated")));
        }
        done.retain(|record| {
            names.contains(&record.name) && request.params.contains(&record.params)
        });
        Ok(Self { to_do, done })
    }

    /// The files that are still to be sketched.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.to_do.iter().flat_map(|entry| &entry.sample.files)
    }

    pub fn sketches_done(&self) -> usize {
        self.done.len()
    }

    /// Writes a manifest of the sketches that exist already.
    pub fn stage_done(&self, destination: &Destination) -> Result<Pending> {
        let mut manifest = ManifestWriter::create(destination, false)?;
        for record in &self.done {
            manifest.add(record)?;
        }
        manifest.finish()
    }

    /// Writes sourmash's table of the sketches that are to be made.
    pub fn write_to_do(&self, sink: impl Write) -> io::Result<()> {
        let header = "filename sketchtype output_index name param_strs";
        let mut table = TableWriter::with_header(sink, Style::Csv, header)?;
        for (index, Entry { name, sample }) in self.to_do.iter().enumerate() {
            let file = sample.files[0].display().to_string();
            let kind = if sample.protein { "protein" } else { "dna" };
            let params: Vec<_> = sample
                .params
                .iter()
                .map(|params| format!("-p {params}"))
                .collect();
            table.row(cells![file, kind, index, name, params.join(" ")])?;
        }
        table.finish().map(drop)
    }

    /// Makes those sketches, and adds each to `writer` as a signature of its own.
    pub fn sketch(&self, sketcher: &Sketcher, writer: &mut Writer) -> Result<()> {
        let samples: Vec<_> = self
            .to_do
            .iter()
            .map(|entry| entry.sample.clone())
            .collect();
        let format = writer.format();
        let encode = |position: usize, sketched: Sketched| {
            let Entry { name, sample } = &self.to_do[position];
            let signatures = sketched.into_signatures(name, &sample.files[0]);
            format.encode(signatures.into_iter().map(|signature| vec![signature]))
        };
        sketcher.samples(&samples, encode, |_, encoded| writer.put(encoded?))
    }
}

/// What the tables have given so far.
struct Reader<'a> {
    request: &'a Request,
    /// The name and parameters of each sketch that need not be made.
    existing: HashSet<(&'a str, Params)>,
    names: HashSet<String>,
    repeats: usize,
    to_do: Vec<Entry>,
}

impl Reader<'_> {
    fn read(&mut self, path: &Path) -> Result<()> {
        let table = Table::open(path, &["name"])?;
        let name_column = table.require(&["name"])?;
        for row in table.rows() {
            let row = row?;
            let name = row.text(name_column);
            self.claim_name(name, &row)?;
            for (column, protein) in FILE_COLUMNS {
                let params = self.still_to_make(name, protein);
                if params.is_empty() {
                    continue;
                }
                let file = row.optional(table.column(&[column]));
                if file.is_empty() {
                    self.report_missing(name, column, &row)?;
                    continue;
                }
                let sample = Sample {
                    files: vec![file.into()],
                    params: params.into(),
                    protein,
                };
                self.to_do.push(Entry {
                    name: name.into(),
                    sample,
                });
            }
        }
        Ok(())
    }

    fn claim_name(&mut self, name: &str, row: &Row) -> Result<()> {
        if name.is_empty() {
            return Err(row.error("the name is empty"));
        }
        if !self.names.insert(name.into()) {
            let error = row.error(format_args!("the name `{name}` is repeated"));
            if !self.request.list_repeats {
                return Err(error);
            }
            log::warn!("{error}");
            self.repeats += 1;
        }
        Ok(())
    }

    /// The parameters of the sketches that a row's proteome, or else its genome, must give.
    fn still_to_make(&self, name: &str, protein: bool) -> Vec<Params> {
        let wanted = self.request.params.iter().copied();
        wanted
            .filter(|params| params.molecule.is_amino_acid() == protein)
            .filter(|&params| !self.existing.contains(&(name, params)))
            .collect()
    }

    fn report_missing(&self, name: &str, column: &str, row: &Row) -> Result<()> {
        let cause = format!("`{name}` has no {column}");
        if !self.request.ignore_missing {
            return Err(row.error(format_args!("{cause}{}", Hint::SkipMissingFiles)));
        }
        log::warn!("{}", row.error(format_args!("skipped: {cause}")));
        Ok(())
    }
}
