//! Mash's sketches as text: the JSON of `mash info -d`, and the CSV that sourmash also imports.
//! Mash hashes as sourmash does, if the k-mers are canonical DNA and k is above 16.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::path::Path;

use serde::Deserialize;

use crate::base::error::InFile;
use crate::base::io::text;
use crate::{Error, Ksize, Molecule, Params, Result, Sampling, Signature, Sketch};

const HASH_TYPE: &str = "MurmurHash3_x64_128";
const HASH_BITS: u32 = 64;
/// The same function, as the CSV names it.
const CSV_HASH_TYPE: &str = "murmur64";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Dump {
    kmer: u32,
    sketch_size: NonZeroU32,
    hash_type: String,
    hash_bits: u32,
    hash_seed: u64,
    /// sourmash exports neither this nor the next.
    alphabet: Option<String>,
    canonical: Option<bool>,
    sketches: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    name: String,
    hashes: Vec<u64>,
}

impl Dump {
    /// Why its hashes could never match ours, if so.
    fn objection(&self) -> Option<String> {
        if self.hash_type != HASH_TYPE {
            Some(format!(
                "the hash function is `{}`, not {HASH_TYPE}",
                self.hash_type
            ))
        } else if self.hash_bits != HASH_BITS {
            Some(format!(
                "the hashes have {} bits, not {HASH_BITS}; Mash keeps all only if k is above 16",
                self.hash_bits
            ))
        } else if self.canonical == Some(false)
            || self
                .alphabet
                .as_ref()
                .is_some_and(|letters| letters != "ACGT")
        {
            Some("the k-mers are not canonical DNA".into())
        } else {
            None
        }
    }
}

/// The sketches in a dump. As in sourmash, a lone one has no name and goes by its file.
pub(crate) fn read_json(path: &Path) -> Result<Vec<Signature>> {
    let dump: Dump = serde_json::from_str(&text::read(path)?).map_err(|cause| {
        Error::malformed(
            path,
            format_args!("this is not the JSON of `mash info -d`: {cause}"),
        )
    })?;
    if let Some(objection) = dump.objection() {
        return Err(Error::malformed(path, objection));
    }
    if dump.sketches.is_empty() {
        return Err(Error::malformed(path, "there are no sketches"));
    }
    let ksize = Ksize::new(dump.kmer).map_err(|cause| Error::malformed(path, cause))?;
    let params = params(ksize, dump.hash_seed, dump.sketch_size);
    let is_lone = dump.sketches.len() == 1;
    let signature = |Entry { name, hashes }| {
        let name = if is_lone { String::new() } else { name };
        let sketch = Sketch::from_occurrences(params, hashes);
        Signature::stored(name, path.to_string_lossy().into(), sketch, None)
    };
    Ok(dump.sketches.into_iter().map(signature).collect())
}

/// A sketch for each row. The table has no header.
pub(crate) fn read_csv(path: &Path) -> Result<Vec<Signature>> {
    let text = text::read(path)?;
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut signatures = Vec::new();
    for (row, number) in reader.into_records().zip(1..) {
        let signature = from_row(&row.in_file(path)?)
            .map_err(|cause| Error::malformed(path, format_args!("row {number}: {cause}")))?;
        signatures.push(signature);
    }
    if signatures.is_empty() {
        return Err(Error::malformed(path, "there are no sketches"));
    }
    Ok(signatures)
}

fn from_row(row: &csv::StringRecord) -> Result<Signature> {
    let [CSV_HASH_TYPE, seed, ksize, name, hashes] = Vec::from_iter(row)[..] else {
        return Err(Error::invalid(format_args!(
            "a row needs five cells: `{CSV_HASH_TYPE}`, the seed, k, a name and the hashes"
        )));
    };
    let hashes = hashes
        .split_whitespace()
        .map(number)
        .collect::<Result<Vec<_>>>()?;
    let size = u32::try_from(hashes.len()).ok().and_then(NonZeroU32::new);
    let size = size.ok_or_else(|| Error::invalid("there are no hashes"))?;
    let params = params(ksize.trim().parse()?, number(seed.trim())?, size);
    let sketch = Sketch::from_occurrences(params, hashes);
    // sourmash stores the name as a file's.
    Ok(Signature::stored(String::new(), name.into(), sketch, None))
}

fn number(text: &str) -> Result<u64> {
    text.parse().map_err(|_| {
        Error::invalid(format_args!(
            "`{text:.40}` is not a whole number of 64 bits"
        ))
    })
}

fn params(ksize: Ksize, seed: u64, size: NonZeroU32) -> Params {
    Params {
        ksize,
        seed,
        sampling: Sampling::Num(size),
        ..Params::defaults(Molecule::Dna)
    }
}

/// Writes the fields that sourmash does, spaced as it does.
pub(crate) fn write_json(mut out: impl Write, sketch: &Sketch) -> io::Result<()> {
    let Params { ksize, seed, .. } = sketch.params();
    let kmer = ksize.get();
    let size = sketch.len();
    write!(
        out,
        r#"{{"kmer": {kmer}, "sketchSize": {size}, "hashType": "{HASH_TYPE}", "hashBits": {HASH_BITS}, "hashSeed": {seed}, "sketches": [{{"hashes": ["#
    )?;
    for (position, hash) in sketch.hashes().iter().enumerate() {
        let separator = if position == 0 { "" } else { ", " };
        write!(out, "{separator}{hash}")?;
    }
    writeln!(out, "]}}]}}")
}
