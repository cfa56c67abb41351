//! The outputs of removing a host: the reads that stay, those that go, and their numbers.

use std::io::{self, Write};

use super::reads::{Portion, ReadFiles};
use crate::Result;
use crate::base::io::output::Pending;
use crate::base::io::table_writer::{Cell, Style, cells, general, write_table};
use crate::base::io::text::printable;
use crate::deplete::{Depletion, Judged, Tally};
use crate::inputs::samples::Sample;
use crate::stats::share;

/// Those of one sample: for the reads that are kept, and for those that are removed.
pub(crate) struct Files(pub [Option<ReadFiles>; 2]);

impl Files {
    /// Depletes the sample into these. They are yet to be put in place.
    pub fn write(
        &self,
        depletion: &Depletion,
        sample: &Sample,
        pending: &mut Pending,
    ) -> Result<Tally> {
        let [kept, removed] = self
            .0
            .each_ref()
            .map(|files| files.as_ref().map(ReadFiles::open).transpose());
        let mut writers = [kept?, removed?];
        let add = |portions: &mut [Portion; 2], read: Judged| {
            let fate = usize::from(read.is_removed);
            if let Some(files) = &self.0[fate] {
                files.add(&mut portions[fate], read.first, read.second);
            }
        };
        let tally = depletion.run(sample, add, |portions| {
            let mut both = writers.iter_mut().zip(&portions);
            both.try_for_each(|(writer, portion)| {
                writer.as_mut().map_or(Ok(()), |writer| writer.put(portion))
            })
        })?;
        writers
            .into_iter()
            .flatten()
            .try_for_each(|writer| writer.finish(pending))?;
        Ok(tally)
    }
}

pub(crate) fn summary(sink: impl Write, tallies: &[(&str, Tally)]) -> io::Result<()> {
    let fraction = |part: u64, whole: u64| Cell::Plain(general(share(part as f64, whole as f64)));
    let rows = tallies.iter().map(|&(sample, tally)| {
        cells![
            sample,
            tally.total,
            tally.total - tally.removed,
            tally.removed,
            fraction(tally.removed, tally.total),
            tally.unjudged,
            tally.pairs,
            tally.bases,
            tally.removed_bases
        ]
    });
    let header = "sample total kept removed share_removed unjudged pairs bases removed_bases";
    write_table(sink, Style::OwnTsv, header, rows)
}

/// A line for the terminal.
pub(crate) fn outcome(sample: &str, tally: Tally) -> String {
    let Tally {
        total,
        removed,
        unjudged,
        ..
    } = tally;
    let unit = if 2 * tally.pairs > total {
        "pairs"
    } else {
        "reads"
    };
    let percent = 100.0 * share(removed as f64, total as f64);
    format!(
        "{}: {removed} of {total} {unit} removed ({percent:.2}%); {unjudged} were too short or too plain to judge",
        printable(sample)
    )
}
