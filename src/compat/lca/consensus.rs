//! What several lineages agree on.

use super::Names;

/// The lowest taxon that none of some lineages contradicts.
///
/// A lineage that merely stops early contradicts nothing: a genus and one of its species agree on
/// the species, whereas two of its species agree only on the genus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Consensus<'a> {
    pub names: &'a Names,
    /// Whether the lineages part ways just below `names`.
    pub is_disputed: bool,
}

impl<'a> Consensus<'a> {
    pub fn of(lineages: impl IntoIterator<Item = &'a Names>) -> Self {
        lineages.into_iter().fold(Self::default(), Self::with)
    }

    /// Whether there was no lineage, or only the root. A dispute at the root does say something.
    pub fn says_nothing(self) -> bool {
        self.names.is_empty() && !self.is_disputed
    }

    fn with(self, lineage: &'a Names) -> Self {
        let pairs = self.names.iter().zip(lineage);
        let shared = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        if shared < self.names.len().min(lineage.len()) {
            Self {
                names: &lineage[..shared],
                is_disputed: true,
            }
        } else if lineage.len() > shared && !self.is_disputed {
            Self {
                names: lineage,
                ..self
            }
        } else {
            self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_different_name_is_a_dispute_in_any_order() {
        for (lineages, names, is_disputed) in [
            (["a", "abc", "ab"], "abc", false),
            (["abc", "abd", "abce"], "ab", true),
            (["abc", "abd", "ae"], "a", true),
            (["ab", "cb", ""], "", true),
        ] {
            let mut lineages = lineages.map(|text| Vec::from_iter(text.chars().map(String::from)));
            for _ in 0..lineages.len() {
                lineages.rotate_left(1);
                let found = Consensus::of(lineages.iter().map(Vec::as_slice));
                assert_eq!(found.names.concat(), names, "{lineages:?}");
                assert_eq!(found.is_disputed, is_disputed, "{lineages:?}");
            }
        }
    }
}
