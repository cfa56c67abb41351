//! Databases of several k. GTDB is used at 31, but eukaryotes are published only at 51.
//!
//! Each genome is compared at one k: the main one if it has that, and otherwise its smallest.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::sampling::{Asked, Chosen, is_usable};
use crate::collection::Selection;
use crate::formats::signature::Record;
use crate::{Collection, Ksize, Params, Result};

/// The genomes that are compared at one k other than the main one.
pub(crate) struct Further {
    pub collection: Collection,
    pub sampling: Chosen,
}

/// Leaves in `whole` the databases that have the `main` k, and returns the genomes that those lack.
pub(super) fn split_off(whole: &mut Collection, main: Ksize, asked: Asked) -> Result<Vec<Further>> {
    let is_other = |kind: &Params| is_usable(kind) && kind.ksize != main;
    if asked.ksize.is_some() || !whole.kinds()?.iter().any(is_other) {
        return Ok(Vec::new());
    }
    // Each sketch with the number of its database.
    let mut by_k = BTreeMap::<_, Vec<(usize, Record)>>::new();
    whole.records(&Selection::default(), false, |source, record| {
        if is_usable(&record.params) {
            by_k.entry(record.params.ksize)
                .or_default()
                .push((source.argument, record));
        }
        Ok(())
    })?;
    let open = |numbers: BTreeSet<usize>| {
        Collection::open(numbers.iter().map(|&number| &whole.arguments()[number]))
    };
    let databases_of = |sketches: &[(usize, Record)]| {
        BTreeSet::from_iter(sketches.iter().map(|(database, _)| *database))
    };
    let at_main = by_k.remove(&main).unwrap_or_default();
    let mut covered: HashSet<_> = at_main.iter().map(|(_, record)| record.label()).collect();
    // A database of no use at any k stays, and the search says what is wrong with it.
    let mut kept = BTreeSet::from_iter(0..whole.arguments().len());
    let mut further = Vec::new();
    for (ksize, mut sketches) in by_k {
        kept = &kept - &databases_of(&sketches);
        sketches.retain(|(_, record)| !covered.contains(&record.label()));
        if sketches.is_empty() {
            continue;
        }
        covered.extend(sketches.iter().map(|(_, record)| record.label()));
        let mut collection = open(databases_of(&sketches))?;
        collection.limit_to(&Vec::from_iter(
            sketches.into_iter().map(|(_, record)| record),
        ));
        let asked = Asked {
            ksize: Some(ksize),
            ..asked
        };
        further.push(Further {
            sampling: asked.choose(&collection, false)?,
            collection,
        });
    }
    kept.extend(databases_of(&at_main));
    if kept.len() < whole.arguments().len() {
        *whole = open(kept)?;
    }
    Ok(further)
}
