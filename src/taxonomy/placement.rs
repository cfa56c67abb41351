//! Puts the names that a table gives for one genome at their ranks.

use super::lineage::is_blank;
use super::{Lineage, Rank, Scheme};

/// In NCBI's taxonomy.
const TAXID_OF_VIRUSES: &str = "10239";

/// A name for each rank, which is empty where there is none.
#[derive(Default)]
pub(super) struct Placement<'a> {
    names: [&'a str; Rank::ALL.len()],
    taxids: [&'a str; Rank::ALL.len()],
    /// Whether the source speaks of the rank, if only to leave it blank.
    listed: [bool; Rank::ALL.len()],
}

/// Also true of a prefix that stands alone, as GTDB-Tk writes `s__` for a novel species.
fn is_nameless(name: &str) -> bool {
    let is_prefix = |letters: &str| {
        letters.len() <= 3 && letters.starts_with(|c: char| c.is_ascii_alphabetic())
    };
    is_blank(name) || name.strip_suffix("__").is_some_and(is_prefix)
}

/// Whether taxonkit made a name up to fill a gap, as it does `unclassified Canis lupus subspecies/strain`.
/// NCBI's own taxa, such as `unclassified Bacteria`, do not end in a rank.
fn is_filler(name: &str) -> bool {
    let is_rank = |word| word == "subspecies" || Rank::ALL.iter().any(|rank| rank.name() == word);
    name.starts_with("unclassified ") && name.rsplit([' ', '/']).next().is_some_and(is_rank)
}

/// Whether a name is one of the clades without a rank that NCBI's full lineages have above a phylum or
/// a species. At other places, SILVA has taxa of such names.
fn is_clade(name: &str, place: Option<Rank>) -> bool {
    let ends_as_clade = [" group", " subgroup", " complex"]
        .iter()
        .any(|ending| name.ends_with(ending));
    ends_as_clade && matches!(place, Some(Rank::Phylum | Rank::Species))
}

/// Splits a lineage that is written in one cell.
pub(super) fn split(text: &str) -> Vec<&str> {
    match text {
        // What GTDB-Tk writes for a genome with too few marker genes.
        "Unclassified" | "N/A" => Vec::new(),
        "Unclassified Bacteria" => vec!["d__Bacteria"],
        "Unclassified Archaea" => vec!["d__Archaea"],
        // MetaPhlAn's form.
        _ if !text.contains(';') && Rank::of_prefix(text).is_some() => {
            text.split('|').map(str::trim).collect()
        }
        _ => {
            let names = text.split(';').map(str::trim);
            names
                .skip_while(|&name| name == "cellular organisms")
                .collect()
        }
    }
}

impl<'a> Placement<'a> {
    /// Names from a column for each of `ranks`. Prefixes win over the columns if all names have them.
    pub fn of_columns(ranks: &[Rank], names: &[&'a str]) -> Self {
        let mut placement = Self::default();
        let prefixes: Option<Vec<_>> = names
            .iter()
            .filter(|name| !is_nameless(name))
            .map(|name| Rank::of_prefix(name))
            .collect();
        let by_prefix =
            prefixes.is_some_and(|ranks| !ranks.is_empty() && ranks.is_sorted_by(|a, b| a < b));
        for (&column, &name) in ranks.iter().zip(names) {
            match Rank::of_prefix(name) {
                Some(rank) if by_prefix => placement.put(rank, name),
                None if by_prefix => {}
                _ => placement.put(column, name),
            }
        }
        placement
    }

    /// Names in order from the top. One that does not show its rank takes the next of the scheme.
    pub fn of_list(names: &[&'a str], scheme: Scheme) -> Result<Self, String> {
        let has_prefixes = names.iter().any(|name| Rank::of_prefix(name).is_some());
        let positions = if follows_ictv(names) {
            Scheme::Ictv.positions()
        } else {
            scheme.positions()
        };
        let mut placement = Self::default();
        // The rank of the last entry, blank or not, and that of the last name.
        let mut reached = None;
        let mut named = None;
        for (number, &name) in (1..).zip(names) {
            let next = positions.iter().copied().find(|&rank| Some(rank) > reached);
            if !has_prefixes && number < names.len() && is_clade(name, next) {
                continue;
            }
            // Many viral genera have no family or order above them.
            let is_viral_genus = next < Some(Rank::Genus)
                && name.ends_with("virus")
                && !name.contains(' ')
                && placement.has_viral_name();
            let next = if is_viral_genus && next.is_some() {
                Some(Rank::Genus)
            } else {
                next
            };
            let by_ending = Rank::of_ending(name).filter(|&rank| Some(rank) > named);
            let is_kingdom = reached == Some(Rank::Superkingdom) && Rank::is_kingdom(name);
            let as_kingdom = is_kingdom.then_some(Rank::Kingdom);
            let rank = Rank::of_prefix(name).or(by_ending).or(as_kingdom).or(next);
            // sylph's taxonomies fill their gaps with this word.
            if is_nameless(name) || (has_prefixes && name == "UNKNOWN") {
                if let Some(rank) = rank {
                    placement.put(rank, "");
                    reached = reached.max(Some(rank));
                }
                continue;
            }
            let Some(rank) = rank else {
                return Err(
                    "has too many ranks; give each name a prefix such as `g__`, or a column".into(),
                );
            };
            if Some(rank) <= named {
                return Err(format!(
                    "has `{name}` out of order; ranks go from the highest down, once each"
                ));
            }
            placement.put(rank, name);
            reached = Some(rank);
            named = reached;
        }
        Ok(placement)
    }

    fn put(&mut self, rank: Rank, name: &'a str) {
        self.listed[rank as usize] = true;
        if !is_nameless(name) {
            self.names[rank as usize] = name;
        }
    }

    fn name(&self, rank: Rank) -> &'a str {
        self.names[rank as usize]
    }

    /// Adds taxids joined by `|`. A path has one for each name, or else a place for each rank, named or not.
    pub fn with_taxids(mut self, taxpath: &'a str) -> Self {
        if taxpath.is_empty() {
            return self;
        }
        let taxids: Vec<_> = taxpath.split('|').collect();
        for (rank, taxid) in self.ranks_of(&taxids).into_iter().zip(taxids) {
            self.taxids[rank as usize] = taxid;
        }
        self
    }

    /// The ranks that the places of a path stand for.
    fn ranks_of(&self, taxids: &[&str]) -> Vec<Rank> {
        let all = Rank::ALL.into_iter();
        let named: Vec<_> = all
            .clone()
            .filter(|&rank| !self.name(rank).is_empty())
            .collect();
        if named.len() == taxids.len() && !taxids.contains(&"") {
            return named;
        }
        // Other ranks count only where a path is too long for the standard ones, or the source starts lower.
        let listed: Vec<_> = all.filter(|&rank| self.listed[rank as usize]).collect();
        let starts_lower =
            !listed.contains(&Rank::Superkingdom) && listed.len() >= Rank::STANDARD.len();
        if taxids.len() > Rank::STANDARD.len() || starts_lower {
            listed
        } else {
            Rank::STANDARD.into()
        }
    }

    /// Adds a taxid from a column of its own, if the path gave the rank none.
    pub fn with_taxid_at(mut self, rank: Rank, taxid: &'a str) -> Self {
        if self.taxids[rank as usize].is_empty() && !self.taxids.contains(&taxid) {
            self.taxids[rank as usize] = taxid;
        }
        self
    }

    /// Mends what tables from NCBI's taxonomy have: names that only fill a gap, viruses without a
    /// domain, and the genome's `own_taxid` outside the path.
    pub fn tidied(mut self, own_taxid: &'a str) -> Self {
        let repeats_species = self.name(Rank::Strain) == self.name(Rank::Species);
        for rank in Rank::ALL {
            if is_filler(self.name(rank)) || (rank == Rank::Strain && repeats_species) {
                self.names[rank as usize] = "";
                self.taxids[rank as usize] = "";
            }
        }
        if self.name(Rank::Superkingdom).is_empty() && self.has_viral_name() {
            self.listed[Rank::Superkingdom as usize] = false;
        }
        let mut lowest = [Rank::Strain, Rank::Species].into_iter();
        match lowest.find(|&rank| !self.name(rank).is_empty()) {
            Some(rank) if !is_blank(own_taxid) => self.with_taxid_at(rank, own_taxid),
            _ => self,
        }
    }

    fn has_viral_name(&self) -> bool {
        let has_ending = self
            .names
            .iter()
            .any(|name| Rank::of_ending(name).is_some());
        has_ending || !self.name(Rank::Realm).is_empty()
    }

    /// Gives a superkingdom to a lineage whose source has no such rank.
    fn fill_top(&mut self) {
        let top = Rank::Superkingdom as usize;
        let kingdom = Rank::Kingdom as usize;
        if self.listed[top] || self.names.iter().all(|name| name.is_empty()) {
            return;
        }
        let is_viral = self.listed[Rank::Realm as usize] || self.has_viral_name();
        if is_viral && !self.names[kingdom].ends_with("Viruses") {
            self.names[top] = "Viruses";
            if self.taxids[top].is_empty() && self.taxids.iter().any(|taxid| !taxid.is_empty()) {
                self.taxids[top] = TAXID_OF_VIRUSES;
            }
            return;
        }
        // Greengenes and MetaPhlAn call Bacteria and Viruses kingdoms.
        self.names.swap(top, kingdom);
        if self.taxids[top].is_empty() {
            self.taxids.swap(top, kingdom);
        }
    }

    pub fn into_lineage(mut self, scheme: Scheme) -> Lineage {
        if scheme == Scheme::Standard {
            self.fill_top();
        }
        let ranks = scheme.positions();
        let mut taxpath = String::new();
        if self.taxids.iter().any(|taxid| !taxid.is_empty()) {
            taxpath = ranks
                .iter()
                .map(|&rank| self.taxids[rank as usize])
                .collect::<Vec<_>>()
                .join("|");
        }
        let others = Rank::INTERMEDIATE
            .into_iter()
            .filter(|rank| !ranks.contains(rank));
        Lineage::new(ranks.iter().map(|&rank| self.name(rank)), &taxpath)
            .with_intermediates(others.map(|rank| (rank, self.name(rank))))
            .with_kingdom_taxid(self.taxids[Rank::Kingdom as usize])
    }
}

/// Whether a list has a place for each of the ICTV's ranks, as `tax annotate --ictv` writes it.
fn follows_ictv(names: &[&str]) -> bool {
    let places = names.iter().zip(Scheme::Ictv.positions());
    let mut agreements = places
        .filter_map(|(name, &place)| Some(Rank::of_ending(name)? == place))
        .peekable();
    names.len() > Rank::STANDARD.len()
        && agreements.peek().is_some()
        && agreements.all(|agrees| agrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, String> {
        Ok(Placement::of_list(&split(text), Scheme::Standard)?
            .into_lineage(Scheme::Standard)
            .to_string())
    }

    #[test]
    fn clades_take_no_rank_and_a_viral_genus_keeps_its_own() {
        for (text, lineage) in [
            (
                "Bacteria;FCB group;P;C;O;F;G;G s group;G s",
                "Bacteria;P;C;O;F;G;G s",
            ),
            (
                "Bacteria;P;C;O;F;RC9 gut group;x",
                "Bacteria;P;C;O;F;RC9 gut group;x",
            ),
            (
                "Viruses;Uroviricota;Caudoviricetes;Lambdavirus;Lambdavirus lambda",
                "Viruses;Uroviricota;Caudoviricetes;;;Lambdavirus;Lambdavirus lambda",
            ),
        ] {
            assert_eq!(read(text).unwrap(), lineage);
        }
    }

    #[test]
    fn names_land_at_the_rank_that_they_show() {
        for (text, standard) in [
            ("d__B; p__P; c__; o__O; f__; g__; s__", "d__B;p__P;;o__O"),
            ("d__B;f__F;s__S;K-12", "d__B;;;;f__F;;s__S;K-12"),
            ("d__E;k__Fungi;p__P", "d__E;p__P"),
            ("k__Bacteria|p__P|t__T", "k__Bacteria;p__P;;;;;;t__T"),
            (
                "r__R;k__K;p__P;c__C;UNKNOWN;UNKNOWN;g__G",
                "Viruses;p__P;c__C;;;g__G",
            ),
            ("r__;k__;p__;c__;o__;f__F", "Viruses;;;;f__F"),
            (
                "Viruses;Duplodnaviria;Heunggongvirae;Uroviricota;Caudoviricetes;;",
                "Viruses;Uroviricota;Caudoviricetes",
            ),
            (
                "Riboviria;;;;;;;;;;Filoviridae;;G;;S;Ebola virus",
                "Viruses;;;;Filoviridae;G;S;Ebola virus",
            ),
            ("k__Viruses|p__Uroviricota", "k__Viruses;p__Uroviricota"),
            ("B;P;;O", "B;P;;O"),
            (
                "cellular organisms; Bacteria; Bacillati; P; C",
                "Bacteria;P;C",
            ),
            ("Eukaryota;Fungi;Ascomycota", "Eukaryota;Ascomycota"),
            ("Unclassified Archaea", "d__Archaea"),
            ("Unclassified", ""),
            ("r__;k__;p__", ""),
        ] {
            assert_eq!(read(text).unwrap(), standard, "{text}");
        }
    }

    #[test]
    fn ranks_that_cannot_be_told_are_refused() {
        assert!(
            read("d__B;g__G;f__F")
                .unwrap_err()
                .contains("`f__F` out of order")
        );
        assert!(
            read("a;b;c;d;e;f;g;h;i")
                .unwrap_err()
                .contains("too many ranks")
        );
    }

    #[test]
    fn taxids_follow_their_names_whether_or_not_the_path_keeps_gaps() {
        for taxpath in ["2|1224||91347", "2|1224|91347"] {
            let placement =
                Placement::of_columns(&Rank::STANDARD, &["B", "P", "", "O"]).with_taxids(taxpath);
            assert_eq!(
                placement.into_lineage(Scheme::Standard).taxids(),
                ["2", "1224", "", "91347"]
            );
        }
    }
}
