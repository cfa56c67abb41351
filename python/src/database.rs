//! An open database, and its answers.

use std::path::PathBuf;
use std::sync::Arc;

use lauter::{
    DatabaseOptions, Gather, Ksize, Profiler, SampleKind, Scaled, Search, Sketcher, Table, Value,
};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::call::{self, exception};
use crate::sketch::{Signature, metric};

/// The names of the columns, and the rows.
type Rows = (Vec<String>, Vec<Vec<Py<PyAny>>>);

fn rows(py: Python<'_>, table: Table) -> PyResult<Rows> {
    let object = |value| match value {
        Value::Text(text) => text.into_py_any(py),
        Value::Integer(count) => count.into_py_any(py),
        Value::Float(number) => number.into_py_any(py),
        Value::Bool(flag) => flag.into_py_any(py),
        _ => Ok(py.None()),
    };
    let rows = table
        .rows
        .into_iter()
        .map(|row| row.into_iter().map(object).collect());
    Ok((table.columns, rows.collect::<PyResult<_>>()?))
}

#[pyclass(frozen, module = "lauter._native")]
pub struct Database {
    database: Arc<lauter::Database>,
    threads: Option<usize>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    taxonomy: Vec<PathBuf>,
    ksize: Option<u32>,
    scaled: Option<u32>,
    each_record: bool,
    u_as_t: bool,
}

#[pymethods]
impl Database {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        options: Options,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let mut how = DatabaseOptions::default();
        how.lineages = options.taxonomy;
        how.ksize = options
            .ksize
            .map(Ksize::new)
            .transpose()
            .map_err(exception)?;
        how.scaled = options
            .scaled
            .map(Scaled::new)
            .transpose()
            .map_err(exception)?;
        how.each_record = options.each_record;
        how.sketcher = Sketcher::new()
            .threads(call::thread_count(threads)?)
            .u_as_t(options.u_as_t);
        let database = call::long(py, threads, || lauter::Database::open(paths, how))?.into();
        Ok(Self { database, threads })
    }

    fn gather(
        &self,
        py: Python<'_>,
        query: &Signature,
        threshold_bp: u64,
        threshold_fraction: Option<f64>,
    ) -> PyResult<Gathered> {
        let mut gather = Gather::new().threshold_bp(threshold_bp);
        if let Some(fraction) = threshold_fraction {
            gather = gather.threshold_fraction(fraction);
        }

        let (query, database) = (query.0.clone(), Arc::clone(&self.database));
        call::long(py, self.threads, move || {
            let found = gather.run(query.sketch(), database.collection_for(query.sketch()))?;
            Ok(Gathered {
                query,
                found,
                database,
            })
        })
    }

    fn search(
        &self,
        py: Python<'_>,
        query: &Signature,
        measure: &str,
        threshold: f64,
    ) -> PyResult<Rows> {
        let search = Search::new().metric(metric(measure)?).threshold(threshold);
        let (query, database) = (query.0.clone(), Arc::clone(&self.database));
        let table = call::long(py, self.threads, move || {
            let collection = database.collection_for(query.sketch());
            Ok(Table::of_search(
                &query,
                &search.run(query.sketch(), collection)?,
                collection,
            ))
        })?;
        rows(py, table)
    }

    fn profile(
        &self,
        py: Python<'_>,
        files: Vec<PathBuf>,
        min_ani: f64,
        kind: Option<&str>,
        error_rate: Option<f64>,
        duplicates: Option<f64>,
    ) -> PyResult<Profile> {
        let mut profiler = Profiler::new()
            .min_ani(min_ani)
            .threads(call::thread_count(self.threads)?);
        if let Some(name) = kind {
            let kinds = [
                SampleKind::ShortReads,
                SampleKind::LongReads,
                SampleKind::Assembly,
            ];
            let named = kinds.into_iter().find(|kind| kind.name() == name);
            profiler = profiler.kind(named.ok_or_else(|| {
                PyValueError::new_err("kind must be short_reads, long_reads or assembly")
            })?);
        }
        if let Some(rate) = error_rate {
            profiler = profiler.error_rate(rate);
        }
        if let Some(share) = duplicates {
            profiler = profiler.duplicates(share);
        }
        let database = Arc::clone(&self.database);
        call::long(py, self.threads, move || profiler.run_on(files, &database)).map(Profile)
    }
}

#[pyclass(frozen, module = "lauter._native")]
pub struct Gathered {
    query: lauter::Signature,
    found: lauter::Gathered,
    database: Arc<lauter::Database>,
}

#[pymethods]
impl Gathered {
    fn table(&self, py: Python<'_>) -> PyResult<Rows> {
        rows(py, Table::of_gather(&self.query, &self.found))
    }

    fn by_taxon(&self, py: Python<'_>, rank: &str) -> PyResult<Rows> {
        let taxa = call::short(py, || self.database.taxonomy().summarize(&self.found, rank))?;
        rows(py, Table::of_taxa(&taxa))
    }
}

#[pyclass(frozen, module = "lauter._native")]
pub struct Profile(lauter::Profile);

#[pymethods]
impl Profile {
    /// The sample's name, its kind, and the names of its limits.
    fn words(&self) -> (&str, &str, Vec<&str>) {
        let limits = self.0.limits.iter().map(|limit| limit.name());
        (&self.0.sample, self.0.kind.name(), limits.collect())
    }

    /// Its reads, unknown share, error rate, duplicates and limit of detection.
    fn figures(&self) -> (u64, f64, f64, f64, Option<f64>) {
        let profile = &self.0;
        (
            profile.reads,
            profile.unknown,
            profile.error_rate,
            profile.duplicates,
            profile.detection_limit,
        )
    }

    /// Its genomes and its novel organisms.
    fn tables(&self, py: Python<'_>) -> PyResult<(Rows, Rows)> {
        Ok((
            rows(py, Table::of_genomes(&self.0))?,
            rows(py, Table::of_novel(&self.0))?,
        ))
    }

    /// Its sums at each rank.
    fn taxa(&self, py: Python<'_>) -> PyResult<Vec<(&str, Rows)>> {
        let ranks = "superkingdom phylum class order family genus species strain".split(' ');
        let at = |rank| {
            Ok((
                rank,
                rows(py, Table::of_rank(&self.0, rank).map_err(exception)?)?,
            ))
        };
        ranks.map(at).collect()
    }
}
