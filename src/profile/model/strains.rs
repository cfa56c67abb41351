//! Step 8: each genome that is present gets its depth. Hashes that strains share are divided
//! between them by the evidence of those that they do not.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::candidates::{Layer, MIN_HASHES};
use super::presence::Species;
use crate::stats::coverage::{Fit, Model};
use crate::stats::depth::seen;

/// Expectation-maximisation stops when no depth changes by this share, or after this many rounds.
const TOLERANCE: f64 = 1e-6;
const MOST_ROUNDS: usize = 2000;

/// A genome that is present.
pub(super) struct Member {
    /// Its number among the candidates.
    pub candidate: usize,
    pub fit: Fit,
    /// The mean count of a k-mer that only it has.
    pub depth: f64,
    /// How many times more its species was counted than sizes and depths explain, if more. A depth
    /// is that of typical k-mers, so this is above 1 where coverage is uneven.
    pub excess: f64,
}

/// Which species have a hash.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    None,
    One(u32),
    Several,
}

pub(super) fn members(layer: &Layer, model: &Model, community: &[Species]) -> Vec<Member> {
    let mut holders = vec![Holder::None; layer.overlaps.query.len()];
    for (number, species) in (0..).zip(community) {
        for &position in species
            .strains
            .iter()
            .flat_map(|&strain| &layer.candidates[strain].positions)
        {
            let holder = &mut holders[position as usize];
            let is_alone = [Holder::None, Holder::One(number)].contains(holder);
            *holder = if is_alone {
                Holder::One(number)
            } else {
                Holder::Several
            };
        }
    }
    community
        .par_iter()
        .flat_map_iter(|species| members_of(species, layer, model, &holders))
        .collect()
}

fn members_of(species: &Species, layer: &Layer, model: &Model, holders: &[Holder]) -> Vec<Member> {
    let strains: Vec<_> = species
        .strains
        .iter()
        .map(|&strain| &layer.candidates[strain])
        .collect();
    let own: Vec<_> = strains
        .iter()
        .map(|strain| exclusive(&strain.positions, holders))
        .collect();
    let fits: Vec<_> = (strains.iter().zip(&own))
        .map(|(strain, own)| {
            model.fit(
                &layer.counts(own),
                strain.size(),
                (strain.positions.len() - own.len()) as f64,
            )
        })
        .collect();
    let mut fragments: Vec<_> = fits.iter().map(Fit::fragments).collect();
    if strains.len() > 1 {
        divide(&classes(&own, layer, model), &mut fragments);
    }
    let depths: Vec<_> = fragments
        .iter()
        .map(|fragments| fragments * model.copies.mean())
        .collect();
    let expected: f64 = strains
        .iter()
        .zip(&depths)
        .map(|(strain, depth)| strain.size() * depth)
        .sum();
    let excess = (species.counted / expected).max(1.0);
    let each = species.strains.iter().zip(fits).zip(depths);
    each.map(|((&candidate, fit), depth)| Member {
        candidate,
        fit,
        depth,
        excess,
    })
    .collect()
}

/// The positions that no other species has, unless they are too few to go by.
fn exclusive(positions: &[u32], holders: &[Holder]) -> Vec<u32> {
    let own: Vec<_> = positions
        .iter()
        .copied()
        .filter(|&at| holders[at as usize] != Holder::Several)
        .collect();
    if own.len() >= MIN_HASHES {
        own
    } else {
        positions.to_vec()
    }
}

/// The hashes that the same strains hold.
struct Class {
    strains: Vec<usize>,
    /// How many were found, and the fragments over them.
    hashes: f64,
    fragments: f64,
}

/// `positions` has those of each strain.
fn classes(positions: &[Vec<u32>], layer: &Layer, model: &Model) -> Vec<Class> {
    let mut strains_at = BTreeMap::<u32, Vec<usize>>::new();
    for (strain, own) in positions.iter().enumerate() {
        for &position in own {
            strains_at.entry(position).or_default().push(strain);
        }
    }
    let mut by_strains = BTreeMap::<Vec<usize>, Vec<u32>>::new();
    for (position, strains) in strains_at {
        by_strains.entry(strains).or_default().push(position);
    }
    let class = |(strains, positions): (Vec<usize>, Vec<u32>)| {
        let (counts, _) = model.trimmed(&layer.counts(&positions));
        Class {
            strains,
            hashes: counts.hashes(),
            fragments: counts.total() / model.copies.mean(),
        }
    };
    by_strains.into_iter().map(class).collect()
}

/// Expectation-maximisation of the strains' `depths`. A class's depth is the sum of its strains',
/// so its fragments are shared out in proportion, and its unseen hashes made up for.
fn divide(classes: &[Class], depths: &mut [f64]) {
    for _ in 0..MOST_ROUNDS {
        let mut assigned = vec![0.0; depths.len()];
        let mut hashes = vec![0.0; depths.len()];
        for class in classes {
            let joint: f64 = class.strains.iter().map(|&strain| depths[strain]).sum();
            for &strain in &class.strains {
                assigned[strain] += class.fragments * depths[strain] / joint;
                hashes[strain] += class.hashes / seen(joint);
            }
        }
        let mut change = 0.0f64;
        for (strain, depth) in depths.iter_mut().enumerate() {
            let new = (assigned[strain] / hashes[strain]).max(TOLERANCE);
            change = change.max((new / *depth - 1.0).abs());
            *depth = new;
        }
        if change < TOLERANCE {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_strains_get_their_own_depths_back() {
        let class = |strains: &[usize], size: f64, depth: f64| Class {
            strains: strains.into(),
            hashes: size * seen(depth),
            fragments: size * depth,
        };
        let classes = [
            class(&[0], 500.0, 3.0),
            class(&[1], 400.0, 0.5),
            class(&[0, 1], 2000.0, 3.5),
        ];
        let mut depths = [3.4, 3.0];
        divide(&classes, &mut depths);
        assert!(
            (depths[0] - 3.0).abs() < 1e-3 && (depths[1] - 0.5).abs() < 1e-3,
            "{depths:?}"
        );
    }
}
