//! Standard output, pipes and devices, which are written to rather than replaced.

use std::fs::File;
use std::io::{self, Write};

use super::Destination;
use super::ledger::SharedLedger;
use super::system::is_stdout;

/// When the reader of a pipe has seen enough, the rest is discarded so that the run's other outputs
/// are still written. If there are none, the error ends the work.
pub(super) struct Stream {
    sink: Box<dyn Write + Send + Sync>,
    ledger: SharedLedger,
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
            ledger: destination.ledger.clone(),
        })
    }

    fn outlive_reader(&mut self, error: io::Error) -> io::Result<()> {
        if error.kind() != io::ErrorKind::BrokenPipe || !self.ledger.lock().has_several_outputs() {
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
