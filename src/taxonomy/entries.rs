//! Which lineage a name gets, when files override each other and names differ in their versions.
//!
//! A genome is listed under its identifier, which by default has no version. If one file gives two
//! versions of an accession different lineages, the later is listed with its version as well.
//! A name that starts with an ordinary word is listed whole.

use super::identifiers::{is_phrase, openings, shortenings};
use super::{Habits, Identifiers, Lineage, Taxonomy};

#[derive(Clone, Debug)]
pub(super) struct Assignment {
    /// A position among the taxonomy's distinct lineages.
    pub lineage: usize,
    /// What the file has after the identifier in the same word, such as `.2`.
    version: Box<str>,
    /// The number of the file that gave the lineage.
    pub file: usize,
    /// The number of the row that did, counted through all files.
    pub row: usize,
    /// How many genomes were listed before this one first was.
    pub order: usize,
}

/// What to do when a file gives one genome two lineages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Conflicts {
    Refuse,
    /// Keep the first, and say so. For the table in an index, which the user cannot edit.
    Warn,
    /// Keep the first, also among versions of one accession, as sourmash does.
    KeepFirst,
}

impl Taxonomy {
    pub(super) fn genome(&self, name: &str) -> Option<&Assignment> {
        if self.takes_whole(name)
            && let Some(listed) = openings(name).find_map(|start| self.genomes.get(start))
        {
            return Some(listed);
        }
        let identifier = self.identifiers.of(name);
        let listed = self.genomes.get(identifier);
        if self.identifiers != Identifiers::Unversioned {
            return listed;
        }
        let Some(any_version) = listed else {
            return self.by_shortening(identifier);
        };
        // The very version is best, unless a later file has spoken of the accession.
        match self.genomes.get(Identifiers::Versioned.of(name)) {
            Some(this_version) if this_version.file >= any_version.file => Some(this_version),
            _ => Some(any_version),
        }
    }

    fn takes_whole(&self, name: &str) -> bool {
        self.identifiers == Identifiers::Unversioned
            && self.habits == Habits::Own
            && is_phrase(name)
    }

    /// Matches `mag7` with `mag7.polished`, either way round, if no other genome could be meant.
    fn by_shortening(&self, identifier: &str) -> Option<&Assignment> {
        if let Some(whole) = self.completions.get(identifier) {
            return self.genomes.get(whole.as_ref()?);
        }
        // `bin.2` must not become `bin` where the taxonomy has a `bin.1`.
        shortenings(identifier)
            .take_while(|&short| !self.completions.contains_key(short))
            .find_map(|short| self.genomes.get(short))
    }

    /// Lists a genome, in place of what an earlier file said. If the current file has given it
    /// another lineage, that stays and is returned.
    pub(super) fn insert(
        &mut self,
        name: &str,
        lineage: Lineage,
        conflicts: Conflicts,
    ) -> Option<&Lineage> {
        // A blank lineage says nothing, so it neither overrides nor conflicts.
        if lineage.names().is_empty() {
            return None;
        }
        let lineage = self.number(lineage);
        let identifier = if self.takes_whole(name) {
            name
        } else {
            self.identifiers.of(name)
        };
        let word = Identifiers::Versioned.of(name);
        let version = word.get(identifier.len()..).unwrap_or_default();
        let mut earlier = self.put(identifier, version, lineage)?;
        // Two versions of an accession may differ without conflict.
        let is_other_version = !version.is_empty() && *self.genomes[identifier].version != *version;
        if is_other_version && conflicts != Conflicts::KeepFirst {
            earlier = self.put(word, "", lineage)?;
        }
        Some(&self.lineages[earlier])
    }

    /// The position of a lineage among the distinct ones, to which it is added if it is new.
    fn number(&mut self, lineage: Lineage) -> usize {
        self.displaced.take();
        self.depth = self.depth.max(lineage.names().len());
        *self.numbers.entry(lineage).or_insert_with_key(|lineage| {
            self.lineages.push(lineage.clone());
            self.lineages.len() - 1
        })
    }

    /// Returns the lineage that stays instead, if this file has given the identifier another.
    fn put(&mut self, identifier: &str, version: &str, lineage: usize) -> Option<usize> {
        self.rows += 1;
        let new = Assignment {
            lineage,
            version: version.into(),
            file: self.files,
            row: self.rows,
            order: self.genomes.len(),
        };
        let Some(earlier) = self.genomes.get_mut(identifier) else {
            self.genomes.insert(identifier.into(), new);
            self.add_completions(identifier);
            return None;
        };
        if earlier.file != new.file {
            *earlier = Assignment {
                order: earlier.order,
                ..new
            };
            return None;
        }
        let differs = self.lineages[earlier.lineage].names() != self.lineages[lineage].names();
        differs.then_some(earlier.lineage)
    }

    fn add_completions(&mut self, identifier: &str) {
        if self.identifiers != Identifiers::Unversioned {
            return;
        }
        for short in shortenings(identifier) {
            self.completions
                .entry(short.into())
                .and_modify(|only| *only = None)
                .or_insert(Some(identifier.into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::Result;

    /// Each file is a list of `identifier,name` rows.
    fn read(files: &[&str]) -> Result<Taxonomy> {
        let mut taxonomy = Taxonomy::default();
        for rows in files {
            let text = format!("ident,lineage\n{}", rows.replace(' ', "\n"));
            taxonomy.read_table(Path::new("t.csv"), text, Conflicts::Refuse)?;
        }
        Ok(taxonomy)
    }

    fn found(files: &[&str], name: &str) -> Option<String> {
        read(files).unwrap().lineage(name).map(Lineage::to_string)
    }

    #[test]
    fn a_bin_never_gets_the_lineage_of_another() {
        assert_eq!(found(&["bin.1,A bin.2.fa,B"], "bin.2 contig").unwrap(), "B");
        assert_eq!(found(&["bin.1,A"], "bin.2"), None);
        assert_eq!(found(&["bin,A bin.1,B"], "bin.2"), None);
        assert_eq!(found(&["bin.1,A bin.2,B"], "bin"), None);
    }

    #[test]
    fn a_name_that_starts_with_an_ordinary_word_is_not_cut_there() {
        let mut taxonomy = Taxonomy::default();
        let text =
            "ident,lineage\nEscherichia phage T4,A\nEscherichia phage T5,B\nlambda,C\nbin7 old,D";
        taxonomy
            .read_table(Path::new("t.csv"), text.into(), Conflicts::Refuse)
            .unwrap();
        for (name, expected) in [
            ("Escherichia phage T4, complete genome", Some("A")),
            ("Escherichia phage T5", Some("B")),
            ("Escherichia phage T7", None),
            ("lambda phage", Some("C")),
            ("bin7 new", Some("D")),
        ] {
            let lineage = taxonomy.lineage(name).map(Lineage::to_string);
            assert_eq!(lineage.as_deref(), expected, "{name}");
        }
    }

    #[test]
    fn a_name_matches_its_only_longer_or_shorter_form() {
        assert_eq!(found(&["bin.1,A bin.2,B"], "bin.2.strict").unwrap(), "B");
        assert_eq!(found(&["mag7.polished,A"], "mag7").unwrap(), "A");
    }

    #[test]
    fn any_version_matches_and_the_same_one_is_preferred() {
        assert_eq!(found(&["GCF_1.1,A"], "GCF_1.2").unwrap(), "A");
        assert_eq!(found(&["GCF_1.1,A GCF_1.2,B"], "GCF_1.2").unwrap(), "B");
        assert_eq!(
            found(&["GCF_1.1,A GCF_1.2,B", "GCF_1.3,C"], "GCF_1.2").unwrap(),
            "C"
        );
        assert!(
            read(&["GCF_1.1,A GCF_1.1,B"])
                .unwrap_err()
                .to_string()
                .contains("line 3")
        );
    }

    #[test]
    fn a_blank_row_gives_way_wherever_it_stands() {
        for files in [
            &["x, x,A"][..],
            &["x,A x,d__;p__"],
            &["x,A", "x,Unclassified"],
        ] {
            assert_eq!(found(files, "x").unwrap(), "A");
        }
    }
}
