//! How the pipeline's threads wait for each other.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Long enough to span the usual gap between two chunks, and short enough to waste little.
const LINGER: Duration = Duration::from_micros(500);
/// A few microseconds of them, which is long beside the system call that follows.
const PAUSES: usize = 256;

/// Locks even after a panic, which fails one file and must not take the other threads with it.
pub(in crate::sketcher) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How long a thread stays awake while it waits. Waits here are mostly shorter than waking up
/// takes, and a woken thread is often put on the core of the busy thread that woke it.
#[derive(Clone, Copy)]
pub(super) struct Patience(Duration);

impl Patience {
    /// With more threads than cores, one that stayed awake would keep out the one that it waits for.
    pub fn among(threads: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Self(if threads <= cores {
            LINGER
        } else {
            Duration::ZERO
        })
    }

    /// Waits briefly for `ready` without sleeping.
    pub fn linger(self, ready: impl Fn() -> bool) {
        let start = Instant::now();
        while !ready() && start.elapsed() < self.0 {
            // Pausing spares the other hardware thread of this core, and yielding other processes.
            for _ in 0..PAUSES {
                if ready() {
                    return;
                }
                std::hint::spin_loop();
            }
            std::thread::yield_now();
        }
    }
}
