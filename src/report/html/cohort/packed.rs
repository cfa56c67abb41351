//! Data made small enough for a page: deflated, and then in base64. `unpack.js` reads it.

use std::io::{self, BufWriter, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Packed(String);

impl Packed {
    pub fn json(value: &impl Serialize) -> io::Result<Self> {
        let mut out = BufWriter::new(deflater());
        serde_json::to_writer(&mut out, value)?;
        Self::finish(out.into_inner()?)
    }

    /// The lowest bytes of all numbers come first, then the next ones, for as long as any is not 0.
    /// Bytes of one place resemble each other, and so deflate better. The sign is the lowest bit.
    pub fn integers(numbers: impl Iterator<Item = i32>) -> io::Result<Self> {
        let folded: Vec<_> = numbers.map(|n| ((n << 1) ^ (n >> 31)) as u32).collect();
        let largest = folded.iter().max().unwrap_or(&0);
        let mut out = deflater();
        for shift in (0..32).step_by(8).filter(|shift| largest >> shift != 0) {
            let bytes: Vec<_> = folded.iter().map(|n| (n >> shift) as u8).collect();
            out.write_all(&bytes)?;
        }
        Self::finish(out)
    }

    /// Each number as its difference from the one before.
    pub fn differences(numbers: impl Iterator<Item = i32>) -> io::Result<Self> {
        Self::integers(numbers.scan(0, |last, n| Some(n - std::mem::replace(last, n))))
    }

    fn finish(deflater: ZlibEncoder<Vec<u8>>) -> io::Result<Self> {
        Ok(Self(BASE64_STANDARD.encode(deflater.finish()?)))
    }

    /// The bytes that it takes in the page.
    pub fn size(&self) -> usize {
        self.0.len()
    }
}

fn deflater() -> ZlibEncoder<Vec<u8>> {
    ZlibEncoder::new(Vec::new(), Compression::default())
}
