//! Fills a sample's table, from its genomes' sequences or else from their sketches.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::holder::{EXCLUDED, Holder, holder};
use super::members::{TableGenome, bases};
use super::seed::Seed;
use super::seeding::{Seeder, Seeding};
use super::table::{Bins, Builder, Table};
use super::tree::{ROOT, Tree};
use crate::base::error::shown;
use crate::base::hash::Kernel;
use crate::base::hint::Hint;
use crate::collection::{Picklist, Selection};
use crate::formats::sequence::{self, Batch, Keep, RecordEnd, Summary};
use crate::inputs::watcher::Watcher;
use crate::sketch::Md5;
use crate::sketcher::{self, Batches, Event};
use crate::{Collection, Error, Params, Result, Sampling, Sketch, Sketcher};

/// A sketch gives a genome's size only roughly, above all a small genome's. Each gets room for this
/// many more hashes.
const SPARE_HASHES: usize = 20;
/// Repeats make few genomes more than this many times as long as their distinct k-mers.
const MOST_REPEATED: u64 = 3;

/// A file is the genome that was sketched if it has this share of the sketch. A later version of an assembly does.
const LEAST_CONTAINMENT: f64 = 0.8;

fn most_bases(member: &TableGenome) -> u64 {
    let scaled = member.record.params.sampling.scaled();
    scaled.map_or(0, |scaled| scaled.bp(member.record.hashes + SPARE_HASHES))
}

impl TableGenome {
    fn holder(&self) -> Holder {
        holder(self.place, self.marks)
    }
}

/// The references' own sketches of some genomes, by their md5.
fn sketches_of<'a>(
    members: impl Iterator<Item = &'a TableGenome>,
    references: &Collection,
) -> Result<HashMap<Md5, Sketch>> {
    let picklist = Picklist::of(&Vec::from_iter(members.map(|member| member.record.clone())));
    let selection = Selection {
        picklist: Some(&picklist),
        ..Selection::default()
    };
    let mut sketches = HashMap::new();
    references.for_each(&selection, |found| {
        sketches.insert(found.signature.md5(), found.signature.sketch().clone());
        Ok(())
    })?;
    Ok(sketches)
}

/// Refuses a file that was found by a genome's name, and holds another genome.
pub(super) fn require_sketched(
    files: &[(&PathBuf, &Vec<&TableGenome>)],
    references: &Collection,
    sketcher: &Sketcher,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    let job = |(file, members): &(&PathBuf, &Vec<&TableGenome>)| sketcher::Sample {
        files: vec![file.into()],
        params: [Params {
            abundance: false,
            ..members[0].record.params
        }]
        .into(),
        protein: false,
    };
    let stored = sketches_of(
        files
            .iter()
            .flat_map(|(_, members)| members.iter().copied()),
        references,
    )?;
    let jobs = Vec::from_iter(files.iter().map(job));
    sketcher.samples(&jobs, |_, mut done| done.sketches.swap_remove(0), |number, own| {
        let (own, (file, members)) = (own?, files[number]);
        for (member, sketch) in members.iter().filter_map(|member| Some((member, stored.get(&member.record.md5)?))) {
            let hashes = &sketch.hashes()[..own.params().sampling.kept(sketch.hashes())];
            let found = hashes.iter().filter(|hash| own.hashes().binary_search(hash).is_ok()).count();
            if (found as f64) < LEAST_CONTAINMENT * hashes.len() as f64 {
                let (name, all) = (member.record.label(), hashes.len());
                let cause = format!("it is named after `{name}`, but has only {found} of the {all} hashes of that sketch, so it is another genome");
                return Err(Error::malformed(file, cause));
            }
        }
        Ok(())
    })
}

/// Reads the genomes of some files into a table.
struct Filling<'a> {
    builder: Builder<'a>,
    /// The genomes in each file.
    members: Vec<Vec<&'a TableGenome>>,
    /// For each file the holder of each record by its name and its identity, if records are genomes.
    records: Option<Vec<HashMap<&'a [u8], Holder>>>,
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
            let seeds = seeder.telling_seeds(&batch.letters);
            for member in &self.members[file] {
                self.builder.add(seeds, member.holder(), bins);
            }
            return;
        };
        let mut start = RecordEnd::default();
        for &end in &batch.ends {
            let text = &batch.text[start.text..];
            let names = [sequence::header(text), sequence::identifier(text)];
            if let Some(&holder) = names.iter().find_map(|name| records[file].get(name)) {
                self.builder.add(
                    seeder.telling_seeds(&batch.letters[start.letters..end.letters]),
                    holder,
                    bins,
                );
            }
            start = end;
        }
    }
}

/// Adds every seed of some files to a table, if there is one, for reads to be excluded by.
struct Excluding<'a>(Option<Builder<'a>>);

impl Batches for Excluding<'_> {
    type Scratch = (Seeder, Bins);
    type Output = ();
    const HAS_OUTPUTS: bool = false;

    fn scratch(&self) -> Self::Scratch {
        (Seeding::Minimizers.seeder(), Bins::default())
    }

    fn parsing(&self) -> (Keep, usize) {
        (Keep::Nothing, Seeding::Minimizers.k() - 1)
    }

    fn batch(&self, _: usize, batch: &mut Batch, (seeder, bins): &mut Self::Scratch) {
        if let Some(builder) = &self.0 {
            builder.add(seeder.seeds(&batch.letters), holder(ROOT, EXCLUDED), bins);
        }
    }
}

/// A table of hosts, with their repeats. The files are read twice, since its size must be known first.
pub(crate) fn from_hosts(
    files: &[PathBuf],
    sketcher: &Sketcher,
    watcher: &impl Watcher,
) -> Result<Table> {
    let read = |work: &Excluding| {
        let mut bases = 0;
        let count = |file: usize, event| match event {
            Event::End(Ok(Summary { letters: 0, .. })) => {
                Err(Error::malformed(&files[file], "there are no sequences"))
            }
            Event::End(summary) => summary.map(|summary| bases += summary.letters),
            Event::Output(()) => Ok(()),
        };
        let paths = files.iter().map(PathBuf::as_path).collect();
        watcher
            .sketching(sketcher, files.iter(), || {
                sketcher.batches(paths, work, count)
            })
            .map(|()| bases)
    };
    let (tree, bases) = (Tree::of_root_alone(), read(&Excluding(None))?);
    let filling = Excluding(Some(Builder::new(
        bases as usize / Seeding::Minimizers.spacing(),
        &tree,
    )));
    read(&filling)?;
    Ok(filling.0.expect("it was given").finish())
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
        let mut names = members.iter().map(|member| &member.record.name);
        if let Some(twice) = names.find(|&name| !seen.insert(name)) {
            let cause = format_args!(
                "two records are called `{twice}`, so their reads cannot be told apart"
            );
            return Err(Error::malformed(file, cause));
        }
    }
    let records = files.values().map(|members| {
        let named = members.iter().flat_map(|member| {
            [&member.identity, &member.record.name].map(|name| (name.as_bytes(), member.holder()))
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
            member.record.label(),
            bases(&member.record),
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
    let rates = members
        .iter()
        .map(|member| member.record.params.sampling)
        .chain([params.sampling]);
    let sampling = rates
        .filter_map(Sampling::scaled)
        .max()
        .map_or(params.sampling, Sampling::Scaled);
    let builder = Builder::new(
        members.iter().map(|member| member.record.hashes).sum(),
        tree,
    );
    let (sketches, mut bins) = (sketches_of(members.iter(), references)?, Bins::default());
    for member in members {
        let hashes = sketches
            .get(&member.record.md5)
            .map_or(&[][..], Sketch::hashes);
        let seeds = hashes[..sampling.kept(hashes)]
            .iter()
            .map(|&hash| Seed::new(0, hash));
        builder.add(&Vec::from_iter(seeds), member.holder(), &mut bins);
    }
    let seeding = Seeding::Sketched(Params { sampling, ..params }, Kernel::chosen()?);
    Ok((seeding, builder.finish()))
}
