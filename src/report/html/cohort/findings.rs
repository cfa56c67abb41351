//! Each genome of each sample, in about three bytes. `unpack.js` undoes these steps.
//!
//! Shares and coverage are stored as logarithms. In one sample, coverage is the share of cells times
//! a constant, and the share of sequence is coverage times the genome's size times another. So each
//! column holds only what the one before does not predict, which is next to nothing.

use std::io;

use serde::Serialize;

use super::packed::Packed;
use crate::profile::caveats::{Limit, SampleKind, Sources};
use crate::profile::study::{Finding, Novel, Sample, Study};

/// Logarithms have this many steps to a factor of e, so a figure is off by at most 0.05% of itself.
const STEPS: f64 = 1000.0;
/// More would make the page slow to open, however well they deflate.
const MOST_FINDINGS: usize = 2_000_000;
/// A study is never thinned to fewer samples, even if the page then outgrows its bound.
const FEWEST_SAMPLES: usize = 200;

/// The columns have an entry for each genome of each of the samples.
#[derive(Serialize)]
pub(super) struct Findings {
    steps: f64,
    /// A [`Figures`] for each sample.
    samples: Packed,
    /// The logarithm of each reference's size.
    sizes: Packed,
    genomes: Packed,
    cells: Packed,
    coverage: Packed,
    sequence: Packed,
    /// Thousandths below 1, or -1 if unknown.
    ani: Packed,
    /// The lowest bit is `few_hashes`, and the others are the limits.
    marks: Packed,
}

/// What the page shows of a sample only when it is opened.
#[derive(Serialize)]
struct Figures<'a> {
    position: usize,
    kind: SampleKind,
    read_length: Option<f64>,
    error_rate: f64,
    duplicates: f64,
    sources: Sources,
    limits: &'a [Limit],
    detection_limit: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    host: Option<f64>,
    /// In place of a whole profile's list.
    novel_total: Option<Novel>,
}

impl Findings {
    /// Those of all samples if they fit in `room` bytes. Otherwise those of samples that are evenly
    /// spaced in `order`: whole samples keep rare taxa as frequent as they are in the study.
    pub fn within(room: usize, study: &Study, order: &[usize]) -> io::Result<Self> {
        let sizes = sizes(study);
        let mut part = (MOST_FINDINGS as f64 / study.findings as f64).min(1.0);
        loop {
            let count = FEWEST_SAMPLES.max((part * order.len() as f64) as usize);
            let findings = Self::of(study, &evenly_spaced(order, count), &sizes)?;
            if findings.size() <= room || count == FEWEST_SAMPLES {
                return Ok(findings);
            }
            // A little less than should fit, so that the second try is the last.
            part *= 0.97 * room as f64 / findings.size() as f64;
        }
    }

    fn of(study: &Study, positions: &[usize], sizes: &[i32]) -> io::Result<Self> {
        let samples = || positions.iter().map(|&at| (at, &study.samples[at]));
        let all = || samples().flat_map(|(_, sample)| &sample.findings);
        let coverage = |found: &Finding| logarithm(found.coverage.into());
        let sequence = |found: &Finding| logarithm(found.sequence) - sizes[found.genome as usize];
        Ok(Self {
            steps: STEPS,
            samples: Packed::json(&Vec::from_iter(samples().map(figures)))?,
            sizes: Packed::integers(sizes.iter().copied())?,
            genomes: Packed::integers(all().map(|found| found.genome as i32))?,
            cells: Packed::differences(all().map(|found| logarithm(found.cells)))?,
            coverage: Packed::differences(all().map(|f| coverage(f) - logarithm(f.cells)))?,
            sequence: Packed::differences(all().map(|found| sequence(found) - coverage(found)))?,
            ani: Packed::integers(all().map(divergence))?,
            marks: Packed::integers(all().map(marks))?,
        })
    }

    fn size(&self) -> usize {
        let columns = [
            &self.samples,
            &self.sizes,
            &self.genomes,
            &self.cells,
            &self.coverage,
            &self.sequence,
            &self.ani,
            &self.marks,
        ];
        columns.map(Packed::size).iter().sum()
    }
}

fn evenly_spaced(order: &[usize], count: usize) -> Vec<usize> {
    let count = count.min(order.len());
    (0..count).map(|n| order[n * order.len() / count]).collect()
}

fn figures((position, sample): (usize, &Sample)) -> Figures<'_> {
    let rounded = |share: f64| (share * 1e6).round() / 1e6;
    Figures {
        position,
        detection_limit: sample.detection_limit.map(|limit| limit as f32),
        novel_total: sample.novel.map(|novel| Novel {
            sequence: rounded(novel.sequence),
            ..novel
        }),
        kind: sample.kind,
        host: sample.host.map(rounded),
        read_length: sample.read_length.map(f64::round),
        error_rate: rounded(sample.error_rate),
        duplicates: rounded(sample.duplicates),
        sources: sample.sources,
        limits: &sample.limits,
    }
}

/// The bounds keep 0 and absurd figures far from overflowing a difference.
fn logarithm(value: f64) -> i32 {
    (STEPS * value.clamp(1e-15, 1e15).ln()).round() as i32
}

/// The size of each reference, as the first sample that has it implies. An error here only makes
/// the page larger.
fn sizes(study: &Study) -> Vec<i32> {
    let mut sizes = vec![None; study.genomes.len()];
    for sample in &study.samples {
        let bases = sample.reads as f64 * sample.read_length.unwrap_or(150.0);
        for found in &sample.findings {
            sizes[found.genome as usize].get_or_insert_with(|| {
                logarithm(bases * found.sequence / f64::from(found.coverage))
            });
        }
    }
    sizes.into_iter().map(Option::unwrap_or_default).collect()
}

fn divergence(found: &Finding) -> i32 {
    let thousandths = |ani| 1000 - (1000.0 * f64::from(ani).clamp(0.0, 1.0)).round() as i32;
    found.ani().map_or(-1, thousandths)
}

fn marks(found: &Finding) -> i32 {
    let few_hashes = i32::from(found.few_hashes);
    let limits = found.limits();
    limits.fold(few_hashes, |bits, limit| bits | 2 << limit as i32)
}
