//! Bray-Curtis dissimilarities from any sample to a fixed set of samples.

/// What a sample is made of: features such as species, each once, with their shares.
pub(crate) type Composition = Vec<(u32, f64)>;

/// The samples that all others are measured against, stored by feature. Samples have few of all
/// features in common, and only those cost time.
pub(super) struct Landmarks {
    /// For each feature, the landmarks that have it, with their shares.
    holders: Vec<Vec<(u32, f32)>>,
    totals: Vec<f64>,
}

impl Landmarks {
    pub fn new(compositions: &[Composition]) -> Self {
        let mut holders = Vec::<Vec<_>>::new();
        for (landmark, composition) in compositions.iter().enumerate() {
            for &(feature, share) in composition {
                let feature = feature as usize;
                holders.resize_with(holders.len().max(feature + 1), Vec::new);
                holders[feature].push((landmark as u32, share as f32));
            }
        }
        Self {
            holders,
            totals: compositions.iter().map(total).collect(),
        }
    }

    /// The dissimilarity to each landmark, from 0 for the same shares to 1 for no common feature.
    pub fn distances(&self, sample: &Composition) -> Vec<f64> {
        let mut common = vec![0.0; self.totals.len()];
        for &(feature, share) in sample {
            for &(landmark, theirs) in self.holders.get(feature as usize).into_iter().flatten() {
                common[landmark as usize] += f64::from(theirs.min(share as f32));
            }
        }
        let own = total(sample);
        let distance = |(common, theirs): (f64, &f64)| 1.0 - 2.0 * common / (own + theirs);
        common.into_iter().zip(&self.totals).map(distance).collect()
    }
}

/// Of the shares as they are stored, so that a sample's distance from itself is exactly 0.
pub(super) fn total(composition: &Composition) -> f64 {
    let shares = composition.iter().map(|&(_, share)| share as f32);
    shares.map(f64::from).sum()
}
