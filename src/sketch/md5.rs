//! The md5 that identifies a sketch in sourmash's files.

use std::fmt;
use std::str::FromStr;

use md5::Digest;

use super::Sketch;
use crate::Error;

/// The digest of a sketch's stored k and hashes, as decimal text. Nothing else enters it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Md5(pub u128);

impl Md5 {
    pub fn of(sketch: &Sketch) -> Self {
        let (mut digest, mut digits) = (md5::Md5::new(), itoa::Buffer::new());
        digest.update(digits.format(sketch.params.stored_ksize()));
        let mut text = String::new();
        for hashes in sketch.hashes.chunks(256) {
            text.clear();
            hashes
                .iter()
                .for_each(|&hash| text.push_str(digits.format(hash)));
            digest.update(&text);
        }
        Self(u128::from_be_bytes(digest.finalize().into()))
    }

    /// The first eight characters.
    pub fn short(self) -> String {
        format!("{:08x}", self.0 >> 96)
    }
}

impl fmt::Display for Md5 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl FromStr for Md5 {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match u128::from_str_radix(text, 16) {
            Ok(value) if text.len() == 32 => Ok(Self(value)),
            _ => Err(Error::invalid(format_args!("`{text}` is not an md5"))),
        }
    }
}
