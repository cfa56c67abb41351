use super::*;
use crate::fuzzing::inflated_ahead;

fn zipped(bytes: &[u8], level: u32) -> Vec<u8> {
    let header = flate2::GzBuilder::new()
        .filename("name")
        .comment("note")
        .extra([1, 2, 3]);
    let mut encoder = header.write(Vec::new(), flate2::Compression::new(level));
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn unzipped(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    GzipReader::new(bytes).read_to_end(&mut out).map(|_| out)
}

/// Skewed literals, which get long codes, and repeats of every length at every distance.
fn varied(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    let mut text = vec![0];
    let copies = rng.u32(1..9);
    while text.len() < length {
        if rng.u32(..10) < copies {
            let reach = 1 << rng.u32(..16);
            let distance = rng.usize(1..=text.len().min(reach));
            let longest = 4 << rng.u32(..8);
            for _ in 0..rng.usize(3..longest) {
                text.push(text[text.len() - distance]);
            }
        } else {
            text.push((rng.u64(..).leading_zeros() * 8 + rng.u32(..8)) as u8);
        }
    }
    text.truncate(length);
    text
}

#[test]
fn inflates_what_zlib_deflates_at_every_level() {
    let mut rng = fastrand::Rng::with_seed(1);
    for level in 0..=9 {
        for length in [0, 1, 100, 5000, 70_000, 2_000_000] {
            let text = varied(&mut rng, length);
            assert!(
                unzipped(&zipped(&text, level)).unwrap() == text,
                "level {level}, {length} bytes"
            );
        }
    }
}

#[test]
fn blocks_with_fixed_codes_and_with_their_own_may_alternate() {
    let mut rng = fastrand::Rng::with_seed(3);
    let text = varied(&mut rng, 300_000);
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    // A header does not pay for a few bytes, so zlib gives those the fixed codes.
    for part in text.chunks(10_000) {
        for block in [&part[..20], &part[20..]] {
            encoder.write_all(block).unwrap();
            encoder.flush().unwrap();
        }
    }
    assert!(unzipped(&encoder.finish().unwrap()).unwrap() == text);
}

#[test]
fn members_are_joined_and_padding_is_ignored() {
    let file = [
        zipped(b"AC", 6),
        zipped(b"", 6),
        vec![0; 3],
        zipped(b"GT", 0),
        vec![0; 99],
        b"\r\n".into(),
    ]
    .concat();
    assert_eq!(unzipped(&file).unwrap(), b"ACGT");
    assert!(unzipped(&[file, b"junk".to_vec()].concat()).is_err());
}

#[test]
fn every_truncation_is_called_one() {
    for level in [0, 1, 6] {
        let file = zipped(&varied(&mut fastrand::Rng::with_seed(2), 4000), level);
        for cut in 1..file.len() {
            assert!(
                unzipped(&file[..cut])
                    .unwrap_err()
                    .to_string()
                    .contains("truncated"),
                "{level}, {cut}"
            );
        }
    }
}

#[test]
fn no_flipped_bit_changes_the_text_unnoticed() {
    let text = varied(&mut fastrand::Rng::with_seed(3), 3000);
    let file = zipped(&text, 6);
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(
            unzipped(&damaged).ok().is_none_or(|got| got == text),
            "bit {bit}"
        );
    }
}

/// Blocks of a few kilobytes, which end in every way that zlib has.
fn in_small_blocks(rng: &mut fastrand::Rng, text: &[u8]) -> Vec<u8> {
    use flate2::FlushCompress::{Finish, Full, Partial, Sync};
    let mut zlib = flate2::Compress::new(flate2::Compression::new(rng.u32(2..=9)), false);
    let mut member = Vec::with_capacity(2 * text.len() + 100);
    member.extend([0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0]);
    let mut rest = text;
    while let Some(part) = rest.split_off(..rng.usize(1..9000)) {
        let flush = [Partial, Partial, Sync, Full][rng.usize(..4)];
        zlib.compress_vec(part, &mut member, flush).unwrap();
    }
    zlib.compress_vec(rest, &mut member, Finish).unwrap();
    member.extend(
        [crc32fast::hash(text), text.len() as u32]
            .map(u32::to_le_bytes)
            .concat(),
    );
    member
}

#[test]
fn most_of_an_ordinary_file_is_inflated_ahead() {
    let text = varied(&mut fastrand::Rng::with_seed(4), 9_000_000);
    let (got, guessed) = inflated_ahead(&zipped(&text, 6), 900_000).unwrap();
    assert!(got == text);
    assert!(guessed >= 20, "{guessed} of about 30 pieces");
}

#[test]
fn inflating_ahead_is_exact_with_any_blocks_and_members_and_with_false_starts() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut guessed = 0;
    for round in 0..60 {
        let (mut file, mut text) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..30) {
            let longest = 4 << rng.u32(..16);
            let length = rng.usize(..longest);
            let mut part = varied(&mut rng, length);
            match rng.u32(..5) {
                // Stored gzip is full of headers that start no block of the outer file.
                0 => {
                    part = in_small_blocks(&mut rng, &part);
                    file.extend(zipped(&part, 0));
                }
                // Level 1 has the fixed codes.
                1 => file.extend(zipped(&part, rng.u32(..3))),
                _ => file.extend(in_small_blocks(&mut rng, &part)),
            }
            file.resize(file.len() + rng.usize(..2), 0);
            text.extend(part);
        }
        let (got, count) = inflated_ahead(&file, rng.usize(2000..60_000)).unwrap();
        assert!(got == text, "round {round}");
        guessed += count;
    }
    assert!(guessed > 300, "{guessed}");
}

#[test]
fn inflating_ahead_reports_damage_as_one_thread_does() {
    let mut rng = fastrand::Rng::with_seed(6);
    let text = varied(&mut rng, 100_000);
    let file = in_small_blocks(&mut rng, &text);
    for round in 0..300 {
        let mut damaged = file.clone();
        let place = rng.usize(1..file.len());
        match round % 3 {
            0 => damaged.truncate(place),
            _ => damaged[place] ^= 1 << rng.u32(..8),
        }
        let ahead = inflated_ahead(&damaged, 12_000).map(|(text, _)| text);
        let [ahead, serial] =
            [ahead, unzipped(&damaged)].map(|got| got.map_err(|error| error.to_string()));
        assert!(ahead == serial, "round {round}");
        crate::fuzzing::gzip(&damaged);
    }
}

#[test]
fn a_reader_stops_for_an_unfinished_span_and_goes_on_if_that_is_given_up() {
    let mut rng = fastrand::Rng::with_seed(7);
    let text = varied(&mut rng, 300_000);
    let file = in_small_blocks(&mut rng, &text);
    let size = file.len() as u64;
    let mut reader = pieces::Reader::new(std::sync::Arc::new(file), size, 5000, 40_000);
    let mut got = Vec::<u8>::new();
    let mut span = None;
    let mut waits = 0;
    loop {
        let mut buffer = Vec::new();
        let (piece, is_last) = reader.next(&mut buffer).unwrap();
        got.extend(piece.finish(&mut buffer).0);
        if is_last {
            break;
        } else if reader.ahead().is_awaited() {
            waits += 1;
            drop(span.take());
            assert!(!reader.ahead().is_awaited());
        } else if span.is_none() && waits == 0 {
            span = reader.ahead().claim(1);
        }
    }
    assert!(got == text && waits == 1);
}
