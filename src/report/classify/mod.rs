//! The outputs of classifying one sample: the calls, their report, and the reads that are wanted.

mod rows;
mod taxa;

use std::collections::BTreeMap;

use super::kreport;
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
    /// The wanted reads. Their mates follow them unless there is a file for those.
    pub reads: Option<Destination>,
    pub mates: Option<Destination>,
}

/// What some consecutive calls add to the files of the calls, the reads and the mates.
type Part = [Vec<u8>; 3];

impl Files {
    /// That of the reads, or else of the calls.
    pub fn main(&self) -> &Destination {
        let either = self.reads.as_ref().or(self.calls.as_ref());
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
        let create = |file: &Option<Destination>| file.as_ref().map(Output::create).transpose();
        let mut streams = [
            create(&self.calls)?,
            create(&self.reads)?,
            create(&self.mates)?,
        ];
        if let Some(calls) = &mut streams[0] {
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
                streams,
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
    pub fn add(&self, [calls, reads, mates]: &mut Part, call: &ReadCall) {
        if self.files.calls.is_some() {
            self.rows.add(call, calls);
        }
        if self.files.reads.is_some() && self.wanted.has(call.place()) {
            let mut records = call.records();
            reads.extend_from_slice(records.next().unwrap_or_default());
            let mates = if self.files.mates.is_some() {
                mates
            } else {
                reads
            };
            mates.extend_from_slice(records.next().unwrap_or_default());
        }
    }
}

/// The files while they are written.
pub(crate) struct Outputs<'a> {
    streams: [Option<Output>; 3],
    report: &'a Option<Destination>,
    taxa: Taxa,
}

impl Outputs<'_> {
    pub fn put(&mut self, part: Part) -> Result<()> {
        let mut both = self.streams.iter_mut().zip(part);
        both.try_for_each(|(stream, bytes)| {
            stream.as_mut().map_or(Ok(()), |stream| stream.put(&bytes))
        })
    }

    /// Adds the report, and puts all in place.
    pub fn finish(self, counts: &Counts) -> Result<()> {
        let mut pending = Pending::default();
        for stream in self.streams.into_iter().flatten() {
            pending.add(stream.finish()?);
        }
        pending.write_if(self.report, |out| {
            let mut nodes = self.taxa.nodes(counts.by_place.iter().copied());
            nodes.retain(|node| node.reads > 0 || node.depth == 0);
            kreport(out, counts.total, &nodes)
        })?;
        pending.commit()
    }
}

/// A few lines for the terminal. `wanted` is given if reads were written.
pub(crate) fn summary(prepared: &Prepared, counts: &Counts, wanted: Option<&Wanted>) -> String {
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
    if let Some(wanted) = wanted {
        let places = (0..).map(Some).zip(counts.by_place.iter().copied());
        let all = places.chain([(None, counts.total - classified)]);
        let written: u64 = all
            .filter(|&(place, _)| wanted.has(place))
            .map(|(_, reads)| reads)
            .sum();
        text += &format!(", {written} written");
    }
    for (name, reads) in largest.into_iter().take(MOST_LISTED) {
        text += &format!("\n  {:5.1}%  {}", percent(reads), printable(name));
    }
    text
}
