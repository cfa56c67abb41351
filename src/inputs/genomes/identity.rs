//! What a genome is called. Its identity is its own among all references, and is what outputs print.
//! Users may also call it by an alias, which other genomes can have too.

use std::collections::HashMap;
use std::path::Path;

use crate::base::io::names::stem;
use crate::collection::Selection;
use crate::formats::signature::Record;
use crate::sketch::Md5;
use crate::taxonomy::Identifiers;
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
    /// For each first word and each whole label, the one sketch that has it, if only one does.
    holders: HashMap<String, Option<Md5>>,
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

    fn add(&mut self, genome: &Record) {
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

    /// The first word of its name; or the whole name, if another genome starts alike; or that and its md5.
    pub fn of(&self, genome: &Record) -> String {
        let is_own = |name: &String| self.holders.get(name) != Some(&None);
        let own = choices(genome).into_iter().find(is_own);
        own.unwrap_or_else(|| format!("{} {}", genome.label(), genome.md5.short()))
    }
}

/// A sketch without a name is called after its file, which is not cut at a space.
fn choices(genome: &Record) -> [String; 2] {
    match Identifiers::Versioned.of(&genome.name) {
        "" => [genome.label(), genome.label()],
        word => [word.into(), genome.label()],
    }
}

/// All that a user or another tool may call a genome, from the most particular: its name, the
/// identifier in that with and without a version, and its file with and without the folder.
pub(crate) fn aliases(genome: &Record) -> Vec<String> {
    let file = Path::new(&genome.filename);
    let mut aliases = vec![
        genome.label(),
        Identifiers::Versioned.of(&genome.name).into(),
        without_extensions(&genome.filename),
        stem(file),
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
