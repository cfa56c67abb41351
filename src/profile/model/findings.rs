//! Takes reads or counts through the steps that their kind needs.

use rayon::prelude::*;

use super::Settings;
use super::candidates::{Layer, count_model};
use super::library::{Figure, Library, anchoring, errors, from_counts};
use super::organism::Community;
use super::support::Supports;
use super::verdicts::Judge;
use super::{novel, species};
use crate::profile::caveats::Source;
use crate::sketcher::evidence::Evidence;
use crate::stats::coverage::CountModel;

/// All that is known of a sample before it is set against its size.
pub(super) struct Findings<'a> {
    pub community: Community<'a>,
    pub library: Library,
}

pub(super) fn of_short_reads<'a>(
    layers: &'a [Layer<'a>],
    evidence: &Evidence,
    settings: Settings,
) -> Findings<'a> {
    let (library, supports) = measure(layers, evidence, settings);
    let model = count_model(layers, library.copies.value);
    let judges = judges(layers, &supports, &model, &library, settings);
    let intact = library.intact(layers[0].k()).best;
    Findings {
        community: community(judges, Some(intact)),
        library,
    }
}

/// Their errors come in bursts and differ between reads, so the bases beside an intact k-mer do not
/// tell how many k-mers are. The genomes whose counts show their identity do.
pub(super) fn of_long_reads<'a>(
    layers: &'a [Layer<'a>],
    evidence: &Evidence,
    settings: Settings,
) -> Findings<'a> {
    let (beside_kmers, supports) = measure(layers, evidence, settings);
    let model = count_model(layers, beside_kmers.copies.value);
    let judges = judges(layers, &supports, &model, &beside_kmers, settings);
    let anchored = anchoring::intact_on_anchored_reads(&judges);
    let mut library = beside_kmers;
    if let Some(anchored) = anchored.filter(|_| settings.error_rate.is_none()) {
        library = anchoring::corrected(beside_kmers, anchored, &supports, layers[0].k());
    }
    let mut community = community(judges, anchored.map(|intact| intact.best));
    for organism in community.known.iter_mut().chain(&mut community.novel) {
        let high = &mut organism.identity.high;
        *high = (*high + errors::RECURRING * library.error_rate.value).min(1.0);
    }
    Findings { community, library }
}

pub(super) fn of_counts<'a>(layers: &'a [Layer<'a>], settings: Settings) -> Findings<'a> {
    // The coarsest layer is that of large genomes, whose many hashes tell most.
    let mut with_candidates = layers.iter().filter(|layer| !layer.candidates.is_empty());
    let layer = with_candidates.next_back().unwrap_or(&layers[0]);
    let mut library = Library::given(settings);
    if settings.duplicates.is_none() {
        library.copies = Figure::new(from_counts::copies(layer), Source::Inferred);
    }
    let model = count_model(layers, library.copies.value);
    let community = community(judges(layers, &[], &model, &library, settings), None);
    if settings.error_rate.is_none() {
        let rate = from_counts::error_rate(layer, &community, &model);
        library.error_rate = Figure::new(rate, Source::Inferred);
    }
    Findings { community, library }
}

/// What the two samples of the evidence say: of the library, and of each layer's candidates.
fn measure(layers: &[Layer], evidence: &Evidence, settings: Settings) -> (Library, Vec<Supports>) {
    rayon::join(
        || Library::measured(layers, evidence, settings),
        || {
            layers
                .par_iter()
                .map(|layer| Supports::new(layer, evidence))
                .collect()
        },
    )
}

fn judges<'a, 'b>(
    layers: &'a [Layer<'a>],
    supports: &'b [Supports],
    model: &'b CountModel,
    library: &Library,
    settings: Settings,
) -> Vec<Judge<'a, 'b>> {
    let judge = |(number, layer)| Judge {
        layer,
        model,
        supports: supports.get(number),
        min_ani: settings.min_ani,
        error_rate: library.error_rate.value,
        anchored_intact: None,
    };
    layers.iter().enumerate().map(judge).collect()
}

fn community<'a>(judges: Vec<Judge<'a, '_>>, anchored_intact: Option<f64>) -> Community<'a> {
    let of_layer = |judge| {
        let judge = Judge {
            anchored_intact,
            ..judge
        };
        let verdicts = judge.verdicts();
        let sorted = species::sort_out(&judge, &verdicts);
        Community {
            novel: novel::among(&sorted, Some(judge.model)),
            known: sorted.known,
            least_depth: judge.least_depth(&verdicts),
        }
    };
    Community::joined(judges.into_iter().map(of_layer))
}
