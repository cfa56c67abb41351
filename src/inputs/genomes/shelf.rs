//! Finds the FASTA file of a sketched genome by its name alone, since there may be millions.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::contents::is_named_as_genes;
use super::naming::assembly_accession;
use crate::base::io::{input, names, text};
use crate::formats::sequence::is_sequence_file;
use crate::formats::signature::Record;
use crate::taxonomy::Identifiers;
use crate::{Error, Result};

#[derive(Default)]
pub(crate) struct Shelf {
    /// The files that this run has sketched itself.
    sketched: HashSet<PathBuf>,
    files: Vec<PathBuf>,
    /// The files that go by each name: without extensions, or by the accession in that.
    by_name: HashMap<String, Vec<usize>>,
    by_folder: HashMap<String, Vec<usize>>,
}

impl Shelf {
    /// Each of `paths` is a FASTA file, a folder at any depth above them, or a list of them.
    pub fn new<'a>(
        paths: &[PathBuf],
        sketched: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self> {
        let mut shelf = Self::default();
        // A database beside them may have sketches of the same genomes.
        for file in sketched {
            shelf.sketched.insert(file.into());
            shelf.add(file.into());
        }
        let mut seen = shelf.sketched.clone();
        for path in paths {
            let files = files_at(path)?;
            if files.is_empty() {
                return Err(Error::malformed(path, "there are no genomes in FASTA"));
            }
            for file in files {
                if seen.insert(file.clone()) {
                    shelf.add(file);
                }
            }
        }
        Ok(shelf)
    }

    fn add(&mut self, file: PathBuf) {
        let number = self.files.len();
        let stem = names::stem(&file);
        let identifier = assembly_accession(&stem).unwrap_or(&stem);
        let names = HashSet::from([&*stem, identifier, Identifiers::Unversioned.of(identifier)]);
        for name in names {
            self.by_name.entry(name.into()).or_default().push(number);
        }
        if let Some(folder) = file.parent().and_then(Path::file_name) {
            self.by_folder
                .entry(folder.to_string_lossy().into())
                .or_default()
                .push(number);
        }
        self.files.push(file);
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether this run has made a sketch of the file, so that there is no doubt about which genome it is.
    pub fn has_sketched(&self, file: &Path, genome: &Record) -> bool {
        self.sketched.contains(file) && file == Path::new(&genome.filename)
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The one file that is named as the sketch's was, or as its genome, or whose folder is.
    pub fn find(&self, sketch: &Record) -> Option<&Path> {
        let origin = Path::new(&sketch.filename);
        if let Some(file) = self.sketched.get(origin) {
            return Some(file);
        }
        let identifier = Identifiers::Versioned.of(&sketch.name);
        let choices = [
            self.by_name.get(&names::stem(origin)),
            self.by_name.get(identifier),
            self.by_folder.get(identifier),
            self.by_name.get(Identifiers::Unversioned.of(identifier)),
        ];
        choices
            .into_iter()
            .flatten()
            .find_map(|files| self.best(files, origin))
    }

    /// Of files with one name, such as `bin.1.fa`, the one whose folders and extension are most like those of `origin`.
    fn best(&self, files: &[usize], origin: &Path) -> Option<&Path> {
        let files = files.iter().map(|&number| self.files[number].as_path());
        let likeness = |file: &Path| {
            let folders = file.iter().rev().zip(origin.iter().rev()).skip(1);
            let same_folders = folders.take_while(|(one, other)| one == other).count();
            (
                same_folders,
                names::extension(file) == names::extension(origin),
            )
        };
        let most = files.clone().map(likeness).max()?;
        let mut best = files.filter(|file| likeness(file) == most);
        let first = best.next()?;
        // A genome may be there both compressed and not.
        let is_copy = |file: &Path| {
            file.parent() == first.parent()
                && names::stem(file) == names::stem(first)
                && names::extension(file) == names::extension(first)
        };
        best.all(is_copy).then_some(first)
    }
}

fn files_at(path: &Path) -> Result<Vec<PathBuf>> {
    if is_sequence_file(path) {
        return Ok(vec![path.into()]);
    }
    if !path.is_dir() {
        let listed = text::read_path_list(path)?;
        return Ok(listed
            .iter()
            .map(|file| input::locate(file, path))
            .collect());
    }
    let mut files = Vec::new();
    let entries = WalkDir::new(path)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter();
    for entry in entries.filter_entry(|entry| entry.depth() == 0 || !names::is_hidden(entry.path()))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            // A link that leads nowhere shows up as a missing genome, if that is needed.
            Err(error) if !error.path().is_some_and(Path::is_symlink) => {
                return Err(Error::malformed(path, error));
            }
            _ => {}
        }
    }
    files.retain(|file| names::is_fasta(file));
    // Genes give way to the genome in their folder.
    let genomes = files.iter().filter(|file| !is_named_as_genes(file));
    let with_genome: HashSet<_> = genomes
        .map(|file| file.parent().map(Path::to_owned))
        .collect();
    files.retain(|file| {
        !is_named_as_genes(file) || !with_genome.contains(&file.parent().map(Path::to_owned))
    });
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Params, Signature, Sketch};

    #[test]
    fn a_genome_is_found_by_its_file_its_accession_or_its_folder_and_never_by_a_guess() {
        let mut shelf = Shelf::default();
        let files = [
            "g/GCF_000005845.2_ASM584v2_genomic.fna.gz",
            "g/GCA_000001405.29/genome.fna",
            "g/mouse/bins/bin.1.fa",
            "g/rat/bins/bin.1.fa",
            "g/rat/bins/bin.1.fa.gz",
            "g/x.fa",
            "g/x.fna",
        ];
        files.into_iter().for_each(|file| shelf.add(file.into()));
        for (name, filename, expected) in [
            ("GCF_000005845.2 Escherichia coli", "/dev/fd/63", Some(0)),
            ("GCF_000005845.1", "", Some(0)),
            ("GCA_000001405.29 Homo sapiens", "", Some(1)),
            ("k141_7", "/elsewhere/rat/bins/bin.1.fasta", Some(3)),
            ("bin.1", "bin.1.fa", None),
            ("bin.2", "", None),
            ("contig_1", "x.fna", Some(6)),
            ("x", "", None),
        ] {
            let params: Params = "k=31".parse().unwrap();
            let mut signature =
                Signature::new(name, Sketch::from_entries(params, std::iter::empty()));
            signature.filename = Some(filename.into());
            let expected = expected.map(|number| Path::new(files[number]));
            assert_eq!(shelf.find(&signature.record()), expected, "{name}");
        }
    }
}
