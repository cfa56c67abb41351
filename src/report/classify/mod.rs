//! The outputs of classifying one sample: the calls, their report, and the reads that are wanted.

mod rows;
mod taxa;

use std::collections::BTreeMap;

use super::kreport;
use crate::base::io::output::{Bulk, Destination, Pending};
use crate::base::io::text::printable;
use crate::classify::{Counts, Prepared, Wanted};
use crate::stats::share;
use crate::{ReadCall, Result};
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

    /// Classifies the reads, and writes the files. `ranks` are those of the taxonomy.
    pub fn write(&self, prepared: &Prepared, wanted: &Wanted, ranks: &[String]) -> Result<Counts> {
        let taxa = Taxa::new(&prepared.tree);
        let rows = Rows::new(self.layout, &prepared.tree, &taxa, ranks);
        let create = |file: &Option<Destination>| file.as_ref().map(Bulk::create).transpose();
        let mut outputs = [
            create(&self.calls)?,
            create(&self.reads)?,
            create(&self.mates)?,
        ];
        if let Some(calls) = &mut outputs[0] {
            calls.put(rows.header().as_bytes())?;
        }
        let add = |[calls, reads, mates]: &mut Part, call: &ReadCall| {
            if self.calls.is_some() {
                rows.add(call, calls);
            }
            if self.reads.is_some() && wanted.has(call.place()) {
                let mut records = call.records();
                reads.extend_from_slice(records.next().unwrap_or_default());
                let mates = if self.mates.is_some() { mates } else { reads };
                mates.extend_from_slice(records.next().unwrap_or_default());
            }
        };
        let counts = prepared.run(add, |part| {
            let mut both = outputs.iter_mut().zip(part);
            both.try_for_each(|(output, bytes)| {
                output.as_mut().map_or(Ok(()), |output| output.put(&bytes))
            })
        })?;

        let mut pending = Pending::default();
        for output in outputs.into_iter().flatten() {
            pending.add(output.finish()?);
        }
        pending.write_if(&self.report, |out| {
            let mut nodes = taxa.nodes(counts.by_place.iter().copied());
            nodes.retain(|node| node.reads > 0 || node.depth == 0);
            kreport(out, counts.total, &nodes)
        })?;
        pending.commit()?;
        Ok(counts)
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
