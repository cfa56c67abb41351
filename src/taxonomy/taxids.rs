//! A taxid for every taxon. One that the table lacks is made up from the lineage's text, so that
//! tools can join samples by it.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::{Lineage, Rank, SPECIES, Taxonomy};

/// Made-up taxids lie between this and twice this: far above NCBI's, and within 32 signed bits.
const FIRST_MADE_UP: u32 = 1 << 30;
/// The position of that rank in Kraken's lineages.
const KINGDOM: usize = 1;

/// The taxids that a taxon with these `names` may be given, in order.
pub(crate) fn made_up(names: &[String]) -> impl Iterator<Item = u32> + use<> {
    let hash = crc32fast::hash(names.join(";").as_bytes());
    (0..).map(move |step| FIRST_MADE_UP + hash.wrapping_add(step) % FIRST_MADE_UP)
}

/// The taxa of a taxonomy whose first choice is another's. Among GTDB's there are about ten.
#[derive(Clone, Debug)]
pub(super) struct Displaced(HashMap<Vec<String>, u32>);

impl Displaced {
    /// Of the taxa that want one taxid, the first by name keeps it.
    fn among(lineages: &[Lineage]) -> Self {
        let mut holders = HashMap::<u32, &[String]>::new();
        let mut losers = Vec::new();
        for lineage in lineages {
            let ranks = (0..lineage.names().len()).rev();
            for names in ranks.filter_map(|rank| lineage.names_to(rank)) {
                match holders.entry(made_up(names).next().unwrap_or_default()) {
                    Entry::Vacant(free) => drop(free.insert(names)),
                    // Its ancestors have been seen too.
                    Entry::Occupied(held) if *held.get() == names => break,
                    Entry::Occupied(mut held) => {
                        let rival = *held.get();
                        losers.push(rival.max(names));
                        held.insert(rival.min(names));
                    }
                }
            }
        }
        losers.sort_unstable();
        losers.dedup();
        let settle = |names| {
            let free = made_up(names).find(|taxid| !holders.contains_key(taxid));
            let taxid = free.expect("there are fewer taxa than taxids");
            holders.insert(taxid, names);
            (names.to_vec(), taxid)
        };
        Self(losers.into_iter().map(settle).collect())
    }
}

impl Taxonomy {
    /// The taxid of a lineage's ancestor at `rank`, if it has a name there. No other taxon of the
    /// taxonomy has a made-up one too.
    pub(crate) fn taxid(&self, lineage: &Lineage, rank: usize) -> Option<u32> {
        let names = lineage.names_to(rank)?;
        let given = lineage
            .taxids()
            .get(rank)
            .and_then(|taxid| taxid.parse().ok());
        given.or_else(|| {
            let displaced = self
                .displaced
                .get_or_init(|| Displaced::among(&self.lineages));
            displaced.0.get(names).copied().or(made_up(names).next())
        })
    }

    /// The lineage with a taxid for each of its names.
    pub(crate) fn numbered(&self, lineage: &Lineage) -> Lineage {
        let taxids = (0..lineage.names().len()).map(|rank| self.taxid(lineage, rank));
        let texts = taxids.map(|taxid| taxid.map(|taxid| taxid.to_string()).unwrap_or_default());
        lineage.clone().with_taxids(texts.collect())
    }

    /// A lineage in the standard ranks with the kingdom among them, and with a taxid at each. Kraken knows no genomes, so a
    /// `genome` without a lineage stands as a species of its own.
    pub(crate) fn kraken_lineage(&self, lineage: &Lineage, genome: &str) -> Lineage {
        let as_species = Lineage::new([""; SPECIES].into_iter().chain([genome]), "");
        let numbered = self.numbered(lineage.rank().map_or(&as_species, |_| lineage));
        let (mut names, mut taxids) = (numbered.names().to_vec(), numbered.taxids().to_vec());
        if names.len() > KINGDOM {
            let (name, taxid) = kingdom(lineage).unwrap_or_default();
            names.insert(KINGDOM, name);
            taxids.insert(KINGDOM, taxid);
        }
        Lineage::new(names.iter().map(String::as_str), &taxids.join("|"))
    }
}

/// A made-up taxid among NCBI's would stop the tools that look each one up, so there the kingdom is left out.
fn kingdom(lineage: &Lineage) -> Option<(String, String)> {
    let name = Some(lineage.name_of(Rank::Kingdom)).filter(|name| !name.is_empty())?;
    let taxid = match (lineage.kingdom_taxid(), lineage.taxids()) {
        ("", []) => made_up(&[lineage.name_at(0), "kingdom", name].map(String::from))
            .next()?
            .to_string(),
        ("", _) => return None,
        (given, _) => given.into(),
    };
    Some((name.into(), taxid))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_species_whose_texts_hash_alike_get_two_taxids_in_either_order() {
        let family = "d__Bacteria;p__Bacillota;c__Clostridia;o__Lachnospirales;f__Lachnospiraceae";
        let [one, other] = [
            "g__CAG-65;s__CAG-65 sp900018884",
            "g__CAG-480;s__CAG-480 sp900093077",
        ]
        .map(|rest| Lineage::new(format!("{family};{rest}").split(';'), ""));
        assert_eq!(made_up(one.names()).next(), made_up(other.names()).next());
        let taxids = |lineages: [&Lineage; 2]| {
            let taxonomy = Taxonomy {
                lineages: lineages.map(Lineage::clone).into(),
                ..Taxonomy::default()
            };
            [&one, &other].map(|lineage| taxonomy.taxid(lineage, 6).unwrap())
        };
        let [first, second] = taxids([&one, &other]);
        assert_ne!(first, second);
        assert_eq!(taxids([&other, &one]), [first, second]);
    }
}
