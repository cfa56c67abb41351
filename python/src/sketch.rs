//! Making sketches, and comparing them. Arrays cross as bytes in the machine's order, which NumPy views without a copy.

use std::num::NonZeroU32;
use std::path::PathBuf;

use lauter::{Compare, Metric, Params, Sampling, Scaled, Sketch, Sketcher};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::call::{self, exception};

/// Fewer letters take some milliseconds, and are not worth a thread that can be stopped.
const FEW_LETTERS: usize = 1 << 20;

#[pyclass(frozen, module = "lauter._native")]
pub struct Signature(pub lauter::Signature);

impl Signature {
    fn unnamed(sketch: Sketch) -> Self {
        Self(lauter::Signature::new("", sketch))
    }
}

#[pymethods]
impl Signature {
    /// Its name and its file.
    fn labels(&self) -> (&str, &str) {
        (self.0.name(), self.0.filename())
    }

    fn labelled(&self, name: &str, filename: &str) -> Self {
        Self(self.0.labelled(name, filename))
    }

    /// Its molecule, k, scaled, num, seed, and whether it has abundances.
    fn params(&self) -> (String, u32, Option<u32>, Option<u32>, u64, bool) {
        let params = self.0.sketch().params();
        let (scaled, num) = match params.sampling {
            Sampling::Scaled(scaled) => (Some(scaled.get()), None),
            Sampling::Num(num) => (None, Some(num.get())),
            _ => (None, None),
        };
        (
            params.molecule.to_string(),
            params.ksize.get(),
            scaled,
            num,
            params.seed,
            params.abundance,
        )
    }

    fn md5sum(&self, py: Python<'_>) -> String {
        py.detach(|| self.0.md5sum())
    }

    fn hashes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        packed(
            py,
            self.0
                .sketch()
                .hashes()
                .iter()
                .map(|hash| hash.to_ne_bytes()),
        )
    }

    fn abundances<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let counts = self.0.sketch().abundances();
        counts
            .map(|counts| packed(py, counts.iter().map(|count| count.to_ne_bytes())))
            .transpose()
    }

    fn __len__(&self) -> usize {
        self.0.sketch().len()
    }

    fn equals(&self, other: &Self) -> bool {
        self.0.sketch() == other.0.sketch()
    }

    fn similarity(&self, py: Python<'_>, other: &Self, measure: &str) -> PyResult<f64> {
        let metric = metric(measure)?;
        call::short(py, || self.0.sketch().similarity(other.0.sketch(), metric))
    }

    fn ani(&self, py: Python<'_>, other: &Self, measure: &str) -> PyResult<Option<f64>> {
        let metric = metric(measure)?;
        call::short(py, || self.0.sketch().ani(other.0.sketch(), metric))
    }

    fn downsample(
        &self,
        py: Python<'_>,
        scaled: Option<u32>,
        num: Option<NonZeroU32>,
    ) -> PyResult<Self> {
        let sampling = match (scaled, num) {
            (Some(scaled), None) => Sampling::Scaled(Scaled::new(scaled).map_err(exception)?),
            (None, Some(num)) => Sampling::Num(num),
            _ => return Err(PyValueError::new_err("give either scaled or num")),
        };
        call::short(py, || self.0.sketch().downsample(sampling)).map(Self::unnamed)
    }

    fn union(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        call::short(py, || self.0.sketch().union(other.0.sketch())).map(Self::unnamed)
    }

    fn difference(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        call::short(py, || self.0.sketch().difference(other.0.sketch())).map(Self::unnamed)
    }

    fn intersection(&self, py: Python<'_>, other: &Self) -> PyResult<Self> {
        call::short(py, || self.0.sketch().intersection(other.0.sketch())).map(Self::unnamed)
    }
}

fn packed<'py>(
    py: Python<'py>,
    words: impl ExactSizeIterator<Item = [u8; 8]>,
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, 8 * words.len(), |bytes| {
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(words)
            .for_each(|(place, word)| *place = word);
        Ok(())
    })
}

pub fn metric(name: &str) -> PyResult<Metric> {
    const METRICS: [(&str, Metric); 8] = [
        ("jaccard", Metric::Jaccard),
        ("containment", Metric::Containment),
        ("max_containment", Metric::MaxContainment),
        ("avg_containment", Metric::AverageContainment),
        ("angular", Metric::Angular),
        ("cosine", Metric::Cosine),
        ("bray_curtis", Metric::BrayCurtis),
        ("chord", Metric::Chord),
    ];
    let named = METRICS.iter().find(|(known, _)| *known == name);
    named.map(|&(_, metric)| metric).ok_or_else(|| {
        let known = METRICS.map(|(known, _)| known).join(", ");
        PyValueError::new_err(format!("`{name}` is no metric; they are {known}"))
    })
}

/// What the two ways to sketch sequences share.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Recipe {
    params: String,
    translate: bool,
    u_as_t: bool,
    min_abundance: u64,
    threads: Option<usize>,
}

impl Recipe {
    /// The last says whether the letters are amino acids.
    fn resolved(&self) -> PyResult<(Sketcher, Params, bool)> {
        use lauter::Molecule::{Dayhoff, Hp, Protein};
        let params: Params = self.params.parse().map_err(exception)?;
        let is_of_protein = matches!(params.molecule, Protein | Dayhoff | Hp);
        if self.translate && !is_of_protein {
            return Err(PyValueError::new_err(
                "translate needs a moltype of protein, dayhoff or hp",
            ));
        }
        let are_amino_acids = is_of_protein && !self.translate;
        if self.u_as_t && are_amino_acids {
            return Err(PyValueError::new_err("u_as_t is for nucleotides"));
        }
        let sketcher = Sketcher::new().threads(call::thread_count(self.threads)?);
        Ok((
            sketcher
                .min_abundance(self.min_abundance)
                .u_as_t(self.u_as_t),
            params,
            are_amino_acids,
        ))
    }
}

#[pyfunction]
pub fn sketch_files(py: Python<'_>, files: Vec<PathBuf>, recipe: Recipe) -> PyResult<Signature> {
    let (sketcher, params, are_amino_acids) = recipe.resolved()?;
    let work = move || match are_amino_acids {
        true => sketcher.sketch_protein(files, params),
        false => sketcher.sketch(files, params),
    };
    call::long(py, recipe.threads, work).map(Signature::unnamed)
}

#[pyfunction]
pub fn sketch_sequences(
    py: Python<'_>,
    sequences: Vec<PyBackedBytes>,
    recipe: Recipe,
) -> PyResult<Signature> {
    let (sketcher, params, are_amino_acids) = recipe.resolved()?;
    let letters: usize = sequences.iter().map(|sequence| sequence.len()).sum();
    let work = move || match are_amino_acids {
        true => sketcher.sketch_protein_sequences(&sequences, params),
        false => sketcher.sketch_sequences(&sequences, params),
    };
    let sketched = match letters {
        ..FEW_LETTERS => call::short(py, work),
        _ => call::long(py, Some(1), work),
    };
    sketched.map(Signature::unnamed)
}

#[pyfunction]
pub fn sketch_hashes(
    py: Python<'_>,
    params: &str,
    hashes: &[u8],
    counts: &[u8],
) -> PyResult<Signature> {
    let [hashes, counts] = [hashes, counts].map(|bytes| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| u64::from_ne_bytes(word))
    });
    call::short(py, || {
        Sketch::from_hashes(params.parse()?, hashes.zip(counts))
    })
    .map(Signature::unnamed)
}

/// The rows of the matrix, one after another.
#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    signatures: Vec<PyRef<'_, Signature>>,
    measure: &str,
    ani: bool,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyBytes>> {
    let comparison = Compare::new().metric(metric(measure)?).ani(ani);
    let signatures = Vec::from_iter(signatures.iter().map(|signature| signature.0.clone()));
    let size = signatures.len();
    let compared = call::long(py, threads, move || comparison.run(signatures))?;
    let cells = (0..size * size).map(|cell| compared.get(cell / size, cell % size));
    packed(
        py,
        cells.map(|value| value.unwrap_or(f64::NAN).to_ne_bytes()),
    )
}
