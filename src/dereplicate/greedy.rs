//! Takes sketches from best to worst. Each becomes a representative unless an earlier one is near it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::compare::overlapping::OverlappingPairs;
use crate::stats::ani;
use crate::{Result, Sketch};

/// How many sketches each thread compares before their turn. The work is lost for those that one just
/// before them turns out to represent.
const AHEAD_PER_THREAD: usize = 4;

/// A sketch's representative, by its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub representative: usize,
    pub ani: f64,
}

/// For each of `sketches`, the nearest of the earlier representatives that reach `min_ani`, or else
/// itself. Only representatives are compared with the rest, so many strains of a species cost little.
///
/// `wholeness` is the share of its genome that each sketch is taken to have.
pub(super) fn links(
    sketches: Vec<Sketch>,
    wholeness: &[f64],
    min_ani: f64,
    done: &AtomicU64,
) -> Result<Vec<Link>> {
    let Some(k) = sketches.first().map(|sketch| sketch.params().ksize) else {
        return Ok(Vec::new());
    };
    let sizes: Vec<_> = sketches.iter().map(Sketch::len).collect();
    let pairs = OverlappingPairs::new(&sketches)?;
    drop(sketches);

    let near = |&sketch: &usize| -> Vec<(usize, f64)> {
        let identities = pairs.with_later(sketch).into_iter().map(|overlap| {
            // What the smaller lacks may be unassembled, so only what it has is counted. The larger can
            // have only as much of that as it has of its own genome.
            let (smaller, larger) = match sizes[sketch] < sizes[overlap.other] {
                true => (sketch, overlap.other),
                false => (overlap.other, sketch),
            };
            let possible = sizes[smaller] as f64 * wholeness[larger];
            let containment = (overlap.shared as f64 / possible).min(1.0);
            (overlap.other, ani::from_containment(containment, k))
        });
        identities.filter(|&(_, ani)| ani >= min_ani).collect()
    };
    let mut links = vec![None::<Link>; sizes.len()];
    let mut next = 0;
    while next < links.len() {
        let unlinked = (next..links.len()).filter(|&sketch| links[sketch].is_none());
        let window: Vec<_> = unlinked
            .take(AHEAD_PER_THREAD * rayon::current_num_threads())
            .collect();
        let neighbours: Vec<_> = window.par_iter().map(near).collect();
        for (&representative, neighbours) in window.iter().zip(neighbours) {
            if links[representative].is_some() {
                continue;
            }
            for (sketch, ani) in neighbours.into_iter().chain([(representative, 1.0)]) {
                if links[sketch].is_none_or(|link| ani > link.ani) {
                    links[sketch] = Some(Link {
                        representative,
                        ani,
                    });
                }
            }
        }
        next = window.last().map_or(links.len(), |last| last + 1);
        done.store(next as u64, Relaxed);
    }
    Ok(links.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_those_of_comparing_each_sketch_with_every_representative() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sets: Vec<Vec<u64>> = vec![Vec::new()];
        while sets.len() < 300 {
            let parent = sets[rng.usize(..sets.len())].clone();
            let kept = rng.f64();
            let mut set: Vec<_> = parent.into_iter().filter(|_| rng.f64() < kept).collect();
            set.resize_with(rng.usize(80..120), || rng.u64(..));
            sets.push(set);
        }
        rng.shuffle(&mut sets);

        let mut expected = Vec::<Link>::new();
        for (sketch, set) in sets.iter().enumerate() {
            let mut best = None::<Link>;
            for representative in
                (0..sketch).filter(|&earlier| expected[earlier].representative == earlier)
            {
                let other = &sets[representative];
                let shared = set.iter().filter(|hash| other.contains(hash)).count();
                let ani = (shared as f64 / set.len().min(other.len()) as f64).powf(1.0 / 31.0);
                if ani >= 0.96 && best.is_none_or(|best| ani > best.ani) {
                    best = Some(Link {
                        representative,
                        ani,
                    });
                }
            }
            expected.push(best.unwrap_or(Link {
                representative: sketch,
                ani: 1.0,
            }));
        }

        let params = "k=31,scaled=1".parse().unwrap();
        let sketches: Vec<_> = sets
            .iter()
            .map(|set| Sketch::from_occurrences(params, set.clone()))
            .collect();
        for threads in [1, 64] {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            let found = pool
                .install(|| links(sketches.clone(), &[1.0; 300], 0.96, &AtomicU64::new(0)))
                .unwrap();
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.iter().zip(&expected) {
                assert_eq!(found.representative, expected.representative);
                assert!((found.ani - expected.ani).abs() < 1e-12);
            }
        }
    }
}
