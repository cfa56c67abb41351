//! Spreads the parts of one large job over plain threads.
//!
//! These jobs are called from anywhere: the sketcher's threads, rayon's, or one that those wait for.
//! Handing them to rayon's pool could then wait for ever, so they start threads of their own.

use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;

use super::cpu;

/// How many threads to use unless told otherwise: one for each core that this process may run on. Where
/// that is every core of the machine, Slurm may have given the job fewer without binding it to them.
pub fn default_threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let allocated = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok()?.parse::<NonZeroUsize>().ok());
    match allocated {
        Some(allocated) if cpu::online().is_none_or(|all| all == cores) => {
            cores.min(allocated.get())
        }
        _ => cores,
    }
}

/// How many threads the caller may use.
pub(crate) fn threads() -> usize {
    rayon::current_num_threads()
}

/// Runs `map` on each of `parts` on up to `threads` threads, and `sink` on its results in order, on
/// the calling thread. Only a few results for each thread are held at once. A lone part starts no thread.
pub(crate) fn in_order<P: Send, T: Send, E>(
    threads: usize,
    parts: impl ExactSizeIterator<Item = P> + Send,
    map: impl Fn(P) -> T + Sync,
    mut sink: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let threads = threads.min(parts.len());
    if threads <= 1 {
        return parts.map(map).try_for_each(sink);
    }
    let parts = Mutex::new(parts);
    std::thread::scope(|scope| {
        // A thread queues the place of its result as it takes a part, which keeps the order.
        let (queue, places) = sync_channel(2 * threads);
        for _ in 0..threads {
            let (queue, parts, map) = (queue.clone(), &parts, &map);
            let take = move || {
                let mut parts = parts.lock().ok()?;
                let part = parts.next()?;
                let (promise, place) = sync_channel(1);
                queue.send(place).ok().map(|()| (part, promise))
            };
            let work = move || {
                while let Some((part, promise)) = take() {
                    drop(promise.send(map(part)));
                }
            };
            // With fewer threads than were wanted, the others do more.
            drop(std::thread::Builder::new().spawn_scoped(scope, work));
        }
        drop(queue);
        // A place stays empty only if its thread has panicked, which the scope passes on.
        places
            .into_iter()
            .map_while(|place| place.recv().ok())
            .try_for_each(&mut sink)
    })?;
    // Parts are left only if no thread could be started.
    parts
        .into_inner()
        .into_iter()
        .flatten()
        .map(map)
        .try_for_each(sink)
}

/// The results of `map` for each of `parts`, as [`in_order`] makes them.
pub(crate) fn collect<P: Send, T: Send>(
    threads: usize,
    parts: impl ExactSizeIterator<Item = P> + Send,
    map: impl Fn(P) -> T + Sync,
) -> Vec<T> {
    let mut results = Vec::with_capacity(parts.len());
    let Ok(()) = in_order(threads, parts, map, |result| {
        results.push(result);
        Ok::<(), std::convert::Infallible>(())
    });
    results
}

/// Does `work`, and meanwhile `aside` on another thread if there may be one. Otherwise that is left undone.
pub(crate) fn beside<T>(aside: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        if threads() > 1 {
            drop(std::thread::Builder::new().spawn_scoped(scope, aside));
        }
        work()
    })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[test]
    fn results_come_in_order_on_any_number_of_threads() {
        for threads in [1, 2, 7] {
            let squares = collect(threads, 0..500usize, |number| number * number);
            assert!(
                squares
                    .into_iter()
                    .eq((0..500).map(|number| number * number))
            );
        }
    }

    #[test]
    fn a_failure_of_the_sink_stops_the_work() {
        let mapped = AtomicUsize::new(0);
        let map = |_| mapped.fetch_add(1, Relaxed);
        assert_eq!(in_order(4, 0..10_000, map, |_| Err("full")), Err("full"));
        assert!(mapped.into_inner() < 20);
    }
}
