//! Sketches what is not in a file: sequences in memory, and FASTA or FASTQ from any reader.
//! All the work is done on the calling thread.

use std::io::Read;

use super::counter::Counter;
use super::retention::Retention;
use super::{Sample, Sketcher, Tally};
use crate::base::compression::decompressed;
use crate::base::error::InFile;
use crate::base::hash::Kernel;
use crate::base::io::unicode;
use crate::base::stream;
use crate::formats::sequence::{Batch, Keep, Summary};
use crate::{Error, Params, Result, Sketch};

/// What messages call the input, in place of a file's name.
const SEQUENCES: &str = "<sequences>";
const READER: &str = "<reader>";
/// How many letters are looked at to tell DNA from RNA and protein.
const SAMPLED_LETTERS: usize = 4096;

impl Sketcher {
    /// One sketch of nucleotide sequences that are in memory, made on the calling thread. For a
    /// protein molecule they are translated in six frames.
    ///
    /// No k-mer spans two sequences. Case is ignored, and DNA k-mers with a letter other than A, C,
    /// G or T are skipped. A line break is an error: FASTA text is for [`Self::sketch_reader`].
    ///
    /// ```
    /// use lauter::Sketcher;
    ///
    /// // The second is the reverse complement of the first, so it has the same three k-mers.
    /// let sketch = Sketcher::new().sketch_sequences([b"GATTACA", b"tgtaatc"], "k=5,scaled=1,abund".parse()?)?;
    /// assert_eq!(sketch.abundances(), Some(&[2, 2, 2][..]));
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn sketch_sequences(
        &self,
        sequences: impl IntoIterator<Item = impl AsRef<[u8]>>,
        params: Params,
    ) -> Result<Sketch> {
        let sample = Sample::of_dna(vec![SEQUENCES.into()], params);
        Serial::new(self, sample)?.sketch_sequences(sequences)
    }

    /// Like [`Self::sketch_sequences`], for amino-acid sequences.
    ///
    /// ```
    /// use lauter::Sketcher;
    ///
    /// let sketch = Sketcher::new().sketch_protein_sequences(["MKVLAAGIV"], "protein,k=7,scaled=1".parse()?)?;
    /// assert_eq!(sketch.len(), 3);
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn sketch_protein_sequences(
        &self,
        sequences: impl IntoIterator<Item = impl AsRef<[u8]>>,
        params: Params,
    ) -> Result<Sketch> {
        let sample = Sample::of_protein(vec![SEQUENCES.into()], params)?;
        Serial::new(self, sample)?.sketch_sequences(sequences)
    }

    /// Like [`Self::sketch`], for FASTA or FASTQ from a reader, plain or compressed. It works on
    /// the calling thread alone. In an error, the path is `<reader>`.
    ///
    /// ```
    /// use lauter::Sketcher;
    ///
    /// let path = "testdata/viruses/dwv.fa.gz";
    /// let params = "k=21,scaled=100".parse()?;
    /// let bytes = std::fs::read(path)?;
    /// let sketch = Sketcher::new().sketch_reader(&bytes[..], params)?;
    /// assert_eq!(sketch.hashes(), Sketcher::new().sketch([path], params)?.hashes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn sketch_reader(&self, reader: impl Read + Send, params: Params) -> Result<Sketch> {
        let sample = Sample::of_dna(vec![READER.into()], params);
        Serial::new(self, sample)?.sketch_reader(reader)
    }

    /// Like [`Self::sketch_reader`], for amino-acid sequences.
    ///
    /// ```
    /// use lauter::Sketcher;
    ///
    /// let fasta = ">wrapped\nMKVLA\nAGIV\n";
    /// let sketch = Sketcher::new().sketch_protein_reader(fasta.as_bytes(), "protein,k=7,scaled=1".parse()?)?;
    /// assert_eq!(sketch.len(), 3);
    /// # Ok::<(), lauter::Error>(())
    /// ```
    pub fn sketch_protein_reader(
        &self,
        reader: impl Read + Send,
        params: Params,
    ) -> Result<Sketch> {
        let sample = Sample::of_protein(vec![READER.into()], params)?;
        Serial::new(self, sample)?.sketch_reader(reader)
    }
}

/// One sketch of one input, with the steps of the pipeline taken one after another.
struct Serial<'a> {
    sketcher: &'a Sketcher,
    /// Its only file is the input's name for messages.
    sample: Sample,
    counters: Vec<Counter>,
    tally: Tally,
}

impl<'a> Serial<'a> {
    fn new(sketcher: &'a Sketcher, sample: Sample) -> Result<Self> {
        Ok(Self {
            sketcher,
            counters: sketcher.counters(&sample),
            sample,
            tally: Tally::new(Kernel::chosen()?),
        })
    }

    fn sketch_sequences(
        mut self,
        sequences: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Sketch> {
        let mut summary = Summary::default();
        let (stop, mut respelt) = (crate::Stop::current(), Batch::default());
        for sequence in sequences {
            stop.check()?;
            let mut letters = sequence.as_ref();
            if self.sketcher.u_as_t && !self.sample.protein {
                letters.clone_into(&mut respelt.letters);
                self.sketcher.respell(&mut respelt);
                letters = &respelt.letters;
            }
            summarize(letters, &mut summary);
            // It would silently cost the k-mers across it.
            if memchr::memchr2(b'\n', b'\r', letters).is_some() {
                return Err(Error::invalid(format_args!(
                    "sequence {} has a line break; give only its letters",
                    summary.records
                )));
            }
            self.tally
                .add(&self.sample, &self.counters, letters, 0, None);
        }
        Ok(self.finish(&summary))
    }

    fn sketch_reader(mut self, reader: impl Read + Send) -> Result<Sketch> {
        let name = &self.sample.files[0];
        let mut text = decompressed(reader)
            .and_then(unicode::decoded)
            .in_file(name)?;
        let mut parser = self.sample.parser(Keep::Nothing);
        let mut chunk = vec![0; self.sketcher.chunk_size];
        let mut batch = Batch::default();
        loop {
            let length = stream::read_fully(&mut text, &mut chunk).in_file(name)?;
            let is_last = length < chunk.len();
            parser
                .feed(&chunk[..length], is_last, &mut batch)
                .in_file(name)?;
            self.sketcher.inspect(&self.sample, name, &mut batch)?;
            self.tally.add(
                &self.sample,
                &self.counters,
                &batch.letters,
                batch.seen,
                None,
            );
            if is_last {
                return Ok(self.finish(&parser.into_summary()));
            }
        }
    }

    fn finish(&self, summary: &Summary) -> Sketch {
        self.sketcher
            .review(&self.sample, &self.sample.files[0], summary);
        let retention = Retention::new(self.sketcher.min_abundance);
        let sketch = self.counters[0].finish(&retention);
        retention.warn_if_low(&self.sample.files);
        sketch
    }
}

/// Notes of a sequence what the parser would note of a record.
fn summarize(letters: &[u8], summary: &mut Summary) {
    summary.records += 1;
    summary.letters += letters.len() as u64;
    summary.longest = summary.longest.max(letters.len() as u64);
    let room = SAMPLED_LETTERS - summary.sample.len();
    summary.sample.extend(letters.iter().take(room));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::{Kmers, Molecule, naive};

    fn params(text: &str) -> Params {
        text.parse().unwrap()
    }

    #[test]
    fn sequences_of_any_length_give_the_hashes_of_the_naive_oracle() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sequences = [0, 4, 150, 34_000]
            .map(|length| Vec::from_iter((0..length).map(|_| b"ACGTacgtN"[rng.usize(..9)])));
        for molecule in [Molecule::Dna, Molecule::Skipm2n3, Molecule::Dayhoff] {
            let kmers = Kmers {
                molecule,
                k: 7,
                seed: 42,
                translate: true,
            };
            let mut expected: Vec<_> = sequences
                .iter()
                .flat_map(|sequence| naive::hashes(kmers, sequence))
                .collect();
            let occurrences = expected.len() as u64;
            expected.sort_unstable();
            expected.dedup();

            let wanted = params(&format!(
                "{},k=7,scaled=1,abund",
                molecule.name().to_lowercase()
            ));
            let sketch = Sketcher::new()
                .sketch_sequences(&sequences, wanted)
                .unwrap();
            assert_eq!(sketch.hashes(), expected, "{molecule}");
            assert_eq!(sketch.total_count(), occurrences, "{molecule}");
        }
    }

    #[test]
    fn a_reader_gives_the_sketch_of_its_sequences_wherever_chunks_end() {
        let wanted = params("k=5,scaled=1,abund");
        let expected = Sketcher::new()
            .sketch_sequences(["GATTACAGATTACA", "CCCCCG"], wanted)
            .unwrap();
        let fasta = b">a\r\nGATTACA\r\nGATTACA\r\n>b\r\nCCCCCG";
        for chunk_size in 1..=fasta.len() + 1 {
            let sketcher = Sketcher {
                chunk_size,
                ..Sketcher::new()
            };
            let sketch = sketcher.sketch_reader(&fasta[..], wanted).unwrap();
            assert!(sketch.entries().eq(expected.entries()), "{chunk_size}");
        }
    }

    #[test]
    fn input_of_the_wrong_kind_is_refused() {
        let sketcher = Sketcher::new();
        let dna = params("k=5,scaled=1");
        let message = |outcome: Result<Sketch>| outcome.unwrap_err().to_string();
        assert!(
            message(sketcher.sketch_sequences(["ACGTA", ">a\nACGTA"], dna))
                .contains("sequence 2 has a line break")
        );
        assert!(
            message(sketcher.sketch_protein_sequences(["MKVLA"], dna))
                .contains("cannot give a DNA sketch")
        );
        assert!(message(sketcher.sketch_reader(&b"ACGTA"[..], dna)).starts_with("<reader>: "));
    }
}
