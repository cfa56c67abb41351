//! One output while it is being written.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use super::destination::explain_folder;
use super::pending::Staged;
use super::queue::Queue;
use super::stream::Stream;
use super::{Destination, Hidden, Pending, folder_of, system};
use crate::Result;
use crate::base::compression::{Codec, Compressor};
use crate::base::error::InFile;

const BUFFER: usize = 64 << 10;
/// After this many bytes the disk is asked to start on them, so that committing waits less.
const SYNC_STEP: usize = 8 << 20;

enum Sink {
    File(File, Staged),
    Stream(Stream),
    Queue(Queue),
}

impl Sink {
    fn open(destination: &Destination) -> Result<Self> {
        let path = destination.path();
        if destination.is_stream() {
            return Stream::open(destination).map(Self::Stream).in_file(path);
        }
        let target = destination.target()?;
        let (file, hidden) = Hidden::create_in(folder_of(target))
            .map_err(explain_folder)
            .in_file(path)?;
        if let Ok(earlier) = target.metadata() {
            // Some file systems have no permissions to copy.
            drop(file.set_permissions(earlier.permissions()));
        }
        Ok(Self::File(
            file,
            Staged {
                hidden,
                destination: destination.clone(),
            },
        ))
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file, _) => file.write(bytes),
            Self::Stream(stream) => stream.write(bytes),
            Self::Queue(queue) => queue.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file, _) => file.flush(),
            Self::Stream(stream) => stream.flush(),
            Self::Queue(queue) => queue.flush(),
        }
    }
}

/// A file or stream being written. Dropping it discards a file.
pub(crate) struct Output {
    compressor: Compressor<BufWriter<Sink>>,
    /// The bytes that were written since the disk was last asked to start.
    unsynced: usize,
    destination: Destination,
}

impl Output {
    /// An output that is compressed as its name says.
    pub fn create(destination: &Destination) -> Result<Self> {
        Self::with(Codec::promised_by(destination.path()), destination)
    }

    /// An output for bytes that have the compression of its name already.
    pub fn create_precompressed(destination: &Destination) -> Result<Self> {
        Self::with(None, destination)
    }

    /// Outputs that one program may read in step, as it does two pipes of mates.
    pub fn create_in_step(destinations: [&Destination; 2]) -> Result<[Self; 2]> {
        let [one, other] = destinations;
        let are_pipes = one.is_stream() && other.is_stream() && one.path() != other.path();
        let create = |destination: &Destination| match are_pipes {
            true => {
                let queue = Queue::open(destination).in_file(destination.path())?;
                Ok(Self::of(
                    Sink::Queue(queue),
                    Codec::promised_by(destination.path()),
                    destination,
                ))
            }
            false => Self::create(destination),
        };
        Ok([create(one)?, create(other)?])
    }

    fn with(codec: Option<Codec>, destination: &Destination) -> Result<Self> {
        Ok(Self::of(Sink::open(destination)?, codec, destination))
    }

    fn of(sink: Sink, codec: Option<Codec>, destination: &Destination) -> Self {
        Self {
            compressor: Compressor::new(codec, BufWriter::with_capacity(BUFFER, sink)),
            unsynced: 0,
            destination: destination.clone(),
        }
    }

    /// An output that is written out of order, through [`Self::hidden_path`] or [`Self::overwrite_start`].
    pub fn create_plain_file(destination: &Destination) -> Result<Self> {
        destination.require_plain_file()?;
        Self::create(destination)
    }

    /// Writes bytes, and names the file if that fails.
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).in_file(self.destination.path())
    }

    /// Where the bytes are until they are committed, for writers that need a path.
    pub fn hidden_path(&self) -> io::Result<&Path> {
        match self.compressor.sink.get_ref() {
            Sink::File(_, staged) => Ok(staged.hidden.path()),
            Sink::Stream(_) | Sink::Queue(_) => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    /// Fills in a header, as the last write.
    pub fn overwrite_start(&mut self, header: &[u8]) -> io::Result<()> {
        self.flush()?;
        let Sink::File(file, _) = self.compressor.sink.get_mut() else {
            return Err(io::ErrorKind::NotSeekable.into());
        };
        file.rewind()?;
        file.write_all(header)
    }

    pub fn finish(self) -> Result<Pending> {
        let path = self.destination.path();
        let mut sink = self.compressor.finish().in_file(path)?;
        sink.flush().in_file(path)?;
        match sink.into_parts().0 {
            Sink::File(file, staged) => system::close(file)
                .in_file(path)
                .map(|()| Pending::of_file(staged)),
            Sink::Stream(_) => Ok(Pending::default()),
            Sink::Queue(queue) => Ok(Pending::of_queue(queue.close(), self.destination)),
        }
    }
}

/// The short way to an output: create it, write it and finish it in one call.
impl Pending {
    /// Writes one more file.
    pub fn write(
        &mut self,
        to: &Destination,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<()> {
        let mut output = Output::create(to)?;
        let written = content(&mut output).in_file(to.path());
        match written.and_then(|()| output.finish()) {
            // The reader of a pipe has seen enough, which does not decide how the run ends.
            Err(error) if error.is_closed_pipe() => Ok(()),
            outcome => outcome.map(|pending| self.add(pending)),
        }
    }

    /// Writes one more file, if it was asked for.
    pub fn write_if(
        &mut self,
        to: &Option<Destination>,
        content: impl FnOnce(&mut Output) -> io::Result<()>,
    ) -> Result<()> {
        to.as_ref().map_or(Ok(()), |to| self.write(to, content))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.compressor.write(bytes)?;
        self.unsynced += count;
        if self.unsynced >= SYNC_STEP
            && let Sink::File(file, _) = self.compressor.sink.get_ref()
        {
            self.unsynced = 0;
            system::start_syncing(file);
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.compressor.flush()
    }
}
