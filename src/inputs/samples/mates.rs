//! Paired reads: which files and which reads are mates, and the name that two files share.

use std::path::{Path, PathBuf};

use crate::base::io::names::stem;
use crate::base::io::text;
use crate::formats::sequence::whole::first_names;

const SEPARATORS: [char; 3] = ['_', '.', '-'];

/// What the names of two files share, without the mark of the mate.
pub(super) fn shared_name(first: &Path, second: &Path) -> String {
    let first = stem(first);
    let shared: String = first
        .chars()
        .zip(stem(second).chars())
        .take_while(|(a, b)| a == b)
        .map(|(a, _)| a)
        .collect();
    let before_mark = shared
        .strip_suffix(['R', 'r'])
        .filter(|rest| rest.is_empty() || rest.ends_with(SEPARATORS));
    match before_mark.unwrap_or(&shared).trim_end_matches(SEPARATORS) {
        "" => first,
        name => name.into(),
    }
}

pub(super) fn warn_if_unrelated(first: &Path, second: &Path) {
    let reason = match first_reads(first, 1)
        .pop()
        .zip(first_reads(second, 1).pop())
    {
        Some((one, other)) if !are_mates(&one, &other) => {
            let [one, other] = [one, other].map(|name| text::printable(&name));
            format!("their first reads are `{one}` and `{other}`")
        }
        _ if names_disagree(first, second) => {
            "their names are not those of a first and a second mate".into()
        }
        _ => return,
    };
    log::warn!(
        "{} and {} are given as mates, but {reason}; check the pairing",
        first.display(),
        second.display()
    );
}

/// Whether the files are named as the first and second mates of one sample.
pub(super) fn named_as_pair(first: &Path, second: &Path) -> bool {
    let first = words(first);
    let second = words(second);
    let differing: Vec<_> = (0..first.len().min(second.len()))
        .filter(|&at| first[at] != second[at])
        .collect();
    let steps_to_second = |&at: &usize| mate(&first[at]) == Some(1) && mate(&second[at]) == Some(2);
    // In `mouse_1_R1` and `mouse_2_R1` the number that differs is not the mate's. Trimmers add marks
    // of their own, as in `a_R1_val_1`, so more than one may differ.
    let last_mark = first.iter().rposition(|word| mate(word).is_some());
    let is_the_mates = |&at: &usize| Some(at) == last_mark || first[at].starts_with('r');
    first.len() == second.len()
        && differing.iter().all(steps_to_second)
        && differing.iter().any(is_the_mates)
}

/// Those of a folder's sorted files that are named as the second mate of the one before.
pub(super) fn seconds_by_name(files: &[PathBuf]) -> Vec<PathBuf> {
    let pairs = files
        .windows(2)
        .filter(|pair| named_as_pair(&pair[0], &pair[1]));
    pairs.map(|pair| pair[1].clone()).collect()
}

/// Names without a mark, such as `forward.fq`, say nothing either way. Nor do equal names in two folders.
fn names_disagree(first: &Path, second: &Path) -> bool {
    let has_mark = |file| words(file).iter().any(|word| mate(word).is_some());
    has_mark(first)
        && has_mark(second)
        && words(first) != words(second)
        && !named_as_pair(first, second)
}

fn words(file: &Path) -> Vec<String> {
    stem(file)
        .to_lowercase()
        .split(SEPARATORS)
        .map(String::from)
        .collect()
}

/// The mate that a word of a file's name stands for. Trimmomatic writes `1P` and `2P`.
fn mate(word: &str) -> Option<u8> {
    match word {
        "1" | "r1" | "read1" | "1p" => Some(1),
        "2" | "r2" | "read2" | "2p" => Some(2),
        _ => None,
    }
}

/// The first words of a file's first headers.
fn first_reads(file: &Path, count: usize) -> Vec<String> {
    let first_word = |name: &String| name.split_whitespace().next().unwrap_or_default().into();
    first_names(file, count).iter().map(first_word).collect()
}

/// Whether two reads are named as mates: alike, or but for a last mark such as `/1` and `/2`.
pub(crate) fn are_mates(first: impl AsRef<[u8]>, second: impl AsRef<[u8]>) -> bool {
    match (first.as_ref(), second.as_ref()) {
        // A single letter after a slash is always the mate's. PacBio's subreads have more there.
        ([one @ .., b'/', _], [other @ .., b'/', _]) => one == other,
        // After these there may be the number of the read.
        ([one @ .., b'1'], [other @ .., b'2']) => {
            one == other && matches!(one.last(), Some(b'.' | b'_' | b':'))
        }
        (first, second) => first == second,
    }
}

/// Whether a file starts with two pairs. One is no proof, since the SRA numbers single reads as
/// `SRR7.1`, `SRR7.2` and so on; and a file in which all reads have one name has no pairs.
pub(crate) fn is_interleaved(file: &Path) -> bool {
    matches!(&first_reads(file, 4)[..], [a, b, c, d] if are_mates(a, b) && are_mates(c, d) && (!are_mates(b, c) || a == b && b != c))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_are_named_after_what_their_files_share() {
        for (first, second, name) in [
            ("a/gut_R1.fq.gz", "a/gut_R2.fq.gz", "gut"),
            ("SRR1.2_1.fastq", "SRR1.2_2.fastq", "SRR1.2"),
            (
                "S1_L001_R1_001.fastq.gz",
                "S1_L001_R2_001.fastq.gz",
                "S1_L001",
            ),
            ("WATER1.fq", "WATER2.fq", "WATER"),
            ("R1.fq.gz", "R2.fq.gz", "R1"),
        ] {
            assert_eq!(shared_name(Path::new(first), Path::new(second)), name);
        }
    }

    #[test]
    fn file_names_disagree_only_where_they_mark_other_samples_or_mates() {
        for (first, second, disagree) in [
            ("S1_L001_R1_001.fq", "S1_L001_R2_001.fq", false),
            ("a_R1_val_1.fq", "a_R2_val_2.fq", false),
            (
                "a_R1_kneaddata_paired_1.fq",
                "a_R1_kneaddata_paired_2.fq",
                false,
            ),
            ("a_R1_1.fq", "a_R2_1.fq", false),
            ("forward.fq", "reverse.fq", false),
            ("a_R1.fq", "b_R2.fq", true),
            ("a_R2.fq", "a_R1.fq", true),
            ("mouse_1_R1.fq", "mouse_2_R1.fq", true),
            ("a_L001_R1.fq", "a_L002_R2.fq", true),
        ] {
            assert_eq!(
                names_disagree(Path::new(first), Path::new(second)),
                disagree,
                "{first} {second}"
            );
        }
    }

    #[test]
    fn reads_of_one_fragment_differ_at_most_in_the_mark_of_the_mate() {
        assert!(are_mates("M1:7:1101:3440", "M1:7:1101:3440"));
        assert!(are_mates("read7/1", "read7/2"));
        assert!(are_mates("SRR1.7.1", "SRR1.7.2"));
        assert!(!are_mates("SRR1.1", "SRR2.1"));
        assert!(!are_mates("read7/1", "read8/2"));
    }

    #[test]
    fn a_file_is_interleaved_if_it_starts_with_two_pairs() {
        for (names, expected) in [
            ("a/1 a/2 b/1 b/2", true),
            ("a a b b c", true),
            ("SRR7.1 SRR7.1 SRR7.2 SRR7.2", true),
            ("SRR7.1.1 SRR7.1.2 SRR7.2.1 SRR7.2.2", true),
            ("SRR7.1 SRR7.2 SRR7.3 SRR7.4", false),
            ("m/1/0_90 m/1/99_200 m/2/0_70 m/2/80_99", false),
            ("a1 a2 b1 b2", false),
            ("r r r r", false),
            ("a/1 a/2", false),
        ] {
            let file = tempfile::NamedTempFile::new().unwrap();
            let records = names
                .split(' ')
                .map(|name| format!("@{name} x\nAC\n+\nII\n"));
            std::fs::write(&file, String::from_iter(records)).unwrap();
            assert_eq!(is_interleaved(file.path()), expected, "{names}");
        }
    }
}
