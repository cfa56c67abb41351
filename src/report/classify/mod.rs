//! The outputs of classifying one sample: the calls, their report, and the reads that are wanted.

mod rows;
mod taxa;

use std::collections::BTreeMap;

use super::kreport;
use super::reads::{Portion, ReadFiles, ReadWriter};
use crate::base::io::output::{Destination, Output, Pending};
use crate::base::io::text::printable;
use crate::classify::{Counts, Prepared, Tree, Wanted};
use crate::stats::share;
use crate::{ReadCall, Result, Taxonomy};
pub(crate) use rows::Layout;
use rows::Rows;
use taxa::Taxa;

/// How many taxa a summary lists, and the least that does not round to nothing.
const MOST_LISTED: usize = 10;
const LEAST_PERCENT: f64 = 0.05;

pub(crate) struct Files {
    pub calls: Option<Destination>,
    pub layout: Layout,
    pub report: Option<Destination>,
    /// The wanted reads.
    pub reads: Option<ReadFiles>,
}

/// What some consecutive calls add to the files.
#[derive(Default)]
pub(crate) struct Part {
    calls: Vec<u8>,
    reads: Portion,
}

impl Files {
    /// That of the reads, or else of the calls.
    pub fn main(&self) -> &Destination {
        let either = self
            .reads
            .as_ref()
            .map(ReadFiles::main)
            .or(self.calls.as_ref());
        either.expect("a run writes its calls or its reads")
    }

    /// Opens the files for the calls that are placed in `tree`.
    pub fn open<'a>(
        &'a self,
        tree: &Tree,
        wanted: &'a Wanted,
        taxonomy: &Taxonomy,
    ) -> Result<(Formatter<'a>, Outputs<'a>)> {
        let taxa = Taxa::new(tree, taxonomy);
        let rows = Rows::new(self.layout, tree, &taxa, &taxonomy.ranks());
        let mut calls = self.calls.as_ref().map(Output::create).transpose()?;
        let reads = self.reads.as_ref().map(ReadFiles::open).transpose()?;
        if let Some(calls) = &mut calls {
            calls.put(rows.header().as_bytes())?;
        }
        let report = &self.report;
        Ok((
            Formatter {
                files: self,
                rows,
                wanted,
            },
            Outputs {
                calls,
                reads,
                report,
                taxa,
            },
        ))
    }
}

/// Turns calls into text, on any thread.
pub(crate) struct Formatter<'a> {
    files: &'a Files,
    rows: Rows,
    wanted: &'a Wanted,
}

impl Formatter<'_> {
    pub fn add(&self, part: &mut Part, call: &ReadCall) {
        if self.files.calls.is_some() {
            self.rows.add(call, &mut part.calls);
        }
        if let Some(files) = &self.files.reads
            && self.wanted.has(call)
        {
            let mut records = call.records();
            files.add(
                &mut part.reads,
                records.next().unwrap_or_default(),
                records.next(),
            );
        }
    }
}

/// The files while they are written.
pub(crate) struct Outputs<'a> {
    calls: Option<Output>,
    reads: Option<ReadWriter<'a>>,
    report: &'a Option<Destination>,
    taxa: Taxa,
}

impl Outputs<'_> {
    pub fn put(&mut self, part: Part) -> Result<()> {
        self.calls
            .iter_mut()
            .try_for_each(|calls| calls.put(&part.calls))?;
        self.reads
            .iter_mut()
            .try_for_each(|reads| reads.put(&part.reads))
    }

    /// Adds the report, and puts all in place. Returns how many reads were written, if any were to be.
    pub fn finish(self, counts: &Counts) -> Result<Option<u64>> {
        let written = self.reads.as_ref().map(|reads| reads.count);
        let mut pending = Pending::default();
        if let Some(calls) = self.calls {
            pending.add(calls.finish()?);
        }
        if let Some(reads) = self.reads {
            reads.finish(&mut pending)?;
        }
        pending.write_if(self.report, |out| {
            let mut nodes = self.taxa.nodes(counts.by_place.iter().copied());
            nodes.retain(|node| node.reads > 0 || node.depth == 0);
            kreport(out, counts.total, &nodes)
        })?;
        pending.commit().map(|()| written)
    }
}

/// A few lines for the terminal.
pub(crate) fn summary(prepared: &Prepared, counts: &Counts, written: Option<u64>) -> String {
    let percent = |reads: u64| 100.0 * share(reads as f64, counts.total as f64);
    let mut by_name = BTreeMap::<_, u64>::new();
    for (node, &reads) in prepared.tree.nodes().iter().zip(&counts.by_place) {
        let name = match (node.lineage.name(), &node.genome) {
            ("", None) => "several genomes",
            ("", Some(genome)) => &genome.whole,
            (taxon, _) => taxon,
        };
        *by_name.entry(name).or_default() += reads;
    }
    let mut largest: Vec<_> = by_name
        .into_iter()
        .filter(|&(_, reads)| percent(reads) >= LEAST_PERCENT)
        .collect();
    largest.sort_by_key(|&(_, reads)| std::cmp::Reverse(reads));

    let classified: u64 = counts.by_place.iter().sum();
    let mut text = format!(
        "{}: {classified} of {} {} classified ({:.1}%)",
        printable(&prepared.sample.name),
        counts.total,
        if counts.has_pairs { "pairs" } else { "reads" },
        percent(classified)
    );
    if let Some(written) = written {
        text += &format!(", {written} written");
    }
    for (name, reads) in largest.into_iter().take(MOST_LISTED) {
        text += &format!("\n  {:5.1}%  {}", percent(reads), printable(name));
    }
    text
}
