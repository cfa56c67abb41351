//! Gzip (RFC 1952): any number of members, each checked against its length and CRC.
//!
//! [`GzipReader`] reads any stream on one thread. [`pieces`] spreads a regular file over many.

mod ahead;
mod checks;
mod guess;
mod members;
pub(crate) mod pieces;
#[cfg(test)]
mod tests;

use std::io::{self, Read, Write};

use super::inflate::{OUTPUT_SLACK, WINDOW, Window};
pub(crate) use ahead::{Ahead, Span};
pub(crate) use checks::{Checks, Sum};
use members::{Members, Step};
pub(super) use members::{TRAILER, is_padding};

pub(crate) const MAGIC: [u8; 2] = [0x1f, 0x8b];

/// Decompresses a gzip file.
pub(crate) struct GzipReader<R> {
    members: Members<R>,
    checks: Checks,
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
        Self {
            members: Members::new(source, offset),
            checks: Checks::default(),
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
            self.unread = WINDOW
                ..fill(
                    &mut self.members,
                    &mut self.checks,
                    &mut self.window,
                    WINDOW,
                )?;
        }
        let mut count = (&self.window[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        // Once a large buffer holds a window's worth, the rest is inflated straight into it.
        if count >= WINDOW && out.len() >= count + WINDOW {
            count = fill(&mut self.members, &mut self.checks, out, count)?;
            self.window[..WINDOW].copy_from_slice(&out[count - WINDOW..count]);
            self.unread = WINDOW..WINDOW;
        }
        Ok(count)
    }
}

/// Decodes into `text` from `start` until that is nearly full or the file ends. Returns where it stopped.
fn fill(
    members: &mut Members<impl Read>,
    checks: &mut Checks,
    text: &mut [u8],
    start: usize,
) -> io::Result<usize> {
    let mut window = Window {
        cells: text,
        position: start,
    };
    loop {
        let before = window.position;
        let step = members.step(&mut window)?;
        checks.add(&window.cells[before..window.position]);
        match step {
            Step::Block => {}
            Step::MemberEnd(trailer) => checks.end_member(trailer)?,
            Step::Full | Step::End => return Ok(window.position),
        }
    }
}

pub(crate) fn compress(bytes: &[u8]) -> Vec<u8> {
    super::gzipped(|out| out.write_all(bytes))
}
