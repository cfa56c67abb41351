//! Mates that follow one another in one file. Trimming leaves some reads without theirs, so each
//! pair is known by its names and not by its place.

use std::path::Path;

use super::stream::{Cursor, Feed, Fragments};
use crate::Result;
use crate::formats::sequence::identifier;
use crate::formats::sequence::whole::first_names;

/// Whether a file starts with two pairs. One is no proof, since the SRA numbers single reads as
/// `SRR7.1`, `SRR7.2` and so on; and a file in which all reads have one name has no pairs.
pub(super) fn is_interleaved(path: &Path) -> bool {
    let names = first_names(path, 4);
    let words = names
        .iter()
        .filter_map(|name| name.split_whitespace().next());
    let words: Vec<_> = words.map(str::as_bytes).collect();
    let [a, b, c, d, ..] = words[..] else {
        return false;
    };
    are_mates(a, b) && are_mates(c, d) && !are_mates(b, c)
}

/// This is stricter than for two files, since PacBio's subreads also differ only after a slash.
fn are_mates(first: &[u8], second: &[u8]) -> bool {
    match (first, second) {
        ([one @ .., b'1'], [other @ .., b'2']) => {
            one == other && matches!(one.last(), Some(b'/' | b'.' | b'_' | b':'))
        }
        _ => first == second,
    }
}

/// Passes the pairs and the lone reads of the feed's next file to `emit`.
pub(super) fn for_each(
    feed: &mut Feed,
    mut emit: impl FnMut(Fragments) -> Result<()>,
) -> Result<()> {
    loop {
        match feed.available()? {
            0 => return Ok(()),
            // Its mate would be in the next batch.
            1 => {
                let first = feed.take(1);
                let has_ended = feed.available()? == 0;
                let has_mate = !has_ended && are_mates(name(&first, 0), name(feed.next(), 0));
                emit(Fragments::new(1, first, has_mate.then(|| feed.take(1))))?;
                if has_ended {
                    return Ok(());
                }
            }
            available => emit(take_alike(feed, available))?,
        }
    }
}

/// As many pairs in a row as there are among the `available` reads, or else as many lone reads.
fn take_alike(feed: &mut Feed, available: usize) -> Fragments {
    let next = feed.next();
    let starts_pair = |&number: &usize| are_mates(name(next, number), name(next, number + 1));
    let starts = 0..available - 1;
    match starts.clone().step_by(2).take_while(starts_pair).count() {
        0 => {
            let lone = starts.take_while(|number| !starts_pair(number)).count();
            Fragments::new(lone, feed.take(lone), None)
        }
        pairs => {
            let [first, second] = feed.take(2 * pairs).alternating();
            Fragments::new(pairs, first, Some(second))
        }
    }
}

fn name(cursor: &Cursor, number: usize) -> &[u8] {
    identifier(cursor.read(number).text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_interleaved_if_it_starts_with_two_pairs() {
        for (names, expected) in [
            ("a/1 a/2 b/1 b/2", true),
            ("a a b b c", true),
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
