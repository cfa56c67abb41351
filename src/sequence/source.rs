//! Cuts a sequence file into chunks of text, doing as little as possible on the reading thread.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rawzip::{FileReader, ReaderAt};

use crate::Result;
use crate::compression::bgzf::{self, Blocks, Splitter};
use crate::compression::gzip::GzipReader;
use crate::compression::parallel_gzip::ParallelGzip;
use crate::compression::{self, Compression};
use crate::error::{InFile, bad_data, shown};
use crate::io::format::Format;
use crate::io::pipe::{Pipe, Unwanted};
use crate::io::{input, unicode};
use crate::stream::{self, Stream};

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
                match file.read_exact_at(out, range.start) {
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        Err(bad_data("the file got shorter while it was being read"))
                    }
                    outcome => outcome,
                }
            }
        }
    }
}

/// Enough to see a BGZF header.
const HEAD: usize = 32;

/// How chunks are got. The last two give way to `Text` for whatever they leave at the end.
enum Reader {
    /// The reading thread produces the text.
    Text(Stream),
    Bgzf(Splitter),
    Stored(Stored),
}

impl Reader {
    /// The reader that leaves the most work to other threads. `raw` is the file's bytes as stored.
    fn choose(
        path: &Path,
        raw: impl Read + Send + 'static,
        chunk_size: usize,
        inflate_threads: usize,
        progress: &Arc<AtomicU64>,
    ) -> io::Result<Self> {
        let (head, raw) = stream::peek(raw, HEAD)?;
        let is_plain = Format::of(&head).is_sequences() && unicode::utf16(&head).is_none();
        if is_plain && input::file_size(path).is_some_and(|size| size > chunk_size as u64) {
            return Stored::open(path, progress).map(Self::Stored);
        }

        let (first_block, raw) = stream::peek(raw, bgzf::block_size(&head).unwrap_or(0))?;
        if !first_block.is_empty() && needs_no_decoding(&first_block) {
            return Ok(Self::Bgzf(Splitter::new(Box::new(raw))));
        }

        let text = if inflate_threads > 1
            && Compression::sniff(&head) == Some(Compression::Gzip)
            && let Some(text) = parallel(path, inflate_threads, progress)
        {
            text
        } else {
            compression::decompressed(raw)?
        };
        unicode::decoded(text).map(Self::Text)
    }
}

/// Blocks go to the parser as they inflate, so they must not hold UTF-16.
fn needs_no_decoding(bgzf_block: &[u8]) -> bool {
    stream::peek(GzipReader::new(bgzf_block), 4)
        .is_ok_and(|(text, _)| unicode::utf16(&text).is_none())
}

fn open_file_or_pipe(path: &Path, unwanted: Unwanted) -> Result<Stream> {
    let is_pipe = input::file_size(path).is_none() && (input::is_standard(path) || path.exists());
    if is_pipe {
        Ok(Box::new(Pipe::open(path, unwanted).in_file(path)?))
    } else {
        input::open_raw(path)
    }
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
        let file = File::open(path)?;
        let mut rest = File::open(path)?;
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
        const HALF_A_PAGE: u64 = 2048;
        let start = self.unread.start;
        let size = size as u64;
        let end = start + size - (start + HALF_A_PAGE) % size;
        let range = start..end.min(self.unread.end);
        self.unread.start = range.end;
        self.progress
            .fetch_add(range.end - range.start, Ordering::Relaxed);
        (!range.is_empty()).then(|| Deferred::Stored(Arc::clone(&self.file), range))
    }
}

/// An open sequence file, which gives its text in chunks.
pub(crate) struct Source {
    path: PathBuf,
    /// About how many bytes of text a chunk has.
    size: usize,
    reader: Reader,
}

/// Adds the bytes that pass through to a shared total.
struct Counted<R> {
    source: R,
    total: Arc<AtomicU64>,
    /// What a byte counts for, as a share of [`FULL_WEIGHT`].
    weight: u64,
}

const FULL_WEIGHT: u64 = 1024;

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        let weighted = count as u64 * self.weight / FULL_WEIGHT;
        self.total.fetch_add(weighted, Ordering::Relaxed);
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
        let raw = Counted {
            source: open_file_or_pipe(path, unwanted)?,
            total: Arc::clone(progress),
            weight: FULL_WEIGHT,
        };
        let reader = Reader::choose(path, raw, size, inflate_threads, progress).in_file(path)?;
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
    Some(Box::new(Counted {
        weight: estimated_weight(path)?,
        source: ParallelGzip::open(path, threads)?,
        total: Arc::clone(progress),
    }))
}

/// What a byte of text takes in a gzip file, judged by the start of it. The parallel reader does
/// not tell how far it has read, so progress has to be reckoned from the text.
fn estimated_weight(path: &Path) -> Option<u64> {
    const PROBE: u64 = 256 << 10;
    /// Far more than sequences ever shrink, so this only bounds the work on other data.
    const HIGHEST_RATIO: u64 = 64;
    let start = input::open_raw(path).ok()?.take(PROBE);
    let mut text = Vec::new();
    // The probe ends in mid-member, so an error is expected.
    drop(
        GzipReader::new(start)
            .take(HIGHEST_RATIO * PROBE)
            .read_to_end(&mut text),
    );
    Some(FULL_WEIGHT * PROBE / (text.len() as u64).max(PROBE))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of a file that holds `before` when it is opened, and `after` when it is read.
    fn read_while_changing(before: &str, after: &str) -> io::Result<Vec<u8>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, before)?;
        let never_unwanted = Arc::new(|| false);
        let mut source = Source::open(file.path(), 4, 1, &Arc::default(), never_unwanted).unwrap();
        let mut text = Vec::new();
        std::fs::write(&file, after)?;
        loop {
            let (chunk, last) = source.next(Vec::new).unwrap();
            match chunk {
                Chunk::Text(buffer, length) => text.extend(&buffer[..length]),
                Chunk::Deferred(deferred) => {
                    let mut part = Vec::new();
                    deferred.fetch(&mut part)?;
                    text.extend(part);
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
