//! Lets a caller show the progress of a run's long steps.

use std::path::PathBuf;

use crate::{Collection, Sketcher};

/// Each method does `work`, and may meanwhile follow the counters of the sketcher or the collection.
pub(crate) trait Watcher {
    fn sketching<'a, T>(
        &self,
        sketcher: &Sketcher,
        files: impl Iterator<Item = &'a PathBuf>,
        work: impl FnOnce() -> T,
    ) -> T;

    fn reading<T>(&self, collection: &Collection, work: impl FnOnce() -> T) -> T;
}

/// Shows nothing.
pub(crate) struct Unwatched;

impl Watcher for Unwatched {
    fn sketching<'a, T>(
        &self,
        _: &Sketcher,
        _: impl Iterator<Item = &'a PathBuf>,
        work: impl FnOnce() -> T,
    ) -> T {
        work()
    }

    fn reading<T>(&self, _: &Collection, work: impl FnOnce() -> T) -> T {
        work()
    }
}
