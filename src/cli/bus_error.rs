//! Turns the bus error that comes of reading a shortened index into a message and exit status 1.

use std::io;

use signal_hook::consts::SIGBUS;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::progress;
use crate::base::io::{names, output};
use crate::formats::index::{self, mapped};

/// The thread that faulted repeats its read, and so waits, until another thread ends the process.
pub(super) fn explain_when_one_arrives() -> io::Result<()> {
    #[allow(unsafe_code, reason = "signal-hook cannot remove a handler")]
    // SAFETY: the default action is always a valid one. It replaces the standard library's handler,
    // which signal-hook would call first, and which makes the second fault fatal.
    unsafe {
        libc::signal(SIGBUS, libc::SIG_DFL);
    }
    let mut signals = Signals::new([SIGBUS])?;
    let wait = move || {
        if signals.forever().next().is_some() {
            end_run();
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

fn end_run() -> ! {
    output::abandon_all();
    progress::clear();
    let suspects = mapped::suspects();
    if suspects.is_empty() {
        // No index is to blame, so the process dies as it would have without this handler.
        drop(emulate_default_handler(SIGBUS));
    }
    log::error!("{}: {}", names::some_of(&suspects), index::OVERWRITTEN);
    std::process::exit(1)
}
