//! The files of `sourmash sig kmers`, which are written while the search goes on.

use std::io::{self, Write};

use crate::Result;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Output, Pending};
use crate::base::io::table_writer::{Style, TableWriter, cells};
use crate::compat::kmers::Matching;

const COLUMNS: &str = "sequence_file sequence_name kmer hashval";

/// The outputs that were asked for.
pub(crate) struct Files<'a> {
    kmers: Option<(&'a Destination, TableWriter<Output>)>,
    sequences: Option<(&'a Destination, Output)>,
}

impl<'a> Files<'a> {
    pub fn create(
        kmers: Option<&'a Destination>,
        sequences: Option<&'a Destination>,
    ) -> Result<Self> {
        let mut files = Self {
            kmers: None,
            sequences: None,
        };
        if let Some(to) = kmers {
            let table = TableWriter::with_header(Output::create(to)?, Style::Csv, COLUMNS);
            files.kmers = Some((to, table.in_file(to.path())?));
        }
        if let Some(to) = sequences {
            files.sequences = Some((to, Output::create(to)?));
        }
        Ok(files)
    }

    pub fn add(&mut self, matching: &Matching) -> Result<()> {
        if let Some((to, table)) = &mut self.kmers {
            rows(table, matching).in_file(to.path())?;
        }
        if let Some((to, out)) = &mut self.sequences {
            fasta(out, matching).in_file(to.path())?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Pending> {
        let mut pending = Pending::default();
        if let Some((to, table)) = self.kmers {
            pending.add(table.finish().in_file(to.path())?.finish()?);
        }
        if let Some((_, out)) = self.sequences {
            pending.add(out.finish()?);
        }
        Ok(pending)
    }
}

fn rows(table: &mut TableWriter<impl Write>, matching: &Matching) -> io::Result<()> {
    let Matching {
        file,
        record,
        kmers,
    } = matching;
    let file = file.to_string_lossy();
    for kmer in kmers {
        let letters = kmer.spell(&record.letters);
        let letters = String::from_utf8_lossy(&letters);
        table.row(cells![&*file, &record.name, &*letters, kmer.hash])?;
    }
    Ok(())
}

fn fasta(out: &mut impl Write, Matching { record, .. }: &Matching) -> io::Result<()> {
    writeln!(out, ">{}", record.name)?;
    out.write_all(&record.letters)?;
    writeln!(out)
}
