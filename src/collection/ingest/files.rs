//! Sketches a list of files that all get the same parameters.

use std::path::PathBuf;
use std::sync::Arc;

use super::own_outputs::OwnOutputs;
use crate::collection::writer::{Encoded, Format, Target, Writer};
use crate::sketcher::{Sample, Sketched};
use crate::{Params, Result, Sketcher};

/// What each signature stands for, and is named after.
pub(crate) enum Unit {
    /// A file. The signature has no name.
    File,
    /// A file, with the header of its first record as the name.
    FileNamedFromFirst,
    /// A record, with its header as the name.
    Record,
    /// All the files together, under this name.
    Merged(String),
}

pub(crate) struct Job {
    samples: Vec<Sample>,
    /// sourmash stores the sketches of one parameter string as one JSON record.
    groups: Vec<Vec<Params>>,
    unit: Unit,
    skips_empty: bool,
}

impl Job {
    /// `groups` has the parameters of each parameter string. With `protein`, the files hold amino acids.
    pub fn new(files: Vec<PathBuf>, groups: Vec<Vec<Params>>, protein: bool, unit: Unit) -> Self {
        let params: Arc<[Params]> = groups.concat().into();
        let sample = |files| Sample {
            files,
            params: Arc::clone(&params),
            protein,
        };
        let samples = match unit {
            Unit::Merged(_) => vec![sample(files)],
            _ => files.into_iter().map(|file| sample(vec![file])).collect(),
        };
        Self {
            samples,
            groups,
            unit,
            skips_empty: false,
        }
    }

    /// Sets whether an input without records gives no sketch, instead of an empty one.
    pub fn skip_empty(self, skips_empty: bool) -> Self {
        Self {
            skips_empty,
            ..self
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.samples.iter().flat_map(|sample| &sample.files)
    }

    /// Adds every sketch to `writer`, and returns their number.
    pub fn write_together(&self, sketcher: &Sketcher, writer: &mut Writer) -> Result<usize> {
        self.run(sketcher, writer.format(), |_, encoded| match encoded {
            Some(encoded) => writer.put(encoded),
            None => Ok(()),
        })
    }

    /// Writes the sketches of each file to the JSON file at its position in `targets`, and returns
    /// their number. If a file fails, the outputs of those before it are kept.
    pub fn write_apart(&self, sketcher: &Sketcher, targets: &[Target]) -> Result<usize> {
        let mut outputs = OwnOutputs::new(targets);
        let outcome = self.run(sketcher, Format::Json, |file, encoded| match encoded {
            Some(encoded) => outputs.put(file, encoded),
            None if self.skips_empty && !outputs.matters(file) => Ok(()),
            None => outputs.end(file),
        });
        let committed = outputs.commit();
        let count = outcome?;
        committed.map(|()| count)
    }

    /// Gives `deliver` the signatures of each sample in order, and `None` at the end of each sample.
    fn run(
        &self,
        sketcher: &Sketcher,
        format: Format,
        mut deliver: impl FnMut(usize, Option<Encoded>) -> Result<()>,
    ) -> Result<usize> {
        let encode = |sample, sketched| self.encode(format, &self.samples[sample], sketched);
        let mut units = 0;
        if let Unit::Record = self.unit {
            sketcher.records(&self.samples, encode, |sample, encoded| {
                units += usize::from(encoded.is_some());
                deliver(sample, encoded)
            })?;
        } else {
            let unless_skipped = |sample, sketched: Sketched| {
                (sketched.records > 0 || !self.skips_empty).then(|| encode(sample, sketched))
            };
            sketcher.samples(&self.samples, unless_skipped, |sample, encoded| {
                if let Some(encoded) = encoded? {
                    units += 1;
                    deliver(sample, Some(encoded))?;
                }
                deliver(sample, None)
            })?;
        }
        let sketches_per_unit: usize = self.groups.iter().map(Vec::len).sum();
        Ok(units * sketches_per_unit)
    }

    fn encode(&self, format: Format, sample: &Sample, mut sketched: Sketched) -> Encoded {
        let header = sketched.name.take().unwrap_or_default();
        let name = match &self.unit {
            Unit::File => "",
            Unit::FileNamedFromFirst | Unit::Record => &header,
            Unit::Merged(name) => name,
        };
        // A merged signature records only its last file, as in sourmash.
        let last_file = &sample.files[sample.files.len() - 1];
        let mut signatures = sketched.into_signatures(name, last_file).into_iter();
        let mut grouped = Vec::new();
        for group in &self.groups {
            grouped.push(signatures.by_ref().take(group.len()).collect());
        }
        format.encode(grouped)
    }
}
