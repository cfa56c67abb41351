//! Many samples' profiles in little memory, for the tables and the page across samples.
//!
//! A [`Profile`] spells out each genome's name and lineage. A study has each genome and lineage once,
//! and 32 bytes for each time that a genome is found in a sample.

use std::collections::{HashMap, HashSet};

use serde::Serialize;

use super::caveats::{Limit, SampleKind, Sources};
use super::result::{Genome, Profile};
use crate::base::hint::Hint;
use crate::inputs::references::References;
use crate::taxonomy::Found;
use crate::{Lineage, Result, Taxonomy};

/// A small study also keeps its whole profiles, which have intervals and counts of hashes. It is small
/// up to this many samples and findings together, which at some 600 bytes each fit in a page.
const MOST_KEPT_WHOLE: usize = 10_000;
/// Fewer samples have nothing to cluster, and are always kept whole.
const SMALLEST_COHORT: usize = 3;

/// Samples, genomes and lineages are each in the order in which they came.
#[derive(Default)]
pub(crate) struct Study {
    pub samples: Vec<Sample>,
    /// Every genome that some sample has.
    pub genomes: Vec<Reference>,
    /// The other references, if the tables are to have them.
    pub absent: Vec<Absent>,
    /// Every lineage of those genomes. An empty one stands for genomes that the taxonomy lacks.
    pub lineages: Vec<Lineage>,
    /// The different settings that its samples were profiled with.
    pub settings: Vec<Settings>,
    /// The number of findings in all samples.
    pub findings: usize,
    whole: Vec<Profile>,
    /// The same samples [with their novel organisms](Profile::with_novel), if the tables are to have those.
    with_novel: Option<Box<Study>>,
    /// Positions in `genomes`. Copies of a genome share an md5, but may differ in name or lineage.
    genomes_by_md5: HashMap<String, Vec<u32>>,
    lineage_positions: HashMap<Lineage, u32>,
}

/// A sample's figures, which mean what those of a [`Profile`] do.
pub(crate) struct Sample {
    pub name: String,
    pub kind: SampleKind,
    pub reads: u64,
    pub read_length: Option<f64>,
    pub error_rate: f64,
    pub duplicates: f64,
    /// The share of the sequence that belongs to no genome found.
    pub unknown: f64,
    pub sources: Sources,
    /// Reasons to doubt the figures of the sample, and so of all its genomes.
    pub limits: Vec<Limit>,
    /// The genomes that are present, by falling share of cells.
    pub findings: Box<[Finding]>,
    /// Results of lauter 0.1 have neither.
    pub detection_limit: Option<f64>,
    pub novel: Option<Novel>,
    pub host: Option<f64>,
    /// Whether it is a negative control, which has no part in means and in the ordination.
    pub is_control: bool,
    /// Its position in [`Study::settings`].
    pub settings: usize,
}

/// The organisms of a sample that have only relatives among the references.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Novel {
    pub organisms: usize,
    /// Their share of all sequenced bases, which is a part of the unknown.
    pub sequence: f64,
}

/// How a sample was profiled.
#[derive(PartialEq, Serialize)]
pub(crate) struct Settings {
    version: String,
    params: String,
    min_ani: f64,
    /// The names and releases of those that were downloaded.
    pub databases: Vec<String>,
}

/// A reference genome.
pub(crate) struct Reference {
    pub ident: String,
    pub name: String,
    pub md5: String,
    /// Its position in [`Study::lineages`].
    pub lineage: u32,
}

/// A reference genome that no sample has.
pub(crate) struct Absent {
    pub ident: String,
    pub name: String,
    pub md5: String,
    pub lineage: Lineage,
}

/// One genome in one sample.
#[derive(Clone, Copy)]
pub(crate) struct Finding {
    /// Its position in [`Study::genomes`].
    pub genome: u32,
    /// Its share of the cells of the genomes found, so a sample's add up to 1.
    pub cells: f64,
    /// Its share of all sequenced bases, so a sample's add up to 1 less the unknown share.
    pub sequence: f64,
    /// How many reads cover a base of it, to six digits.
    pub coverage: f32,
    /// Not a number if unknown, since an `Option` would make every finding a quarter larger.
    ani: f32,
    /// Whether it is so rare that its coverage may be off by a third or more.
    pub few_hashes: bool,
    /// A bit for each [`Limit`].
    limits: u16,
}

const _: () = assert!(size_of::<Finding>() == 32 && Limit::ALL.len() <= u16::BITS as usize);

impl Finding {
    fn of(found: &Genome, genome: u32) -> Self {
        let limits = found.limits.iter();
        Self {
            genome,
            cells: found.share_of_cells,
            sequence: found.share_of_sequence,
            coverage: six_digits(found.coverage),
            ani: found.ani.map_or(f32::NAN, six_digits),
            few_hashes: found.few_hashes,
            limits: limits.fold(0, |bits, &limit| bits | 1 << limit as u16),
        }
    }

    /// The identity between organism and reference to six digits, if the sample can tell.
    pub fn ani(&self) -> Option<f32> {
        (!self.ani.is_nan()).then_some(self.ani)
    }

    /// Reasons to doubt its figures, beside those of the whole sample.
    pub fn limits(&self) -> impl Iterator<Item = Limit> + use<> {
        let bits = self.limits;
        let is_set = move |&limit: &Limit| bits & 1 << limit as u16 != 0;
        Limit::ALL.into_iter().filter(is_set)
    }
}

/// Tables print six digits, and an `f32` holds any six. Rounding to them first makes it print as the
/// `f64` does in the sample's own table.
fn six_digits(value: f64) -> f32 {
    let scale = 10f64.powf(5.0 - value.abs().log10().floor());
    if scale.is_finite() {
        ((value * scale).round_ties_even() / scale) as f32
    } else {
        value as f32
    }
}

impl Study {
    pub fn new(with_novel: bool) -> Self {
        Self {
            with_novel: with_novel.then(Box::default),
            ..Self::default()
        }
    }

    /// The study that the tables of taxa and genomes show.
    pub fn tabulated(&self) -> &Self {
        self.with_novel.as_deref().unwrap_or(self)
    }

    pub fn add(&mut self, profile: &Profile) {
        if let Some(study) = &mut self.with_novel {
            study.add(&profile.with_novel());
        }
        let found = profile.genomes.iter();
        let findings = found
            .map(|found| Finding::of(found, self.position_of(found)))
            .collect();
        let settings = self.note_settings(profile);
        self.samples.push(Sample {
            settings,
            name: profile.sample.clone(),
            kind: profile.kind,
            reads: profile.reads,
            read_length: profile.read_length,
            error_rate: profile.error_rate,
            duplicates: profile.duplicates,
            unknown: profile.unknown,
            host: profile.host,
            is_control: false,
            sources: profile.sources,
            limits: profile.limits.clone(),
            findings,
            detection_limit: profile.detection_limit,
            novel: profile.detection_limit.map(|_| Novel {
                organisms: profile.novel.len(),
                sequence: profile.novel_sequence(),
            }),
        });
        self.findings += profile.genomes.len();
        if !self.is_cohort() || self.samples.len() + self.findings <= MOST_KEPT_WHOLE {
            self.whole.push(profile.clone());
        } else {
            self.whole = Vec::new();
        }
    }

    pub fn mark_controls(&mut self, names: &HashSet<String>) {
        if let Some(study) = &mut self.with_novel {
            study.mark_controls(names);
        }
        for sample in &mut self.samples {
            sample.is_control = names.contains(&sample.name);
        }
    }

    /// The samples that are no controls.
    pub fn subjects(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.samples.iter().filter(|sample| !sample.is_control)
    }

    /// Lists the references that no sample has, for rows of zeros. Hosts are in no table.
    pub fn list_absent(&mut self, references: &References) -> Result<()> {
        if let Some(study) = &mut self.with_novel {
            study.list_absent(references)?;
        }
        let found = self
            .genomes
            .iter()
            .map(|genome| (genome.ident.clone(), genome.md5.clone()));
        let mut listed: HashSet<_> = found.collect();
        references.for_each_genome(|record| {
            let (ident, md5) = (references.identities.of(record), record.md5.to_string());
            if !references.hosts.contains(&md5) && listed.insert((ident.clone(), md5.clone())) {
                let lineage = references
                    .taxonomy
                    .lineage(&record.name)
                    .cloned()
                    .unwrap_or_default();
                self.absent.push(Absent {
                    ident,
                    name: record.label(),
                    md5,
                    lineage,
                });
            }
        })
    }

    /// Returns their position.
    fn note_settings(&mut self, profile: &Profile) -> usize {
        let settings = Settings {
            version: profile.version.clone(),
            params: profile.params.clone(),
            min_ani: profile.min_ani,
            databases: profile.databases.clone(),
        };
        let known = self.settings.iter().position(|known| *known == settings);
        known.unwrap_or_else(|| {
            self.settings.push(settings);
            self.settings.len() - 1
        })
    }

    pub fn is_cohort(&self) -> bool {
        self.samples.len() >= SMALLEST_COHORT
    }

    /// The samples' whole profiles, if the study is small.
    pub fn profiles(&self) -> Option<&[Profile]> {
        (self.whole.len() == self.samples.len()).then_some(&self.whole)
    }

    pub fn sample_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.samples.iter().map(|sample| sample.name.as_str())
    }

    pub fn lineage_of(&self, genome: &Reference) -> &Lineage {
        &self.lineages[genome.lineage as usize]
    }

    pub fn warn_of_missing_lineages(&self, taxonomy: &Taxonomy) {
        let names = self.genomes.iter().map(|genome| &genome.name);
        let mut found: Vec<_> = names.map(|name| Found { name, share: 0.0 }).collect();
        for finding in self.samples.iter().flat_map(|sample| &sample.findings) {
            found[finding.genome as usize].share += finding.sequence;
        }
        if taxonomy.is_empty() {
            log::warn!(
                "there is no taxonomy, so genomes are not grouped into taxa{}",
                Hint::GiveLineages
            );
        } else if let Some(message) = taxonomy.explain_missing(&found, self.samples.len()) {
            log::warn!("{message}");
        }
    }

    /// The position of a genome, which is added if it is new.
    fn position_of(&mut self, found: &Genome) -> u32 {
        let mut copies = self.genomes_by_md5.get(&found.md5).into_iter().flatten();
        let known = copies.find(|&&position| {
            let genome = &self.genomes[position as usize];
            genome.ident == found.ident
                && genome.name == found.name
                && *self.lineage_of(genome) == found.lineage
        });
        known.copied().unwrap_or_else(|| self.add_genome(found))
    }

    fn add_genome(&mut self, found: &Genome) -> u32 {
        let entry = self.lineage_positions.entry(found.lineage.clone());
        let lineage = *entry.or_insert_with(|| {
            self.lineages.push(found.lineage.clone());
            self.lineages.len() as u32 - 1
        });
        let position = self.genomes.len() as u32;
        self.genomes.push(Reference {
            ident: found.ident.clone(),
            name: found.name.clone(),
            md5: found.md5.clone(),
            lineage,
        });
        let copies = self.genomes_by_md5.entry(found.md5.clone()).or_default();
        copies.push(position);
        position
    }
}

impl<'a> FromIterator<&'a Profile> for Study {
    fn from_iter<I: IntoIterator<Item = &'a Profile>>(profiles: I) -> Self {
        let mut study = Self::default();
        for profile in profiles {
            study.add(profile);
        }
        study
    }
}
