//! The tree of a study's taxa, with how common each is, and the rows of the heat map.

use std::collections::HashMap;

use serde::Serialize;

use crate::compare::ordination;
use crate::profile::study::{Sample, Study};
use crate::report::html::shown_name;
use crate::taxonomy::STANDARD_RANKS;

/// Reference genomes are the tree's leaves, at a rank of their own below the standard ones.
const GENOME: usize = STANDARD_RANKS.len();
/// As many as can be named on one screen.
const HEAT_MAP_ROWS: usize = 36;

/// Columns with an entry for each taxon. The first are the study's genomes, in its order.
#[derive(Default, Serialize)]
pub(super) struct Taxa<'a> {
    /// Empty at a rank that a lineage skips.
    names: Vec<&'a str>,
    ranks: Vec<usize>,
    parents: Vec<Option<usize>>,
    /// The number of samples that have it, without the controls.
    samples: Vec<u32>,
    /// The sum of its shares of cells in those.
    #[serde(serialize_with = "briefly")]
    cells: Vec<f64>,
}

fn briefly<S: serde::Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values.iter().map(|&value| value as f32))
}

impl<'a> Taxa<'a> {
    pub fn of(study: &'a Study) -> Self {
        let mut taxa = Self::default();
        for genome in &study.genomes {
            taxa.add(shown_name(&genome.ident, &genome.name), GENOME, None);
        }
        let mut known = HashMap::new();
        for (leaf, genome) in study.genomes.iter().enumerate() {
            let mut parent = None;
            for (rank, name) in study.lineage_of(genome).names().iter().enumerate() {
                let taxon = known.entry((parent, name));
                parent = Some(*taxon.or_insert_with(|| taxa.add(name, rank, parent)));
            }
            taxa.parents[leaf] = parent;
        }
        taxa.count(study);
        taxa
    }

    fn add(&mut self, name: &'a str, rank: usize, parent: Option<usize>) -> usize {
        self.names.push(name);
        self.ranks.push(rank);
        self.parents.push(parent);
        self.samples.push(0);
        self.cells.push(0.0);
        self.names.len() - 1
    }

    fn count(&mut self, study: &Study) {
        let mut last_seen_in = vec![None; self.names.len()];
        for (position, sample) in study.subjects().enumerate() {
            for found in &sample.findings {
                for taxon in upwards(&self.parents, found.genome) {
                    let is_new = last_seen_in[taxon].replace(position) != Some(position);
                    self.samples[taxon] += u32::from(is_new);
                    self.cells[taxon] += found.cells;
                }
            }
        }
    }

    /// For each rank, the taxa with the most cells, clustered by how they vary over `samples`.
    pub fn heat_map_rows(&self, samples: &[&Sample]) -> Vec<Vec<usize>> {
        let rows_at = |rank| {
            let leading = self.leading(rank);
            let order = ordination::by_correlation(&self.damped_shares(&leading, samples));
            order.into_iter().map(|row| leading[row]).collect()
        };
        (0..=GENOME).map(rows_at).collect()
    }

    /// A genome without a name at the rank stands for itself. There are none where no genome has a name.
    fn leading(&self, rank: usize) -> Vec<usize> {
        let is_named = |&taxon: &usize| self.ranks[taxon] == rank && !self.names[taxon].is_empty();
        let mut taxa: Vec<_> = (0..self.names.len()).filter(is_named).collect();
        if !taxa.is_empty() {
            let genomes = (0..self.names.len()).take_while(|&taxon| self.ranks[taxon] == GENOME);
            taxa.extend(genomes.filter(|&genome| {
                !upwards(&self.parents, genome as u32).any(|above| is_named(&above))
            }));
        }
        taxa.sort_by(|&a, &b| self.cells[b].total_cmp(&self.cells[a]));
        taxa.truncate(HEAT_MAP_ROWS);
        taxa
    }

    /// A row for each taxon. The fourth root keeps a few blooms from deciding the correlations, and
    /// unlike a logarithm it takes 0.
    fn damped_shares(&self, taxa: &[usize], samples: &[&Sample]) -> Vec<Vec<f64>> {
        let mut row_of = vec![None; self.names.len()];
        for (row, &taxon) in taxa.iter().enumerate() {
            row_of[taxon] = Some(row);
        }
        let mut rows = vec![vec![0.0; samples.len()]; taxa.len()];
        for (column, sample) in samples.iter().enumerate() {
            for found in &sample.findings {
                if let Some(row) = upwards(&self.parents, found.genome).find_map(|at| row_of[at]) {
                    rows[row][column] += found.cells.max(0.0);
                }
            }
        }
        for share in rows.iter_mut().flatten() {
            *share = share.sqrt().sqrt();
        }
        rows
    }

    /// A genome's species, or the genome itself if it has none.
    pub fn species_of(&self, genome: u32) -> u32 {
        let is_species = |&taxon: &usize| {
            STANDARD_RANKS.get(self.ranks[taxon]) == Some(&"species")
                && !self.names[taxon].is_empty()
        };
        let species = upwards(&self.parents, genome).find(is_species);
        species.map_or(genome, |taxon| taxon as u32)
    }
}

/// A genome and its ancestors.
fn upwards(parents: &[Option<usize>], genome: u32) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(genome as usize), |&taxon| parents[taxon])
}
