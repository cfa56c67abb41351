//! Jobs that run on the thread pool while their owner goes on, and give their results in order.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

/// Whoever holds the lock of a waiting job runs it, so a locked job is in good hands.
struct Job<T>(Mutex<State<T>>);

struct State<T> {
    work: Option<Box<dyn FnOnce() -> T + Send>>,
    result: Option<T>,
}

impl<T> State<T> {
    /// Does the work, and says whether it still had to be done.
    fn run(&mut self) -> bool {
        let Some(work) = self.work.take() else {
            return false;
        };
        self.result = Some(work());
        true
    }
}

impl<T> Job<T> {
    /// Runs the job here unless it has been started, and says whether it did.
    fn try_run(&self) -> bool {
        self.0.try_lock().is_ok_and(|mut state| state.run())
    }

    fn is_done(&self) -> bool {
        self.0.try_lock().is_ok_and(|state| state.result.is_some())
    }
}

/// A queue of jobs. A job must not use the pool itself. Dropping the queue cancels those that wait.
pub(super) struct Jobs<T> {
    queue: VecDeque<Arc<Job<T>>>,
}

impl<T: Send + 'static> Jobs<T> {
    pub fn new() -> Self {
        Self {
            queue: VecDeque::new(),
        }
    }

    /// The number of results that have not been taken.
    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn push(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        let job = Arc::new(Job(Mutex::new(State {
            work: Some(Box::new(work)),
            result: None,
        })));
        let unless_cancelled = Arc::downgrade(&job);
        self.queue.push_back(job);
        rayon::spawn(move || {
            if let Some(job) = unless_cancelled.upgrade() {
                job.try_run();
            }
        });
    }

    /// The result of the oldest job.
    ///
    /// Until that is ready, the caller runs jobs that no thread has started. So it never waits for
    /// a pool whose threads are all busy, or are waiting for the caller.
    pub fn pop(&mut self) -> Option<T> {
        while !self.queue.front()?.is_done() && self.queue.iter().any(|job| job.try_run()) {}
        let oldest = self.queue.pop_front()?;
        let mut state = oldest.0.lock().expect("a job does not panic");
        state.run();
        state.result.take()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_order_even_if_the_owner_is_the_only_thread() {
        for threads in [1, 64] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            let results = pool.build().unwrap().install(|| {
                let mut jobs = Jobs::new();
                for number in 0..500 {
                    jobs.push(move || number);
                }
                Vec::from_iter(std::iter::from_fn(|| jobs.pop()))
            });
            assert_eq!(results, Vec::from_iter(0..500));
        }
    }
}
