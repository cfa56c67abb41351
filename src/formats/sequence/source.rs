//! Cuts a sequence file into chunks. One thread does this at a time, so it does as little as possible.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rawzip::FileReader;

use super::Chunk;
use crate::Result;
use crate::base::compression::bgzf::{self, Splitter};
use crate::base::compression::gzip::{Ahead, GzipReader, pieces};
use crate::base::compression::{self, Compression};
use crate::base::error::{Damage, InFile, shown};
use crate::base::io::format::Format;
use crate::base::io::pipe::{Pipe, Unwanted};
use crate::base::io::{input, unicode};
use crate::base::stream::{self, SharedBytes, Stream};

/// Enough to see the format.
const HEAD: usize = 32;
/// How many chunks of a gzip file an idle thread inflates at once. Finding a block for fewer costs
/// more in proportion, and more take more memory.
const CHUNKS_IN_SPAN: usize = 8;

/// How chunks are got. The last two give way to `Text` for whatever they leave at the end.
enum Reader {
    Text(Stream),
    Gzip(Box<pieces::Reader>),
    Bgzf { splitter: Splitter, is_bam: bool },
    Stored(Stored),
}

impl Reader {
    /// The reader that leaves the most work to other threads. `raw` is the file's bytes as stored.
    fn choose(path: &Path, raw: impl Read + Send + 'static, chunk_size: usize) -> io::Result<Self> {
        let (head, raw) = stream::peek(raw, HEAD)?;
        let large_size = input::file_size(path).filter(|&size| size > chunk_size as u64);
        let is_plain = Format::of(&head).is_sequences() && unicode::utf16(&head).is_none();
        if is_plain && large_size.is_some() {
            return Stored::open(path).map(Self::Stored);
        }

        let (header, raw) = stream::peek(raw, bgzf::header_length(&head).unwrap_or(0))?;
        let (first_block, raw) = stream::peek(raw, bgzf::block_size(&header).unwrap_or(0))?;
        if !first_block.is_empty()
            && let Some(start) = start_of_text(&first_block[..])
        {
            let splitter = match large_size {
                Some(_) => Splitter::of_file(shared(path)?),
                None => Splitter::new(Box::new(raw)),
            };
            return Ok(Self::Bgzf {
                splitter,
                is_bam: start == super::bam::MAGIC,
            });
        }

        if let Some(size) = large_size
            && Compression::sniff(&head) == Some(Compression::Gzip)
            && start_of_text(File::open(path)?).is_some()
        {
            let span_text = CHUNKS_IN_SPAN * chunk_size;
            let reader = pieces::Reader::new(shared(path)?, size, chunk_size, span_text);
            return Ok(Self::Gzip(Box::new(reader)));
        }
        unicode::decoded(compression::decompressed(raw)?).map(Self::Text)
    }

    /// How many bytes of the file have been used, if the reader does not take them from `raw`.
    fn place(&self) -> Option<u64> {
        match self {
            Self::Gzip(reader) => Some(reader.place()),
            Self::Stored(stored) => Some(stored.unread.start),
            Self::Bgzf { splitter, .. } => splitter.place(),
            Self::Text(_) => None,
        }
    }
}

fn shared(path: &Path) -> io::Result<SharedBytes> {
    Ok(Arc::new(FileReader::from(File::open(path)?)))
}

/// The first bytes in gzip data, unless they are UTF-16. Chunks go to the parser as they inflate.
fn start_of_text(gzip: impl Read) -> Option<Vec<u8>> {
    let (start, _) = stream::peek(GzipReader::new(gzip), 4).ok()?;
    unicode::utf16(&start).is_none().then_some(start)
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
    file: SharedBytes,
    /// Up to the size that the file had when it was opened.
    unread: Range<u64>,
    /// Reads on from there, in case it has grown.
    rest: Stream,
}

impl Stored {
    fn open(path: &Path) -> io::Result<Self> {
        let mut rest = File::open(path)?;
        let unread = 0..rest.seek(SeekFrom::End(0))?;
        Ok(Self {
            file: shared(path)?,
            unread,
            rest: Box::new(rest),
        })
    }

    fn next(&mut self, size: usize) -> Option<Chunk> {
        // Chunks start in mid-page. A large buffer starts 16 bytes into one, and AMD CPUs copy at
        // half speed when the destination is just ahead of the source within its page.
        const HALF_A_PAGE: u64 = 2048;
        let start = self.unread.start;
        let size = size as u64;
        let end = start + size - (start + HALF_A_PAGE) % size;
        let range = start..end.min(self.unread.end);
        self.unread.start = range.end;
        (!range.is_empty()).then(|| Chunk::Stored(Arc::clone(&self.file), range))
    }
}

/// An open sequence file, which gives its text in chunks.
pub(crate) struct Source {
    path: PathBuf,
    /// About how many bytes of text a chunk has.
    size: usize,
    reader: Reader,
    progress: Arc<AtomicU64>,
}

/// Adds the bytes that pass through to a shared total.
struct Counted<R> {
    source: R,
    total: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(out)?;
        self.total.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Source {
    /// Opens a file for chunks of about `size` bytes. The bytes of the file are added to `progress`
    /// as they are used. A pipe is given up once it is `unwanted`.
    pub fn open(
        path: &Path,
        size: usize,
        progress: &Arc<AtomicU64>,
        unwanted: Unwanted,
    ) -> Result<Self> {
        let raw = Counted {
            source: open_file_or_pipe(path, unwanted)?,
            total: Arc::clone(progress),
        };
        Ok(Self {
            path: path.into(),
            size,
            reader: Reader::choose(path, raw, size).in_file(path)?,
            progress: Arc::clone(progress),
        })
    }

    /// Where idle threads can help with this file, if they can.
    pub fn ahead(&self) -> Option<&Arc<Ahead>> {
        match &self.reader {
            Reader::Gzip(reader) => Some(reader.ahead()),
            _ => None,
        }
    }

    /// Sets whether chunks are a third longer than usual, if the file is ordinary gzip.
    pub fn lengthen(&mut self, is_longer: bool) {
        if let Reader::Gzip(reader) = &mut self.reader {
            reader.piece_size = self.size + self.size / 3 * usize::from(is_longer);
        }
    }

    /// The next chunk, and whether it is the last. It may lie in `buffer`.
    pub fn next(&mut self, buffer: &mut Vec<u8>) -> Result<(Chunk, bool)> {
        let before = self.reader.place();
        let next = self.read(buffer)?;
        if let (Some(before), Some(after)) = (before, self.reader.place()) {
            self.progress.fetch_add(after - before, Ordering::Relaxed);
        }
        Ok(next)
    }

    fn read(&mut self, buffer: &mut Vec<u8>) -> Result<(Chunk, bool)> {
        let size = self.size;
        match &mut self.reader {
            Reader::Text(stream) => {
                buffer.resize(size, 0);
                let length = stream::read_fully(stream, buffer).in_file(&self.path)?;
                Ok((Chunk::Text(length), length < size))
            }
            Reader::Gzip(reader) => {
                let (piece, is_last) = reader.next(buffer).in_file(&self.path)?;
                Ok((Chunk::Gzip(piece), is_last))
            }
            Reader::Stored(stored) => {
                if let Some(chunk) = stored.next(size) {
                    return Ok((chunk, false));
                }
                self.reader =
                    Reader::Text(std::mem::replace(&mut stored.rest, Box::new(io::empty())));
                self.read(buffer)
            }
            Reader::Bgzf { splitter, is_bam } => {
                if let Some(blocks) = splitter.next(size).in_file(&self.path)? {
                    return Ok((Chunk::Bgzf(blocks), false));
                }
                // BAM's blocks end with a record, so nothing else would show a cut between two.
                if splitter.lacks_end_marker() && *is_bam {
                    let cause = "the end marker of BAM is missing, so the file is truncated";
                    return Err(Damage::new(cause).truncated()).in_file(&self.path);
                } else if splitter.lacks_end_marker() {
                    log::warn!(
                        "{}: the BGZF end marker is missing, so the file may be truncated",
                        shown(&self.path)
                    );
                }
                let splitter = std::mem::replace(splitter, Splitter::new(Box::new(io::empty())));
                self.reader = Reader::Text(splitter.into_rest());
                self.read(buffer)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of a file that holds `before` when it is opened, and `after` when it is read.
    fn read_while_changing(before: &str, after: &str) -> io::Result<Vec<u8>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, before)?;
        let never_unwanted = Arc::new(|| false);
        let mut source = Source::open(file.path(), 4, &Arc::default(), never_unwanted).unwrap();
        let mut text = Vec::new();
        std::fs::write(&file, after)?;
        loop {
            let mut buffer = Vec::new();
            let (chunk, last) = source.next(&mut buffer).unwrap();
            text.extend(chunk.fetch(&mut buffer)?.0);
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
