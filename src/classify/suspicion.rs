//! Could this read be from one of the genomes that are to be removed? That takes far less than it
//! does to say whose it is: any short stretch of them will do, whatever the rest of the read.

use super::holder::{EXCLUDED, Holder, has_mark};

/// One seed in 50,000 is in a human genome by chance, so it takes two matches. They must be among this
/// many seeds, or about 280 bases, since chance gives a long read several that are far apart.
const WINDOW: usize = 40;
/// A read with no more seeds than this has few chances of a false match, and may have only one of a true one.
const FEW_SEEDS: usize = 3;

/// Given the holders of a read's seeds. A match of the first is enough too, since an insert that is
/// followed by adapter may have no other.
pub(super) fn is_suspect(holders: &[Holder]) -> bool {
    let mut matches = (0..holders.len()).filter(|&at| has_mark(holders[at], EXCLUDED));
    let Some(mut last) = matches.next() else {
        return false;
    };
    last == 0
        || holders.len() <= FEW_SEEDS
        || matches.any(|at| at - std::mem::replace(&mut last, at) < WINDOW)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::classify::holder::NOBODY;

    #[test]
    fn a_read_needs_two_matches_close_together_unless_it_may_be_short() {
        for (seeds, matches, expected) in [
            (18, &[][..], false),
            (18, &[7], false),
            (18, &[7, 15], true),
            (18, &[0], true),
            (2, &[1], true),
            (5000, &[100, 900, 4000], false),
            (5000, &[100, 3990, 4000], true),
        ] {
            let holders = (0..seeds).map(|at| {
                if matches.contains(&at) {
                    EXCLUDED
                } else {
                    NOBODY
                }
            });
            assert_eq!(
                is_suspect(&Vec::from_iter(holders)),
                expected,
                "{matches:?} of {seeds}"
            );
        }
    }
}
