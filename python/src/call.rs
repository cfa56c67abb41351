//! How every long call runs: without the GIL, on threads of its own, until it ends or Ctrl-C stops it. The
//! library's errors become exceptions, and what it logs becomes warnings.

use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use lauter::{Error, ErrorKind, Remedy, Stop};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often Python is asked whether a signal has arrived.
const PATIENCE: Duration = Duration::from_millis(50);

/// They come from any thread, and wait here for one that has the GIL.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        lock(&WARNINGS).push(record.args().to_string());
    }

    fn flush(&self) {}
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// This is not done on import, since the command has a log and a wording of its own.
fn listen() {
    static LISTENING: Once = Once::new();
    LISTENING.call_once(|| {
        if log::set_logger(&Collector).is_ok() {
            log::set_max_level(log::LevelFilter::Warn);
        }
        Remedy::word_with(|remedy| match remedy {
            Remedy::ReadUAsT => Some("u_as_t=True reads U as T"),
            Remedy::Translate => Some("pass translate=True"),
            Remedy::ReadAsProtein => Some("sketch with moltype=\"protein\", without translate"),
            Remedy::SketchFirst => Some("lauter.sketch makes a sketch of sequences"),
            Remedy::CountAbundances => Some("sketch with abundance=True"),
            Remedy::EachRecord => Some("each_record=True makes each record a genome"),
            Remedy::FinerScaled => Some("for small genomes, pass scaled=10 or so"),
            Remedy::GiveLineages => Some("pass taxonomy= to Database"),
            Remedy::Download => Some("the command `lauter download` installs it"),
            _ => None,
        });
    });
}

pub fn exception(error: Error) -> PyErr {
    match &error {
        // Given a number, OSError becomes the subclass that fits it.
        Error::Io { cause, path, .. } => match cause.raw_os_error() {
            Some(number) => {
                let reason = cause
                    .to_string()
                    .replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, reason, path.clone().into_os_string()))
            }
            None => std::io::Error::new(cause.kind(), error.to_string()).into(),
        },
        _ if error.kind() == ErrorKind::Stopped => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

/// For work that is over before anyone could press a key.
pub fn short<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> lauter::Result<T> + Send,
) -> PyResult<T> {
    listen();
    let outcome = py.detach(work);
    pass_on_warnings(py)?;
    outcome.map_err(exception)
}

/// After Ctrl-C this returns at once, and the work ends by itself a moment later.
pub fn long<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> lauter::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, receiver) = sync_channel(1);
    let _running = Running::start(threads, move || drop(sender.send(work())))?;
    let outcome = wait(py, &Mutex::new(receiver))?;
    outcome
        .ok_or_else(|| PyRuntimeError::new_err("lauter has a bug, and panicked"))?
        .map_err(exception)
}

/// Work on other threads, which is told to stop when this is dropped.
pub struct Running(Stop);

impl Running {
    /// Each call has a pool of its own. A lasting one would have no threads in a process that
    /// `multiprocessing` has forked, and hang there.
    pub fn start(threads: Option<usize>, work: impl FnOnce() + Send + 'static) -> PyResult<Self> {
        listen();
        let builder = rayon::ThreadPoolBuilder::new().num_threads(thread_count(threads)?);
        // Without a handler, a panic would end the interpreter.
        let pool = builder
            .panic_handler(drop)
            .build()
            .map_err(|error| PyOSError::new_err(error.to_string()))?;
        let stop = Stop::new();
        let heeded = stop.clone();
        pool.spawn(move || heeded.heed(work));
        Ok(Self(stop))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.request();
    }
}

pub fn thread_count(threads: Option<usize>) -> PyResult<usize> {
    match threads.unwrap_or_else(lauter::default_threads) {
        count @ 1..=4096 => Ok(count),
        _ => Err(PyValueError::new_err("threads must be from 1 to 4096")),
    }
}

/// The next message, or `None` when the sender is gone.
pub fn wait<T: Send>(py: Python<'_>, receiver: &Mutex<Receiver<T>>) -> PyResult<Option<T>> {
    loop {
        match py.detach(|| lock(receiver).recv_timeout(PATIENCE)) {
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            received => return pass_on_warnings(py).map(|()| received.ok()),
        }
    }
}

fn pass_on_warnings(py: Python<'_>) -> PyResult<()> {
    let messages = std::mem::take(&mut *lock(&WARNINGS));
    for message in messages {
        py.import("lauter._warnings")?
            .call_method1("warn", (message,))?;
    }
    Ok(())
}
