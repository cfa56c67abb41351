//! Cuts a sequence file into chunks of text, doing as little as possible on the reading thread.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rawzip::{FileReader, ReaderAt};

use crate::Result;
use crate::compression;
use crate::compression::Compression;
use crate::compression::bgzf::{self, Blocks, Splitter};
use crate::compression::gzip::GzipReader;
use crate::compression::parallel_gzip::ParallelGzip;
use crate::error::{InFile, bad_data, shown};
use crate::io::format::Format;
use crate::io::input;
use crate::io::pipe::{Pipe, Unwanted};
use crate::io::unicode;
use crate::stream;
use crate::stream::Stream;

/// Part of a file.
pub(crate) enum Chunk {
    /// The text is the given number of bytes at the start of the buffer.
    Text(Vec<u8>, usize),
    Deferred(Deferred),
}

/// Text that is left for the thread that parses it to fetch, which spreads that work and keeps
/// the text in one core's cache.
pub(crate) enum Deferred {
    Bgzf(Blocks),
    /// Bytes of an uncompressed file.
    Stored(Arc<FileReader>, Range<u64>),
}

impl Deferred {
    pub fn fetch(&self, out: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Bgzf(blocks) => blocks.inflate(out),
            Self::Stored(file, range) => {
                out.resize((range.end - range.start) as usize, 0);
                file.read_exact_at(out, range.start)
                    .map_err(|error| match error.kind() {
                        io::ErrorKind::UnexpectedEof => {
                            bad_data("the file got shorter while it was being read")
                        }
                        _ => error,
                    })
            }
        }
    }
}

enum Reader {
    Text(Stream),
    Bgzf(Splitter),
    Stored(Stored),
}

/// A regular file of plain text.
struct Stored {
    file: Arc<FileReader>,
    /// Up to the size that the file had when it was opened.
    unread: Range<u64>,
    /// Reads on from there, in case it has grown.
    rest: Stream,
    progress: Arc<AtomicU64>,
}

impl Stored {
    fn open(path: &Path, progress: &Arc<AtomicU64>) -> io::Result<Self> {
        let (file, mut rest) = (File::open(path)?, File::open(path)?);
        let unread = 0..rest.seek(SeekFrom::End(0))?;
        Ok(Self {
            file: Arc::new(file.into()),
            unread,
            rest: Box::new(rest),
            progress: Arc::clone(progress),
        })
    }

    fn next(&mut self, size: usize) -> Option<Deferred> {
        // Chunks start in mid-page. A large buffer starts 16 bytes into one, and AMD CPUs copy at
        // half speed when the destination is just ahead of the source within its page.
        let (start, size) = (self.unread.start, size as u64);
        let range = start..self.unread.end.min(start + size - (start + 2048) % size);
        self.unread.start = range.end;
        self.progress
            .fetch_add(range.end - range.start, Ordering::Relaxed);
        (!range.is_empty()).then(|| Deferred::Stored(Arc::clone(&self.file), range))
    }
}

pub(crate) struct Source {
    path: PathBuf,
    size: usize,
    reader: Reader,
}

/// Adds the bytes that pass through to a shared total, `weight` 1,024ths for each.
struct Counted<R> {
    source: R,
    total: Arc<AtomicU64>,
    weight: u64,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.total
            .fetch_add(count as u64 * self.weight / 1024, Ordering::Relaxed);
        Ok(count)
    }
}

impl Source {
    /// Opens a file for chunks of about `size` bytes. Ordinary gzip is inflated on `inflate_threads`
    /// threads if that is over 1. The bytes of the file are added to `progress` as they are used.
    /// A pipe is given up once it is `unwanted`.
    pub fn open(
        path: &Path,
        size: usize,
        inflate_threads: usize,
        progress: &Arc<AtomicU64>,
        unwanted: Unwanted,
    ) -> Result<Self> {
        let is_pipe =
            input::file_size(path).is_none() && (input::is_standard(path) || path.exists());
        let source = if is_pipe {
            Box::new(Pipe::open(path, unwanted).in_file(path)?)
        } else {
            input::open_raw(path)?
        };
        let raw = Counted {
            source,
            total: Arc::clone(progress),
            weight: 1024,
        };
        let (head, raw) = stream::peek(raw, 32).in_file(path)?;
        if Format::of(&head).is_sequences()
            && unicode::utf16(&head).is_none()
            && input::file_size(path) > Some(size as u64)
        {
            let reader = Reader::Stored(Stored::open(path, progress).in_file(path)?);
            return Ok(Self {
                path: path.into(),
                size,
                reader,
            });
        }
        let (first_block, raw) =
            stream::peek(raw, bgzf::block_size(&head).unwrap_or(0)).in_file(path)?;
        let is_bytewise = |(text, _): (Vec<u8>, _)| unicode::utf16(&text).is_none();
        let reader = if !first_block.is_empty()
            && stream::peek(GzipReader::new(&first_block[..]), 4).is_ok_and(is_bytewise)
        {
            Reader::Bgzf(Splitter::new(Box::new(raw)))
        } else {
            let splittable =
                inflate_threads > 1 && Compression::sniff(&head) == Some(Compression::Gzip);
            let stream = match splittable
                .then(|| parallel(path, inflate_threads, progress))
                .flatten()
            {
                Some(stream) => stream,
                None => compression::decompressed(raw).in_file(path)?,
            };
            Reader::Text(unicode::decoded(stream).in_file(path)?)
        };
        Ok(Self {
            path: path.into(),
            size,
            reader,
        })
    }

    /// The next chunk, and whether it is the last. `buffer` supplies memory.
    pub fn next(&mut self, buffer: impl FnOnce() -> Vec<u8>) -> Result<(Chunk, bool)> {
        let size = self.size;
        match &mut self.reader {
            Reader::Text(stream) => {
                let mut buffer = buffer();
                buffer.resize(size, 0);
                let length = stream::read_fully(stream, &mut buffer).in_file(&self.path)?;
                Ok((Chunk::Text(buffer, length), length < size))
            }
            Reader::Stored(stored) => {
                if let Some(part) = stored.next(size) {
                    return Ok((Chunk::Deferred(part), false));
                }
                self.reader =
                    Reader::Text(std::mem::replace(&mut stored.rest, Box::new(io::empty())));
                self.next(buffer)
            }
            Reader::Bgzf(splitter) => {
                if let Some(blocks) = splitter.next(size).in_file(&self.path)? {
                    return Ok((Chunk::Deferred(Deferred::Bgzf(blocks)), false));
                }
                if splitter.lacks_end_marker() {
                    log::warn!(
                        "{}: the BGZF end marker is missing, so the file may be truncated",
                        shown(&self.path)
                    );
                }
                let splitter = std::mem::replace(splitter, Splitter::new(Box::new(io::empty())));
                self.reader = Reader::Text(splitter.into_rest());
                self.next(buffer)
            }
        }
    }
}

/// A parallel reader, if `path` is a regular file.
fn parallel(path: &Path, threads: usize, progress: &Arc<AtomicU64>) -> Option<Stream> {
    input::file_size(path)?;
    // That reader does not tell how far it has read, so progress uses the ratio of the first part.
    const PROBE: u64 = 256 << 10;
    let mut inflated = Vec::new();
    drop(
        GzipReader::new(input::open_raw(path).ok()?.take(PROBE))
            .take(64 * PROBE)
            .read_to_end(&mut inflated),
    );
    let weight = 1024 * PROBE / (inflated.len() as u64).max(PROBE);
    Some(Box::new(Counted {
        source: ParallelGzip::open(path, threads)?,
        total: Arc::clone(progress),
        weight,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of a file that holds `before` when it is opened, and `after` when it is read.
    fn read_while_changing(before: &str, after: &str) -> io::Result<Vec<u8>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, before)?;
        let (mut source, mut text, mut part) = (
            Source::open(file.path(), 4, 1, &Arc::default(), Arc::new(|| false)).unwrap(),
            vec![],
            vec![],
        );
        std::fs::write(&file, after)?;
        loop {
            let (chunk, last) = source.next(Vec::new).unwrap();
            match chunk {
                Chunk::Text(buffer, length) => text.extend(&buffer[..length]),
                Chunk::Deferred(deferred) => {
                    text.extend(deferred.fetch(&mut part).map(|()| &part)?)
                }
            }
            if last {
                return Ok(text);
            }
        }
    }

    #[test]
    fn a_file_that_grows_is_read_to_its_end_and_one_that_shrinks_is_refused() {
        let (short, long) = (">a\nACGT\n", ">a\nACGT\n>b\nGGGG\n");
        assert_eq!(read_while_changing(short, long).unwrap(), long.as_bytes());
        assert!(
            read_while_changing(long, short)
                .unwrap_err()
                .to_string()
                .contains("got shorter")
        );
    }
}
