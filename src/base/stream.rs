//! What readers of bytes need, and `std::io` lacks.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use rawzip::ReaderAt;

/// A source of bytes.
pub(crate) type Stream = Box<dyn Read + Send>;

/// Bytes that any number of threads can read, each at its own place.
pub(crate) type SharedBytes = Arc<dyn ReaderAt + Send + Sync>;

/// Reads shared bytes from some place on.
pub(crate) struct Positioned {
    bytes: SharedBytes,
    offset: u64,
}

impl Positioned {
    pub fn new(bytes: &SharedBytes, offset: u64) -> Self {
        Self {
            bytes: Arc::clone(bytes),
            offset,
        }
    }
}

impl Read for Positioned {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read_at(out, self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

/// Fills `buffer` unless the source ends first, and returns the number of bytes read.
pub(crate) fn read_fully(source: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match source.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}

/// The first `count` bytes of a source, and the whole source again.
pub(crate) fn peek<R: Read>(
    mut source: R,
    count: usize,
) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut head = vec![0; count];
    let filled = read_fully(&mut source, &mut head)?;
    head.truncate(filled);
    Ok((head.clone(), Cursor::new(head).chain(source)))
}
