//! Takes a sample through the steps that its kind needs.

use rayon::prelude::*;

use super::candidates::Layer;
use super::findings::{Figure, Findings};
use super::organism::{self, Organism};
use super::presence::Judge;
use super::support::Supports;
use super::{
    Settings, assembly, duplicates, errors, from_counts, kind, match_rates, spread, strains,
};
use crate::profile::caveats::{Limit, SampleKind, Source};
use crate::profile::sketched::SketchedSample;
use crate::sketcher::evidence::{Evidence, Reading};
use crate::stats::coverage::Model;
use crate::stats::depth::Copies;

/// With more readings of a fragment on average, a library is amplicons or next to exhausted. Mates
/// that overlap fully, as in ancient DNA, give only two.
const MOST_COPIES: f64 = 5.0;
/// The relative standard error of long reads' coverage from which they are marked.
const MOST_MATCH_RATE_ERROR: f64 = 0.2;

/// One sample on its way through the model.
pub(super) struct Analysis<'a> {
    pub settings: Settings,
    pub sample: &'a SketchedSample,
    pub kind: SampleKind,
    /// Finest first.
    pub layers: &'a [Layer<'a>],
    /// One for each layer, or none without evidence.
    pub supports: Vec<Supports>,
    pub readings: Readings,
}

/// What the readings of the same k-mers measure, if there are enough of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Readings {
    fragments: Option<duplicates::Fragments>,
    /// The error rate of the bases beside those k-mers.
    beside_kmers: Option<f64>,
}

impl Readings {
    pub fn new(layers: &[Layer], evidence: &Evidence) -> Self {
        // Only k-mers of the references are used. A host's repeats would pass for errors, and
        // misread k-mers for fragments that were read once.
        let by_kmer = evidence.readings.chunk_by(|a, b| a.hash == b.hash);
        let is_known = |readings: &&[Reading]| {
            layers
                .iter()
                .any(|layer| layer.is_claimed(readings[0].hash))
        };
        let kmers: Vec<_> = by_kmer.filter(is_known).collect();
        let (fragments, beside_kmers) = rayon::join(
            || duplicates::measure(&kmers, &evidence.files, layers[0].k() as u32),
            || errors::rate(&kmers),
        );
        Self {
            fragments,
            beside_kmers,
        }
    }
}

impl<'a> Analysis<'a> {
    pub fn k(&self) -> f64 {
        self.layers[0].k()
    }

    fn model(&self, copies: Copies) -> Model {
        Model {
            k: self.k(),
            copies,
            min_ani: self.settings.min_ani,
            clump: 1.0,
        }
    }

    pub fn findings(&self) -> Findings<'a> {
        match &self.sample.evidence {
            _ if self.kind == SampleKind::Assembly => self.of_assembly(),
            Some(evidence) => self.of_reads(evidence),
            None => self.of_counts(),
        }
    }

    fn of_reads(&self, evidence: &Evidence) -> Findings<'a> {
        let Readings {
            fragments,
            beside_kmers,
        } = self.readings;
        let copies = Figure::best(
            self.settings.duplicates.map(Copies::geometric),
            fragments.map(|fragments| fragments.copies),
        );
        let copies = copies.unwrap_or(Figure::new(Copies::SINGLE, Source::Assumed));
        let error_rate = Figure::best(self.settings.error_rate, beside_kmers);
        let error_rate = error_rate.unwrap_or(Figure::new(errors::USUAL_RATE, Source::Assumed));
        let mut findings = Findings {
            organisms: self.organisms(copies.value, error_rate.value),
            error_rate,
            least_error_rate: beside_kmers.unwrap_or(0.0).min(error_rate.value),
            copies,
            read_through: fragments.map_or(1.0, |fragments| fragments.read_through),
            limits: Vec::new(),
        };
        if self.kind == SampleKind::LongReads {
            self.use_match_rates(&mut findings, beside_kmers);
        } else {
            for organism in &mut findings.organisms {
                match_rates::refine_if_nearer(organism, errors::intact(error_rate.value, self.k()));
            }
        }
        if kind::is_mixed(evidence) {
            findings.limits.push(Limit::MixedReads);
        }
        if evidence.totals.in_stubs > evidence.totals.bases / 2 {
            findings.limits.push(Limit::ShorterThanK);
        }
        if copies.source == Source::Measured && copies.value.mean() > MOST_COPIES {
            findings.limits.push(Limit::Duplicates);
        }
        findings
    }

    fn use_match_rates(&self, findings: &mut Findings, beside_kmers: Option<f64>) {
        let Findings {
            organisms,
            error_rate,
            limits,
            ..
        } = findings;
        let supports: Vec<_> = self.supports.iter().flat_map(|layer| &layer.of).collect();
        // The layer with the most matches tells most about the qualities.
        let richest = self
            .supports
            .iter()
            .max_by(|a, b| a.pooled().matched.total_cmp(&b.pooled().matched));
        let graded = richest.map_or_else(Vec::new, |layer| layer.graded.clone());
        let bias = spread::anchoring_bias(
            &supports,
            graded,
            beside_kmers.map(|rate| errors::intact(rate, self.k())),
        );

        if let Some(intact) = match_rates::intact(organisms, bias.value) {
            // The bases beside an intact k-mer are the better ones, so their rate is a lower bound.
            let rate = errors::rate_from(intact, self.k()).max(beside_kmers.unwrap_or(0.0));
            let intact = errors::intact(rate, self.k());
            for organism in organisms.iter_mut() {
                match_rates::refine(organism, intact, bias.value);
                match_rates::allow_for_recurring_errors(organism, rate);
            }
            if error_rate.source != Source::Given {
                *error_rate = Figure::new(rate, Source::Measured);
            }
        }
        let pairs: f64 = supports
            .iter()
            .map(|support| support.partners().matched)
            .sum();
        let relative_error = (1.0 / pairs + bias.log_variance).sqrt();
        if relative_error > MOST_MATCH_RATE_ERROR
            && !organisms.is_empty()
            && error_rate.source != Source::Given
        {
            limits.push(Limit::FewMatches);
        }
    }

    fn of_counts(&self) -> Findings<'a> {
        // The coarsest layer is that of large genomes, whose many hashes tell most.
        let layer = self
            .layers
            .iter()
            .rfind(|layer| !layer.candidates.is_empty())
            .unwrap_or(&self.layers[0]);
        let copies = match self.settings.duplicates {
            Some(given) => Figure::new(Copies::geometric(given), Source::Given),
            None => Figure::new(
                from_counts::copies(layer, &self.model(Copies::SINGLE)),
                Source::Inferred,
            ),
        };
        let organisms = self.organisms(copies.value, self.settings.error_rate.unwrap_or(0.0));
        let error_rate = match self.settings.error_rate {
            Some(given) => Figure::new(given, Source::Given),
            None => Figure::new(
                from_counts::error_rate(layer, &organisms, copies.value),
                Source::Inferred,
            ),
        };
        let mut limits = Vec::new();
        if error_rate.source == Source::Inferred && error_rate.value >= from_counts::MAX_ERROR_RATE
        {
            limits.push(Limit::ErrorRate);
        }
        if copies.source == Source::Inferred
            && copies.value.repeated() >= from_counts::MAX_DUPLICATES - 0.02
        {
            limits.push(Limit::Duplicates);
        }
        Findings {
            organisms,
            error_rate,
            least_error_rate: 0.0,
            copies,
            read_through: 1.0,
            limits,
        }
    }

    fn of_assembly(&self) -> Findings<'a> {
        let of_layer = |(number, layer)| {
            assembly::organisms(layer, self.supports.get(number), self.settings.min_ani)
        };
        let layers = self.layers.iter().enumerate().map(of_layer).collect();
        if self
            .settings
            .error_rate
            .or(self.settings.duplicates)
            .is_some()
        {
            log::warn!(
                "{}: an assembly has no read errors or duplicates, so those given are not used",
                self.sample.name
            );
        }
        Findings {
            organisms: organism::joined(layers, self.model(Copies::SINGLE).least_containment()),
            error_rate: Figure::new(0.0, Source::Assumed),
            least_error_rate: 0.0,
            copies: Figure::new(Copies::SINGLE, Source::Assumed),
            read_through: 1.0,
            limits: Vec::new(),
        }
    }

    /// Steps 7 and 8, in each layer.
    fn organisms(&self, copies: Copies, error_rate: f64) -> Vec<Organism<'a>> {
        let model = self.model(copies);
        let mut layers = Vec::new();
        for (number, layer) in self.layers.iter().enumerate() {
            let supports = self.supports.get(number);
            let model = Model {
                clump: supports.map_or(1.0, Supports::clump),
                ..model
            };
            let of_long_reads = supports.filter(|_| self.kind == SampleKind::LongReads);
            let least_match_rate =
                of_long_reads.map(|supports| supports.pooled().rate() * model.least_containment());
            let community = Judge {
                layer,
                model,
                supports,
                error_rate,
                least_match_rate,
            }
            .community();
            let members = strains::members(layer, &model, &community);
            layers.push(
                members
                    .par_iter()
                    .map(|member| Organism::from_reads(member, layer, &model, supports))
                    .collect(),
            );
        }
        organism::joined(layers, model.least_containment())
    }
}
