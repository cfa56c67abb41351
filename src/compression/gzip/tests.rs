use super::*;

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
