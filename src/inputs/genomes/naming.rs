//! Names a genome so that its first word finds its lineage, and tells it from the other genomes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::Taxonomy;
use crate::base::io::names::stem;
use crate::taxonomy::is_accession;

/// A FASTA file of references.
pub(crate) struct GenomeFile {
    pub path: PathBuf,
    /// The file's name without extensions. Where other folders have that name too, the folders that
    /// tell them apart come first, as in `mouse/bins/bin.1`. Where its own has it twice, the extensions stay.
    label: String,
    /// The name of its folder, if no other genome is in there.
    own_folder: Option<String>,
}

impl GenomeFile {
    pub(super) fn label_all(paths: Vec<PathBuf>) -> Vec<Self> {
        let mut genomes_in = HashMap::<&Path, usize>::new();
        // For each file name, the innermost folder that has all the files of that name under it.
        let mut common_folders = HashMap::<String, &Path>::new();
        let mut namesakes = HashMap::<PathBuf, usize>::new();
        for path in &paths {
            *namesakes
                .entry(path.with_file_name(stem(path)))
                .or_default() += 1;
            let folder = folder_of(path);
            *genomes_in.entry(folder).or_default() += 1;
            let common = common_folders.entry(stem(path)).or_insert(folder);
            *common = common
                .ancestors()
                .find(|above| folder.starts_with(above))
                .unwrap_or(Path::new(""));
        }
        let label = |path: &PathBuf| {
            let folder = folder_of(path);
            let distinct = folder
                .strip_prefix(common_folders[&stem(path)])
                .unwrap_or(folder);
            let own_folder = folder.file_name().filter(|_| genomes_in[folder] == 1);
            let name = match namesakes[&path.with_file_name(stem(path))] {
                1 => stem(path).into(),
                _ => path.file_name().unwrap_or_default().to_owned(),
            };
            Self {
                path: path.clone(),
                label: distinct.join(name).to_string_lossy().into(),
                own_folder: own_folder.map(|name| name.to_string_lossy().into()),
            }
        };
        paths.iter().map(label).collect()
    }

    /// The name of the whole file as one genome, given its first header.
    ///
    /// A taxonomy may know it by its file, that header, the accession in its file's name, or its folder.
    pub fn genome_name(&self, header: &str, taxonomy: &Taxonomy) -> String {
        let is_known = |name: &str| taxonomy.lineage(name).is_some();
        let stem = stem(&self.path);
        // A name that other files have too must not stand for this one, unless it is an accession.
        let by_file = [self.label.as_str(), &stem]
            .into_iter()
            .find(|&name| (name == self.label || is_accession(name)) && is_known(name));
        if is_known(header) && by_file.is_none() {
            return header.into();
        }
        let otherwise = [assembly_accession(&stem), self.own_folder.as_deref()];
        let known = by_file.or(otherwise.into_iter().flatten().find(|name| is_known(name)));
        let identifier = known.unwrap_or(&self.label);
        let header_will_do = header.starts_with(identifier)
            && taxonomy.lineage(header) == taxonomy.lineage(identifier);
        if header_will_do {
            header.into()
        } else {
            format!("{identifier} {header}").trim().into()
        }
    }

    /// The name of one record as a genome.
    pub fn record_name(&self, header: &str) -> String {
        if header.is_empty() {
            self.label.clone()
        } else {
            header.into()
        }
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// The `GCF_000005845.2` of NCBI's `GCF_000005845.2_ASM584v2_genomic`.
pub(super) fn assembly_accession(stem: &str) -> Option<&str> {
    let rest = stem.strip_prefix("GCF_").or(stem.strip_prefix("GCA_"))?;
    let (_, after) = rest.split_once('_')?;
    stem.strip_suffix(after)?.strip_suffix('_')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_of_the_same_name_are_told_apart_by_their_folders() {
        let paths = [
            "run/a/bins/bin.1.fa",
            "run/b/bins/bin.1.fa",
            "run/b/bins/bin.2.fa.gz",
            "run/x.fa",
            "run/x.fna",
        ];
        let files = GenomeFile::label_all(paths.map(PathBuf::from).into());
        let table = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&table, "ident,lineage\nbin.1,d__Bacteria\n").unwrap();
        let taxonomy = Taxonomy::open(&table).unwrap();
        let names: Vec<_> = files
            .iter()
            .map(|file| file.genome_name("k141_7", &taxonomy))
            .collect();
        assert_eq!(
            names,
            [
                "a/bins/bin.1 k141_7",
                "b/bins/bin.1 k141_7",
                "bin.2 k141_7",
                "x.fa k141_7",
                "x.fna k141_7"
            ]
        );
    }
}
