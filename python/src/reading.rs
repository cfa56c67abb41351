//! Files of sketches.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};

use lauter::{Collection, Ksize, Select};
use pyo3::prelude::*;

use crate::call::{self, Running, exception};
use crate::sketch::Signature;

/// Enough that the two sides seldom wait for each other.
const SKETCHES_AHEAD: usize = 16;

/// Gives the sketches that other threads read a little ahead.
#[pyclass(frozen, module = "lauter._native")]
pub struct Reader {
    sketches: Mutex<Receiver<lauter::Result<lauter::Signature>>>,
    _running: Running,
}

#[pymethods]
impl Reader {
    /// The files are opened at once, so that a wrong path fails where it was given.
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        ksize: Option<u32>,
        moltype: Option<&str>,
        name: Option<String>,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let mut select = Select::default();
        select.ksize = ksize.map(Ksize::new).transpose().map_err(exception)?;
        select.molecule = moltype.map(str::parse).transpose().map_err(exception)?;
        select.name = name;
        let collection = call::long(py, threads, || Collection::open(paths))?;
        let (sender, receiver) = sync_channel(SKETCHES_AHEAD);
        let running = Running::start(threads, move || {
            let hand_over = |signature| match sender.send(Ok(signature)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            if let Err(error) = collection.read(&select, hand_over) {
                drop(sender.send(Err(error)));
            }
        })?;
        Ok(Self {
            sketches: Mutex::new(receiver),
            _running: running,
        })
    }

    /// `None` after the last.
    fn read(&self, py: Python<'_>) -> PyResult<Option<Signature>> {
        let next = call::wait(py, &self.sketches)?;
        Ok(next.transpose().map_err(exception)?.map(Signature))
    }
}

#[pyfunction]
pub fn save(
    py: Python<'_>,
    path: PathBuf,
    signatures: Vec<PyRef<'_, Signature>>,
    threads: Option<usize>,
) -> PyResult<()> {
    let signatures = Vec::from_iter(signatures.iter().map(|signature| signature.0.clone()));
    call::long(py, threads, || lauter::save(path, signatures))
}
