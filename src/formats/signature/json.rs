//! Reads and writes sourmash's signature JSON.

use std::io::{self, Read, Write};

use serde::Deserialize;

use super::Signature;
use super::scanner::{RawRecord, Scanner};
use crate::base::error::Damage;
use crate::base::hash::Molecule;
use crate::base::io::{text, unicode};
use crate::base::parallel;
use crate::sketch::{Md5, Params, Sampling, Scaled, Sketch, in_decimal};
use crate::{Error, Result};

#[derive(Deserialize)]
struct StoredRecord {
    name: Option<String>,
    filename: Option<String>,
    hash_function: Option<String>,
    signatures: Vec<StoredSketch>,
}

#[derive(Deserialize)]
struct StoredSketch {
    #[serde(default)]
    num: u64,
    ksize: u32,
    seed: Option<u64>,
    #[serde(default)]
    max_hash: u64,
    /// Indexes into [`RawRecord::lists`].
    mins: [usize; 1],
    abundances: Option<[usize; 1]>,
    md5sum: Option<String>,
    molecule: Option<String>,
}

impl StoredRecord {
    fn parse(outline: &[u8]) -> Result<Self> {
        serde_json::from_str(&text::from_bytes(outline)).map_err(|error| {
            // serde's line and column would refer to the outline, not to the file.
            let message = error.to_string();
            match message.rsplit_once(" at line ") {
                Some((cause, _)) => Error::invalid(cause),
                None => Error::invalid(message),
            }
        })
    }
}

/// A sketch from a file, with its md5 if the file has one that can be trusted.
struct Loaded {
    sketch: Sketch,
    md5: Option<Md5>,
}

impl StoredSketch {
    /// Whether there are abundances is left to [`Sketch::from_stored`].
    fn params(&self) -> Result<Params> {
        let molecule = match &self.molecule {
            Some(name) => name.parse()?,
            None => Molecule::Dna,
        };
        // Early versions also gave scaled sketches a huge `num`, so `max_hash` decides.
        let sampling = match self.max_hash {
            0 => Sampling::from_columns(0, self.num.try_into().unwrap_or(u32::MAX))?,
            max_hash => Sampling::Scaled(Scaled::from_max_hash(max_hash)?),
        };
        Ok(Params {
            molecule,
            ksize: Params::ksize_from_stored(self.ksize, molecule)?,
            seed: self.seed.unwrap_or(Params::DEFAULT_SEED),
            sampling,
            abundance: false,
        })
    }

    /// Takes the sketch's hashes and abundances out of `lists`.
    fn load(&self, lists: &mut [Vec<u64>]) -> Result<Loaded> {
        let mut take = |[index]: [usize; 1]| match lists.get_mut(index) {
            Some(list) => Ok(std::mem::take(list)),
            None => Err(Error::invalid("a list of numbers is misplaced")),
        };
        let hashes = take(self.mins)?;
        let counts = self.abundances.map(take).transpose()?;
        let params = self.params()?;
        let md5 = self.md5sum.as_deref().and_then(|md5| md5.parse().ok());
        if self.max_hash <= params.sampling.max_hash() {
            let sketch = Sketch::from_stored(params, hashes, counts)?;
            return Ok(Loaded { sketch, md5 });
        }
        // Early versions could store any threshold. It is lowered to that of the nearest scaled.
        if let Some(hash) = hashes.iter().find(|&&hash| hash > self.max_hash) {
            return Err(Error::invalid(format_args!(
                "hash {hash} is above max_hash {}",
                self.max_hash
            )));
        }
        let unbounded = Params {
            sampling: Sampling::Scaled(Scaled::ONE),
            ..params
        };
        let all = Sketch::from_stored(unbounded, hashes, counts)?;
        let sketch = all.downsampled(params.sampling)?.into_owned();
        // If that dropped a hash, the stored md5 is of another sketch.
        let md5 = md5.filter(|_| sketch.len() == all.len());
        Ok(Loaded { sketch, md5 })
    }
}

/// A signature for each sketch of a record.
fn signatures(RawRecord { outline, mut lists }: RawRecord) -> Result<Vec<Signature>> {
    let record = StoredRecord::parse(&outline)?;
    if let Some(other) = record.hash_function.filter(|name| !name.contains("murmur")) {
        return Err(Error::invalid(format_args!(
            "the hash function `{other}` is not supported"
        )));
    }
    let name = record.name.unwrap_or_default();
    let filename = record.filename.unwrap_or_default();
    let mut signatures = Vec::with_capacity(record.signatures.len());
    for stored in &record.signatures {
        let Loaded { sketch, md5 } = stored.load(&mut lists)?;
        signatures.push(Signature::stored(
            name.clone(),
            filename.clone(),
            sketch,
            md5,
        ));
    }
    Ok(signatures)
}

/// The signatures in JSON text, one sketch each. The text may be larger than memory.
pub(crate) struct Reader<'a> {
    scanner: Scanner<Box<dyn Read + Send + 'a>>,
    /// How many have been read, for messages.
    records: usize,
    /// The rest of the last record.
    ready: std::vec::IntoIter<Signature>,
}

impl<'a> Reader<'a> {
    pub fn new(source: impl Read + Send + 'a) -> io::Result<Self> {
        Ok(Self {
            scanner: Scanner::new(unicode::decoded(source)?),
            records: 0,
            ready: Vec::new().into_iter(),
        })
    }

    /// Refuses a record of more text than this, which bounds memory however long the file is.
    pub fn limit_records(&mut self, bytes: u64) {
        self.scanner.longest_record = bytes;
    }

    pub fn next(&mut self) -> io::Result<Option<Signature>> {
        loop {
            if let Some(signature) = self.ready.next() {
                return Ok(Some(signature));
            }
            let Some(record) = self.scanner.next()? else {
                return Ok(None);
            };
            self.records += 1;
            let parsed = signatures(record).map_err(|cause| {
                Damage::new(format_args!("signature {}: {cause}", self.records))
                    .in_record(self.records as u64)
            });
            self.ready = parsed?.into_iter();
        }
    }
}

/// Writes one JSON record that holds the sketches of `group`, under the names of the first.
/// The fields are in sourmash's order.
pub(crate) fn write_record(group: &[Signature], out: &mut impl Write) -> io::Result<()> {
    out.write_all(
        br#"{"class":"sourmash_signature","email":"","hash_function":"0.murmur64","filename":"#,
    )?;
    serde_json::to_writer(&mut *out, &group[0].filename)?;
    if !group[0].name.is_empty() {
        out.write_all(br#","name":"#)?;
        serde_json::to_writer(&mut *out, &group[0].name)?;
    }
    out.write_all(br#","license":"CC0","signatures":["#)?;
    for (number, signature) in group.iter().enumerate() {
        out.write_all(if number == 0 { b"" } else { b"," })?;
        write_sketch(signature, out)?;
    }
    out.write_all(br#"],"version":0.4}"#)
}

fn write_sketch(signature: &Signature, out: &mut impl Write) -> io::Result<()> {
    let sketch = signature.sketch();
    let params = sketch.params();
    let (_, num) = params.sampling.columns();
    let (ksize, seed) = (params.stored_ksize(), params.seed);
    let max_hash = sketch.scaled().map_or(0, Scaled::max_hash);
    write!(
        out,
        r#"{{"num":{num},"ksize":{ksize},"seed":{seed},"max_hash":{max_hash},"mins":"#
    )?;
    let mut abundances = Vec::new();
    let mut write_lists = |threads| {
        write_list(sketch.hashes(), threads, out)?;
        let Some(counts) = sketch.abundances() else {
            return Ok(());
        };
        abundances.extend(br#","abundances":"#);
        write_list(counts, threads, &mut abundances)
    };
    if signature.is_large() && !signature.has_md5() {
        // An md5 cannot be shared among threads, so it gets one to itself while the others do the rest.
        parallel::beside(
            || _ = signature.md5(),
            || write_lists(parallel::threads() - 1),
        )?;
    } else {
        write_lists(parallel::threads())?;
    }
    write!(out, r#","md5sum":"{}""#, signature.md5())?;
    out.write_all(&abundances)?;
    write!(out, r#","molecule":"{}"}}"#, params.molecule.name())
}

fn write_list(numbers: &[u64], threads: usize, out: &mut impl Write) -> io::Result<()> {
    out.write_all(b"[")?;
    in_decimal(numbers, Some(b','), threads, |text| out.write_all(text))?;
    out.write_all(b"]")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn only(sketch: &str) -> io::Result<Signature> {
        let text =
            format!(r#"[{{"name":null,"extra":[1.5],"signatures":[{{"ksize":21,{sketch}}}]}}]"#);
        Ok(Reader::new(text.as_bytes())?.next()?.unwrap())
    }

    #[test]
    fn legacy_forms_load() {
        let describe = |sketch| only(sketch).unwrap().sketch().params().to_string();
        assert_eq!(
            describe(r#""num":4294967295,"max_hash":18446744073709551,"mins":[2,1]"#),
            "dna,k=21,scaled=1000"
        );
        assert_eq!(
            describe(r#""num":5,"mins":[],"molecule":"Protein","abundances":null"#),
            "protein,k=7,num=5"
        );
        let odd_threshold =
            only(r#""max_hash":18450000000000000,"mins":[1,18449000000000000]"#).unwrap();
        assert_eq!(odd_threshold.sketch().hashes(), [1]);
    }

    #[test]
    fn faults_name_the_signature_and_the_cause() {
        let cause = |sketch| only(sketch).unwrap_err().to_string();
        assert_eq!(cause(r#""num":5"#), "signature 1: missing field `mins`");
        assert!(cause(r#""mins":[]"#).contains("neither scaled nor num"));
        assert!(cause(r#""num":5,"mins":[],"molecule":"rna""#).contains("unknown molecule `rna`"));
        assert!(cause(&format!(r#""x":{}"#, "[".repeat(100))).contains("64 deep"));
    }
}
