//! Reads whole records with their names, for work that hands sequences back to the user.

use std::path::Path;

use super::{Batch, Keep, Parser};
use crate::base::error::InFile;
use crate::base::io::{input, unicode};
use crate::base::stream;
use crate::{Error, Result};

/// How many bytes of text are parsed at once.
const CHUNK: usize = 4 << 20;

pub(crate) struct Record {
    /// The whole header.
    pub name: String,
    pub letters: Vec<u8>,
}

/// Hands the records of a FASTA or FASTQ file to `take`, in order and many at a time.
pub(crate) fn read(path: &Path, mut take: impl FnMut(&[Record]) -> Result<()>) -> Result<()> {
    let mut source = unicode::decoded(input::open(path)?).in_file(path)?;
    let mut parser = Parser::new(0, Keep::Names);
    let mut text = vec![0; CHUNK];
    let mut batch = Batch::default();
    // Between batches, this holds only a record that has not ended yet.
    let mut records = Vec::new();
    loop {
        let length = stream::read_fully(&mut source, &mut text).in_file(path)?;
        let is_last = length < CHUNK;
        parser
            .feed(&text[..length], is_last, &mut batch)
            .map_err(|damage| Error::damaged(path, damage))?;
        let ended = extend(&mut records, &mut batch);
        take(&records[..ended])?;
        records.drain(..ended);
        if is_last {
            return Ok(());
        }
    }
}

/// The first headers of a file, up to `count`. A pipe has none, since looking would use them up. A
/// fault ends them, and is left for a full read to report.
pub(crate) fn first_names(path: &Path, count: usize) -> Vec<String> {
    // More than the largest bacterial chromosome.
    const MOST_BYTES: usize = 20 << 20;
    let mut names = Vec::new();
    let mut collect = || {
        input::file_size(path)?;
        let mut source = unicode::decoded(input::open(path).ok()?).ok()?;
        let (mut parser, mut batch) = (Parser::new(0, Keep::Names), Batch::default());
        let mut text = vec![0; 64 << 10];
        for _ in 0..MOST_BYTES / text.len() {
            let length = stream::read_fully(&mut source, &mut text).ok()?;
            let is_last = length < text.len();
            let outcome = parser.feed(&text[..length], is_last, &mut batch);
            names.append(&mut batch.names);
            if outcome.is_err() || is_last || names.len() >= count {
                break;
            }
        }
        Some(())
    };
    collect();
    names.truncate(count);
    names
}

/// Adds the names and letters of `batch`, and returns how many of the records have ended.
fn extend(records: &mut Vec<Record>, batch: &mut Batch) -> usize {
    let begun = batch.names.drain(..).map(|name| Record {
        name,
        letters: Vec::new(),
    });
    records.extend(begun);
    let (ended, unfinished) = batch.records();
    let mut pieces: Vec<_> = ended.collect();
    let ended = pieces.len();
    pieces.push(unfinished);
    for (record, letters) in records.iter_mut().zip(pieces) {
        record.letters.extend_from_slice(letters);
    }
    ended
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_that_spans_chunks_comes_whole() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let long = "ACGTACG\n".repeat(CHUNK / 3);
        std::fs::write(&file, format!(">a x\nAC\n>b\n{long}>c\n>d\nGG")).unwrap();
        let mut lengths = Vec::new();
        read(file.path(), |records| {
            lengths.extend(
                records
                    .iter()
                    .map(|record| (record.name.clone(), record.letters.len())),
            );
            Ok(())
        })
        .unwrap();
        let expected = [("a x", 2), ("b", CHUNK / 3 * 7), ("c", 0), ("d", 2)];
        assert_eq!(
            lengths,
            expected.map(|(name, length)| (name.to_owned(), length))
        );
    }
}
