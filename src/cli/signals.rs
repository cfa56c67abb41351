//! Removes unfinished outputs when a terminal or a scheduler ends the run.

use std::ffi::c_int;
use std::io;

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};

use super::progress;

/// Schedulers warn of a time limit with XCPU, USR1 or USR2, each of which ends a process by default.
const ENDING: [c_int; 8] = [
    SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU, SIGUSR1, SIGUSR2, SIGALRM,
];

pub(super) fn clean_up_when_one_arrives() -> io::Result<()> {
    // `nohup` works by ignoring HUP before the program starts.
    let heeded = ENDING.into_iter().filter(|&signal| !is_ignored(signal));
    // With XFSZ caught, a file that outgrows its limit is an ordinary write error.
    let mut signals = signal_hook::iterator::Signals::new(heeded.chain([SIGXFSZ]))?;
    let wait = move || {
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            crate::base::io::output::abandon_all();
            progress::clear();
            drop(signal_hook::low_level::emulate_default_handler(signal));
            std::process::exit(128 + signal);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

#[allow(
    unsafe_code,
    reason = "signal-hook cannot tell how a signal is handled now"
)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}
