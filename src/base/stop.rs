//! Lets another thread end a long call.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::{Error, Result};

thread_local! {
    /// Work that is spread over threads takes it along from the calling one.
    static HEEDED: RefCell<Stop> = RefCell::default();
}

/// A request that a long call should end, which all its clones share. Sketching, reading a collection,
/// comparing and saving heed it within a moment, and fail with [`ErrorKind::Stopped`](crate::ErrorKind::Stopped).
///
/// ```
/// use lauter::{ErrorKind, Sketcher, Stop};
///
/// let (stop, params) = (Stop::new(), "k=21".parse()?);
/// stop.request(); // usually from another thread
/// let outcome = stop.heed(|| Sketcher::new().sketch(["testdata/reads/bee.fq.gz"], params));
/// assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Stopped);
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// One that is not yet requested.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the calls that heed it end, now and later.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    /// Does `work`, whose calls of lauter on this thread then heed the request.
    pub fn heed<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Stop);
        impl Drop for Restore {
            fn drop(&mut self) {
                HEEDED.set(self.0.clone());
            }
        }
        let _earlier = Restore(HEEDED.replace(self.clone()));
        work()
    }

    /// The one that this thread heeds.
    pub(crate) fn current() -> Self {
        HEEDED.with_borrow(Self::clone)
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.0.load(Relaxed) {
            true => Err(Error::Stopped),
            false => Ok(()),
        }
    }
}
