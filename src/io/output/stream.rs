//! Standard output, pipes and devices, which are written to rather than replaced.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::{Destination, Plan};
use crate::io::input;

pub(super) fn is_stdout(path: &Path) -> bool {
    input::is_standard(path)
        || ["/dev/stdout", "/dev/fd/1"]
            .iter()
            .any(|name| path == Path::new(name))
}

/// Whether `path` names a stream that must be written to rather than replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    // These lead to a regular file when the shell has redirected the stream to one.
    let descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"]
        .iter()
        .any(|name| path.starts_with(name));
    input::is_standard(path)
        || descriptor
        || path
            .metadata()
            .is_ok_and(|kind| !kind.is_file() && !kind.is_dir())
}

/// When the reader of a pipe has seen enough, the rest is discarded so that the run's other outputs
/// are still written. If there are none, the error ends the work.
pub(super) struct Stream {
    sink: Box<dyn Write + Send + Sync>,
    plan: Plan,
}

impl Stream {
    pub fn open(destination: &Destination) -> io::Result<Self> {
        let path = destination.path();
        let sink: Box<dyn Write + Send + Sync> = if is_stdout(path) {
            Box::new(io::stdout())
        } else {
            Box::new(File::options().append(true).open(path)?)
        };
        Ok(Self {
            sink,
            plan: destination.plan.clone(),
        })
    }

    fn outlive_reader(&mut self, error: io::Error) -> io::Result<()> {
        if error.kind() != io::ErrorKind::BrokenPipe || !self.plan.has_several_outputs() {
            return Err(error);
        }
        self.sink = Box::new(io::sink());
        Ok(())
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink
            .write(bytes)
            .or_else(|error| self.outlive_reader(error).map(|()| bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink
            .flush()
            .or_else(|error| self.outlive_reader(error))
    }
}
