//! The distance and the containment screen of Mash (Ondov and others, 2016 and 2019).

use rayon::prelude::*;
use statrs::distribution::{Binomial, DiscreteCDF};

use crate::sketch::{self, Lookup, Params, Sketch};
use crate::stats::share;

/// A sketch with what Mash records beside it.
pub(crate) struct Genome {
    pub id: String,
    pub comment: String,
    /// In letters. A signature does not hold it, so there it is the estimated number of k-mers.
    pub length: f64,
    pub sketch: Sketch,
}

/// The number of possible k-mers.
fn kmer_space(params: &Params) -> f64 {
    f64::from(params.molecule.alphabet_size()).powf(params.ksize.get().into())
}

/// The chance of `shared` or more matches among `trials` hashes, if each matches with `chance`.
fn p_value(shared: usize, trials: usize, chance: f64) -> f64 {
    match (
        shared.checked_sub(1),
        Binomial::new(chance.min(1.0), trials as u64),
    ) {
        (Some(fewer), Ok(matches)) => matches.sf(fewer as u64),
        // The chance is 0/0 when k is so large that the k-mers cannot be counted.
        (Some(_), Err(_)) => 0.0,
        (None, _) => 1.0,
    }
}

pub(crate) struct Distance {
    pub distance: f64,
    pub p_value: f64,
    pub shared: usize,
    pub of: usize,
}

/// Compares at most `size` hashes. The sketches may differ in sampling, but in nothing else.
pub(crate) fn distance(a: &Genome, b: &Genome, size: usize) -> Distance {
    let samplings = [a, b].map(|genome| genome.sketch.params().sampling);
    let [x, y] = [(a, samplings[1]), (b, samplings[0])].map(|(genome, other)| {
        let hashes = genome.sketch.hashes();
        &hashes[..other.kept(hashes)]
    });
    let size = samplings
        .iter()
        .filter_map(|sampling| sampling.num())
        .fold(size, usize::min);
    let (shared, of) = sketch::shared_of_smallest(x, y, size);
    let (params, jaccard) = (a.sketch.params(), share(shared as f64, of as f64));
    let distance = ((1.0 + jaccard) / (2.0 * jaccard)).ln() / f64::from(params.ksize.get());
    let [p, q] = [a, b].map(|genome| 1.0 / (1.0 + kmer_space(params) / genome.length));
    Distance {
        distance: distance.min(1.0),
        p_value: p_value(shared, of, p * q / (p + q - p * q)),
        shared,
        of,
    }
}

pub(crate) struct Screened {
    pub identity: f64,
    pub shared: usize,
    pub median_count: u64,
    pub p_value: f64,
}

/// How well each of `genomes` is contained in a mixture of about `kmers` distinct k-mers, in which
/// the hashes of `found` occur. With `winner_takes_all`, a hash counts only for its best genome.
pub(crate) fn screen(
    genomes: &[Genome],
    found: &Sketch,
    kmers: f64,
    winner_takes_all: bool,
) -> Vec<Screened> {
    let lookup = Lookup::new(found.hashes());
    let positions = |genome: &Genome| {
        lookup
            .positions(found.hashes(), genome.sketch.hashes(), 0)
            .unwrap_or_default()
    };
    let mut held: Vec<_> = genomes.par_iter().map(positions).collect();
    let contained =
        |genome: &Genome, held: &[u32]| share(held.len() as f64, genome.sketch.len() as f64);
    if winner_takes_all {
        let (mut order, mut taken) = (Vec::from_iter(0..genomes.len()), vec![false; found.len()]);
        // The bits of a number sort as the number does, since it is not negative.
        let merit =
            |&n: &usize| [contained(&genomes[n], &held[n]), genomes[n].length].map(f64::to_bits);
        order.sort_by_key(|n| std::cmp::Reverse(merit(n)));
        for n in order {
            held[n].retain(|&position| !std::mem::replace(&mut taken[position as usize], true));
        }
    }
    let judge = |(genome, held): (&Genome, Vec<u32>)| {
        let (params, shared) = (genome.sketch.params(), held.len());
        let mut counts: Vec<_> = held
            .iter()
            .map(|&position| found.count(position as usize))
            .collect();
        Screened {
            identity: contained(genome, &held).powf(1.0 / f64::from(params.ksize.get())),
            shared,
            median_count: if shared == 0 {
                0
            } else {
                *counts.select_nth_unstable(shared / 2).1
            },
            p_value: p_value(shared, genome.sketch.len(), kmers / kmer_space(params)),
        }
    };
    genomes.par_iter().zip(held).map(judge).collect()
}
