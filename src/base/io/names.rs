//! What a file's name says about it.

use std::path::Path;

const COMPRESSED: [&str; 5] = ["gz", "bgz", "bz2", "xz", "zst"];
const FASTA: [&str; 5] = ["fa", "fasta", "fna", "fas", "fsa"];
const PROTEINS: [&str; 1] = ["faa"];
const FASTQ: [&str; 2] = ["fq", "fastq"];
const BAM: [&str; 2] = ["bam", "ubam"];
const OTHER: [&str; 4] = ["zip", "sig", "ffn", "txt"];

/// A file's name without the extensions that say how it is stored.
pub(crate) fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    without(&[&COMPRESSED, &FASTA, &FASTQ, &BAM, &OTHER], &name).into()
}

/// A genome's name without the ending that it has if it is called after its file.
pub(crate) fn without_fasta_ending(name: &str) -> &str {
    without(&[&COMPRESSED, &FASTA, &PROTEINS], name)
}

fn without<'a>(extensions: &[&[&str]], mut name: &'a str) -> &'a str {
    let is_known = |found: &str| {
        extensions
            .iter()
            .copied()
            .flatten()
            .any(|known| known.eq_ignore_ascii_case(found))
    };
    while let Some((before, extension)) = name.rsplit_once('.')
        && !before.is_empty()
        && is_known(extension)
    {
        name = before;
    }
    name
}

/// The last extension that is not one of compression, in lower case. Empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let extensions = name.split('.').skip(1);
    extensions
        .filter(|extension| !COMPRESSED.contains(extension))
        .last()
        .unwrap_or_default()
        .into()
}

pub(crate) fn is_fasta(path: &Path) -> bool {
    FASTA.contains(&extension(path).as_str())
}

pub(crate) fn is_proteins(path: &Path) -> bool {
    PROTEINS.contains(&extension(path).as_str())
}

pub(crate) fn is_fastq(path: &Path) -> bool {
    FASTQ.contains(&extension(path).as_str())
}

pub(crate) fn is_bam(path: &Path) -> bool {
    BAM.contains(&extension(path).as_str())
}

pub(crate) fn is_reads(path: &Path) -> bool {
    is_fastq(path) || is_bam(path)
}

/// Whether a file in a directory or archive is taken for a signature. `_N` marks a twin with the same md5.
pub(crate) fn has_signature_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .strip_suffix('_')
        .unwrap_or(&name);
    // macOS stores attributes in files that start with `._`.
    (name.ends_with(".sig") || name.ends_with(".sig.gz")) && !name.starts_with("._")
}

/// Hidden files hold what editors, macOS and unfinished transfers leave behind.
pub(crate) fn is_hidden(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The first few of `paths` and the number of the others, for a message.
pub(crate) fn some_of(paths: &[impl AsRef<Path>]) -> String {
    const SHOWN: usize = 3;
    let shown: Vec<_> = paths
        .iter()
        .take(SHOWN)
        .map(|path| path.as_ref().to_string_lossy())
        .collect();
    match paths.len() - shown.len() {
        0 => shown.join(", "),
        others => format!("{} and {others} more", shown.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_extension_before_compression_names_the_format() {
        assert!(is_fasta(Path::new("bin.1.FNA.gz")));
        assert_eq!(stem(Path::new("run/bin.1.fsa.bgz")), "bin.1");
        assert_eq!(without_fasta_ending("bin.1.FSA.bgz"), "bin.1");
        for other in ["a.fa.fai", "a.fa.gz.gzi", "a.fa.sig", "fa", "a.fq"] {
            assert!(!is_fasta(Path::new(other)), "{other}");
        }
    }
}
