//! The distance and the containment screen of Mash (Ondov and others, 2016 and 2019).

mod distance;
pub(crate) mod dump;
mod genomes;
pub(crate) mod report;
mod screen;

use statrs::distribution::{Binomial, DiscreteCDF};

use crate::sketch::Params;
pub(crate) use distance::{Dist, Distance};
pub(crate) use genomes::{Choices, Inputs, MashSketch, Reading};
pub(crate) use screen::{Mixture, Screen, Screened};

/// The number of possible k-mers.
fn kmer_space(params: &Params) -> f64 {
    f64::from(params.molecule.alphabet_size()).powf(params.ksize.get().into())
}

/// The chance of `shared` or more matches among `trials` hashes, if each matches with `chance`.
fn p_value(shared: usize, trials: usize, chance: f64) -> f64 {
    if shared == 0 {
        return 1.0;
    }
    match Binomial::new(chance.min(1.0), trials as u64) {
        Ok(matches) => matches.sf(shared as u64 - 1),
        // The chance is 0/0 when k is so large that the k-mers cannot be counted.
        Err(_) => 0.0,
    }
}
