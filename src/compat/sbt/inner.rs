//! Fills the inner nodes of a tree from its leaves, and stores them.
//!
//! The walk is depth first, so only one filter for each level is in memory, and a batch of finished
//! ones that wait to be compressed side by side.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use rayon::prelude::*;

use super::bloom::Filter;
use super::shape::Shape;
use super::storage::Storage;
use super::{Leaf, Tuning};
use crate::Result;
use crate::base::compression::gzip;
use crate::base::error::InFile;

/// Some 300 filters of the usual size.
const BATCH_BYTES: usize = 16 << 20;

/// For each inner node that is stored, the number of hashes in the smallest sketch below it.
/// sourmash bounds a similarity by that.
pub(super) type Nodes = BTreeMap<usize, usize>;

pub(super) fn file_name(node: usize) -> String {
    format!("internal.{node}")
}

pub(super) fn write(
    shape: &Shape<Leaf>,
    tuning: Tuning,
    hashes: &File,
    storage: &mut Storage,
) -> Result<Nodes> {
    let mut walk = Walk {
        shape,
        hashes,
        storage,
        empty: Filter::new(tuning.filter_size),
        // The last nodes are left out, and not random ones. sourmash rebuilds a missing node from
        // leaves and from other missing nodes, so it would not find what is under a stored child.
        stored_nodes: (shape.inner_nodes() as f64 * (1.0 - tuning.sparseness)).round() as usize,
        batch: Vec::new(),
        nodes: Nodes::new(),
    };
    walk.visit(0)?;
    walk.store_batch()?;
    Ok(walk.nodes)
}

struct Walk<'a> {
    shape: &'a Shape<Leaf>,
    hashes: &'a File,
    storage: &'a mut Storage,
    empty: Filter,
    /// The nodes with a smaller number are stored.
    stored_nodes: usize,
    batch: Vec<(usize, Vec<u8>)>,
    nodes: Nodes,
}

/// What is below a node.
struct Subtree {
    filter: Filter,
    least_hashes: usize,
}

impl Walk<'_> {
    fn visit(&mut self, node: usize) -> Result<Subtree> {
        let mut filter = self.empty.clone();
        let mut least_hashes = usize::MAX;
        for child in self.shape.children_of(node) {
            if let Some(leaf) = self.shape.leaf(child) {
                self.insert(leaf, &mut filter)
                    .in_file(self.storage.path())?;
                // sourmash divides by this.
                least_hashes = least_hashes.min(leaf.record.hashes.max(1));
            } else {
                let below = self.visit(child)?;
                filter.absorb(&below.filter);
                least_hashes = least_hashes.min(below.least_hashes);
            }
        }
        if node < self.stored_nodes {
            self.nodes.insert(node, least_hashes);
            self.batch.push((node, filter.to_bytes()));
            if self.batch.len() * self.batch[0].1.len() >= BATCH_BYTES {
                self.store_batch()?;
            }
        }
        Ok(Subtree {
            filter,
            least_hashes,
        })
    }

    fn insert(&mut self, leaf: &Leaf, filter: &mut Filter) -> io::Result<()> {
        let mut bytes = vec![0; (leaf.end() - leaf.offset) as usize];
        self.hashes.seek(SeekFrom::Start(leaf.offset))?;
        self.hashes.read_exact(&mut bytes)?;
        for &hash in bytes.as_chunks().0 {
            filter.insert(u64::from_le_bytes(hash));
        }
        Ok(())
    }

    fn store_batch(&mut self) -> Result<()> {
        let compress = |(node, bytes): (usize, Vec<u8>)| (node, gzip::compress(&bytes));
        let files: Vec<_> = self.batch.par_drain(..).map(compress).collect();
        for (node, bytes) in files {
            self.storage.add(&file_name(node), &bytes)?;
        }
        Ok(())
    }
}
