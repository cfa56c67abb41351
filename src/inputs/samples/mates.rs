//! Paired reads: which files and which reads are mates, and the name that two files share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Lane;
use crate::base::io::names::stem;
use crate::base::io::{input, text};
use crate::formats::sequence::whole::first_names;

const SEPARATORS: [char; 3] = ['_', '.', '-'];
/// The words in a file's name that stand for a first and a second mate. Trimmomatic writes `1P` and `2P`.
const MARKS: [[&str; 2]; 7] = [
    ["1", "2"],
    ["r1", "r2"],
    ["read1", "read2"],
    ["1p", "2p"],
    ["forward", "reverse"],
    ["fwd", "rev"],
    ["f", "r"],
];
/// Files are mates if this many of their first reads are. One is no proof: the SRA numbers single
/// reads `SRR7.1`, `SRR7.2` and so on, and a splitter may deal them out in turn.
const CONFIRMING: usize = 4;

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
    let reason = match first_mismatch(first, second) {
        Some(reads) => reads,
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
    let is_the_mates = |&at: &usize| Some(at) == last_mark || first[at].len() > 1;
    first.len() == second.len()
        && differing.iter().all(steps_to_second)
        && differing.iter().any(is_the_mates)
}

/// Two of the files' first reads that are no mates, in words.
fn first_mismatch(first: &Path, second: &Path) -> Option<String> {
    let [firsts, seconds] = [first, second].map(|file| first_reads(file, CONFIRMING));
    let mut pairs = firsts.iter().zip(&seconds);
    let (one, other) = pairs.find(|(one, other)| !are_mates(one, other))?;
    let [one, other] = [one, other].map(|name| text::printable(name));
    Some(format!("`{one}` and `{other}` are among their first reads"))
}

/// The one rule for files that nobody has paired: two in a folder are mates if their names say so,
/// and their reads' names do too. The order is that of the `files`, less the second mates.
pub(crate) fn pair_up(files: &[PathBuf]) -> Vec<Lane<'_>> {
    let mut alike = HashMap::<_, Vec<&Path>>::new();
    for file in files {
        let unmarked = words(file)
            .into_iter()
            .map(|word| mate(&word).is_none().then_some(word));
        alike
            .entry((file.parent(), Vec::from_iter(unmarked)))
            .or_default()
            .push(file);
    }
    let (mut seconds, mut firsts) = (HashMap::new(), HashMap::new());
    for group in alike.values() {
        for &first in group {
            let mut named = group.iter().filter(|second| named_as_pair(first, second));
            let is_free = |file: &Path| !seconds.contains_key(file) && !firsts.contains_key(file);
            if is_free(first)
                && let Some(&second) =
                    named.find(|second| is_free(second) && first_mismatch(first, second).is_none())
            {
                seconds.insert(first, second);
                firsts.insert(second, first);
            }
        }
    }
    let unpaired = files
        .iter()
        .map(PathBuf::as_path)
        .filter(|file| !firsts.contains_key(file));
    unpaired
        .map(|first| Lane {
            first,
            second: seconds.get(first).copied(),
        })
        .collect()
}

/// Warns of a file of a sample that starts with another's reads, as a copy or the merged lanes do, and
/// of one whose mate is missing where the others have theirs.
pub(super) fn review(sample: &str, lanes: &[Lane]) {
    if lanes.len() < 2 {
        return;
    }
    let mut starts = HashMap::new();
    for lane in lanes {
        let start = first_names(lane.first, CONFIRMING);
        if start.len() == CONFIRMING
            && let Some(other) = starts.insert(start, lane.first)
            && !named_as_pair(other, lane.first)
        {
            let [one, other] = [other, lane.first].map(Path::display);
            return log::warn!(
                "{sample}: {one} and {other} start with reads of the same names; if one holds a copy of the other, those count twice"
            );
        }
    }
    let shape = |file: &Path| words(file).len();
    let is_widowed = |lone: &&Lane| {
        lone.second.is_none()
            && without_plain_mark(lone.first).is_some()
            && lanes
                .iter()
                .any(|pair| pair.second.is_some() && shape(pair.first) == shape(lone.first))
    };
    if let Some(lone) = lanes.iter().find(is_widowed) {
        log::warn!(
            "{sample}: {} has no mate, though the sample's other files have",
            lone.first.display()
        );
    }
}

/// A file's name without its mark, if that can only be a mate's, as `R1` can and `1` cannot.
pub(super) fn without_plain_mark(file: &Path) -> Option<String> {
    let (stem, words) = (stem(file), words(file));
    let mark = words
        .iter()
        .rposition(|word| word.len() > 1 && mate(word).is_some())?;
    let length: usize = stem
        .split(SEPARATORS)
        .take(mark)
        .map(|word| word.len() + 1)
        .sum();
    Some(stem[..length.saturating_sub(1)].into())
}

/// Names without a mark, such as `left.fq`, say nothing either way. Nor do equal names in two folders.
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

/// The mate that a word of a file's name stands for.
fn mate(word: &str) -> Option<usize> {
    MARKS
        .iter()
        .find_map(|marks| Some(1 + marks.iter().position(|&mark| mark == word)?))
}

/// The first words of a file's first headers.
fn first_reads(file: &Path, count: usize) -> Vec<String> {
    let first_word = |name: &String| name.split_whitespace().next().unwrap_or_default().into();
    first_names(file, count).iter().map(first_word).collect()
}

/// Whether two reads are named as mates: alike, or but for a last mark such as `/1` or `_R1`.
/// KneadData joins a header's words, which leaves a second mark further in.
pub(crate) fn are_mates(first: impl AsRef<[u8]>, second: impl AsRef<[u8]>) -> bool {
    match (first.as_ref(), second.as_ref()) {
        // A single letter after a slash is always the mate's. PacBio's subreads have more there.
        ([one @ .., b'/', _], [other @ .., b'/', _]) if one == other => true,
        (one @ [.., b'1'], other @ [.., b'2']) if one.len() == other.len() => {
            let steps_up =
                |at: usize| (one[at], other[at]) == (b'1', b'2') && ends_in_mark(&one[..=at]);
            (0..one.len()).all(|at| one[at] == other[at] || steps_up(at))
        }
        (first, second) => first == second,
    }
}

/// Whether the last character of a name stands by itself.
fn ends_in_mark(name: &[u8]) -> bool {
    matches!(
        name,
        [.., b'.' | b'_' | b':' | b'/' | b'-', _]
            | [.., b'.' | b'_' | b':' | b'/' | b'-', b'R' | b'r', _]
    )
}

/// So many of a file's first reads tell whether it is interleaved.
pub(crate) const TELLING_READS: usize = 1000;

/// Whether the reads with these `names` come in pairs, though some may have lost their mates. Two names
/// that a third goes on from are a numbering, as `SRR7.1`, `SRR7.2` and `SRR7.3` are.
pub(crate) fn are_interleaved(names: &[impl AsRef<[u8]>]) -> bool {
    /// A file of pairs has few numberings by accident, and a file of numberings many pairs.
    const PAIRS_FOR_EACH_NUMBERING: usize = 10;
    let goes_on = |first: &[u8], second: &[u8], third: &[u8]| {
        let counts_on = third
            .strip_suffix(b"3")
            .is_some_and(|stem| Some(stem) == second.strip_suffix(b"2"));
        third == second || (first != second && counts_on)
    };
    let (mut pairs, mut numberings, mut rest) = (0, 0, names);
    while let [first, second, after @ ..] = rest {
        if !are_mates(first, second) {
            rest = &rest[1..];
            continue;
        }
        match after.first() {
            Some(third) if goes_on(first.as_ref(), second.as_ref(), third.as_ref()) => {
                numberings += 1
            }
            _ => pairs += 1,
        }
        rest = after;
    }
    pairs > 1 + PAIRS_FOR_EACH_NUMBERING * numberings
}

/// The same for a regular file. A pipe may be interleaved, since looking would use it up.
pub(crate) fn may_be_interleaved(file: &Path) -> bool {
    input::file_size(file).is_none() || are_interleaved(&first_reads(file, TELLING_READS))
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
        assert!(are_mates("read7_R1", "read7_R2"));
        assert!(are_mates("M1:7.1:N:0:ACGT#0/1", "M1:7.2:N:0:ACGT#0/2"));
        assert!(!are_mates("read11", "read12"));
        assert!(!are_mates("SRR1.1", "SRR2.1"));
        assert!(!are_mates("read7/1", "read8/2"));
    }

    #[test]
    fn a_file_is_interleaved_if_its_names_come_in_pairs_and_are_no_numbering() {
        for (names, expected) in [
            ("a/1 a/2 b/1 b/2", true),
            ("a a b b c", true),
            ("SRR7.1 SRR7.1 SRR7.2 SRR7.2 SRR7.3 SRR7.3", true),
            ("SRR7.1.1 SRR7.1.2 SRR7.2.1 SRR7.2.2", true),
            ("SRR7.1 SRR7.2 SRR7.3 SRR7.4", false),
            ("m/1/0_90 m/1/99_200 m/2/0_70 m/2/80_99", false),
            ("a/1 b/1 b/2 c/2 d/1 d/2", true),
            ("c1_1 c1_2 c2_1 c2_2 c3_1 c3_2 c3_3", false),
            ("a1 a2 b1 b2", false),
            ("r r r r", false),
            ("a/1 a/2", false),
        ] {
            assert_eq!(
                are_interleaved(&Vec::from_iter(names.split(' '))),
                expected,
                "{names}"
            );
        }
    }

    #[test]
    fn files_are_mates_if_their_names_and_their_reads_agree() {
        let folder = tempfile::tempdir().unwrap();
        let write = |(name, reads): (&str, &str)| {
            let records = reads
                .split(' ')
                .map(|read| format!("@{read} x\nAC\n+\nII\n"));
            std::fs::write(folder.path().join(name), String::from_iter(records)).unwrap();
            folder.path().join(name)
        };
        let files = [
            ("a_R1_001.fq", "x y"),
            ("a_R1_002.fq", "z"),
            ("a_R2_001.fq", "x y"),
            ("a_R2_002.fq", "z"),
            ("pass_1.fq", "SRR7.1 SRR7.3"),
            ("pass_2.fq", "SRR7.2 SRR7.4"),
        ]
        .map(write);
        let lanes = pair_up(&files);
        let pairs = lanes.iter().map(|lane| (lane.first, lane.second));
        let expected = [(0, Some(2)), (1, Some(3)), (4, None), (5, None)];
        assert!(pairs.eq(
            expected.map(|(first, second)| (&*files[first], second.map(|at: usize| &*files[at])))
        ));
    }
}
