//! Puts the sequences of the representatives into a folder.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::Clustered;
use crate::base::error::{InFile, shown};
use crate::base::io::names::{is_fasta, stem};
use crate::base::io::output::{Folder, Output, Pending};
use crate::formats::sequence::whole;
use crate::{Error, Result};

/// The genomes by the names that their files get.
type Files<'a> = BTreeMap<OsString, &'a Clustered>;

/// Copies whole files as they are. With `each_record`, writes each genome's record into a file of its own.
pub(crate) fn write(folder: &Folder, genomes: &[&Clustered], each_record: bool) -> Result<Pending> {
    let files = name_files(genomes, each_record)?;
    refuse_other_genomes(folder.path(), &files)?;
    let mut pending = Pending::of_folder(folder.clone());
    let mut by_source = BTreeMap::<_, HashMap<_, _>>::new();
    for (name, genome) in &files {
        let records = by_source
            .entry(Path::new(&genome.record.filename))
            .or_default();
        records.insert(genome.record.name.as_str(), folder.file(name)?);
    }
    for (source, mut wanted) in by_source {
        if each_record {
            whole::read(source, |records| {
                records.iter().try_for_each(|record| {
                    pending.write_if(&wanted.remove(record.name.as_str()), |out| {
                        writeln!(out, ">{}", record.name)?;
                        out.write_all(&record.letters)?;
                        writeln!(out)
                    })
                })
            })?;
            if let Some(name) = wanted.keys().min() {
                return Err(Error::malformed(
                    source,
                    format_args!("the record `{name}` cannot be found again"),
                ));
            }
        }
        for copy in wanted.values() {
            let mut output = Output::create_precompressed(copy)?;
            io::copy(&mut File::open(source).in_file(source)?, &mut output).in_file(copy.path())?;
            pending.add(output.finish()?);
        }
    }
    Ok(pending)
}

/// A file keeps its name, unless that needed its folder to be unique. It is then called after its genome's identity, as a record is.
fn name_files<'a>(genomes: &[&'a Clustered], each_record: bool) -> Result<Files<'a>> {
    let own_name = |genome: &'a Clustered| {
        Path::new(&genome.record.filename)
            .file_name()
            .unwrap_or_default()
    };
    let mut namesakes = HashMap::<_, usize>::new();
    for genome in genomes {
        *namesakes.entry(own_name(genome)).or_default() += 1;
    }
    let mut files = Files::new();
    for &genome in genomes {
        let own = own_name(genome);
        let ident = genome.ident.replace(
            |letter: char| !letter.is_alphanumeric() && !".-".contains(letter),
            "_",
        );
        let name = match namesakes[own] {
            _ if each_record => format!("{ident}.fa").into(),
            1 if !genome.ident.contains('/') => own.to_owned(),
            _ => own
                .to_string_lossy()
                .replacen(&stem(Path::new(own)), &ident, 1)
                .into(),
        };
        if let Some(other) = files.insert(name, genome) {
            return Err(Error::invalid(format_args!(
                "`{}` and `{}` would get one file; rename either",
                other.ident, genome.ident
            )));
        }
    }
    Ok(files)
}

/// The next tool takes every genome in the folder for a representative, and none may be deleted unasked.
fn refuse_other_genomes(folder: &Path, files: &Files) -> Result<()> {
    for entry in folder.read_dir().in_file(folder)? {
        let name = entry.in_file(folder)?.file_name();
        if is_fasta(Path::new(&name)) && !files.contains_key(&name) {
            let cause = format!(
                "the folder holds {}, which is no representative; give an empty folder",
                shown(Path::new(&name))
            );
            return Err(Error::malformed(folder, cause));
        }
    }
    Ok(())
}
