//! Writes an index in one pass over the sketches, within a memory budget.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};

use super::format::{self, Contents, Row, Section};
use super::id_bits;
use super::sections::SectionWriter;
use super::sorter::{self, Sorter};
use super::table::TablePlan;
use crate::base::error::InFile;
use crate::base::io::output::{Destination, Output, Pending};
use crate::formats::signature::Signature;
use crate::sketch::{Md5, Params};
use crate::{Error, Result};

pub(crate) const DEFAULT_MEMORY: usize = 1 << 30;

/// A signature in the forms that the index needs, which any thread can prepare.
pub(crate) struct Entry {
    params: Params,
    md5: Md5,
    /// The name, and then the file name.
    names: String,
    name_length: usize,
    hashes: Vec<u64>,
    /// The sketch as it is stored.
    bytes: Vec<u8>,
    crc32: u32,
}

impl Entry {
    pub fn new(signature: Signature) -> Self {
        let sketch = signature.sketch();
        let bytes = format::encode_sketch(sketch);
        Self {
            params: *sketch.params(),
            md5: signature.md5(),
            names: [signature.name(), signature.filename()].concat(),
            name_length: signature.name().len(),
            hashes: sketch.hashes().to_vec(),
            crc32: crc32fast::hash(&bytes),
            bytes,
        }
    }
}

/// The sketches that share their parameters.
struct Kind {
    params: Params,
    /// Their number of hashes in all.
    hashes: u64,
}

/// Sketches go straight into the file. Their names, rows and postings come later in it, so those
/// wait in scratch files.
pub(crate) struct Builder {
    destination: Destination,
    memory: usize,
    file: SectionWriter,
    names: BufWriter<File>,
    names_length: u64,
    rows: BufWriter<File>,
    sketches: u32,
    kinds: Vec<Kind>,
    /// The position of each in `kinds`.
    kind_numbers: HashMap<Params, usize>,
    sorter: Sorter,
    /// Gzipped CSV, to be stored as it is.
    pub taxonomy: Option<Vec<u8>>,
    pub provenance: Vec<super::Provenance>,
}

impl Builder {
    /// Half of `memory` is for the postings. A quarter serves to read the input, and afterwards to
    /// sort and encode the postings.
    pub fn create(destination: &Destination, memory: usize) -> Result<Self> {
        let path = destination.path();
        let output = Output::create_plain_file(destination)?;
        let scratch_file = || destination.scratch_file().in_file(path);
        Ok(Self {
            destination: destination.clone(),
            memory,
            file: SectionWriter::new(output).in_file(path)?,
            names: BufWriter::new(scratch_file()?),
            names_length: 0,
            rows: BufWriter::new(scratch_file()?),
            sketches: 0,
            kinds: Vec::new(),
            kind_numbers: HashMap::new(),
            sorter: Sorter::new(memory / 2, scratch_file()?).in_file(path)?,
            taxonomy: None,
            provenance: Vec::new(),
        })
    }

    /// Changes the `memory` of [`Builder::create`] for the rest of the build.
    pub fn set_memory(&mut self, memory: usize) {
        self.memory = memory;
        self.sorter.memory = memory / 2;
    }

    pub fn add(&mut self, entry: Entry) -> Result<()> {
        let id = self.sketches;
        self.sketches = id
            .checked_add(1)
            .ok_or_else(|| Error::invalid("an index holds fewer than 2^32 sketches"))?;
        self.write_entry(id, entry).in_file(self.destination.path())
    }

    fn write_entry(&mut self, id: u32, entry: Entry) -> io::Result<()> {
        let number = self.kind_number(entry.params);
        self.kinds[number].hashes += entry.hashes.len() as u64;
        let names = entry.names.as_bytes();
        let row = Row {
            md5: entry.md5,
            sketch: Section {
                offset: self.file.position(),
                length: entry.bytes.len() as u64,
                crc32: entry.crc32,
            },
            names_offset: self.names_length,
            name_length: entry.name_length as u32,
            filename_length: (names.len() - entry.name_length) as u32,
            hashes: entry.hashes.len() as u32,
            kind: number as u32,
        };
        self.file.write_all(&entry.bytes)?;
        self.names.write_all(names)?;
        self.names_length += names.len() as u64;
        self.rows.write_all(&row.encode(names))?;
        // Num sketches are stored, but have no inverted lists.
        if let Some(scaled) = entry.params.sampling.scaled() {
            let max_hash = scaled.max_hash();
            let kind = sorter::Kind { number, max_hash };
            self.sorter.add(kind, id, entry.hashes)?;
        }
        Ok(())
    }

    fn kind_number(&mut self, params: Params) -> usize {
        *self.kind_numbers.entry(params).or_insert_with(|| {
            self.kinds.push(Kind { params, hashes: 0 });
            self.kinds.len() - 1
        })
    }

    pub fn finish(self) -> Result<Pending> {
        let path = self.destination.path().to_owned();
        // The writing thread helps to encode, so it has to be one of the pool's.
        let output = rayon::scope(|_| self.write_rest());
        output.in_file(&path)?.finish()
    }

    /// Writes all that follows the sketches, and then the header.
    fn write_rest(self) -> io::Result<Output> {
        let mut file = self.file;
        let sketches = file.end_section();
        let names = file.section_from(self.names)?;
        let rows = file.section_from(self.rows)?;
        let id_bits = id_bits(self.sketches as usize);
        let mut tables = Vec::new();
        for runs in self.sorter.finish()? {
            let postings = self.kinds[runs.kind.number].hashes;
            let plan = TablePlan::new(runs, postings, id_bits);
            let spool = self.destination.scratch_file()?;
            tables.push(plan.write(&mut file, spool, self.memory / 4)?);
        }
        let taxonomy = self
            .taxonomy
            .map(|bytes| file.section_of(&bytes))
            .transpose()?;
        let kinds = self
            .kinds
            .iter()
            .map(|kind| kind.params.to_string())
            .collect();
        file.finish(&Contents {
            kinds,
            sketches,
            names,
            rows,
            tables,
            taxonomy,
            provenance: self.provenance,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::base::io::output::Plan;
    use crate::{Collection, Gather};

    fn stored_by_sourmash(name: &str) -> Vec<Signature> {
        Collection::open([format!("testdata/sourmash/{name}")])
            .unwrap()
            .signatures()
            .unwrap()
    }

    /// Indexes two kinds of sketch with 7,893 hashes in all, and gives the file's bytes.
    fn build(path: &Path, memory: usize, threads: usize) -> Vec<u8> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(|| {
            let mut builder = Builder::create(&Plan::new().file(path).unwrap(), memory).unwrap();
            for signature in ["viruses.sig", "bacteria.zip"]
                .into_iter()
                .flat_map(stored_by_sourmash)
            {
                builder.add(Entry::new(signature)).unwrap();
            }
            builder.finish().unwrap().commit().unwrap();
        });
        std::fs::read(path).unwrap()
    }

    #[test]
    fn any_memory_and_any_threads_give_the_same_bytes_and_sourmashs_result() {
        let folder = tempfile::tempdir().unwrap();
        let expected = build(&folder.path().join("roomy.lauter"), DEFAULT_MEMORY, 1);
        let cramped = folder.path().join("cramped.lauter");
        for memory in [DEFAULT_MEMORY, 400_000, 100_000, 0] {
            for threads in [1, 2, 64] {
                let bytes = build(&cramped, memory, threads);
                assert!(bytes == expected, "{memory} bytes, {threads} threads");
            }
        }

        let query = stored_by_sourmash("mock.sig.gz").remove(0);
        let index = Collection::open([cramped]).unwrap();
        let gathered = Gather::new()
            .threshold_bp(2000)
            .run(query.sketch(), &index)
            .unwrap();
        let found = gathered
            .matches()
            .iter()
            .map(|genome| (genome.name().to_owned(), genome.f_match()));

        let mut table = csv::Reader::from_path("testdata/sourmash/mock.csv").unwrap();
        let rows = table
            .deserialize::<HashMap<String, String>>()
            .map(|row| row.unwrap());
        let expected =
            rows.map(|row| (row["name"].clone(), row["f_match"].parse::<f64>().unwrap()));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
    }
}
