//! `multisearch` and `pairwise`, which write the same table of similar pairs.

use std::ops::Range;

use rayon::prelude::*;

use super::input::{Downsampled, Loaded};
use super::shares::{ANI_COLUMNS, Shares};
use super::significance::{self, Significance};
use super::table::{Rows, Table, kind_of};
use super::{Input, Wanted};
use crate::base::error::shown;
use crate::base::io::output::{Destination, Pending};
use crate::compare::overlapping::{Overlap, OverlappingPairs, SketchSet, sketches_at_once};
use crate::formats::signature::Record;
use crate::stats::similarity::Weighed;
use crate::{Error, Result, Sketch};

const COLUMNS: &str =
    "query_name query_md5 match_name match_md5 containment max_containment jaccard
     average_containment intersect_hashes ksize scaled moltype cosine";

/// Which pairs get a row.
#[derive(Clone, Copy)]
pub(crate) struct Cutoff {
    /// A containment must be above this.
    pub threshold: f64,
    /// Every pair does, even one that shares nothing.
    pub all: bool,
}

impl Cutoff {
    pub(super) fn admits(self, containment: f64) -> bool {
        self.all || containment > self.threshold
    }

    /// The sketches among `others` that may be admitted, given those that overlap.
    pub(super) fn candidates(self, overlaps: Vec<Overlap>, others: Range<usize>) -> Vec<Overlap> {
        if !self.admits(0.0) {
            return overlaps;
        }
        let first = others.start;
        let mut all = Vec::from_iter(others.map(|other| Overlap { other, shared: 0 }));
        for overlap in overlaps {
            all[overlap.other - first] = overlap;
        }
        all
    }
}

/// The settings of both commands.
pub(crate) struct Similarities {
    pub wanted: Wanted,
    pub cutoff: Cutoff,
    pub ani: bool,
    /// Fill the column `cosine`, which holds the angular similarity.
    pub angular: bool,
}

/// Two sketches, and what is known of them so far.
struct Pair<'a> {
    records: [&'a Record; 2],
    query: &'a Sketch,
    shared: usize,
    shares: Shares,
    angular: Option<f64>,
}

/// Sketches that are ready for `pairwise`.
pub(crate) struct Pairwise {
    loaded: Loaded,
    pub pairs: OverlappingPairs,
}

impl Pairwise {
    pub fn load(input: &Input, wanted: Wanted) -> Result<Self> {
        let loaded = input.load(wanted)?;
        if loaded.sketches.len() < 2 {
            return Err(Error::invalid(format_args!(
                "{}: a pair needs two sketches, and only one fits",
                shown(input.path())
            )));
        }
        let pairs = OverlappingPairs::new(&loaded.sketches)?;
        Ok(Self { loaded, pairs })
    }
}

impl Similarities {
    /// Each sketch against the later ones, and then with `own_rows` against itself.
    pub fn pairwise(&self, set: &Pairwise, own_rows: bool, to: &Destination) -> Result<Pending> {
        let Loaded {
            records, sketches, ..
        } = &set.loaded;
        let weighed = self.weigh_all(sketches);
        let rows_of = |own: usize, overlaps| {
            let mut rows = Rows::default();
            let query = &sketches[own];
            let later = own + 1..sketches.len();
            for Overlap { other, shared } in self.cutoff.candidates(overlaps, later) {
                let shares = Shares::new(query, sketches[other].len(), shared);
                if self.cutoff.admits(shares.larger()) {
                    let pair = Pair {
                        records: [&records[own], &records[other]],
                        angular: angular(weighed[own], weighed[other]),
                        query,
                        shared,
                        shares,
                    };
                    self.push(&mut rows, &pair, None);
                }
            }
            if own_rows || self.cutoff.all {
                self.push(&mut rows, &Pair::with_itself(&records[own], query), None);
            }
            rows.into_text()
        };
        let mut table = self.table(to, false)?;
        set.pairs.for_each(rows_of, |rows| table.put(&rows))?;
        table.finish()
    }

    /// Each target in turn against all queries. Only the queries are held in memory, unless the
    /// significance is asked for.
    pub fn multisearch(
        &self,
        queries: &Input,
        targets: &Input,
        with_significance: bool,
        to: &Destination,
    ) -> Result<Pending> {
        let queries = queries.load(self.wanted)?;
        let set = SketchSet::new(&queries.sketches)?;
        let weighed = self.weigh_all(&queries.sketches);
        let mut table = self.table(to, with_significance)?;
        let mut search = |batch: &[Downsampled], significance: Option<&Significance>| {
            let rows_of =
                |target| self.rows_of_target(&queries, &weighed, &set, target, significance);
            let texts: Vec<_> = batch.par_iter().map(rows_of).collect();
            texts.iter().try_for_each(|rows| table.put(rows))
        };
        let wanted = self.wanted.at(queries.scaled);
        let like = queries.records.first();
        let at_once = sketches_at_once(queries.sketches.len());
        if with_significance {
            let targets = targets.members(wanted, like)?;
            let significance = Significance::new(
                &queries.sketches,
                &Vec::from_iter(targets.iter().map(|target| &target.sketch)),
            );
            for batch in targets.chunks(at_once) {
                search(batch, Some(&significance))?;
            }
        } else {
            targets.batches(wanted, like, at_once, |batch| search(&batch, None))?;
        }
        table.finish()
    }

    fn rows_of_target(
        &self,
        queries: &Loaded,
        weighed: &[Option<Weighed>],
        set: &SketchSet,
        Downsampled { record, sketch }: &Downsampled,
        significance: Option<&Significance>,
    ) -> Vec<u8> {
        let mut rows = Rows::default();
        let target = self.weigh(sketch);
        let all = 0..queries.sketches.len();
        let candidates = self.cutoff.candidates(set.overlaps(sketch), all);
        let sums = significance.map(|significance| significance.sums(sketch, &candidates));
        for (number, &Overlap { other, shared }) in candidates.iter().enumerate() {
            let query = &queries.sketches[other];
            let shares = Shares::new(query, sketch.len(), shared);
            if self.cutoff.admits(shares.of_query) {
                let pair = Pair {
                    records: [&queries.records[other], record],
                    angular: angular(weighed[other], target),
                    query,
                    shared,
                    shares,
                };
                let cells = significance
                    .zip(sums.as_ref())
                    .map(|(significance, sums)| significance.cells(sums[number], shares.of_query));
                self.push(&mut rows, &pair, cells);
            }
        }
        rows.into_text()
    }

    /// `None` unless the sketch's rows are to have a cosine.
    fn weigh<'a>(&self, sketch: &'a Sketch) -> Option<Weighed<'a>> {
        (self.angular && sketch.params().abundance).then(|| Weighed::new(sketch))
    }

    fn weigh_all<'a>(&self, sketches: &'a [Sketch]) -> Vec<Option<Weighed<'a>>> {
        sketches
            .par_iter()
            .map(|sketch| self.weigh(sketch))
            .collect()
    }

    fn table(&self, to: &Destination, with_significance: bool) -> Result<Table> {
        let mut columns = vec![COLUMNS];
        columns.extend(self.ani.then_some(ANI_COLUMNS));
        columns.extend(with_significance.then_some(significance::COLUMNS));
        Table::create(to, &columns.join(" "))
    }

    fn push(&self, rows: &mut Rows, pair: &Pair, significance: Option<[f64; 5]>) {
        let shares = pair.shares;
        rows.push((
            pair.records.map(|side| (&side.name, side.md5.to_string())),
            (shares.of_query, shares.larger()),
            (shares.jaccard, shares.average()),
            pair.shared as f64,
            kind_of(pair.query),
            pair.angular,
            self.ani.then(|| shares.anis()).as_slice(),
            significance.as_slice(),
        ));
    }
}

fn angular(a: Option<Weighed>, b: Option<Weighed>) -> Option<f64> {
    Some(a?.angular(b?))
}

impl<'a> Pair<'a> {
    fn with_itself(record: &'a Record, sketch: &'a Sketch) -> Self {
        Self {
            records: [record; 2],
            query: sketch,
            shared: sketch.len(),
            shares: Shares::of_identical(sketch),
            angular: Some(1.0),
        }
    }
}
