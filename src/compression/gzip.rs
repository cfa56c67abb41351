//! Gzip framing (RFC 1952): any number of members, each checked against its length and CRC.

use std::io::{self, Read, Write};

use super::inflate::{Bits, INPUT_SLACK, Inflater, OUTPUT_SLACK, WINDOW, Window};
use crate::error::Damage;
use crate::stream::read_fully;

pub(crate) const MAGIC: [u8; 2] = [0x1f, 0x8b];
const INPUT: usize = 64 << 10;

/// What may follow a member: the zeros that fill a tape's or a disk's block, and the line end that
/// `echo` or a transfer adds.
pub(super) fn is_padding(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

/// The compressed bytes in hand.
struct Compressed<R> {
    source: R,
    buffer: Vec<u8>,
    filled: usize,
    /// In bits.
    position: usize,
    /// The offset in the file of the start of the buffer.
    offset: u64,
    exhausted: bool,
}

impl<R: Read> Compressed<R> {
    /// Makes [`INPUT_SLACK`] bytes and more available, or else everything that is left.
    fn top_up(&mut self) -> io::Result<()> {
        let start = self.position / 8;
        if self.exhausted || start + 2 * INPUT_SLACK <= self.filled {
            return Ok(());
        }
        self.buffer.copy_within(start..self.filled, 0);
        self.filled -= start;
        self.position %= 8;
        self.offset += start as u64;
        self.filled += read_fully(&mut self.source, &mut self.buffer[self.filled..INPUT])?;
        self.exhausted = self.filled < INPUT;
        if self.exhausted {
            self.buffer[self.filled..].fill(0);
        }
        Ok(())
    }

    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        self.top_up()?;
        let byte = self.buffer[..self.filled].get(self.position / 8).copied();
        self.position += 8 * usize::from(byte.is_some());
        Ok(byte)
    }

    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.next_byte()?.ok_or_else(|| self.truncated())?;
        }
        Ok(bytes)
    }

    fn truncated(&self) -> io::Error {
        let size = self.offset + self.filled as u64;
        let message = format!(
            "the gzip data stops short at byte {size}: the file is truncated; fetch it again"
        );
        Damage::new(message).at_byte(size).truncated().into()
    }

    fn corrupt(&self, cause: &str) -> io::Error {
        let place = self.offset + self.position as u64 / 8;
        let message = format!("the gzip data is corrupt near byte {place}: {cause}");
        Damage::new(message).at_byte(place).into()
    }

    /// Reads a member's header. Returns `false` at the end of the file, which may be padded.
    fn start_member(&mut self) -> io::Result<bool> {
        let first = loop {
            match self.next_byte()? {
                None => return Ok(false),
                Some(byte) if is_padding(byte) => {}
                Some(byte) => break byte,
            }
        };
        if first != MAGIC[0] || self.bytes()? != [MAGIC[1]] {
            return Err(self.corrupt("what follows a member is not gzip"));
        }
        let [method, flags, ..] = self.bytes::<8>()?;
        if method != 8 || flags >= 0x20 {
            return Err(self.corrupt("unknown method or flags in a header"));
        }
        let [has_crc, has_extra, has_name, has_comment] = [2, 4, 8, 16].map(|bit| flags & bit != 0);
        if has_extra {
            for _ in 0..u16::from_le_bytes(self.bytes()?) {
                self.bytes::<1>()?;
            }
        }
        for has_text in [has_name, has_comment] {
            while has_text && self.bytes()? != [0] {}
        }
        if has_crc {
            self.bytes::<2>()?;
        }
        Ok(true)
    }
}

/// The members of a file, one after another.
struct Members<R> {
    input: Compressed<R>,
    inflater: Inflater,
    /// The CRC and length so far of the member in progress.
    member: Option<(crc32fast::Hasher, u32)>,
}

impl<R: Read> Members<R> {
    /// Decodes into `bytes` from `start` until that is nearly full or the file ends. Returns where it stopped.
    fn fill(&mut self, bytes: &mut [u8], start: usize) -> io::Result<usize> {
        let (input, mut window) = (
            &mut self.input,
            Window {
                bytes,
                position: start,
            },
        );
        while window.position < window.limit() {
            let (mut crc, length) = match self.member.take() {
                Some(member) => member,
                None if input.start_member()? => Default::default(),
                None => break,
            };
            input.top_up()?;
            let limit = if input.exhausted {
                input.filled + 16
            } else {
                input.filled - INPUT_SLACK
            };
            let (mut bits, start) = (
                Bits {
                    bytes: &input.buffer,
                    position: input.position,
                    limit,
                },
                window.position,
            );
            let outcome = self.inflater.run(&mut bits, &mut window);
            input.position = bits.position;
            // No member ends within 8 bytes of the end of the file, since its trailer follows.
            if input.exhausted && input.position / 8 + 8 > input.filled {
                return Err(input.truncated());
            }
            let ended = outcome.map_err(|fault| input.corrupt(fault))?;

            crc.update(&window.bytes[start..window.position]);
            let length = length.wrapping_add((window.position - start) as u32);
            if ended {
                input.position = input.position.next_multiple_of(8);
                if [input.bytes()?, input.bytes()?]
                    != [crc.finalize(), length].map(u32::to_le_bytes)
                {
                    return Err(input.corrupt("a member does not match its checksum"));
                }
            } else {
                self.member = Some((crc, length));
            }
        }
        Ok(window.position)
    }
}

/// Decompresses a gzip file.
pub(crate) struct GzipReader<R> {
    members: Members<R>,
    window: Vec<u8>,
    /// The part of `window` that has not been read yet. The latest output ends where this does.
    unread: std::ops::Range<usize>,
}

impl<R: Read> GzipReader<R> {
    pub fn new(source: R) -> Self {
        Self::at_offset(source, 0)
    }

    /// For members that start `offset` bytes into a file; messages count from its start.
    pub fn at_offset(source: R, offset: u64) -> Self {
        let buffer = vec![0; INPUT + 2 * INPUT_SLACK];
        let input = Compressed {
            source,
            buffer,
            filled: 0,
            position: 0,
            offset,
            exhausted: false,
        };
        let members = Members {
            input,
            inflater: Inflater::new(),
            member: None,
        };
        Self {
            members,
            window: vec![0; 2 * WINDOW + 2 * OUTPUT_SLACK],
            unread: WINDOW..WINDOW,
        }
    }
}

impl<R: Read> Read for GzipReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.window
                .copy_within(self.unread.end - WINDOW..self.unread.end, 0);
            self.unread = WINDOW..self.members.fill(&mut self.window, WINDOW)?;
        }
        let mut count = (&self.window[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        // Once a large buffer holds a window's worth, the rest is inflated straight into it. A copy
        // would be slow, since another core has usually just read that memory.
        if count >= WINDOW && out.len() >= count + WINDOW {
            count = self.members.fill(out, count)?;
            self.window[..WINDOW].copy_from_slice(&out[count - WINDOW..count]);
            self.unread = WINDOW..WINDOW;
        }
        Ok(count)
    }
}

/// A gzip writer. Decimal hashes gain under 5% from slower levels.
pub(crate) fn encoder<W: Write>(sink: W) -> flate2::write::GzEncoder<W> {
    flate2::write::GzEncoder::new(sink, flate2::Compression::new(2))
}

pub(crate) fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = encoder(Vec::with_capacity(bytes.len() / 2));
    encoder
        .write_all(bytes)
        .and_then(|()| encoder.finish())
        .expect("writing to memory succeeds")
}

#[cfg(test)]
mod tests {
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
                let (distance, longest) = (rng.usize(1..=text.len().min(reach)), 4 << rng.u32(..8));
                (0..rng.usize(3..longest)).for_each(|_| text.push(text[text.len() - distance]));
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
}
