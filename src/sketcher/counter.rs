//! Collects the hashes of one sketch from many threads, in memory that follows the sketch.
//!
//! Hashes queue up until there are enough to be worth the work, which the thread that tips the balance
//! does outside the lock. Those of a scaled sketch go to its [`Shards`]. Those of a num sketch crowd
//! under a falling threshold, so they are sorted into runs, and runs of like size are merged.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

use super::pipeline::lock;
use super::retention::Retention;
use super::shards::Shards;
use crate::sketch::{Params, Run, Runs, Sampling, Scaled, Sketch};

/// How many hashes queue up. They stay in a core's cache.
const RUN: usize = 32 << 10;

pub(super) struct Counter {
    params: Params,
    min_abundance: u64,
    /// How many may put a large sketch together.
    threads: usize,
    /// No larger hash can be in the sketch. For a num sketch it falls as hashes arrive.
    max_hash: AtomicU64,
    state: Mutex<State>,
    /// Most sketches never fill the queue, and need none.
    shards: OnceLock<Shards>,
}

#[derive(Default)]
struct State {
    queue: Vec<u64>,
    runs: Runs<Sketch>,
}

impl Counter {
    pub fn new(params: Params, min_abundance: u64, threads: usize) -> Self {
        Self {
            params,
            min_abundance,
            max_hash: params.sampling.max_hash().into(),
            threads,
            state: Mutex::default(),
            shards: OnceLock::new(),
        }
    }

    pub fn max_hash(&self) -> u64 {
        self.max_hash.load(Relaxed)
    }

    /// Adds one occurrence of each of `hashes`, and empties it.
    pub fn add(&self, hashes: &mut Vec<u64>) {
        let enough = match self.params.sampling {
            Sampling::Num(num) => RUN.min(4 * num.get() as usize).max(1024),
            Sampling::Scaled(_) => RUN,
        };
        let mut state = lock(&self.state);
        state.queue.append(hashes);
        if state.queue.len() < enough {
            return;
        }
        let queue = std::mem::take(&mut state.queue);
        drop(state);
        if let Sampling::Scaled(scaled) = self.params.sampling {
            return self
                .shards
                .get_or_init(|| Shards::new(scaled.max_hash()))
                .add(&queue);
        }
        let mut run = self.sorted(queue);
        loop {
            self.tighten(&mut run);
            let mut state = lock(&self.state);
            let Some(earlier) = state.runs.take_partner(&run) else {
                return state.runs.add(run);
            };
            drop(state);
            run = run.joined_to(earlier);
        }
    }

    /// Until the end every hash is kept, since a rare one may yet become abundant.
    fn unfiltered(&self) -> Params {
        Params {
            sampling: Sampling::Scaled(Scaled::ONE),
            abundance: self.params.abundance || self.min_abundance > 1,
            ..self.params
        }
    }

    fn sorted(&self, mut hashes: Vec<u64>) -> Sketch {
        let max_hash = self.max_hash();
        hashes.retain(|&hash| hash <= max_hash);
        Sketch::from_occurrences(self.unfiltered(), hashes)
    }

    /// Once `num` hashes are abundant enough, none above them can matter, because counts only grow.
    fn tighten(&self, run: &mut Sketch) {
        let Sampling::Num(num) = self.params.sampling else {
            return;
        };
        let mut abundant = run
            .entries()
            .filter(|&(_, count)| count >= self.min_abundance);
        if let Some((last, _)) = abundant.nth(num.get() as usize - 1) {
            self.max_hash.fetch_min(last, Relaxed);
        }
        drop(abundant);
        let max_hash = self.max_hash();
        run.truncate(run.hashes().partition_point(|&hash| hash <= max_hash));
    }

    /// Takes everything that was added, and tells `retention` what the minimum abundance drops.
    pub fn finish(&self, retention: &Retention) -> Sketch {
        let State { queue, mut runs } = std::mem::take(&mut *lock(&self.state));
        let all = match self.shards.get() {
            Some(shards) => {
                shards.add(&queue);
                shards.finish(self.unfiltered(), self.threads)
            }
            None => runs.finish_with(self.sorted(queue)),
        };
        if self.min_abundance > 1 {
            retention.add(&all, &self.params);
        }
        all.into_abundant(self.params, self.min_abundance)
    }
}
