//! What a genome is called. Its identity is its own among all references, and is what outputs print.
//! Users may also call it by an alias, which other genomes can have too.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::headers::is_part;
use super::naming::assembly_accession;
use crate::base::io::names::{is_fasta, stem};
use crate::collection::Selection;
use crate::formats::signature::Record;
use crate::sketch::Md5;
use crate::taxonomy::{Identifiers, is_accession};
use crate::{Collection, Params, Result};

/// All the names of one genome.
#[derive(Clone, Default)]
pub(crate) struct Names {
    /// As its sketch has it.
    pub whole: String,
    pub identity: String,
    pub aliases: Vec<String>,
}

/// Tells the genomes of a collection apart by as little of their names as will do.
#[derive(Default)]
pub(crate) struct Identities {
    /// For each name that could be an identity, the one sketch that has it, if only one does.
    holders: HashMap<String, Option<Md5>>,
    md5s: HashSet<Md5>,
}

impl Identities {
    /// Of the references that can be compared with `params`.
    pub fn among(references: &Collection, params: &Params) -> Result<Self> {
        let mut identities = Self::default();
        references.records(&Selection::default().like(params), false, |_, record| {
            identities.add(&record);
            Ok(())
        })?;
        Ok(identities)
    }

    /// Names the genomes together, by their number and md5s. Their order, their containers and the
    /// names of the files do not change it.
    pub fn database_id(&self) -> String {
        let digest = self.md5s.iter().fold(0, |digest, md5| digest ^ md5.0);
        format!("{}-{:016x}", self.md5s.len(), digest as u64)
    }

    pub fn add(&mut self, genome: &Record) {
        self.md5s.insert(genome.md5);
        for name in choices(genome) {
            let holder = self.holders.entry(name).or_insert(Some(genome.md5));
            holder.take_if(|md5| *md5 != genome.md5);
        }
    }

    pub fn names_of(&self, genome: &Record) -> Names {
        Names {
            whole: genome.label(),
            identity: self.of(genome),
            aliases: aliases(genome),
        }
    }

    /// The first of its [`choices`] that no other genome has; or else its name and its md5.
    pub fn of(&self, genome: &Record) -> String {
        let is_own = |name: &String| self.holders.get(name) != Some(&None);
        let own = choices(genome).find(is_own);
        own.unwrap_or_else(|| format!("{} {}", genome.label(), genome.md5.short()))
    }
}

/// A genome's file without extensions, if its name is only that of a contig or is missing. That is what
/// CheckM2 and GTDB-Tk call a bin. Then the first word of its name, and then all of it.
fn choices(genome: &Record) -> impl Iterator<Item = String> + use<> {
    let (file, word) = (
        Path::new(&genome.filename),
        Identifiers::Versioned.of(&genome.name),
    );
    let by_file = (!is_accession(word) && is_fasta(file))
        .then(|| stem(file))
        .filter(|stem| {
            // A name that was made from the file starts with it, and with its folders if those are needed.
            let is_made_from_it = word.ends_with(stem.as_str());
            word.is_empty()
                || (!is_made_from_it && (word.starts_with(stem) || is_part(&genome.name)))
        });
    let by_word = (!word.is_empty()).then(|| word.into());
    [by_file, by_word, Some(genome.label())]
        .into_iter()
        .flatten()
}

/// All that a user or another tool may call a genome, from the most particular: its name, the
/// identifier in that with and without a version, and its file with and without the folder, and the accession in that.
pub(crate) fn aliases(genome: &Record) -> Vec<String> {
    let file = Path::new(&genome.filename);
    let mut aliases = vec![
        genome.label(),
        Identifiers::Versioned.of(&genome.name).into(),
        without_extensions(&genome.filename),
        stem(file),
        assembly_accession(&stem(file)).unwrap_or_default().into(),
        Identifiers::Unversioned.of(&stem(file)).into(),
        Identifiers::Unversioned.of(&genome.name).into(),
    ];
    aliases.retain(|alias| !alias.is_empty());
    aliases
}

/// A name that may be a file's, in the form in which it is among a genome's [`aliases`].
pub(crate) fn without_extensions(name: &str) -> String {
    let path = Path::new(name);
    path.with_file_name(stem(path)).to_string_lossy().into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Signature, Sketch};

    #[test]
    fn two_genomes_never_have_one_identity() {
        let cases = [
            ("GCF_1.1 Listeria", "a.fa", "GCF_1.1"),
            ("Escherichia phage T4", "b.fa", "Escherichia phage T4"),
            ("Escherichia phage T7", "b.fa", "Escherichia phage T7"),
            ("", "my bins/bin.1.fa", "my bins/bin.1.fa"),
            ("", "other/bin.1.fa", "other/bin.1.fa"),
            ("k141_7 flag=1", "bins/S2.bin.3.fa", "S2.bin.3"),
            ("S2.bin.4_00001", "bins/S2.bin.4.fa.gz", "S2.bin.4"),
            ("cow/bin.5 k141_9", "cow/bin.5.fa", "cow/bin.5"),
            (
                "NC_000913.3 Escherichia coli, chromosome",
                "coli.fa",
                "NC_000913.3",
            ),
            ("twin", "c.fa", "twin "),
            ("twin", "d.fa", "twin "),
        ];
        let record = |(hash, &(name, file, _)): (u64, &(&str, &str, &str))| {
            let sketch = Sketch::from_entries("k=31".parse().unwrap(), [(hash, 1)].into_iter());
            let mut signature = Signature::new(name, sketch);
            signature.filename = Some(file.into());
            signature.record()
        };
        let genomes: Vec<_> = (1..).zip(&cases).map(record).collect();
        let mut identities = Identities::default();
        // A second copy of a genome is no other genome.
        for genome in genomes.iter().chain(&genomes[..1]) {
            identities.add(genome);
        }
        for (genome, (_, _, expected)) in genomes.iter().zip(cases) {
            let md5 = if expected == "twin " {
                genome.md5.short()
            } else {
                String::new()
            };
            assert_eq!(identities.of(genome), format!("{expected}{md5}"));
        }
    }
}
