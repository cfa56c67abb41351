//! How sourmash sees each container, where that shows in its results.

use std::cmp::Reverse;
use std::path::Path;

use super::containers::Kind;
use super::{Collection, Locator, Source};

impl Source {
    /// Whether the file has a manifest of its own. sourmash makes one for plain signature files.
    fn stores_manifest(&self) -> bool {
        let container = &self.container;
        match (container.kind(), container.outline()) {
            (_, Some(tree)) => tree.has_manifest,
            (Kind::Lca, _) => false,
            (Kind::Zip, _) => container.parts() == 0 || !matches!(container.records(0), Ok(None)),
            _ => true,
        }
    }

    /// Whether this is a zip that was given itself, and not by way of a list or a manifest.
    pub(crate) fn is_given_zip(&self) -> bool {
        self.container.kind() == Kind::Zip && self.other_files.is_empty()
    }
}

impl Collection {
    /// Whether `source` was given itself, and not by way of a list, a manifest or a folder.
    fn is_argument(&self, source: &Source) -> bool {
        source.path == self.arguments[source.argument]
    }

    /// The first argument that is a database without a manifest.
    pub(crate) fn lacking_manifest(&self) -> Option<&Path> {
        let lacks = |source: &&Source| self.is_argument(source) && !source.stores_manifest();
        self.sources.iter().find(lacks).map(|source| &*source.path)
    }

    /// Makes searches list their hits in the order in which sourmash's search of each container
    /// meets them. That decides ties, so results then depend on the container, as they do there.
    pub(crate) fn search_in_sourmash_order(&mut self) {
        self.has_sourmash_order = true;
    }

    /// Sorts as hits are listed. `shared` is how many hashes the sketch has of the query.
    pub(crate) fn hit_order(&self, locator: Locator, shared: usize) -> impl Ord + use<> {
        let source = self.source(locator);
        let container = &source.container;
        let (weight, turn) = match (container.kind(), container.outline()) {
            _ if !self.has_sourmash_order || !self.is_argument(source) => (0, locator.part),
            (_, Some(tree)) => (0, tree.turns[locator.part]),
            // These two count the shared hashes of each sketch, and start with the most.
            (Kind::Lca, _) => (shared, locator.part),
            #[cfg(feature = "sqlite")]
            (Kind::Sqlite, _) => (shared, container.parts() - locator.part),
            _ => (0, locator.part),
        };
        (locator.source, Reverse(weight), turn, locator.ordinal)
    }
}
