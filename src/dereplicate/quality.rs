//! How complete and how clean genomes are, from the tables of CheckM2, CheckM, CheckV or dRep.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf, absolute};

use super::checkm;
use crate::base::error::{InFile, shown};
use crate::base::io::names::stem;
use crate::base::io::table::{Row, Table};
use crate::base::io::text;
use crate::formats::signature::Record;
use crate::inputs::genomes::identity::{aliases, without_extensions};
use crate::{Error, Result};

/// The column of the genomes in CheckM2's table, in CheckM's, in dRep's and in CheckV's.
const NAME_COLUMNS: [&str; 4] = ["Name", "Bin Id", "genome", "contig_id"];
/// CheckM2 writes one of the last two if a model is chosen, and both with `--allmodels`.
const COMPLETENESS_COLUMNS: [&str; 3] = [
    "Completeness",
    "Completeness_General",
    "Completeness_Specific",
];
/// How many points of completeness a point of contamination costs (Parks and others, 2017).
const CONTAMINATION_WEIGHT: f64 = 5.0;

/// Both are percentages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quality {
    pub completeness: f64,
    pub contamination: f64,
}

impl Quality {
    /// The share of its genome that a bin is taken to have. Estimates of less than half are rough, and
    /// allowing for them in full could join different species.
    pub fn wholeness(self) -> f64 {
        (self.completeness / 100.0).max(0.5)
    }

    pub fn score(self) -> f64 {
        self.completeness - CONTAMINATION_WEIGHT * self.contamination
    }
}

/// What a genome must reach to take part, in percent.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Bar {
    pub min_completeness: Option<f64>,
    pub max_contamination: Option<f64>,
}

impl Bar {
    /// A genome of unknown quality passes only where nothing is asked.
    pub fn is_passed_by(self, quality: Option<Quality>) -> bool {
        quality.map_or(self == Self::default(), |quality| {
            self.min_completeness
                .is_none_or(|least| quality.completeness >= least)
                && self
                    .max_contamination
                    .is_none_or(|most| quality.contamination <= most)
        })
    }
}

/// A row of a table.
#[derive(PartialEq, Eq, Hash)]
struct Listing {
    /// As it is written, without a file's extensions.
    name: PathBuf,
    /// The table's absolute path.
    table: PathBuf,
}

/// How well a row fits a genome's file: the last parts that their paths share, and then the first parts
/// that the file's shares with the table's. Each assembly has a `bin.1`, and often a table of its own beside it.
type Closeness = (usize, usize);

impl Listing {
    fn closeness(&self, genome: &Record) -> Closeness {
        fn shared<'a>(pairs: impl Iterator<Item = (Component<'a>, Component<'a>)>) -> usize {
            pairs.take_while(|(one, other)| one == other).count()
        }
        let file = absolute(without_extensions(&genome.filename)).unwrap_or_default();
        (
            shared(self.name.components().rev().zip(file.components().rev())),
            shared(self.table.components().zip(file.components())),
        )
    }
}

/// By the last part of the name. A row with `NA` has no quality.
#[derive(Default)]
pub(crate) struct Qualities(HashMap<String, HashMap<Listing, Option<Quality>>>);

impl Qualities {
    /// Adds a table.
    pub fn read(&mut self, path: &Path) -> Result<()> {
        let table = Table::parse(
            path,
            checkm::as_table(text::read(path)?),
            &COMPLETENESS_COLUMNS,
        )?;
        let name = table.require(&NAME_COLUMNS)?;
        let completeness = table.require(&COMPLETENESS_COLUMNS)?;
        let contamination = table.require(&["Contamination"])?;
        let specific = table.column(&COMPLETENESS_COLUMNS[2..]);
        let model = table.column(&["Completeness_Model_Used"]);
        let mut highest = 0.0_f64;
        for row in table.rows() {
            let row = row?;
            let by_model = specific.filter(|_| row.optional(model).contains("Specific"));
            let quality = quality(&row, by_model.unwrap_or(completeness), contamination)?;
            highest = highest.max(quality.map_or(0.0, |quality| quality.completeness));
            let genome = row.text(name);
            let listing = Listing {
                name: without_extensions(genome).into(),
                table: absolute(path).in_file(path)?,
            };
            let namesakes = self.0.entry(stem(Path::new(genome))).or_default();
            if *namesakes.entry(listing).or_insert(quality) != quality {
                return Err(row.error(format_args!(
                    "`{genome}` is listed again, with other figures"
                )));
            }
        }
        if highest > 0.0 && highest <= 1.0 {
            return Err(Error::malformed(
                path,
                "no completeness is above 1; they must be percentages, not fractions",
            ));
        }
        Ok(())
    }

    /// The quality of each genome. A row rates only the genome that it fits best, and a tie is an error.
    pub fn of(&self, genomes: &[&Record]) -> Result<Vec<Option<Quality>>> {
        let mut claims = HashMap::<_, Vec<_>>::new();
        for (position, genome) in genomes.iter().enumerate() {
            if let Some(listing) = self.closest(genome)? {
                claims.entry(listing).or_default().push(position);
            }
        }
        let mut claims = Vec::from_iter(claims);
        claims.sort_by_key(|(_, claimants)| claimants[0]);
        let mut rated = Vec::new();
        for (listing, claimants) in claims {
            let owners = all_highest(claimants, |&position| listing.closeness(genomes[position]));
            let first = genomes[owners[0]];
            if let Some(&other) = owners
                .iter()
                .find(|&&other| genomes[other].md5 != first.md5)
            {
                return Err(Error::invalid(format_args!(
                    "the quality table's `{}` could be `{}` or `{}`; give it the first word of the name, or the file's path",
                    shown(&listing.name),
                    first.label(),
                    genomes[other].label()
                )));
            }
            rated.extend(owners.into_iter().map(|owner| (owner, listing)));
        }
        keep_to_own_folders(&mut rated, genomes);
        let mut qualities = vec![None; genomes.len()];
        for (owner, listing) in rated {
            qualities[owner] = self.quality(listing);
        }
        Ok(qualities)
    }

    fn quality(&self, listing: &Listing) -> Option<Quality> {
        self.0[&stem(&listing.name)][listing]
    }

    /// Among the rows with the most particular of the genome's names that has any.
    fn closest(&self, genome: &Record) -> Result<Option<&Listing>> {
        let Some(namesakes) = aliases(genome)
            .iter()
            .find_map(|name| self.0.get(&stem(Path::new(name))))
        else {
            return Ok(None);
        };
        let mut closest = all_highest(namesakes.keys().collect(), |listing| {
            listing.closeness(genome)
        });
        closest.sort_by_key(|&listing| (&listing.table, &listing.name));
        match closest
            .iter()
            .find(|&&other| namesakes[other] != namesakes[closest[0]])
        {
            None => Ok(Some(closest[0])),
            Some(other) => Err(Error::invalid(format_args!(
                "`{}` could be `{}` of {} or `{}` of {}, whose figures differ; name the genomes by their paths there",
                genome.label(),
                shown(&closest[0].name),
                shown(&closest[0].table),
                shown(&other.name),
                shown(&other.table),
            ))),
        }
    }
}

/// A table whose bare names went to the nearer of two namesakes is of that assembly, and rates no bin further away.
fn keep_to_own_folders(rated: &mut Vec<(usize, &Listing)>, genomes: &[&Record]) {
    let file = |genome: &Record| stem(Path::new(&genome.filename));
    let mut namesakes = HashMap::<_, HashSet<_>>::new();
    for genome in genomes {
        namesakes
            .entry(file(genome))
            .or_default()
            .insert(&genome.filename);
    }
    let mut nearness = HashMap::<_, usize>::new();
    for &(owner, listing) in rated.iter() {
        if let (1, near) = listing.closeness(genomes[owner])
            && namesakes[&file(genomes[owner])].len() > 1
        {
            let nearest = nearness.entry(&listing.table).or_default();
            *nearest = near.max(*nearest);
        }
    }
    rated.retain(
        |&(owner, listing)| match listing.closeness(genomes[owner]) {
            (1, near) => nearness
                .get(&listing.table)
                .is_none_or(|&nearest| near >= nearest),
            _ => true,
        },
    );
}

fn all_highest<T>(mut items: Vec<T>, score: impl Fn(&T) -> Closeness) -> Vec<T> {
    let highest = items.iter().map(&score).max();
    items.retain(|item| Some(score(item)) == highest);
    items
}

fn quality(row: &Row, completeness: usize, contamination: usize) -> Result<Option<Quality>> {
    if row.is_missing(completeness) || row.is_missing(contamination) {
        return Ok(None);
    }
    let quality = Quality {
        completeness: row.number(completeness)?,
        contamination: row.number(contamination)?,
    };
    if !(0.0..=100.0).contains(&quality.completeness) || quality.contamination < 0.0 {
        return Err(row.error("completeness and contamination must be percentages"));
    }
    Ok(Some(quality))
}
