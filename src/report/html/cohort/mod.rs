//! The part of the page that shows a study as a whole, in a bounded size.

mod doubts;
mod findings;
mod packed;
mod taxa;

use std::io;

use serde::Serialize;

use crate::compare::ordination::{AXES, Composition, MOST_LANDMARKS, Ordination};
use crate::inputs::samples::traits::Column;
use crate::profile::caveats::Limit;
use crate::profile::study::{Sample, Study};
use doubts::{Doubt, Typical};
use findings::Findings;
use packed::Packed;
use taxa::Taxa;

pub(super) const MARKUP: &str = include_str!("overview.html");
pub(super) const STYLE: &str = include_str!("overview.css");
pub(super) const SCRIPT: &str = concat!(
    include_str!("unpack.js"),
    include_str!("colours.js"),
    include_str!("lists.js"),
    include_str!("ordination.js"),
    include_str!("heatmap.js"),
    include_str!("taxa.js"),
    include_str!("doubts.js"),
    include_str!("overview.js"),
);

/// Coordinates and unknown shares are stored as whole multiples of one over this.
const UNITS: f64 = 1e4;

#[derive(Serialize)]
pub(super) struct Cohort {
    /// An [`Overview`].
    overview: Packed,
    findings: Findings,
}

/// What the page has of every sample and every taxon, however many there are.
#[derive(Serialize)]
struct Overview<'a> {
    units: f64,
    // These have an entry for each sample.
    names: Vec<&'a str>,
    reads: Vec<u64>,
    genomes: Vec<usize>,
    unknown: Vec<i32>,
    doubts: Vec<u32>,
    points: Vec<Option<[i32; AXES]>>,
    sheet: &'a [Column],

    /// The name and meaning of each bit of `doubts`.
    reasons: Vec<[&'a str; 2]>,
    /// The number of samples that were given as bare signatures.
    without_evidence: usize,
    explained: [f32; AXES],
    order: &'a [usize],
    landmarks: &'a [usize],
    /// The two parts and the height of each join in the landmarks' tree.
    joins: Vec<([usize; 2], f32)>,
    taxa: &'a Taxa<'a>,
    /// The heat map's taxa at each rank.
    rows: Vec<Vec<usize>>,
}

impl Cohort {
    /// Takes at most `room` bytes, unless the names of samples and taxa alone need more.
    pub fn within(room: usize, study: &Study, sheet: &[Column]) -> io::Result<Self> {
        let samples = || study.samples.iter();
        let names: Vec<_> = study.sample_names().collect();
        let taxa = Taxa::of(study);
        let ordination = arrange(study, &names, &taxa);
        let landmarks = ordination.landmarks.iter().map(|&at| &study.samples[at]);
        let typical = Typical::of(study);
        let in_units = |value: f64| (value * UNITS).round() as i32;
        let is_bare = |sample: &&Sample| sample.limits.contains(&Limit::NoEvidence);
        let points = ordination.points.iter();
        let joins = ordination.joins.iter();
        let overview = Packed::json(&Overview {
            units: UNITS,
            names,
            reads: samples().map(|sample| sample.reads).collect(),
            genomes: samples().map(|sample| sample.findings.len()).collect(),
            unknown: samples().map(|sample| in_units(sample.unknown)).collect(),
            doubts: samples().map(|sample| typical.doubts_of(sample)).collect(),
            points: points.map(|&point| Some(point?.map(in_units))).collect(),
            sheet,
            reasons: Doubt::all().map(Doubt::words).collect(),
            without_evidence: samples().filter(is_bare).count(),
            explained: ordination.explained.map(|share| share as f32),
            order: &ordination.order,
            landmarks: &ordination.landmarks,
            joins: joins.map(|join| (join.parts, join.height as f32)).collect(),
            taxa: &taxa,
            rows: taxa.heat_map_rows(&Vec::from_iter(landmarks)),
        })?;
        let room = room.saturating_sub(overview.size());
        let findings = Findings::within(room, study, &ordination.order)?;
        Ok(Self { overview, findings })
    }
}

/// By species, since the reference that stands for one differs from sample to sample.
fn arrange(study: &Study, names: &[&str], taxa: &Taxa) -> Ordination {
    let genomes = 0..study.genomes.len() as u32;
    let species: Vec<_> = genomes.map(|genome| taxa.species_of(genome)).collect();
    let composition = |sample: usize| match &study.samples[sample] {
        control if control.is_control => Composition::new(),
        sample => cells_by_species(sample, &species),
    };
    Ordination::new(names, composition, MOST_LANDMARKS)
}

fn cells_by_species(sample: &Sample, species: &[u32]) -> Composition {
    let mut shares: Composition = (sample.findings.iter())
        .map(|found| (species[found.genome as usize], found.cells.clamp(0.0, 1.0)))
        .collect();
    shares.sort_by_key(|&(species, _)| species);
    let strains = shares.chunk_by(|a, b| a.0 == b.0);
    strains
        .map(|strains| (strains[0].0, strains.iter().map(|strain| strain.1).sum()))
        .collect()
}
