//! Checks each member's text against its trailer. Parts of the text can be summed up in any order.

use std::io;

use crate::base::error::Damage;

pub(super) fn corrupt(place: u64, cause: &str) -> io::Error {
    let message = format!("the gzip data is corrupt near byte {place}: {cause}");
    Damage::new(message).at_byte(place).into()
}

/// What a member says about its text.
#[derive(Clone, Copy)]
pub(super) struct Trailer {
    pub crc: u32,
    /// Modulo 2³².
    pub length: u32,
    /// Where in the file the member ends.
    pub place: u64,
}

/// A trailer, and how much of some text comes before it.
#[derive(Clone, Copy)]
pub(super) struct MemberEnd {
    pub after: usize,
    pub trailer: Trailer,
}

/// The checks of some text within one member, and the trailer if that member ends with it.
pub(crate) struct Sum {
    checks: Checks,
    trailer: Option<Trailer>,
}

/// The sums of `text`, in which members end as `ends` say.
pub(super) fn sums(text: &[u8], ends: &[MemberEnd]) -> Vec<Sum> {
    let parts = ends.iter().map(|end| (end.after, Some(end.trailer)));
    let mut sums = Vec::new();
    let mut start = 0;
    for (end, trailer) in parts.chain([(text.len(), None)]) {
        let mut checks = Checks::default();
        checks.add(&text[start..end]);
        sums.push(Sum { checks, trailer });
        start = end;
    }
    sums
}

/// The CRC and length of the current member so far.
#[derive(Default)]
pub(crate) struct Checks {
    crc: crc32fast::Hasher,
    length: u32,
}

impl Checks {
    pub(super) fn add(&mut self, text: &[u8]) {
        self.crc.update(text);
        self.length = self.length.wrapping_add(text.len() as u32);
    }

    pub(super) fn end_member(&mut self, trailer: Trailer) -> io::Result<()> {
        let Self { crc, length } = std::mem::take(self);
        if crc.finalize() == trailer.crc && length == trailer.length {
            Ok(())
        } else {
            Err(corrupt(
                trailer.place,
                "a member does not match its checksum",
            ))
        }
    }

    /// Takes the sums of the text that comes next. If a member ends in it that is damaged, that is
    /// returned, with the length of the text up to there.
    pub fn append(&mut self, sums: &[Sum]) -> Result<(), (usize, io::Error)> {
        let mut length = 0;
        for sum in sums {
            self.crc.combine(&sum.checks.crc);
            self.length = self.length.wrapping_add(sum.checks.length);
            length += sum.checks.length as usize;
            if let Some(trailer) = sum.trailer {
                self.end_member(trailer).map_err(|fault| (length, fault))?;
            }
        }
        Ok(())
    }
}
