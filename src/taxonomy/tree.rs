//! The tree that some genomes' lineages span. Every sum by taxon is made over it.

use std::collections::HashMap;

use super::Lineage;

pub(crate) struct Clade {
    /// Empty at the root.
    pub lineage: Lineage,
    /// Positions in the list of clades. A rank without a name has no clade, so a child may skip ranks.
    pub children: Vec<usize>,
    /// The positions of the genomes in it, rising.
    pub genomes: Vec<usize>,
}

/// The root, and then each taxon in the order in which it is first met, so after its ancestors.
pub(crate) fn clades<'a>(lineages: impl IntoIterator<Item = &'a Lineage>) -> Vec<Clade> {
    let empty = |lineage| Clade {
        lineage,
        children: Vec::new(),
        genomes: Vec::new(),
    };
    let mut clades = vec![empty(Lineage::default())];
    let mut positions = HashMap::new();
    for (genome, lineage) in lineages.into_iter().enumerate() {
        let mut parent = 0;
        clades[parent].genomes.push(genome);
        for rank in 0..lineage.names().len() {
            let Some(names) = lineage.names_to(rank) else {
                continue;
            };
            let position = *positions.entry(names).or_insert(clades.len());
            if position == clades.len() {
                clades.push(empty(lineage.at(rank).unwrap_or_default()));
                clades[parent].children.push(position);
            }
            clades[position].genomes.push(genome);
            parent = position;
        }
    }
    clades
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clade_holds_its_genomes_and_a_rank_without_a_name_is_skipped() {
        let lineages = ["B;P;C", "", "B;;C"].map(|text| Lineage::new(text.split(';'), ""));
        let clades = clades(&lineages);
        assert_eq!(
            Vec::from_iter(clades.iter().map(|clade| clade.lineage.to_string())),
            ["", "B", "B;P", "B;P;C", "B;;C"]
        );
        assert_eq!(clades[0].genomes, [0, 1, 2]);
        assert_eq!(clades[1].genomes, [0, 2]);
        assert_eq!(clades[1].children, [2, 4]);
    }
}
