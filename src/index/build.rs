//! Writes an index in one pass over the sketches, within a memory budget.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use super::bits::width_of;
use super::bucket::BucketWriter;
use super::format::{self, Contents, Header, Row, Section, Table, VERSION};
use super::id_bits;
use super::sorter::{Posting, Sorted, Sorter};
use crate::error::InFile;
use crate::io::output::{Destination, Output, Pending};
use crate::signature::Signature;
use crate::sketch::Params;
use crate::{Error, Result};

pub(crate) const DEFAULT_MEMORY: usize = 1 << 30;
/// Larger buckets shrink the directory, and smaller ones are quicker to search.
const POSTINGS_PER_BUCKET: u64 = 256;

/// A signature with its stored form, which any thread can prepare.
pub(crate) struct Entry {
    signature: Signature,
    bytes: Vec<u8>,
}

impl Entry {
    pub fn new(signature: Signature) -> Self {
        Self {
            bytes: format::encode_sketch(signature.sketch()),
            signature,
        }
    }
}

/// Writes sections one after another, keeping their places and checksums.
struct SectionWriter {
    output: Output,
    /// Where the current section starts, and how much of it has been written.
    start: u64,
    length: u64,
    crc: crc32fast::Hasher,
}

impl SectionWriter {
    fn end_section(&mut self) -> Section {
        let section = Section {
            offset: self.start,
            length: self.length,
            crc32: std::mem::take(&mut self.crc).finalize(),
        };
        self.start += std::mem::take(&mut self.length);
        section
    }

    fn section_of(&mut self, bytes: &[u8]) -> io::Result<Section> {
        self.write_all(bytes).map(|()| self.end_section())
    }

    fn section_from(&mut self, spool: BufWriter<File>) -> io::Result<Section> {
        let mut file = spool.into_inner()?;
        file.rewind()?;
        io::copy(&mut file, self).map(|_| self.end_section())
    }
}

impl Write for SectionWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        self.crc.update(&bytes[..count]);
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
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
}

impl Builder {
    /// Half of `memory` sorts postings. The rest is for reading the input.
    pub fn create(destination: &Destination, memory: usize) -> Result<Self> {
        let path = destination.path();
        let output = Output::create_plain_file(destination)?;
        let mut file = SectionWriter {
            output,
            start: 0,
            length: 0,
            crc: crc32fast::Hasher::new(),
        };
        // Room for the header, which is written last.
        file.section_of(&[0; Header::BYTES]).in_file(path)?;
        Ok(Self {
            destination: destination.clone(),
            file,
            names: BufWriter::new(destination.scratch_file().in_file(path)?),
            names_length: 0,
            rows: BufWriter::new(destination.scratch_file().in_file(path)?),
            sketches: 0,
            kinds: Vec::new(),
            kind_numbers: HashMap::new(),
            sorter: Sorter::new(memory / 2, destination.scratch_file().in_file(path)?),
            taxonomy: None,
        })
    }

    pub fn add(&mut self, entry: &Entry) -> Result<()> {
        let id = self.sketches;
        self.sketches = id
            .checked_add(1)
            .ok_or_else(|| Error::invalid("an index holds fewer than 2^32 sketches"))?;
        self.write_entry(id, entry).in_file(self.destination.path())
    }

    fn write_entry(&mut self, id: u32, Entry { signature, bytes }: &Entry) -> io::Result<()> {
        let sketch = signature.sketch();
        let kind = self.kind_number(*sketch.params());
        self.kinds[kind].hashes += sketch.len() as u64;
        let row = Row {
            md5: signature.md5(),
            sketch: Section {
                offset: self.file.length,
                length: bytes.len() as u64,
                crc32: crc32fast::hash(bytes),
            },
            names_offset: self.names_length,
            name_length: signature.name().len() as u32,
            filename_length: signature.filename().len() as u32,
            hashes: sketch.len() as u32,
            kind: kind as u32,
        };
        // Num sketches are stored, but have no inverted lists.
        if sketch.scaled().is_some() {
            let posting = |&hash| Posting::new(row.kind, hash, id);
            self.sorter.extend(sketch.hashes().iter().map(posting))?;
        }
        self.file.write_all(bytes)?;
        let names = [signature.name(), signature.filename()].concat();
        self.names.write_all(names.as_bytes())?;
        self.names_length += names.len() as u64;
        self.rows.write_all(&row.encode(names.as_bytes()))
    }

    fn kind_number(&mut self, params: Params) -> usize {
        *self.kind_numbers.entry(params).or_insert_with(|| {
            self.kinds.push(Kind { params, hashes: 0 });
            self.kinds.len() - 1
        })
    }

    pub fn finish(self) -> Result<Pending> {
        let path = self.destination.path().to_owned();
        self.write_rest().in_file(&path)?.finish()
    }

    /// Writes all that follows the sketches, and then the header.
    fn write_rest(self) -> io::Result<Output> {
        let mut file = self.file;
        let sketches = file.end_section();
        let names = file.section_from(self.names)?;
        let rows = file.section_from(self.rows)?;
        let mut sorted = self.sorter.finish()?;
        let mut tables = Vec::new();
        for (number, kind) in self.kinds.iter().enumerate() {
            let Some(scaled) = kind.params.sampling.scaled() else {
                continue;
            };
            let plan = TablePlan {
                kind: number,
                max_hash: scaled.max_hash(),
                postings: kind.hashes,
                id_bits: id_bits(self.sketches as usize),
            };
            tables.push(plan.write(&mut sorted, &mut file, self.destination.scratch_file()?)?);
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
        let contents = Contents {
            kinds,
            sketches,
            names,
            rows,
            tables,
            taxonomy,
        };
        let header = Header {
            version: VERSION,
            contents: file.section_of(&serde_json::to_vec(&contents)?)?,
        };
        file.output.overwrite_start(&header.encode())?;
        Ok(file.output)
    }
}

/// What decides the layout of the inverted lists of one kind.
struct TablePlan {
    kind: usize,
    max_hash: u64,
    postings: u64,
    id_bits: u32,
}

impl TablePlan {
    /// Takes this kind's postings from `sorted`. The directory waits in `spool` until the buckets end.
    fn write(
        &self,
        sorted: &mut Sorted,
        file: &mut SectionWriter,
        spool: File,
    ) -> io::Result<Table> {
        // With at least two buckets, the shift stays below 64.
        let buckets_wanted = (self.postings / POSTINGS_PER_BUCKET).max(2);
        let shift = width_of(self.max_hash / buckets_wanted);
        let mut directory = BufWriter::new(spool);
        let mut bucket = BucketWriter::new(shift, self.id_bits);
        let mut bytes = Vec::new();
        directory.write_all(&0u64.to_le_bytes())?;
        for number in 0..=self.max_hash >> shift {
            while let Some(posting) =
                sorted.next_if(|next| next.kind() == self.kind && next.hash() >> shift == number)?
            {
                bucket.push(posting.hash(), posting.id());
            }
            bytes.clear();
            bucket.flush(&mut bytes);
            file.write_all(&bytes)?;
            directory.write_all(&file.length.to_le_bytes())?;
        }
        Ok(Table {
            kind: self.kind,
            shift,
            buckets: file.end_section(),
            directory: file.section_from(directory)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::io::output::Plan;
    use crate::{Collection, Gather};

    fn stored_by_sourmash(name: &str) -> Vec<Signature> {
        Collection::open([format!("testdata/sourmash/{name}")])
            .unwrap()
            .signatures()
            .unwrap()
    }

    /// Indexes two kinds of sketch with 7,893 hashes in all, and says how many bytes were spilled.
    fn build(path: &Path, memory: usize) -> u64 {
        let mut builder = Builder::create(&Plan::new().file(path).unwrap(), memory).unwrap();
        for signature in ["viruses.sig", "bacteria.zip"]
            .into_iter()
            .flat_map(stored_by_sourmash)
        {
            builder.add(&Entry::new(signature)).unwrap();
        }
        let spilled = builder.sorter.bytes_on_disk();
        builder.finish().unwrap().commit().unwrap();
        spilled
    }

    #[test]
    fn an_index_that_was_sorted_on_disk_has_the_same_bytes_and_gives_sourmashs_result() {
        let folder = tempfile::tempdir().unwrap();
        let roomy = folder.path().join("roomy.lauter");
        let cramped = folder.path().join("cramped.lauter");
        assert_eq!(build(&roomy, DEFAULT_MEMORY), 0);
        // Half of 3,200 bytes holds 100 postings, so 78 runs are on disk before the last one.
        assert_eq!(build(&cramped, 3200), 78 * 1600);
        assert!(std::fs::read(&roomy).unwrap() == std::fs::read(&cramped).unwrap());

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
