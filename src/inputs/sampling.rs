//! The k and scaled at which samples are sketched, which follow from the references.

use std::collections::BTreeSet;

use crate::base::hint::Hint;
use crate::collection::describe_kinds;
use crate::{Collection, Error, Ksize, Molecule, Params, Result, Sampling, Scaled};

/// One very fine reference among coarser ones is not to make every sample's sketch huge.
const FINEST_UNASKED: u32 = 10;

/// What the user asked for, if anything.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Asked {
    pub ksize: Option<Ksize>,
    pub scaled: Option<Scaled>,
}

pub(crate) struct Chosen {
    /// How to sketch samples.
    pub params: Params,
    /// The rates at which references are compared, from that of the samples to the coarsest.
    pub rates: Vec<Scaled>,
}

/// Whether references of this kind can be found in a sample.
pub(super) fn is_usable(kind: &Params) -> bool {
    kind.molecule == Molecule::Dna && kind.sampling.scaled().is_some()
}

impl Asked {
    /// What is not asked for is k=31 or else the databases' smallest k, and their finest scaled.
    /// `has_fasta` says that further references will be sketched at whatever is chosen.
    pub fn choose(self, databases: &Collection, has_fasta: bool) -> Result<Chosen> {
        let kinds = databases.kinds()?;
        let defaults = Params::defaults(Molecule::Dna);
        let mut usable: Vec<_> = kinds.iter().filter(|kind| is_usable(kind)).collect();
        let stored_ks = usable.iter().map(|kind| kind.ksize);
        let best_k = stored_ks.min_by_key(|&ksize| (ksize != defaults.ksize, ksize));
        let ksize = self.ksize.or(best_k).unwrap_or(defaults.ksize);
        usable.retain(|kind| kind.ksize == ksize);
        if usable.is_empty() && !kinds.is_empty() {
            return Err(Error::Incompatible(format!(
                "this needs scaled DNA sketches with k={ksize}, but the databases have {}{}",
                describe_kinds(&kinds),
                Hint::ProfileAtOtherK
            )));
        }

        let stored: BTreeSet<_> = usable
            .iter()
            .filter_map(|kind| kind.sampling.scaled())
            .collect();
        let unasked = match stored.first().zip(stored.last()) {
            Some((&finest, &coarsest)) => finest.max(Scaled::new(FINEST_UNASKED)?.min(coarsest)),
            None => defaults.sampling.scaled().expect("the default is scaled"),
        };
        let scaled = self.scaled.unwrap_or(unasked);
        if let Some(&finest) = stored.first()
            && scaled < finest
            && !has_fasta
        {
            log::warn!(
                "scaled={scaled} gives no finer comparison: the databases have scaled={finest}"
            );
        }
        let params = Params {
            ksize,
            sampling: Sampling::Scaled(scaled),
            seed: usable.first().map_or(defaults.seed, |kind| kind.seed),
            abundance: true,
            ..defaults
        };
        let coarser = stored.into_iter().filter(|&rate| rate > scaled);
        Ok(Chosen {
            params,
            rates: [scaled].into_iter().chain(coarser).collect(),
        })
    }
}
