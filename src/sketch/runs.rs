//! Joins any number of sorted runs into one, as they arrive.
//!
//! Adding each to a growing total would copy that total every time, a cost that grows with the
//! square of their number. Here only runs of like size are joined, as in a merge sort, so a hash
//! is copied a logarithmic number of times and as few runs wait.

use super::Sketch;

/// Something sorted, for which joining two costs the sum of their sizes.
pub(crate) trait Run {
    fn size(&self) -> u64;

    fn joined_to(self, earlier: Self) -> Self;
}

impl Run for Sketch {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn joined_to(self, earlier: Self) -> Self {
        self.summed(&earlier)
    }
}

/// The runs that wait, earliest first. Each is more than twice the size of the next.
pub(crate) struct Runs<T>(Vec<T>);

impl<T> Default for Runs<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Run> Runs<T> {
    pub fn add(&mut self, mut run: T) {
        while let Some(earlier) = self.take_partner(&run) {
            run = run.joined_to(earlier);
        }
        self.0.push(run);
    }

    /// The run that [`Runs::add`] would join `run` to. Threads that share the runs take it, and
    /// do the joining outside their lock.
    pub fn take_partner(&mut self, run: &T) -> Option<T> {
        self.0.pop_if(|earlier| earlier.size() <= 2 * run.size())
    }

    /// Joins `last` and all that waits, the small runs first, and leaves nothing.
    pub fn finish_with(&mut self, last: T) -> T {
        self.0.drain(..).rfold(last, T::joined_to)
    }

    /// Joins all that was added, if anything was.
    pub fn finish(mut self) -> Option<T> {
        let last = self.0.pop()?;
        Some(self.finish_with(last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Remembers the order of its parts, and how many of them joining has copied.
    struct Parts {
        numbers: Vec<u64>,
        copied: u64,
    }

    impl Run for Parts {
        fn size(&self) -> u64 {
            self.numbers.len() as u64
        }

        fn joined_to(self, earlier: Self) -> Self {
            Self {
                copied: earlier.copied + self.copied + earlier.size() + self.size(),
                numbers: [earlier.numbers, self.numbers].concat(),
            }
        }
    }

    #[test]
    fn runs_are_joined_in_order_at_a_cost_near_n_log_n() {
        let part = |number| Parts {
            numbers: vec![number],
            copied: 0,
        };
        let mut runs = Runs::default();
        for number in 0..1023 {
            runs.add(part(number));
        }
        let all = runs.finish_with(part(1023));
        assert!(all.numbers.into_iter().eq(0..1024));
        // A perfect merge sort copies each part 10 times, and a growing total 512 times.
        assert!(all.copied < 15 * 1024, "{}", all.copied);
    }
}
