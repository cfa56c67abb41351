//! What must hold for any bytes. The targets in `fuzz/` call these, and so do seeded tests.

use std::io::{self, Read, Write};
use std::sync::Arc;

use crate::base::compression::WholeInflater;
use crate::base::compression::gzip::{Checks, GzipReader, pieces};
use crate::formats::sequence::{Batch, Keep, Parser};
use crate::formats::signature::json;
use crate::{Collection, Gather, Params, Signature};

/// The `(name, sequence)` records of `text`, when it is fed `size` bytes at a time.
pub(crate) fn records(text: &[u8], size: usize) -> Result<Vec<(String, String)>, String> {
    let new_parser = || Parser::new(3, Keep::Names);
    let mut parser = new_parser();
    let mut batches: [Batch; 2] = Default::default();
    let (mut names, mut letters) = (Vec::new(), Vec::new());
    for (chunk, last) in text
        .chunks(size)
        .map(|chunk| (chunk, false))
        .chain([(&[][..], true)])
    {
        let preview = new_parser().preview(chunk, &mut batches[1]);
        let filled = parser
            .feed_previewed(chunk, last, preview, &mut batches)
            .map_err(|damage| damage.to_string())?;
        for batch in &mut batches[..filled] {
            assert!(letters.ends_with(&batch.letters[..batch.seen]));
            assert_eq!(
                batch.first_record,
                names.len() as u64 + u64::from(!batch.resumed)
            );
            letters.extend_from_slice(&batch.letters[batch.seen..]);
            names.append(&mut batch.names);
        }
    }
    let letters = String::from_utf8_lossy(&letters);
    assert_eq!(names.len(), letters.matches('\n').count());
    Ok(names
        .into_iter()
        .zip(letters.lines().map(String::from))
        .collect())
}

/// Records do not depend on where the text is cut. Single bytes never take the fast path.
pub fn sequences(text: &[u8]) {
    let whole = records(text, text.len().max(1)).ok();
    [1, 2 + text.len() % 37]
        .into_iter()
        .for_each(|size| assert_eq!(records(text, size).ok(), whole));
}

/// The text of a gzip file, when every span of about `span_text` bytes of it is inflated ahead.
/// Also how many pieces came from such guesses.
pub(crate) fn inflated_ahead(file: &[u8], span_text: usize) -> io::Result<(Vec<u8>, usize)> {
    let piece_size = span_text.div_ceil(3);
    let mut reader = pieces::Reader::new(
        Arc::new(file.to_vec()),
        file.len() as u64,
        piece_size,
        span_text,
    );
    let mut checks = Checks::default();
    let mut text = Vec::new();
    let mut guessed = 0;
    loop {
        while let Some(span) = reader.ahead().claim(3) {
            span.inflate();
        }
        let mut buffer = Vec::new();
        let (piece, is_last) = reader.next(&mut buffer)?;
        // Only the reader's own pieces are in the buffer at once.
        guessed += usize::from(buffer.is_empty());
        let (part, sums) = piece.finish(&mut buffer);
        checks.append(&sums).map_err(|(_, fault)| fault)?;
        text.extend_from_slice(part);
        if is_last {
            return Ok((text, guessed));
        }
    }
}

/// What zlib inflates, lauter inflates to the same bytes. What lauter inflates is never other bytes.
/// Inflating ahead changes neither, and nor does inflating whole a file that is small enough.
pub fn gzip(bytes: &[u8]) {
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let accepted = GzipReader::new(bytes).read_to_end(&mut ours).is_ok();
    let ahead = inflated_ahead(bytes, (ours.len() / 16).max(1500));
    assert!(ahead.ok().map(|(text, _)| text).as_ref() == accepted.then_some(&ours));
    // One inflater serves both files, as it serves many in a database.
    let mut whole = WholeInflater::new();
    assert!(
        whole
            .inflate(bytes)
            .is_none_or(|text| accepted && text == ours)
    );
    if flate2::read::MultiGzDecoder::new(bytes)
        .read_to_end(&mut theirs)
        .is_ok()
    {
        assert!(accepted && ours == theirs);
    }
    // A fuzzer cannot forge checksums, so the text before a fault is compared too.
    assert!(ours.starts_with(&theirs) || theirs.starts_with(&ours));
    if let Some(stream) = bytes.get(10..) {
        let mut text = Vec::new();
        let mut zlib = flate2::bufread::DeflateDecoder::new(stream);
        if zlib.read_to_end(&mut text).is_ok() && (zlib.total_in() as usize) < stream.len() {
            let trailer = [crc32fast::hash(&text), text.len() as u32]
                .map(u32::to_le_bytes)
                .concat();
            let member = [
                &[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0],
                &stream[..zlib.total_in() as usize],
                &trailer,
            ]
            .concat();
            ours.clear();
            assert!(GzipReader::new(&member[..]).read_to_end(&mut ours).is_ok() && ours == text);
            let ahead = inflated_ahead(&member, (text.len() / 16).max(1500));
            assert!(ahead.is_ok_and(|(ours, _)| ours == text));
            // The checksum would hide wrong bytes as a refusal, so a refusal needs its reason.
            let expected = (text.len() <= WholeInflater::MOST_TEXT).then_some(&text[..]);
            assert!(whole.inflate(&member) == expected);
        }
    }
}

fn signatures_in(text: &[u8]) -> Option<Vec<Signature>> {
    let mut reader = json::Reader::new(text).ok()?;
    std::iter::from_fn(|| reader.next().transpose())
        .collect::<Result<_, _>>()
        .ok()
}

/// A signature that loads is sorted, and is the same after it has been written and read.
pub fn signatures(text: &[u8]) {
    for signature in signatures_in(text).unwrap_or_default() {
        assert!(signature.sketch().hashes().is_sorted_by(|a, b| a < b));
        let mut written = b"[".to_vec();
        json::write_record(std::slice::from_ref(&signature), &mut written)
            .expect("writing to memory succeeds");
        written.push(b']');
        let again = signatures_in(&written).expect("what was written loads");
        assert!(again[0].sketch() == signature.sketch() && again[0].name() == signature.name());
    }
}

/// Parameters print as text that parses to them.
pub fn params(text: &[u8]) {
    if let Ok(params) = String::from_utf8_lossy(text).parse::<Params>() {
        assert_eq!(params.to_string().parse::<Params>().ok(), Some(params));
    }
}

/// No index makes reading or gather panic, and a gather never explains more than its query.
pub fn index(bytes: &[u8]) {
    let mut file =
        tempfile::NamedTempFile::with_suffix(".lauter").expect("there is a temporary folder");
    file.write_all(bytes).expect("there is room for the file");
    let Ok(collection) = Collection::open([&file]) else {
        return;
    };
    for (_, index) in collection.indexes() {
        drop(index.taxonomy());
        for query in (0..index.len().min(3)).filter_map(|id| index.signature(id).ok()) {
            let found = Gather {
                keep_ties: true,
                ..Gather::new().threshold_bp(0)
            }
            .run(query.sketch(), &collection);
            assert!(found.iter().all(|found| found.f_weighted_found() <= 1.0));
        }
        drop(index.verify());
    }
}

#[cfg(test)]
mod tests {
    fn hold_for_mutations_of(sample: &[u8], property: fn(&[u8])) {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut bytes = sample.to_vec();
            for _ in 0..rng.u32(1..4) {
                let (at, byte) = (rng.usize(..bytes.len()), *rng.choice(sample).unwrap());
                match rng.u32(..8) {
                    0 => bytes.insert(at, byte),
                    1 => drop(bytes.remove(at)),
                    2 => bytes[at] = rng.u8(..),
                    _ => bytes[at] = byte,
                }
            }
            property(&bytes);
        }
    }

    #[test]
    fn the_properties_hold_for_mutated_files() {
        let file = |name| std::fs::read(format!("testdata/{name}")).unwrap();
        hold_for_mutations_of(
            b"@a\nACGT\n+\nIIII\n@b\r\nAC\r\n+b\r\n@I\r\n\n>c d\nAC \nGT\n",
            super::sequences,
        );
        hold_for_mutations_of(&file("viruses/dwv.fa.gz"), super::gzip);
        hold_for_mutations_of(&file("expected/sig-sets/all.sig"), super::signatures);
        hold_for_mutations_of(b"dayhoff,k=16,scaled=200,seed=1,abund", super::params);
        hold_for_mutations_of(&file("formats/v1.lauter"), super::index);
    }
}
