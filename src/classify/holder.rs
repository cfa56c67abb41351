//! What the table says of a seed: where it belongs, and whether only genomes that the user named have it.
//!
//! The place alone cannot say that. Two hosts meet at the root, where their seeds would look like anyone's.

use super::tree::{Place, Tree};

/// A place, with the marks in its low bits.
pub(crate) type Holder = u32;
/// What a lookup gives for a seed that no genome has. It is larger than any holder.
pub(super) const NOBODY: Holder = Holder::MAX;

/// Which of the user's names cover a genome, or all the genomes of a seed.
pub(crate) type Marks = u32;
pub(super) const EXTRACTED: Marks = 1;
pub(crate) const EXCLUDED: Marks = 2;
const MARK_BITS: u32 = 2;

pub(crate) const fn holder(place: Place, marks: Marks) -> Holder {
    place << MARK_BITS | marks
}

#[inline(always)]
pub(super) fn place_of(holder: Holder) -> Place {
    holder >> MARK_BITS
}

#[inline(always)]
pub(super) fn has_mark(holder: Holder, mark: Marks) -> bool {
    holder != NOBODY && holder & mark != 0
}

/// The holder of a seed that both have: their common ancestor, with the marks that they share.
#[inline(always)]
pub(super) fn common(tree: &Tree, one: Holder, other: Holder) -> Holder {
    holder(
        tree.common(place_of(one), place_of(other)),
        one & other & (EXTRACTED | EXCLUDED),
    )
}
