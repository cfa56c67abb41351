//! Picks rows of a matrix at random: for each seed, those that sourmash picks with NumPy.

use rand_mt::Mt;

/// The first `count` of the numbers below `rows`, as `numpy.random.shuffle` leaves them after
/// `numpy.random.seed(seed)`. NumPy keeps that order the same in all its versions.
pub(crate) fn pick(rows: usize, count: usize, seed: u32) -> Vec<usize> {
    let mut generator = Mt::new(seed);
    let mut order = Vec::from_iter(0..rows);
    for last in (1..rows).rev() {
        order.swap(last, up_to(last, &mut generator));
    }
    order.truncate(count);
    order
}

/// Draws just enough bits for `most`, until they give a number that is no larger.
fn up_to(most: usize, generator: &mut Mt) -> usize {
    let mask = (most + 1).next_power_of_two() - 1;
    loop {
        let drawn = generator.next_u32() as usize & mask;
        if drawn <= most {
            return drawn;
        }
    }
}
