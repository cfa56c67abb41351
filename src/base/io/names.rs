//! What a file's name says about it.

use std::path::Path;

const COMPRESSED: [&str; 5] = ["gz", "bgz", "bz2", "xz", "zst"];
const FASTA: [&str; 4] = ["fa", "fasta", "fna", "fas"];
const FASTQ: [&str; 2] = ["fq", "fastq"];
const OTHER: [&str; 4] = ["zip", "sig", "ffn", "txt"];

/// A file's name without the extensions that say how it is stored.
pub(crate) fn stem(path: &Path) -> String {
    let says_how_stored = |extension: &str| {
        [&COMPRESSED[..], &FASTA, &FASTQ, &OTHER]
            .iter()
            .any(|known| known.contains(&extension))
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut rest = &*name;
    while let Some((before, extension)) = rest.rsplit_once('.')
        && !before.is_empty()
        && says_how_stored(&extension.to_lowercase())
    {
        rest = before;
    }
    rest.into()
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

pub(crate) fn is_fastq(path: &Path) -> bool {
    FASTQ.contains(&extension(path).as_str())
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
        for other in ["a.fa.fai", "a.fa.gz.gzi", "a.fa.sig", "fa", "a.fq"] {
            assert!(!is_fasta(Path::new(other)), "{other}");
        }
    }
}
