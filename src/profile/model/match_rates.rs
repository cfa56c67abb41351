//! Step 9: match rates correct the depths of rare genomes, and for long reads give the share of
//! k-mers that are intact.
//!
//! Their errors come in bursts, and differ between reads, so neither qualities nor the bases beside an
//! intact k-mer tell how many k-mers are. But a genome's match rate is that share times the share
//! of its k-mers that the strain has, and the counts give the second.

use super::organism::Organism;
use super::support::Measured;

/// Reads of a strain's own genes never anchor, so its match rate and its containment differ by
/// about a tenth even without noise. This is the variance that follows.
const GENE_CONTENT_VARIANCE: f64 = 0.01;

/// Noisy reads of a reference's own strain come out at about 99% identity with error rates of 5% to 10%.
const RECURRING_ERRORS: f64 = 0.2;

/// The share of intact k-mers that an organism's reads imply. `bias` is that of anchored reads.
fn implied(organism: &Organism, bias: f64) -> Option<Measured> {
    let rate = organism.match_rate?;
    Some(Measured {
        value: rate.value / bias / organism.containment.value,
        log_variance: rate.log_variance + GENE_CONTENT_VARIANCE + organism.containment.log_variance,
    })
}

/// The share of k-mers that are read without error, if any organism has a match rate.
pub(super) fn intact(organisms: &[Organism], bias: f64) -> Option<f64> {
    let (mut logs, mut precision) = (0.0, 0.0);
    for implied in organisms
        .iter()
        .filter_map(|organism| implied(organism, bias))
    {
        logs += implied.value.ln() / implied.log_variance;
        precision += 1.0 / implied.log_variance;
    }
    (precision > 0.0).then(|| (logs / precision).exp().min(1.0))
}

/// Moves an organism's depth towards what its match rate implies, as far as that is the better known.
pub(super) fn refine(organism: &mut Organism, intact: f64, bias: f64) {
    let Some((implied, rate)) = implied(organism, bias).zip(organism.match_rate) else {
        return;
    };
    let trust = organism.containment.log_variance / implied.log_variance;
    let factor = (intact / implied.value).powf(trust);
    organism.depth *= factor;
    organism.kmers *= factor;
    organism.observations += 1.0 / (rate.log_variance + GENE_CONTENT_VARIANCE);
}

/// The same for short reads. Adapters and poor ends lower their match rate, but nothing raises it,
/// so it is believed only where it shows a nearer strain than the counts suggest.
pub(super) fn refine_if_nearer(organism: &mut Organism, intact: f64) {
    if implied(organism, 1.0).is_some_and(|implied| implied.value > intact) {
        let observations = organism.observations;
        refine(organism, intact, 1.0);
        organism.observations = observations;
    }
}

/// Some k-mers, as those with a homopolymer, are misread nearly every time, and pass for the
/// strain's own differences. So the true identity may be higher than the counts say.
pub(super) fn allow_for_recurring_errors(organism: &mut Organism, error_rate: f64) {
    organism.identity.high = (organism.identity.high + RECURRING_ERRORS * error_rate).min(1.0);
}
