//! Mates that follow one another in one file. Trimming leaves some reads without theirs, so each
//! pair is known by its names and not by its place.

use super::feed::{Cursor, Feed, Fragments};
use crate::Result;
use crate::formats::sequence::identifier;
use crate::inputs::samples::are_mates;

/// Passes the pairs and the lone reads of the feed's next file to `emit`.
pub(super) fn for_each(
    feed: &mut Feed,
    mut emit: impl FnMut(Fragments) -> Result<()>,
) -> Result<()> {
    loop {
        match feed.available()? {
            0 => return Ok(()),
            // Its mate would be in the next batch.
            1 => {
                let first = feed.take(1);
                let has_ended = feed.available()? == 0;
                let has_mate = !has_ended && are_mates(name(&first, 0), name(feed.next(), 0));
                emit(Fragments::new(1, first, has_mate.then(|| feed.take(1))))?;
                if has_ended {
                    return Ok(());
                }
            }
            available => emit(take_alike(feed, available))?,
        }
    }
}

/// As many pairs in a row as there are among the `available` reads, or else as many lone reads.
fn take_alike(feed: &mut Feed, available: usize) -> Fragments {
    let next = feed.next();
    let starts_pair = |&number: &usize| are_mates(name(next, number), name(next, number + 1));
    let starts = 0..available - 1;
    match starts.clone().step_by(2).take_while(starts_pair).count() {
        0 => {
            let lone = starts.take_while(|number| !starts_pair(number)).count();
            Fragments::new(lone, feed.take(lone), None)
        }
        pairs => {
            let [first, second] = feed.take(2 * pairs).alternating();
            Fragments::new(pairs, first, Some(second))
        }
    }
}

fn name(cursor: &Cursor, number: usize) -> &[u8] {
    identifier(cursor.read(number).text)
}
