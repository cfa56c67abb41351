//! `fastgather` and `fastmultigather`: the library's gather, in the plugin's columns and files.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::input::Downsampled;
use super::shares::{ANI_COLUMNS, Shares};
use super::table::{Rows, Table};
use super::{Input, Wanted};
use crate::base::error::shown;
use crate::base::io::output::{Destination, Folder, Pending, Plan};
use crate::base::io::text::printable;
use crate::collection::overlaps::{Hit, MOST_QUERIES, Overlaps, Request};
use crate::collection::writer::{self, Target};
use crate::formats::signature::manifest;
use crate::gather::parts::Split;
use crate::sketch::Md5;
use crate::{Error, Gather, Gathered, Params, Result, Scaled, Signature};

fn columns() -> String {
    format!(
        "intersect_bp f_orig_query f_match f_unique_to_query f_unique_weighted average_abund
         median_abund std_abund match_filename match_name match_md5 f_match_orig unique_intersect_bp
         gather_result_rank remaining_bp query_filename query_name query_md5 query_bp ksize moltype
         scaled query_n_hashes query_abundance {ANI_COLUMNS}
         n_unique_weighted_found sum_weighted_found total_weighted_hashes"
    )
}

/// What both commands are given.
pub(crate) struct Job<'a> {
    pub queries: &'a Input,
    pub against: &'a Input,
    pub wanted: Wanted,
    pub threshold_bp: u64,
}

/// The files that `fastmultigather` writes for each query.
pub(crate) struct SideFiles {
    pub plan: Plan,
    /// Write them also for a query without matches.
    pub even_if_empty: bool,
    pub save_matches: bool,
}

impl Job<'_> {
    /// Gathers the only query. Without a match nothing is written, but earlier files are emptied.
    pub fn one(&self, output: &Destination, prefetch: Option<&Destination>) -> Result<Pending> {
        let queries = self.queries.members(self.wanted, None)?;
        let [query] = &queries[..] else {
            return Err(Error::invalid(format_args!(
                "{}: one query is needed, and {} sketches fit",
                shown(self.queries.path()),
                queries.len()
            )));
        };
        let scaled = query.sketch.scaled().unwrap_or(Scaled::ONE);
        let overlaps = self
            .map_overlaps(&queries, scaled, |_, overlaps| overlaps)?
            .swap_remove(0);
        let has_hits = !overlaps.hits.is_empty();
        if !has_hits {
            self.against.scaleds(self.wanted.at(scaled))?;
            log::warn!("nothing shares enough with the query");
        }
        let is_due = |file: &&Destination| has_hits || file.path().is_file();

        let mut pending = Pending::default();
        if let Some(file) = prefetch.filter(is_due) {
            let md5 = query.downsampled_md5();
            pending.write(file, |out| write_prefetch(out, query, md5, &overlaps))?;
        }
        if is_due(&output) {
            let mut table = Table::create(output, &columns())?;
            table.put(&self.rows(query, overlaps, Dialect::Scanned(self.against))?)?;
            pending.add(table.finish()?);
        }
        Ok(pending)
    }

    /// Gathers every query into one table. An index decides the scaled, and otherwise the queries do.
    pub fn many(&self, output: &Destination, side_files: &SideFiles) -> Result<Pending> {
        let scaled = match self.wanted.scaled {
            _ if self.against.is_index() => self.against.common_scaled(self.wanted)?,
            Some(scaled) => scaled,
            None => self.queries.common_scaled(self.wanted)?,
        };
        let wanted = self.wanted.at(scaled);
        let folder = side_files.folder(self.against.is_index())?;
        let mut table = Table::create(output, &columns())?;
        let mut pending = Pending::default();
        let mut stems = HashSet::new();
        let mut any_match = false;
        self.queries.batches(wanted, None, MOST_QUERIES, |batch| {
            let results = self.map_overlaps(&batch, scaled, |query, overlaps| {
                self.one_of_many(query, overlaps, side_files, folder.as_ref())
            })?;
            for (query, result) in batch.iter().zip(results) {
                let (rows, files) = result?;
                any_match |= !rows.is_empty();
                table.put(&rows)?;
                if let Some(prefetch) = files.prefetch {
                    let stem = stem(query);
                    if !stems.insert(stem.clone()) {
                        log::warn!("{stem}.prefetch.csv is of the last query with that name");
                    }
                    pending.add(prefetch);
                }
                pending.add(files.matches);
            }
            Ok(())
        })?;
        if !any_match {
            self.against.scaleds(wanted)?;
            log::warn!("nothing shares enough with any query");
        }
        pending.add(table.finish()?);
        Ok(pending)
    }

    fn one_of_many(
        &self,
        query: &Downsampled,
        overlaps: Overlaps,
        side_files: &SideFiles,
        folder: Option<&Folder>,
    ) -> Result<(Vec<u8>, Staged)> {
        let is_indexed = self.against.is_index();
        let files = match folder {
            Some(folder) => side_files.stage(folder, query, &overlaps, is_indexed)?,
            None => Staged::default(),
        };
        let dialect = match is_indexed {
            true => Dialect::Indexed,
            false => Dialect::Scanned(self.against),
        };
        Ok((self.rows(query, overlaps, dialect)?, files))
    }

    /// The plugin rounds the threshold down to whole hashes, where sourmash rounds it up.
    fn gather(&self, scaled: Scaled) -> Gather {
        let surplus = self.threshold_bp % u64::from(scaled.get());
        Gather::new().threshold_bp(self.threshold_bp - surplus)
    }

    /// Genomes that are coarser than the queries are left out, where sourmash downsamples the query.
    fn map_overlaps<'q, T: Send>(
        &'q self,
        queries: &'q [Downsampled],
        scaled: Scaled,
        map: impl Fn(&Downsampled, Overlaps<'q>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let request = Request {
            threshold: self.gather(scaled).threshold,
            allow_unusable: true,
            ..Request::default()
        };
        let sketches = queries.iter().map(|query| Cow::Borrowed(&query.sketch));
        let database = &self.against.collection;
        let too_coarse = AtomicU32::new(0);
        let all = database.map_pairwise_overlaps(
            sketches.collect(),
            &request,
            |number, mut overlaps| {
                for skipped in overlaps.hits.extract_if(.., |hit| hit.scaled > scaled) {
                    too_coarse.fetch_max(skipped.scaled.get(), Relaxed);
                }
                map(&queries[number], overlaps)
            },
        )?;
        if let coarsest @ 1.. = too_coarse.into_inner() {
            log::warn!(
                "{}: matches with a scaled of up to {coarsest} are skipped, since the comparison is at {scaled}",
                shown(self.against.path())
            );
        }
        Ok(all)
    }

    /// Gathers one query.
    fn rows(
        &self,
        query: &Downsampled,
        mut overlaps: Overlaps,
        dialect: Dialect,
    ) -> Result<Vec<u8>> {
        // Of the copies of a sketch the first is reported, where sourmash reports the last.
        let mut seen = HashSet::new();
        overlaps.hits.retain(|hit| seen.insert(hit.record.md5));
        let gather = self.gather(overlaps.scaled());
        let found = gather.cover(&overlaps, &self.against.collection)?;
        Ok(rows_of(query, &found, dialect).into_text())
    }
}

/// Three columns mean something else when `fastmultigather` searches an index.
#[derive(Clone, Copy)]
enum Dialect<'a> {
    Scanned(&'a Input),
    Indexed,
}

impl Dialect<'_> {
    /// Its `match_filename` and its `match_md5`.
    fn source_of(self, hit: &Hit) -> (String, String) {
        let own_md5 = hit.record.md5.to_string();
        let Self::Scanned(against) = self else {
            return (hit.record.filename.clone(), own_md5);
        };
        let Some((_, index)) = against
            .collection
            .indexes()
            .next()
            .filter(|_| against.is_index())
        else {
            return (against.location(hit.locator), own_md5);
        };
        match index.provenance(hit.locator.part) {
            Some(before) => (before.location.clone(), before.md5.clone()),
            None => (hit.record.filename.clone(), own_md5),
        }
    }

    fn ksize(self, params: &Params) -> u32 {
        match self {
            Self::Scanned(_) => params.stored_ksize(),
            Self::Indexed => params.ksize.get(),
        }
    }
}

fn rows_of(query: &Downsampled, found: &Gathered, dialect: Dialect) -> Rows {
    let Downsampled { record, sketch } = query;
    let scaled = found.scaled;
    let of_query = (
        (&record.filename, &record.name),
        query.downsampled_md5().to_string(),
        scaled.bp(sketch.len()),
        (dialect.ksize(&record.params), record.params.molecule.name()),
        (scaled.get(), sketch.len(), found.weighted),
    );
    let mut rows = Rows::default();
    let mut remaining = sketch.len();
    let mut weight_so_far = 0;
    for (rank, genome) in found.matches.iter().enumerate() {
        let hit = &genome.hit;
        let (filename, md5) = dialect.source_of(hit);
        let in_all = Shares::new(sketch, hit.size, hit.shared);
        let claimed = Shares::new(sketch, hit.size, genome.unique);
        // Without abundances, the plugin counts no weights.
        let weight = if found.weighted { genome.weight } else { 0 };
        let abundance = match genome.abundance {
            Some(spread) => [spread.mean, spread.median, spread.deviation],
            None => [1.0, 1.0, 0.0],
        };
        remaining -= genome.unique;
        weight_so_far += weight;
        rows.push((
            (genome.intersect_bp(), in_all.of_query),
            (claimed.of_match, claimed.of_query),
            (genome.f_unique_weighted(), abundance),
            (filename, genome.name(), md5),
            (in_all.of_match, genome.unique_intersect_bp()),
            (rank, scaled.bp(remaining)),
            &of_query,
            in_all.anis_by_bases(),
            (weight, weight_so_far, found.total_weight),
        ));
    }
    rows
}

/// The hits, largest first. Despite its name, the last column counts hashes.
fn write_prefetch(
    out: &mut impl Write,
    query: &Downsampled,
    query_md5: Md5,
    overlaps: &Overlaps,
) -> io::Result<()> {
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    let name = quoted(&query.record.name);
    let filename = match &query.record.filename {
        text if text.contains([',', '"', '\n', '\r']) => quoted(text),
        text => text.clone(),
    };
    let mut hits = Vec::from_iter(&overlaps.hits);
    hits.sort_by_key(|hit| Reverse(hit.shared));
    out.write_all(b"query_filename,query_name,query_md5,match_name,match_md5,intersect_bp\n")?;
    for Hit { record, shared, .. } in hits {
        let of_match = format!("{},{}", quoted(&record.name), record.md5);
        writeln!(out, "{filename},{name},{query_md5},{of_match},{shared}")?;
    }
    Ok(())
}

/// The side files of one query.
#[derive(Default)]
struct Staged {
    prefetch: Option<Pending>,
    matches: Pending,
}

impl SideFiles {
    /// The working folder, unless nothing will be written there.
    fn folder(&self, is_indexed: bool) -> Result<Option<Folder>> {
        let is_used = !is_indexed || self.even_if_empty || self.save_matches;
        is_used
            .then(|| self.plan.folder(Path::new(".")))
            .transpose()
    }

    /// Against an index, the plugin writes no prefetch file, so there it has to be asked for.
    fn stage(
        &self,
        folder: &Folder,
        query: &Downsampled,
        overlaps: &Overlaps,
        is_indexed: bool,
    ) -> Result<Staged> {
        let mut staged = Staged::default();
        if overlaps.hits.is_empty() && !self.even_if_empty {
            return Ok(staged);
        }
        if !is_indexed || self.even_if_empty {
            let file = folder.file(stem(query) + ".prefetch.csv")?;
            let write = |out: &mut _| write_prefetch(out, query, query.record.md5, overlaps);
            staged
                .prefetch
                .insert(Pending::default())
                .write(&file, write)?;
        }
        if self.save_matches {
            staged.matches = Self::stage_matches(folder, query, overlaps)?;
        }
        Ok(staged)
    }

    /// The query's hashes that any hit holds. The plugin stores the query's name as their file name.
    fn stage_matches(folder: &Folder, query: &Downsampled, overlaps: &Overlaps) -> Result<Pending> {
        let whole = Signature::new("", query.sketch.clone());
        let held = Split::new(&whole, overlaps)?.known.into_sketch();
        let mut signature = Signature::new("", held.flattened());
        signature.filename = Some(query.record.name.clone());
        let name = match query.record.name.as_str() {
            "" => stem(query),
            // A name must not lead out of the folder.
            name => printable(name).replace(std::path::is_separator, "_"),
        };
        let target = Target::within(folder, &format!("{name}.matches.sig"))?;
        writer::stage(&target, [signature])
    }
}

/// The first word of a query's name, without folders, or else its md5.
fn stem(query: &Downsampled) -> String {
    let word = printable(manifest::ident(&query.record.name));
    match Path::new(&word).file_name() {
        Some(name) => name.to_string_lossy().into(),
        None => query.record.md5.to_string(),
    }
}
