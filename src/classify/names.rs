//! The one resolver of the names by which a user picks reads. It takes whatever lauter prints or the
//! user gave of a genome or of a taxon above it, and finds the genomes that are meant.

use std::collections::{BTreeSet, HashMap};

use super::holder::{EXCLUDED, EXTRACTED, Marks};
use crate::collection::Selection;
use crate::formats::signature::Record;
use crate::inputs::genomes::identity::{Names, without_extensions};
use crate::profile::survey::Survey;
use crate::sketch::Md5;
use crate::taxonomy::{Rank, without_rank_prefix};
use crate::{Error, Lineage, Result, Taxonomy};

/// As the outputs call the reads without a place, and those of any; with Kraken's taxids.
const UNCLASSIFIED: [&str; 2] = ["unclassified", "0"];
const ROOT: [&str; 2] = ["root", "1"];
/// How many names an error suggests, and how alike they must be, from 0 to 1.
const MOST_SUGGESTED: usize = 5;
const LEAST_LIKENESS: f64 = 0.6;

/// Case does not matter, nor a prefix such as `s__`, nor `_` for a space, as MetaPhlAn's table has it.
fn letters(name: &str) -> impl Iterator<Item = char> {
    let letters = without_rank_prefix(name.trim())
        .chars()
        .flat_map(char::to_lowercase);
    letters.map(|letter| if letter == '_' { ' ' } else { letter })
}

/// How closely a name points at a genome.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aim {
    /// At a taxon above its species.
    Clade,
    Species,
    /// At itself, or its strain.
    Genome,
}

/// A name as it was typed.
pub(super) struct Name {
    pub text: String,
    pub mark: Marks,
    /// The genomes that it covers.
    pub genomes: BTreeSet<Md5>,
}

impl Name {
    fn is(&self, name: &str) -> bool {
        !name.is_empty() && letters(&self.text).eq(letters(name))
    }

    fn is_unclassified(&self) -> bool {
        // With a rank's prefix, the word stands for genomes without a name there, which are classified.
        UNCLASSIFIED
            .iter()
            .any(|word| self.text.eq_ignore_ascii_case(word))
    }

    fn aim(&self, genome: &Names, md5: Md5, lineage: &Lineage, taxonomy: &Taxonomy) -> Option<Aim> {
        let as_file = without_extensions(&self.text);
        let mut names = genome.aliases.iter().chain([&genome.identity]);
        if names.any(|name| self.is(name) || as_file == *name)
            || (self.text.len() == 32 && self.is(&md5.to_string()))
        {
            return Some(Aim::Genome);
        }
        self.aim_as_taxon(lineage, &genome.identity, taxonomy)
    }

    /// `identity` is that of the genome with this lineage, or empty if the lineage is a taxon's.
    pub(super) fn aim_as_taxon(
        &self,
        lineage: &Lineage,
        identity: &str,
        taxonomy: &Taxonomy,
    ) -> Option<Aim> {
        let aim_at = |rank: usize| match rank.cmp(&taxonomy.default_rank()) {
            std::cmp::Ordering::Less => Aim::Clade,
            std::cmp::Ordering::Equal => Aim::Species,
            std::cmp::Ordering::Greater => Aim::Genome,
        };
        let names = lineage.names();
        let is_of = |step: &str, rank: usize| {
            letters(step).eq(letters(&names[rank]))
                || step
                    .parse()
                    .is_ok_and(|taxid| taxonomy.taxid(lineage, rank) == Some(taxid))
        };
        // A lineage has `;` between its steps, or in MetaPhlAn's and CAMI's files `|`.
        let steps = Vec::from_iter(self.text.split([';', '|']));
        let is_at = |&rank: &usize| {
            !names[rank].is_empty()
                && (is_of(&self.text, rank)
                    || (steps.len() == rank + 1
                        && (0..=rank).all(|above| is_of(steps[above], above))))
        };
        if let Some(rank) = (0..names.len()).rfind(is_at) {
            return Some(aim_at(rank));
        }
        // Kraken's report also numbers kingdoms, and genomes without a lineage.
        if self.text.parse::<u32>().is_ok()
            && taxonomy
                .kraken_lineage(lineage, identity)
                .taxids()
                .contains(&self.text)
        {
            return Some(if names.is_empty() {
                Aim::Genome
            } else {
                Aim::Clade
            });
        }
        let others = Rank::INTERMEDIATE.map(|rank| lineage.name_of(rank));
        others
            .iter()
            .chain(&ROOT)
            .any(|name| self.is(name))
            .then_some(Aim::Clade)
    }
}

/// A genome that some name covers.
pub(super) struct NamedGenome {
    pub record: Record,
    pub marks: Marks,
    /// That of the closest name.
    pub aim: Aim,
}

/// What the user wants written: the reads of any name to extract, or all if there is none, but those of no name to exclude.
#[derive(Default)]
pub(crate) struct Picking {
    pub(super) names: Vec<Name>,
    /// In the order of the references.
    pub(super) genomes: Vec<NamedGenome>,
    positions: HashMap<Md5, usize>,
}

impl Picking {
    /// Refuses a name that fits no genome, since a slip would silently keep a host's reads.
    pub fn resolve(extract: &[String], exclude: &[String], survey: &Survey) -> Result<Self> {
        let marked = [(extract, EXTRACTED), (exclude, EXCLUDED)].into_iter();
        let name = |text: &String, mark| Name {
            text: text.trim().into(),
            mark,
            genomes: BTreeSet::new(),
        };
        let names = marked.flat_map(|(texts, mark)| texts.iter().map(move |text| name(text, mark)));
        let mut picking = Self {
            names: names.collect(),
            ..Self::default()
        };
        if picking.names.iter().any(|name| !name.is_unclassified()) {
            for_each_genome(survey, |record, genome, lineage| {
                picking.consider(record, genome, lineage, survey.taxonomy)
            })?;
        }
        match picking
            .names
            .iter()
            .find(|name| name.genomes.is_empty() && !name.is_unclassified())
        {
            Some(name) => Err(explain_unknown(name, survey)?),
            None => Ok(picking),
        }
    }

    fn consider(
        &mut self,
        record: &Record,
        genome: &Names,
        lineage: &Lineage,
        taxonomy: &Taxonomy,
    ) {
        for name in self.names.iter_mut().filter(|name| !name.is_unclassified()) {
            let Some(aim) = name.aim(genome, record.md5, lineage, taxonomy) else {
                continue;
            };
            name.genomes.insert(record.md5);
            let position = *self
                .positions
                .entry(record.md5)
                .or_insert(self.genomes.len());
            if position == self.genomes.len() {
                self.genomes.push(NamedGenome {
                    record: record.clone(),
                    marks: 0,
                    aim,
                });
            }
            let named = &mut self.genomes[position];
            named.marks |= name.mark;
            named.aim = named.aim.max(aim);
        }
    }

    pub(super) fn genome(&self, md5: Md5) -> Option<&NamedGenome> {
        Some(&self.genomes[*self.positions.get(&md5)?])
    }

    /// Whether there are names to extract.
    pub(super) fn extracts(&self) -> bool {
        self.names.iter().any(|name| name.mark == EXTRACTED)
    }

    /// The marks of the reads without a place.
    pub(super) fn of_unclassified(&self) -> Marks {
        let names = self.names.iter().filter(|name| name.is_unclassified());
        names.fold(0, |marks, name| marks | name.mark)
    }
}

fn for_each_genome(
    survey: &Survey,
    mut visit: impl FnMut(&Record, &Names, &Lineage),
) -> Result<()> {
    let (selection, none) = (
        Selection::default().like(&survey.sampling.params),
        Lineage::default(),
    );
    survey.references.records(&selection, false, |_, record| {
        let lineage = survey.taxonomy.lineage(&record.name).unwrap_or(&none);
        visit(&record, &survey.identities.names_of(&record), lineage);
        Ok(())
    })
}

fn explain_unknown(name: &Name, survey: &Survey) -> Result<Error> {
    let mut known = BTreeSet::<String>::new();
    for_each_genome(survey, |_, genome, lineage| {
        let taxa = lineage
            .names()
            .iter()
            .chain(lineage.intermediates().iter().map(|(_, name)| name));
        for name in taxa.chain([&genome.identity]) {
            if !name.is_empty() && !known.contains(name) {
                known.insert(name.clone());
            }
        }
    })?;
    let typed = String::from_iter(letters(&name.text));
    let likeness = |other: &String| {
        let other = String::from_iter(letters(other));
        let floor = if other.contains(&typed) || known.len() <= MOST_SUGGESTED {
            LEAST_LIKENESS
        } else {
            0.0
        };
        strsim::normalized_damerau_levenshtein(&typed, &other).max(floor)
    };
    let mut nearest = Vec::from_iter(known.iter().map(|other| (likeness(other), other)));
    nearest.retain(|&(likeness, _)| likeness >= LEAST_LIKENESS);
    nearest.sort_by(|one, other| other.0.total_cmp(&one.0));
    let nearest = Vec::from_iter(
        nearest
            .iter()
            .take(MOST_SUGGESTED)
            .map(|(_, name)| format!("`{name}`")),
    );
    let advice = if nearest.is_empty() {
        String::new()
    } else {
        format!("; the nearest are {}", nearest.join(", "))
    };
    Ok(Error::invalid(format_args!(
        "`{}` is no taxon and no genome of the databases, nor `unclassified`{advice}",
        name.text
    )))
}
