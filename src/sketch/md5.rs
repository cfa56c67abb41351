//! The md5 that identifies a sketch in sourmash's files.

use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use super::digest::Digest;
use super::{Sketch, in_decimal};
use crate::Error;
use crate::base::parallel;

/// The digest of a sketch's stored k and hashes, as decimal text. Nothing else enters it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Md5(pub u128);

impl Md5 {
    pub fn of(sketch: &Sketch) -> Self {
        let mut digest = Digest::new();
        digest.update(sketch.params.stored_ksize().to_string().as_bytes());
        let Ok(()) = in_decimal(&sketch.hashes, None, parallel::threads(), |text| {
            digest.update(text);
            Ok::<(), Infallible>(())
        });
        Self(digest.finish())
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
