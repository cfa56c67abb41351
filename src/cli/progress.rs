//! A progress bar with rate and time left. It appears on a terminal only, and only for long work.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::io::input;
use crate::inputs::watcher::Watcher;
use crate::{Collection, Sketcher};

const TICK: Duration = Duration::from_millis(100);
/// Short work gets no bar, which would only flicker.
const TICKS_BEFORE_SHOWING: usize = 3;

/// The bar on the screen. It is global because messages and signals have to get it out of the way.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn shown() -> std::sync::MutexGuard<'static, Option<ProgressBar>> {
    SHOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `print` with the bar out of the way.
pub(super) fn suspend<T>(print: impl FnOnce() -> T) -> T {
    let bar = shown().clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub(super) fn clear() {
    if let Some(bar) = shown().take() {
        bar.finish_and_clear();
    }
}

/// Runs `work` while a bar follows `position`, which gives what is done and the total.
pub(super) fn follow<T>(
    template: &str,
    position: impl Fn() -> (u64, u64) + Sync,
    work: impl FnOnce() -> T,
) -> T {
    // A bar is information, so whatever silences the log's information silences it too.
    if !log::log_enabled!(log::Level::Info) || !std::io::stderr().is_terminal() {
        return work();
    }
    let (running, stopped) = channel::<()>();
    let position = &position;
    std::thread::scope(|scope| {
        // Dropping this stops the drawing, whether the work returns or panics.
        let _running = running;
        scope.spawn(move || draw_until(&stopped, template, position));
        work()
    })
}

fn draw_until(stopped: &Receiver<()>, template: &str, position: impl Fn() -> (u64, u64)) {
    let mut ticks = 0;
    while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
        ticks += 1;
        if ticks > TICKS_BEFORE_SHOWING {
            let (done, total) = position();
            let bar = shown()
                .get_or_insert_with(|| new_bar(template, total))
                .clone();
            // A file may have grown, and the progress through some is an estimate.
            bar.set_length(total.max(done));
            bar.set_position(done);
        }
    }
    clear();
}

fn new_bar(template: &str, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::new(total).with_style(style.progress_chars("=> "))
}

/// Runs `work`, in which `sketcher` reads `files`. With a pipe among them the total is not known.
pub(super) fn sketching<'a, T>(
    sketcher: &Sketcher,
    files: impl Iterator<Item = &'a PathBuf>,
    work: impl FnOnce() -> T,
) -> T {
    through_files("sketching", sketcher, files, work)
}

/// The same for any `activity` on the sketcher's pipeline.
pub(super) fn through_files<'a, T>(
    activity: &str,
    sketcher: &Sketcher,
    files: impl Iterator<Item = &'a PathBuf>,
    work: impl FnOnce() -> T,
) -> T {
    // The sketcher may have read other files before, which this bar leaves out.
    sketcher.progress.store(0, Relaxed);
    let total: Option<u64> = files.map(|file| input::file_size(file)).sum();
    let figures = match total {
        Some(_) => {
            "[{wide_bar}] {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left"
        }
        None => "{spinner} {decimal_bytes}, {decimal_bytes_per_sec}",
    };
    follow(
        &format!("{activity} {figures}"),
        || (sketcher.progress.load(Relaxed), total.unwrap_or(0)),
        work,
    )
}

/// Runs `work`, which reads the sketches of `collection`.
pub(super) fn reading<T>(collection: &Collection, work: impl FnOnce() -> T) -> T {
    follow(
        "reading sketches [{wide_bar}] {human_pos}/{human_len}, {per_sec:0}, {eta} left",
        || collection.progress(),
        work,
    )
}

/// Shows a run's progress as bars.
pub(super) struct Bars;

impl Watcher for Bars {
    fn sketching<'a, T>(
        &self,
        sketcher: &Sketcher,
        files: impl Iterator<Item = &'a PathBuf>,
        work: impl FnOnce() -> T,
    ) -> T {
        sketching(sketcher, files, work)
    }

    fn reading<T>(&self, collection: &Collection, work: impl FnOnce() -> T) -> T {
        reading(collection, work)
    }
}
