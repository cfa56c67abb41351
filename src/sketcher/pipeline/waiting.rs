//! How the pipeline's threads wait for each other.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Long enough to span the usual gap between two chunks, and short enough to waste little.
const LINGER: Duration = Duration::from_micros(500);

/// Locks even after a panic, which fails one file and must not take the other threads with it.
pub(in crate::sketcher) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits briefly for `ready` without sleeping. Waits here are mostly shorter than waking up
/// takes, and a woken thread is often put on the core of the busy thread that woke it.
pub(super) fn linger(ready: impl Fn() -> bool) {
    let start = Instant::now();
    while !ready() && start.elapsed() < LINGER {
        std::thread::yield_now();
    }
}
