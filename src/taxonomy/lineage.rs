//! A path down the tree of life.

use std::fmt;

use super::Rank;

/// Whether a cell says that there is no name, in one of the ways that sourmash accepts.
pub(super) fn is_blank(name: &str) -> bool {
    matches!(name.trim(), "" | "na" | "NA" | "null" | "[Blank]")
}

/// The names of a taxon and its ancestors, from the highest rank down. It prints joined by `;`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lineage {
    /// A rank without a name is empty. The last has a name.
    names: Vec<String>,
    /// Parallel to `names`, or empty if there are none.
    taxids: Vec<String>,
    /// Names at ranks that `names` has no place for, such as a virus's realm, from the top.
    intermediates: Vec<(Rank, String)>,
    /// Of those ranks, Kraken's report has the kingdom, and so needs its taxid. Empty if it is not known.
    kingdom_taxid: String,
}

impl Lineage {
    /// `taxpath` has the taxids of the names, joined by `|`, or is empty.
    pub(crate) fn new<'a>(names: impl IntoIterator<Item = &'a str>, taxpath: &str) -> Self {
        let name = |name: &str| {
            if is_blank(name) {
                String::new()
            } else {
                name.trim().into()
            }
        };
        let mut names: Vec<_> = names.into_iter().map(name).collect();
        while names.last().is_some_and(String::is_empty) {
            names.pop();
        }
        let mut taxids = Vec::new();
        if !taxpath.is_empty() {
            taxids.extend(taxpath.split('|').map(|taxid| taxid.trim().to_owned()));
            taxids.resize(names.len(), String::new());
        }
        Self {
            names,
            taxids,
            ..Self::default()
        }
    }

    /// A Life Identification Number, whose positions are joined by semicolons or commas.
    pub(super) fn of_lin(text: &str, taxpath: &str) -> Self {
        Self::new(text.split([';', ',']), taxpath)
    }

    /// Adds names at ranks between the standard ones. Empty names are left out.
    pub(crate) fn with_intermediates<'a>(
        self,
        names: impl Iterator<Item = (Rank, &'a str)>,
    ) -> Self {
        let named = names.filter(|(_, name)| !name.is_empty());
        Self {
            intermediates: named.map(|(rank, name)| (rank, name.into())).collect(),
            ..self
        }
    }

    /// Replaces the taxids, of which there is one for each name.
    pub(super) fn with_taxids(self, taxids: Vec<String>) -> Self {
        Self { taxids, ..self }
    }

    pub(crate) fn with_kingdom_taxid(self, taxid: &str) -> Self {
        Self {
            kingdom_taxid: taxid.into(),
            ..self
        }
    }

    pub(crate) fn kingdom_taxid(&self) -> &str {
        &self.kingdom_taxid
    }

    pub(crate) fn intermediates(&self) -> &[(Rank, String)] {
        &self.intermediates
    }

    /// The name at any rank of a standard lineage, or an empty one.
    pub(crate) fn name_of(&self, rank: Rank) -> &str {
        match Rank::STANDARD.iter().position(|&standard| standard == rank) {
            Some(position) => self.name_at(position),
            None => self
                .intermediates
                .iter()
                .find(|(other, _)| *other == rank)
                .map_or("", |(_, name)| name),
        }
    }

    /// The names of a standard lineage down to `rank`, if it has a name there. Intermediate ranks
    /// are left out of the path to a standard rank, where they would split one taxon in two.
    pub(crate) fn path_to(&self, rank: Rank) -> Option<Vec<&str>> {
        let is_standard = |rank| Rank::STANDARD.contains(&rank);
        let is_on_path =
            |step| is_standard(step) || (!is_standard(rank) && !self.name_of(step).is_empty());
        let steps = Rank::ALL
            .into_iter()
            .filter(|&step| step <= rank && is_on_path(step));
        (!self.name_of(rank).is_empty()).then(|| steps.map(|step| self.name_of(step)).collect())
    }

    /// The position of the taxon's own rank. An empty lineage has none.
    pub(crate) fn rank(&self) -> Option<usize> {
        self.names.len().checked_sub(1)
    }

    /// The name at each rank. It is empty at a rank that the lineage skips.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The name of the taxon itself.
    pub fn name(&self) -> &str {
        self.names.last().map_or("", String::as_str)
    }

    pub(crate) fn name_at(&self, rank: usize) -> &str {
        self.names.get(rank).map_or("", String::as_str)
    }

    pub(crate) fn taxids(&self) -> &[String] {
        &self.taxids
    }

    /// The taxid of the taxon itself. Empty if the table gave none.
    pub fn taxid(&self) -> &str {
        self.taxids.last().map_or("", String::as_str)
    }

    /// The names down to `rank`, if the lineage has a name there.
    pub(crate) fn names_to(&self, rank: usize) -> Option<&[String]> {
        (!self.name_at(rank).is_empty()).then(|| &self.names[..=rank])
    }

    /// The lineage without `rank` and the ranks below it.
    pub(crate) fn above(&self, rank: usize) -> Self {
        if self.names.len() <= rank {
            return self.clone();
        }
        let named = (0..rank).rev().find_map(|higher| self.at(higher));
        named.unwrap_or_default()
    }

    /// The ancestor at `rank`, if the lineage has a name there.
    pub(crate) fn at(&self, rank: usize) -> Option<Self> {
        let is_higher = |other: Rank| Rank::STANDARD.get(rank).is_some_and(|&own| other < own);
        let higher = self
            .intermediates
            .iter()
            .filter(|(other, _)| is_higher(*other));
        let kingdom_taxid = is_higher(Rank::Kingdom).then(|| self.kingdom_taxid.clone());
        Some(Self {
            names: self.names_to(rank)?.to_vec(),
            taxids: self.taxids.iter().take(rank + 1).cloned().collect(),
            intermediates: higher.cloned().collect(),
            kingdom_taxid: kingdom_taxid.unwrap_or_default(),
        })
    }
}

impl fmt::Display for Lineage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.names.join(";"))
    }
}
