//! Expands the paths that were given as references into FASTA files and databases of sketches.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use super::contents::Content;
use super::naming::GenomeFile;
use crate::base::io::format::Format;
use crate::base::io::names::has_signature_name;
use crate::base::io::{input, names, text};
use crate::collection::{MAX_NESTING, is_rocksdb};
use crate::{Error, Result};

/// The references of a run.
#[derive(Default)]
pub(crate) struct Sources {
    pub genomes: Vec<GenomeFile>,
    /// Whatever a [`Collection`](crate::Collection) is to open.
    pub databases: Vec<PathBuf>,
    /// How many of the databases were given before the first genome. The order decides ties.
    pub databases_before_genomes: usize,
}

enum Found {
    Genome(PathBuf),
    Database(PathBuf),
}

/// Finds references, and leaves out the run's own samples and outputs where they lie in a folder of genomes.
pub(crate) struct Search {
    sample_files: HashSet<PathBuf>,
    output: PathBuf,
    is_quiet: bool,
    is_for_removal: bool,
}

impl Search {
    pub fn new<'a>(sample_files: impl IntoIterator<Item = &'a PathBuf>, output: &Path) -> Self {
        let sample_files = sample_files
            .into_iter()
            .map(|file| input::identity(file))
            .collect();
        Self {
            sample_files,
            output: input::identity(output),
            is_quiet: false,
            is_for_removal: false,
        }
    }

    /// Says nothing of what it passes over, and takes no reads for a genome.
    pub fn quietly(self) -> Self {
        Self {
            is_quiet: true,
            ..self
        }
    }

    /// For hosts whose reads are to go: a folder's transcripts and saved hosts count too, and what is
    /// passed over gets a warning.
    pub fn for_removal(self) -> Self {
        Self {
            is_for_removal: true,
            ..self
        }
    }

    /// Each path is a FASTA file, a database, a folder at any depth above them, or a list of any of those.
    pub fn run(&self, paths: &[PathBuf]) -> Result<Sources> {
        let mut sources = Sources::default();
        let mut fasta = Vec::new();
        let mut seen = HashSet::new();
        for found in self.expand_all(paths, 0)? {
            match found {
                Found::Database(path) => {
                    sources.databases_before_genomes += usize::from(fasta.is_empty());
                    sources.databases.push(path);
                }
                Found::Genome(path) if seen.insert(input::identity(&path)) => fasta.push(path),
                Found::Genome(_) => {}
            }
        }
        Ok(Sources {
            genomes: GenomeFile::label_all(fasta),
            ..sources
        })
    }

    fn expand_all(&self, paths: &[PathBuf], depth: usize) -> Result<Vec<Found>> {
        let expanded: Vec<_> = paths
            .par_iter()
            .map(|path| self.expand(path, depth))
            .collect();
        Ok(expanded
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    /// What is not recognised here counts as a database, whose reader says what is wrong with it.
    fn expand(&self, path: &Path, depth: usize) -> Result<Vec<Found>> {
        if path.is_dir() && !is_rocksdb(path) {
            return self.folder(path);
        }
        let head = if has_signature_name(path) {
            Vec::new()
        } else {
            input::head(path).unwrap_or_default()
        };
        match Format::of(&head) {
            Format::Fasta => Ok(vec![Found::Genome(path.into())]),
            format if format.is_sequences() && !self.is_quiet => {
                log::warn!(
                    "{}: these are reads, but they stand among the databases, and so are taken for a reference genome; a sample goes before those",
                    path.display()
                );
                Ok(vec![Found::Genome(path.into())])
            }
            _ if depth < MAX_NESTING && is_list(path, &head) => self.list(path, depth),
            _ => Ok(vec![Found::Database(path.into())]),
        }
    }

    fn list(&self, list: &Path, depth: usize) -> Result<Vec<Found>> {
        let written = text::read_path_list(list)?;
        let located: Vec<_> = written
            .iter()
            .map(|path| input::locate(path, list))
            .collect();
        let found = self.expand_all(&located, depth + 1)?;
        // A list of sketches stays one database, as it is for gather.
        let only_sketches = found
            .iter()
            .all(|found| matches!(found, Found::Database(_)));
        Ok(if only_sketches && located == written {
            vec![Found::Database(list.into())]
        } else {
            found
        })
    }

    fn folder(&self, folder: &Path) -> Result<Vec<Found>> {
        let mut files = self.files_by_content(folder)?;
        let mut genomes = files.remove(&Content::Genome).unwrap_or_default();
        let mut signatures = files.remove(&Content::Signature).unwrap_or_default();

        // With no genome beside them, genes are what the user means, or `rna` is part of a virus's name.
        let with_genome: HashSet<_> = genomes
            .iter()
            .map(|file| file.parent().map(Path::to_owned))
            .collect();
        let genes = files.entry(Content::Genes).or_default();
        genomes.extend(genes.extract_if(.., |file| {
            self.is_for_removal || !with_genome.contains(&file.parent().map(Path::to_owned))
        }));
        genomes.sort();

        // Of a genome that is there as both, the FASTA is used, since it can be sketched at any k and scaled.
        let without_extensions = |file: &PathBuf| file.with_file_name(names::stem(file));
        let as_fasta: HashSet<_> = genomes.iter().map(without_extensions).collect();
        signatures.retain(|file| !as_fasta.contains(&without_extensions(file)));

        if self.is_for_removal {
            signatures.extend(files.remove(&Content::SavedHost).unwrap_or_default());
            report_passed_over(&files, log::Level::Warn);
        } else if !self.is_quiet {
            report_passed_over(&files, log::Level::Info);
        }
        if genomes.is_empty() && signatures.is_empty() {
            // Sketches that an earlier profile wrote are meant as references if there are no others.
            if files.contains_key(&Content::Output)
                && !self.output.starts_with(input::identity(folder))
            {
                return Ok(vec![Found::Database(folder.into())]);
            }
            return Err(Error::malformed(
                folder,
                "the folder has no genomes in FASTA, and no .sig or .sig.gz files",
            ));
        }
        let holds_own_files = self.output.starts_with(input::identity(folder))
            || files.contains_key(&Content::Sample)
            || files.contains_key(&Content::Output);
        if genomes.is_empty() && !holds_own_files && !self.is_for_removal {
            // A folder of signatures stays one database, as it is for gather.
            return Ok(vec![Found::Database(folder.into())]);
        }
        Ok(genomes
            .into_iter()
            .map(Found::Genome)
            .chain(signatures.into_iter().map(Found::Database))
            .collect())
    }

    fn files_by_content(&self, folder: &Path) -> Result<BTreeMap<Content, Vec<PathBuf>>> {
        let content = |file: &PathBuf| {
            if self.sample_files.contains(&input::identity(file)) {
                Content::Sample
            } else {
                Content::of(file)
            }
        };
        let files = self.walk(folder)?;
        let contents: Vec<_> = files.par_iter().map(content).collect();
        let mut by_content = BTreeMap::<_, Vec<_>>::new();
        for (file, content) in files.into_iter().zip(contents) {
            by_content.entry(content).or_default().push(file);
        }
        Ok(by_content)
    }

    /// The files at any depth. Links are followed, since workflows stage their inputs as links.
    fn walk(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let is_output = |entry: &DirEntry| {
            entry.file_type().is_dir() && input::identity(entry.path()) == self.output
        };
        let is_wanted = |entry: &DirEntry| {
            entry.depth() == 0 || !(names::is_hidden(entry.path()) || is_output(entry))
        };
        let mut files = Vec::new();
        for entry in WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(is_wanted)
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
                Ok(_) => {}
                Err(error) if error.loop_ancestor().is_some() => {}
                Err(error) if error.path().is_some_and(is_stray_link) => {}
                Err(error) => return Err(Error::malformed(folder, error)),
            }
        }
        Ok(files)
    }
}

/// A link that leads nowhere matters only if its name promises a reference.
fn is_stray_link(path: &Path) -> bool {
    let promises_reference =
        (names::is_fasta(path) || has_signature_name(path)) && !names::is_hidden(path);
    path.is_symlink() && !path.exists() && !promises_reference
}

fn is_list(path: &Path, head: &[u8]) -> bool {
    text::first_listed(head).is_some_and(|first| input::locate(&first, path).exists())
}

fn report_passed_over(files: &BTreeMap<Content, Vec<PathBuf>>, level: log::Level) {
    for (content, files) in files.iter().filter(|(_, files)| !files.is_empty()) {
        if let Some(reason) = content.reason_to_pass_over() {
            log::log!(level, "passed over {}: {reason}", names::some_of(files));
        }
    }
}
