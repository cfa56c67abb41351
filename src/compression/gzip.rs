//! Gzip framing (RFC 1952): any number of members, each checked against its length and CRC.

use std::io::{self, Read, Write};

use super::inflate::{Bits, INPUT_SLACK, Inflater, OUTPUT_SLACK, WINDOW, Window};
use crate::error::Damage;
use crate::stream::read_fully;

pub(crate) const MAGIC: [u8; 2] = [0x1f, 0x8b];
/// How many compressed bytes are read at a time.
const INPUT: usize = 64 << 10;
/// The only compression method that gzip has.
const DEFLATE: u8 = 8;
/// A member ends with its CRC and its length, of four bytes each.
pub(super) const TRAILER: usize = 8;

/// The flags that say which optional fields a header has, in the order of those fields.
mod flag {
    pub const EXTRA: u8 = 0x04;
    pub const NAME: u8 = 0x08;
    pub const COMMENT: u8 = 0x10;
    pub const HEADER_CRC: u8 = 0x02;
    pub const RESERVED: u8 = 0xe0;
}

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
    /// Whether the file ends at `filled`. Zeros then follow, as the inflater's slack.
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
        // The rest are a time, a level and an operating system.
        let [method, flags, ..] = self.bytes::<8>()?;
        if method != DEFLATE || flags & flag::RESERVED != 0 {
            return Err(self.corrupt("unknown method or flags in a header"));
        }
        self.skip_optional_fields(flags)?;
        Ok(true)
    }

    fn skip_optional_fields(&mut self, flags: u8) -> io::Result<()> {
        if flags & flag::EXTRA != 0 {
            let length = u16::from_le_bytes(self.bytes()?);
            for _ in 0..length {
                self.bytes::<1>()?;
            }
        }
        for text in [flag::NAME, flag::COMMENT] {
            if flags & text != 0 {
                // A text ends with a zero byte.
                while self.bytes()? != [0] {}
            }
        }
        if flags & flag::HEADER_CRC != 0 {
            self.bytes::<2>()?;
        }
        Ok(())
    }

    /// Inflates as far as the bytes in hand and the room in `window` allow. Returns whether the
    /// member's data ended.
    fn inflate(&mut self, inflater: &mut Inflater, window: &mut Window) -> io::Result<bool> {
        self.top_up()?;
        let limit = if self.exhausted {
            // A little way into the zeros, so that a cut-off member overruns and is caught below.
            self.filled + 16
        } else {
            self.filled - INPUT_SLACK
        };
        let mut bits = Bits {
            bytes: &self.buffer,
            position: self.position,
            limit,
        };
        let outcome = inflater.run(&mut bits, window);
        self.position = bits.position;
        // This comes first, since the zeros after a cut may also have looked corrupt.
        if self.exhausted && self.position / 8 + TRAILER > self.filled {
            return Err(self.truncated());
        }
        outcome.map_err(|fault| self.corrupt(fault))
    }

    /// Reads a member's trailer, which starts at the next whole byte.
    fn end_member(&mut self, checks: Checks) -> io::Result<()> {
        self.position = self.position.next_multiple_of(8);
        let crc = u32::from_le_bytes(self.bytes()?);
        let length = u32::from_le_bytes(self.bytes()?);
        if crc != checks.crc.finalize() || length != checks.length {
            return Err(self.corrupt("a member does not match its checksum"));
        }
        Ok(())
    }
}

/// What the trailer of a member has to confirm.
#[derive(Default)]
struct Checks {
    crc: crc32fast::Hasher,
    /// Modulo 2³², as it is stored.
    length: u32,
}

impl Checks {
    fn add(&mut self, text: &[u8]) {
        self.crc.update(text);
        self.length = self.length.wrapping_add(text.len() as u32);
    }
}

/// The members of a file, one after another.
struct Members<R> {
    input: Compressed<R>,
    inflater: Inflater,
    /// `None` between members.
    member: Option<Checks>,
}

impl<R: Read> Members<R> {
    /// Decodes into `bytes` from `start` until that is nearly full or the file ends. Returns where it stopped.
    fn fill(&mut self, bytes: &mut [u8], start: usize) -> io::Result<usize> {
        let mut window = Window {
            bytes,
            position: start,
        };
        while window.position < window.limit() {
            let mut checks = match self.member.take() {
                Some(checks) => checks,
                None if self.input.start_member()? => Checks::default(),
                None => break,
            };
            let before = window.position;
            let ended = self.input.inflate(&mut self.inflater, &mut window)?;
            checks.add(&window.bytes[before..window.position]);
            if ended {
                self.input.end_member(checks)?;
            } else {
                self.member = Some(checks);
            }
        }
        Ok(window.position)
    }
}

/// Decompresses a gzip file.
pub(crate) struct GzipReader<R> {
    members: Members<R>,
    /// The last [`WINDOW`] bytes of earlier text, which matches refer to, and then room for new text.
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
}
