//! Reference genomes that are given as FASTA.

use std::path::{Path, PathBuf};

use super::{Args, stem};
use crate::cli::{progress, sketch};
use crate::collection::writer::Writer;
use crate::error::InFile;
use crate::profile::cache::{Note, Origin};
use crate::sequence::is_sequence_file;
use crate::sketcher::{Sample, Sketched};
use crate::{Collection, Params, Result, Taxonomy};

/// The FASTA files that `path` is or holds.
pub(super) fn genomes_in(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        files = path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()).in_file(path)?;
        files.sort();
        // A damaged genome must reach the parser and fail there, so the name counts as well.
        let named_as_genome = |file: &Path| {
            let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            name.split('.').skip(1).any(|part| ["fa", "fna", "fasta", "fas"].contains(&part))
                && !name.starts_with('.')
                && name.len() > stem(file).len()
                && !name.contains(".sig")
        };
        files.retain(|file| {
            named_as_genome(file) || (!file.to_string_lossy().contains(".sig") && is_sequence_file(file))
        });
    } else {
        files.retain(|file| is_sequence_file(file));
    }
    Ok(files)
}

/// Indexes FASTA files in the output folder, unless an earlier run has.
pub(super) fn sketch_genomes(args: &Args, files: &[PathBuf], params: Params, taxonomy: &Taxonomy) -> Result<PathBuf> {
    let (path, origin) = (args.output.join("genomes.lauter"), Origin::of(&params, files.iter().chain(&args.taxonomy)));
    if Note::confirming(&path, &origin).is_some() && Collection::open([&path]).is_ok() {
        return Ok(path);
    }
    std::fs::create_dir_all(&args.output).in_file(&args.output)?;
    let samples: Vec<_> = files
        .iter()
        .map(|file| Sample { files: vec![file.clone()], params: [params].into(), protein: false })
        .collect();
    let (mut writer, sketcher) = (Writer::create(&path)?, sketch::sketcher());
    let format = writer.format();
    let encode = |number: usize, mut done: Sketched| {
        let (header, stem) = (done.name.take().unwrap_or_default(), stem(&files[number]));
        // A taxonomy knows a genome by its first header or by its file.
        let by_header = taxonomy.lineage(&header).is_some() && taxonomy.lineage(&stem).is_none();
        let name = if by_header || header.starts_with(&stem) { header } else { format!("{stem} {header}") };
        if done.sketches[0].len() < 100 {
            let (file, hashes) = (files[number].display(), done.sketches[0].len());
            log::warn!("{file}: {hashes} hashes are too few for a good estimate; lower --scaled for small genomes");
        }
        format.encode([sketch::signatures(done, name.trim(), &files[number])])
    };
    progress::sketching(&sketcher, files.iter(), || {
        sketcher.samples(&samples, encode, |_, encoded| writer.put(encoded?))
    })?;
    Note { origin, reads: None, fingerprint: String::new() }.commit_with(&path, writer.finish()?).map(|()| path)
}
