//! Fills a sample's table, from its genomes' sequences or else from their sketches.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::members::TableGenome;
use super::seed::Seed;
use super::seeding::{Seeder, Seeding};
use super::table::{Bins, Builder, Table};
use super::tree::{Place, Tree};
use crate::base::error::shown;
use crate::base::hash::Kernel;
use crate::base::hint::Hint;
use crate::formats::sequence::{self, Batch, Keep, RecordEnd};
use crate::sketcher::{Batches, Event};
use crate::{Collection, Error, Params, Result, Sampling, Sketcher};

/// A sketch gives a genome's size only roughly, above all a small genome's. Each gets room for this
/// many more hashes.
const SPARE_HASHES: usize = 20;
/// Repeats make few genomes more than this many times as long as their distinct k-mers.
const MOST_REPEATED: u64 = 3;

fn most_bases(member: &TableGenome) -> u64 {
    member.bases() + member.hit.scaled.bp(SPARE_HASHES)
}

/// Reads the genomes of some files into a table.
struct Filling<'a> {
    builder: Builder<'a>,
    /// The genomes in each file.
    members: Vec<Vec<&'a TableGenome>>,
    /// For each file the place of each record by its name and its identity, if records are genomes.
    records: Option<Vec<HashMap<&'a [u8], Place>>>,
}

impl Batches for Filling<'_> {
    type Scratch = (Seeder, Bins);
    type Output = ();
    const HAS_OUTPUTS: bool = false;

    fn scratch(&self) -> Self::Scratch {
        (Seeding::Minimizers.seeder(), Bins::default())
    }

    fn parsing(&self) -> (Keep, usize) {
        let keep = if self.records.is_some() {
            Keep::Records
        } else {
            Keep::Nothing
        };
        (keep, Seeding::Minimizers.k() - 1)
    }

    fn batch(&self, file: usize, batch: &mut Batch, (seeder, bins): &mut Self::Scratch) {
        let Some(records) = &self.records else {
            let seeds = seeder.seeds(&batch.letters);
            for member in &self.members[file] {
                self.builder.add(seeds, member.place, bins);
            }
            return;
        };
        let mut start = RecordEnd::default();
        for &end in &batch.ends {
            let text = &batch.text[start.text..];
            let names = [sequence::header(text), sequence::identifier(text)];
            if let Some(&place) = names.iter().find_map(|name| records[file].get(name)) {
                self.builder.add(
                    seeder.seeds(&batch.letters[start.letters..end.letters]),
                    place,
                    bins,
                );
            }
            start = end;
        }
    }
}

/// The minimizers of the genomes in each of `files`.
pub(super) fn from_sequences(
    files: &BTreeMap<PathBuf, Vec<&TableGenome>>,
    each_record: bool,
    tree: &Tree,
    sketcher: &Sketcher,
) -> Result<Table> {
    let bases: u64 = files.values().flatten().copied().map(most_bases).sum();
    for (file, members) in files.iter().filter(|_| each_record) {
        let mut seen = HashSet::new();
        let mut names = members.iter().map(|member| &member.hit.record.name);
        if let Some(twice) = names.find(|&name| !seen.insert(name)) {
            let cause = format_args!(
                "two records are called `{twice}`, so their reads cannot be told apart"
            );
            return Err(Error::malformed(file, cause));
        }
    }
    let records = files.values().map(|members| {
        let named = members.iter().flat_map(|member| {
            [&member.identity, &member.hit.record.name].map(|name| (name.as_bytes(), member.place))
        });
        named.collect()
    });
    let filling = Filling {
        builder: Builder::new(bases as usize / Seeding::Minimizers.spacing(), tree),
        members: files.values().cloned().collect(),
        records: each_record.then(|| records.collect()),
    };
    let paths: Vec<&Path> = files.keys().map(PathBuf::as_path).collect();
    sketcher.batches(paths.clone(), &filling, |file, event| {
        if let Event::End(summary) = event {
            let letters = summary?.letters;
            if !each_record {
                warn_if_unlike_its_sketch(paths[file], letters, filling.members[file][0]);
            }
        }
        Ok(())
    })?;
    Ok(filling.builder.finish())
}

fn warn_if_unlike_its_sketch(file: &Path, letters: u64, member: &TableGenome) {
    if letters > MOST_REPEATED * most_bases(member) {
        log::warn!(
            "{}: it has {letters} bases and the sketch of `{}` stands for {}, so it may hold several genomes{}",
            shown(file),
            member.hit.record.label(),
            member.bases(),
            Hint::EachRecord
        );
    }
}

/// The hashes of the genomes' sketches, at the coarsest scaled among them. `params` are the sample's.
pub(super) fn from_sketches(
    members: &[TableGenome],
    params: Params,
    tree: &Tree,
    references: &Collection,
) -> Result<(Seeding, Table)> {
    let coarsest = members.iter().map(|member| member.hit.scaled).max();
    let sampling = coarsest.map_or(params.sampling, Sampling::Scaled);
    let builder = Builder::new(members.iter().map(|member| member.hit.size).sum(), tree);
    let locators: Vec<_> = members.iter().map(|member| member.hit.locator).collect();
    let signatures = references.load(&locators)?;
    signatures
        .par_iter()
        .zip(members)
        .for_each_init(Bins::default, |bins, (signature, member)| {
            let hashes = signature.sketch().hashes();
            let seeds = hashes[..sampling.kept(hashes)]
                .iter()
                .map(|&hash| Seed::new(0, hash));
            builder.add(&Vec::from_iter(seeds), member.place, bins);
        });
    let seeding = Seeding::Sketched(Params { sampling, ..params }, Kernel::chosen()?);
    Ok((seeding, builder.finish()))
}
