//! From a sample's overlaps with the references to its profile. Each file is a step of "Profile" in
//! `docs/methods.md`, and this one takes a sample through the steps that its kind needs.

mod assembly;
mod candidates;
mod duplicates;
mod errors;
mod from_counts;
mod kind;
mod match_rates;
mod organism;
mod presence;
mod shares;
mod spread;
mod strains;
mod support;

use rayon::prelude::*;

use candidates::Layer;
pub(crate) use candidates::threshold;
use organism::Organism;
use presence::Judge;
use shares::Whole;
use support::Supports;

use super::caveats::{Kind, Limit, Source, Sources};
use super::result::{self, Profile, Reads};
use crate::collection::overlaps::Overlaps;
use crate::sketcher::evidence::{Evidence, Reading};
use crate::stats::coverage::Model;
use crate::stats::depth::Copies;
use crate::stats::share;
use crate::{Collection, Result, Taxonomy};

/// With more of its fragments read again, a library is amplicons or next to exhausted.
const MOST_DUPLICATES: f64 = 0.95;
/// The relative standard error of long reads' coverage from which they are marked.
const MOST_MATCH_RATE_ERROR: f64 = 0.2;
/// Organisms can add up to this much of a sample by noise, and by references that are larger than they.
const MOST_EXPLAINED: f64 = 1.25;

/// The settings of the model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub min_ani: f64,
    /// These three are measured unless they are given.
    pub kind: Option<Kind>,
    pub error_rate: Option<f64>,
    pub duplicates: Option<f64>,
}

/// A sample, as the model sees it.
pub(crate) struct Observed<'a> {
    pub name: &'a str,
    pub reads: Reads,
    pub evidence: Option<&'a Evidence>,
    /// Its overlaps with the references of each scaled, finest first. The queries have abundances.
    pub overlaps: &'a [Overlaps<'a>],
}

/// A figure, and where it is from.
#[derive(Clone, Copy)]
struct Figure<T> {
    value: T,
    source: Source,
}

impl<T> Figure<T> {
    fn new(value: T, source: Source) -> Self {
        Self { value, source }
    }

    /// The first of these that there is.
    fn best(given: Option<T>, measured: Option<T>) -> Option<Self> {
        given
            .map(|value| Self::new(value, Source::Given))
            .or(measured.map(|value| Self::new(value, Source::Measured)))
    }
}

/// What the steps up to the last have found.
struct Findings<'a> {
    organisms: Vec<Organism<'a>>,
    error_rate: Figure<f64>,
    /// The error rate is no lower than this.
    least_error_rate: f64,
    copies: Figure<Copies>,
    read_through: f64,
    limits: Vec<Limit>,
}

/// One sample on its way through the model.
struct Analysis<'a> {
    settings: Settings,
    sample: &'a Observed<'a>,
    kind: Kind,
    layers: &'a [Layer<'a>],
    /// One for each layer, or none without evidence.
    supports: Vec<Supports>,
}

pub(crate) fn profile(
    settings: Settings,
    sample: &Observed,
    databases: &Collection,
    taxonomy: &Taxonomy,
) -> Result<Profile> {
    let layers = sample
        .overlaps
        .iter()
        .map(|overlaps| Layer::new(overlaps, databases))
        .collect::<Result<Vec<_>>>()?;
    let kind = match settings.kind {
        Some(kind) if sample.evidence.is_some() || kind == Kind::Assembly => kind,
        Some(_) => {
            log::warn!(
                "{}: a signature without evidence can only be taken for counts or for an assembly",
                sample.name
            );
            Kind::Signature
        }
        None => kind::of(sample.evidence, &layers),
    };
    let supports = sample
        .evidence
        .iter()
        .flat_map(|evidence| layers.iter().map(|layer| Supports::new(layer, evidence)));
    let analysis = Analysis {
        settings,
        sample,
        kind,
        layers: &layers,
        supports: supports.collect(),
    };
    let findings = match sample.evidence {
        _ if kind == Kind::Assembly => analysis.of_assembly(),
        Some(evidence) => analysis.of_reads(evidence),
        None => analysis.of_counts(),
    };
    Ok(analysis.conclude(findings, taxonomy))
}

impl<'a> Analysis<'a> {
    fn k(&self) -> f64 {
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

    /// All k-mers of the sample, survivors or not.
    fn kmers(&self) -> f64 {
        let finest = self.layers[0].overlaps;
        finest.query.total_count() as f64 * finest.scaled().as_f64()
    }

    fn of_reads(&self, evidence: &Evidence) -> Findings<'a> {
        // Only k-mers of the references are used. A host's repeats would pass for errors, and
        // misread k-mers for fragments that were read once.
        let by_kmer = evidence.readings.chunk_by(|a, b| a.hash == b.hash);
        let is_known = |readings: &&[Reading]| {
            self.layers
                .iter()
                .any(|layer| layer.is_claimed(readings[0].hash))
        };
        let kmers: Vec<_> = by_kmer.filter(is_known).collect();
        let (fragments, beside_kmers) = rayon::join(
            || duplicates::measure(&kmers, &evidence.files, self.k() as u32),
            || errors::rate(&kmers),
        );

        let copies = Figure::best(
            self.settings.duplicates.map(Copies::geometric),
            fragments.as_ref().map(|f| f.copies),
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
        if self.kind == Kind::LongReads {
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
        if copies.source == Source::Measured && copies.value.repeated() > MOST_DUPLICATES {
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
            let of_long_reads = supports.filter(|_| self.kind == Kind::LongReads);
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

    fn conclude(&self, findings: Findings, taxonomy: &Taxonomy) -> Profile {
        let Findings {
            organisms,
            mut error_rate,
            least_error_rate,
            copies,
            read_through,
            mut limits,
        } = findings;
        let Observed {
            name,
            reads,
            evidence,
            ..
        } = *self.sample;
        let kmers_per_read = (reads.length - self.k() + 1.0).max(1.0);
        let bases_per_kmer = match evidence {
            Some(evidence) => share(evidence.totals.bases as f64, evidence.totals.kmers as f64),
            None if self.kind == Kind::Assembly => 1.0,
            None => reads.length.max(self.k()) / kmers_per_read,
        };
        let intact = errors::intact(error_rate.value, self.k());
        let mut whole = Whole {
            kmers: self.kmers(),
            intact,
            bases_per_kmer,
            read_through,
        };

        // The organisms cannot have more bases than the sample. Where the share of intact k-mers is
        // the least certain figure, it is what gives way.
        let explained = whole.explained_by(&organisms);
        let gives_way = match error_rate.source {
            Source::Given => explained > MOST_EXPLAINED,
            _ => explained > 1.0 && self.kind == Kind::LongReads,
        };
        if gives_way {
            whole.intact = (intact * explained).min(errors::intact(least_error_rate, self.k()));
            error_rate.value = errors::rate_from(whole.intact, self.k());
        }
        if explained > MOST_EXPLAINED && error_rate.source == Source::Given {
            error_rate.source = Source::Inferred;
            limits.push(Limit::ErrorRate);
        } else if explained > MOST_EXPLAINED {
            limits.push(Limit::Overfull);
        }
        if evidence.is_none() {
            limits.insert(0, Limit::NoEvidence);
        }
        let repeated = copies.value.repeated();
        Profile {
            format: result::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            sample: name.into(),
            params: self.layers[0].overlaps.query.params().to_string(),
            database_id: None,
            min_ani: self.settings.min_ani,
            reads: reads
                .count
                .unwrap_or((whole.kmers / kmers_per_read).round() as u64),
            error_rate: error_rate.value,
            duplicates: match copies.source {
                Source::Measured => duplicates::before_errors(repeated, whole.intact),
                _ => repeated,
            },
            unknown: 1.0 - explained.min(1.0),
            genomes: whole.genomes(&organisms, taxonomy),
            kind: self.kind,
            read_length: Some(reads.length),
            sources: Sources {
                error_rate: error_rate.source,
                duplicates: copies.source,
                read_length: reads.source,
            },
            limits,
        }
    }
}
