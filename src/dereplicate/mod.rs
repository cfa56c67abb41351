//! Chooses representatives among genomes, such that each genome is near its own.

mod checkm;
pub(crate) mod export;
mod greedy;
mod quality;

use std::sync::atomic::AtomicU64;

use crate::base::hint::Hint;
use crate::base::io::names::some_of;
use crate::collection::{Found, Locator, Selection};
use crate::formats::signature::Record;
use crate::inputs::references::References;
use crate::{Error, Result, Sampling, Scaled, Sketch};
pub(crate) use quality::{Bar, Qualities, Quality};

/// With fewer, an identity near 95% has a standard error of more than 0.6 points.
const FEWEST_GOOD_HASHES: usize = 100;

/// A genome, and what came of it.
pub(crate) struct Clustered {
    pub record: Record,
    pub ident: String,
    pub locator: Locator,
    /// About how many distinct k-mers it has.
    pub bases: u64,
    pub quality: Option<Quality>,
    /// `None` if its quality is too poor.
    pub membership: Option<Membership>,
}

#[derive(Clone, Copy)]
pub(crate) struct Membership {
    /// Its position among the members, which for a representative is its own.
    pub representative: usize,
    pub ani: f64,
    /// Clusters are numbered from 1, the best representative's first.
    pub cluster: usize,
}

/// The genomes to choose among, in the order of their collection.
pub(crate) struct Genomes {
    members: Vec<Clustered>,
    sketches: Vec<Sketch>,
}

impl Genomes {
    /// Loads the sketches at the references' scaled, or the coarsest of their own.
    pub fn load(references: &References) -> Result<Self> {
        let (collection, params) = (&references.collection, &references.sampling.params);
        let selection = Selection::default().like(params);
        let kinds = collection.kinds()?;
        let common = kinds
            .iter()
            .filter_map(|kind| kind.common_sampling(params)?.scaled());
        let scaled = common.max().unwrap_or(Scaled::ONE);
        let load = |Found { signature, locator }| {
            let record = signature.record();
            let sketch = signature.into_sketch().flattened();
            let sketch = sketch.downsampled(Sampling::Scaled(scaled))?.into_owned();
            let member = Clustered {
                ident: references.identities.of(&record),
                record,
                locator,
                bases: scaled.bp(sketch.len()),
                quality: None,
                membership: None,
            };
            Ok((member, sketch))
        };
        let mut genomes = Self {
            members: Vec::new(),
            sketches: Vec::new(),
        };
        collection.scan(&selection, load, |(member, sketch)| {
            genomes.members.push(member);
            genomes.sketches.push(sketch);
            Ok(())
        })?;
        if genomes.members.is_empty() {
            return Err(Error::invalid("there are no genomes to dereplicate"));
        }
        Ok(genomes)
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Warns of sketches that are too small for a good identity.
    pub fn warn_of_small_ones(&self) {
        let both = self.members.iter().zip(&self.sketches);
        let small = both.filter(|(_, sketch)| sketch.len() < FEWEST_GOOD_HASHES);
        let names: Vec<_> = small.map(|(member, _)| member.record.label()).collect();
        if !names.is_empty() {
            log::warn!(
                "{}: too few hashes for a good identity{}",
                some_of(&names),
                Hint::FinerForSmallGenomes
            );
        }
    }

    /// Gives each genome its quality. It is an error if none has one.
    pub fn rate(&mut self, qualities: &Qualities, bar: Bar) -> Result<()> {
        let mut unrated = Vec::new();
        let records: Vec<_> = self.members.iter().map(|member| &member.record).collect();
        let found = qualities.of(&records)?;
        for (member, quality) in self.members.iter_mut().zip(found) {
            member.quality = quality;
            if member.quality.is_none() {
                unrated.push(member.record.label());
            }
        }
        if unrated.len() == self.members.len() {
            return Err(Error::invalid(format_args!(
                "the quality table has none of the genomes, by name or by file: {}",
                some_of(&unrated)
            )));
        } else if !unrated.is_empty() {
            log::warn!(
                "{}: not in the quality table, or without figures there, so {}",
                some_of(&unrated),
                if bar.is_passed_by(None) {
                    "ranked last"
                } else {
                    "left out"
                }
            );
        }
        Ok(())
    }

    /// `done` counts the genomes that have had their turn.
    pub fn cluster(self, min_ani: f64, bar: Bar, done: &AtomicU64) -> Result<Vec<Clustered>> {
        let Self {
            mut members,
            sketches,
        } = self;
        let mut ranked: Vec<_> = sketches.into_iter().enumerate().collect();
        ranked.retain(|&(genome, _)| bar.is_passed_by(members[genome].quality));
        if ranked.is_empty() {
            return Err(Error::invalid(
                "no genome is as complete and as clean as was asked",
            ));
        }
        let score = |genome: usize| {
            members[genome]
                .quality
                .map_or(f64::NEG_INFINITY, Quality::score)
        };
        // Names decide last, so that the order of the input does not.
        ranked.sort_by(|&(one, _), &(other, _)| {
            let by_size = members[other].bases.cmp(&members[one].bases);
            let by_name = || members[one].record.name.cmp(&members[other].record.name);
            score(other)
                .total_cmp(&score(one))
                .then(by_size)
                .then_with(by_name)
        });
        let (order, sketches): (Vec<_>, Vec<_>) = ranked.into_iter().unzip();

        let wholeness = order
            .iter()
            .map(|&genome| members[genome].quality.map_or(1.0, Quality::wholeness));
        let links = greedy::links(sketches, &Vec::from_iter(wholeness), min_ani, done)?;

        let mut clusters = 0;
        for (&genome, link) in order.iter().zip(links) {
            let representative = order[link.representative];
            clusters += usize::from(representative == genome);
            let cluster = members[representative]
                .membership
                .map_or(clusters, |its| its.cluster);
            members[genome].membership = Some(Membership {
                representative,
                ani: link.ani,
                cluster,
            });
        }
        Ok(members)
    }
}

/// The representatives among `members`.
pub(crate) fn representatives(members: &[Clustered]) -> impl Iterator<Item = &Clustered> {
    let own = members.iter().enumerate().filter(|(position, member)| {
        member
            .membership
            .is_some_and(|its| its.representative == *position)
    });
    own.map(|(_, member)| member)
}
