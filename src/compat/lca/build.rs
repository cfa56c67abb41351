//! Joins sketches to their lineages, and notes what is left over on either side.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use super::Names;
use super::sheet::{Cut, Sheet};
use crate::base::error::shown;
use crate::base::hint::Hint;
use crate::collection::{Found, IfNone, Subset, query};
use crate::sketch::Md5;
use crate::{Error, Params, Result, Sampling, Scaled, Signature};

/// What becomes of a sketch that has no lineage.
#[derive(Clone, Copy)]
pub(crate) enum Unplaced {
    Keep,
    Skip,
    Fail,
}

#[derive(Clone, Copy)]
pub(crate) struct Recipe {
    pub scaled: Scaled,
    pub cut: Cut,
    pub unplaced: Unplaced,
}

pub(super) struct NewEntry<'a> {
    pub identifier: String,
    /// Flat, and without a file name, for which the formats have no place.
    pub signature: Signature,
    pub lineage: Option<&'a Names>,
}

/// An LCA database that is yet to be stored. It has at least one hash.
pub(crate) struct Draft<'a> {
    pub(super) genomes: Vec<NewEntry<'a>>,
    sheet: &'a Sheet,
    recipe: Recipe,
    md5s: HashSet<Md5>,
    identifiers: HashSet<String>,
    /// The names of sketches that repeat an earlier one.
    duplicates: BTreeSet<String>,
}

/// What did not pair up between the sketches and the table.
pub(crate) struct Leftovers<'a> {
    /// The names of sketches that were left out because they repeat an earlier one.
    pub duplicates: Vec<&'a str>,
    /// Identifiers in the database that the table lacks.
    pub without_lineage: Vec<&'a str>,
    /// Identifiers in the table that the database lacks.
    pub without_sketch: Vec<&'a str>,
    pub unused_lineages: Vec<&'a Names>,
}

impl Leftovers<'_> {
    pub fn is_empty(&self) -> bool {
        self.duplicates.is_empty()
            && self.without_lineage.is_empty()
            && self.without_sketch.is_empty()
    }
}

impl<'a> Draft<'a> {
    /// `inputs` must select one k and one molecule.
    pub fn new(inputs: &Subset, sheet: &'a Sheet, recipe: Recipe) -> Result<Self> {
        let mut draft = Self {
            genomes: Vec::new(),
            sheet,
            recipe,
            md5s: HashSet::new(),
            identifiers: HashSet::new(),
            duplicates: BTreeSet::new(),
        };
        let with_md5 = |found: Found| Ok((found.signature.md5(), found));
        inputs.scan(IfNone::Fail, with_md5, |(md5, found)| {
            if draft.md5s.insert(md5) {
                return draft.add(
                    &found.signature,
                    &inputs.collection.source(found.locator).path,
                );
            }
            draft.duplicates.insert(found.signature.name);
            Ok(())
        })?;
        draft.check()?;
        Ok(draft)
    }

    pub fn len(&self) -> usize {
        self.genomes.len()
    }

    pub fn leftovers(&self) -> Leftovers<'_> {
        let unplaced = self
            .genomes
            .iter()
            .filter(|genome| genome.lineage.is_none());
        let rows = self.sheet.rows.iter();
        let unused = rows.filter(|row| !self.identifiers.contains(&row.identifier));
        let mut seen: HashSet<_> = self
            .genomes
            .iter()
            .filter_map(|genome| genome.lineage)
            .collect();
        let lineages = unused.clone().map(|row| row.names.as_slice());
        Leftovers {
            duplicates: self.duplicates.iter().map(String::as_str).collect(),
            without_lineage: unplaced.map(|genome| genome.identifier.as_str()).collect(),
            without_sketch: unused.map(|row| row.identifier.as_str()).collect(),
            unused_lineages: lineages.filter(|&names| seen.insert(names)).collect(),
        }
    }

    pub(super) fn params(&self) -> &Params {
        self.genomes[0].signature.sketch().params()
    }

    fn add(&mut self, signature: &Signature, path: &Path) -> Result<()> {
        let label = signature.record().label();
        let identifier = self.recipe.cut.of(&label).to_owned();
        let refusal =
            |cause| Error::invalid(format_args!("{}: `{identifier}` {cause}", shown(path)));
        let lineage = self.sheet.lineage(&identifier);
        match (lineage, self.recipe.unplaced) {
            (None, Unplaced::Skip) => return Ok(()),
            (None, Unplaced::Fail) => return Err(refusal("has no lineage")),
            _ => {}
        }
        if !self.identifiers.insert(identifier.clone()) {
            return Err(refusal("identifies two different sketches"));
        }
        let coarse = query::downsampled(signature, Sampling::Scaled(self.recipe.scaled), path)?;
        self.genomes.push(NewEntry {
            identifier,
            signature: Signature::new(signature.name(), coarse.into_sketch().flattened()),
            lineage,
        });
        Ok(())
    }

    fn check(&self) -> Result<()> {
        if self.genomes.is_empty() {
            let hint = Hint::LcaIdentifiers;
            return Err(Error::invalid(format_args!(
                "no sketch has a lineage{hint}"
            )));
        }
        let mut sketches = self.genomes.iter().map(|genome| genome.signature.sketch());
        if sketches.clone().all(|sketch| sketch.is_empty()) {
            let scaled = self.recipe.scaled;
            return Err(Error::invalid(format_args!(
                "no sketch has a hash at scaled={scaled}"
            )));
        }
        let usual_seed = Params::defaults(self.params().molecule).seed;
        if sketches.any(|sketch| sketch.params().seed != usual_seed) {
            log::warn!(
                "an LCA database holds no seed, so its sketches will pass for seed={usual_seed}"
            );
        }
        Ok(())
    }
}
