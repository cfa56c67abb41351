//! The ranks that lauter knows, how a name shows its rank, and the systems of ranks that reports follow.

/// Every rank, from the top: the ICTV's fifteen, with NCBI's highest and lowest around them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Rank {
    Superkingdom,
    Realm,
    Subrealm,
    Kingdom,
    Subkingdom,
    Phylum,
    Subphylum,
    Class,
    Subclass,
    Order,
    Suborder,
    Family,
    Subfamily,
    Genus,
    Subgenus,
    Species,
    Strain,
}

use Rank::*;

pub(crate) const STANDARD_RANKS: [&str; 8] = [
    "superkingdom",
    "phylum",
    "class",
    "order",
    "family",
    "genus",
    "species",
    "strain",
];
/// The position of species among the standard ranks.
pub(crate) const SPECIES: usize = 6;

/// The endings that the ICTV's code prescribes for the names of each rank above genus.
const VIRAL_ENDINGS: [(&str, Rank); 11] = [
    ("viria", Realm),
    ("virae", Kingdom),
    ("virites", Subkingdom),
    ("viricota", Phylum),
    ("viricotina", Subphylum),
    ("viricetes", Class),
    ("viricetidae", Subclass),
    ("virales", Order),
    ("virineae", Suborder),
    ("viridae", Family),
    ("virinae", Subfamily),
];

/// NCBI's kingdoms of eukaryotes. Those of bacteria and archaea end in `-ati`.
const KINGDOMS: [&str; 3] = ["Fungi", "Metazoa", "Viridiplantae"];

impl Rank {
    #[rustfmt::skip]
    pub const ALL: [Self; 17] = [
        Superkingdom, Realm, Subrealm, Kingdom, Subkingdom, Phylum, Subphylum, Class, Subclass, Order, Suborder,
        Family, Subfamily, Genus, Subgenus, Species, Strain,
    ];
    pub const STANDARD: [Self; 8] = [
        Superkingdom,
        Phylum,
        Class,
        Order,
        Family,
        Genus,
        Species,
        Strain,
    ];
    /// The ranks that lie between the standard ones.
    pub const INTERMEDIATE: [Self; 9] = [
        Realm, Subrealm, Kingdom, Subkingdom, Subphylum, Subclass, Suborder, Subfamily, Subgenus,
    ];

    pub fn name(self) -> &'static str {
        #[rustfmt::skip]
        const NAMES: [&str; 17] = [
            "superkingdom", "realm", "subrealm", "kingdom", "subkingdom", "phylum", "subphylum", "class", "subclass",
            "order", "suborder", "family", "subfamily", "genus", "subgenus", "species", "strain",
        ];
        NAMES[self as usize]
    }

    /// The rank of a name such as `g__Vibrio`, as GTDB, Greengenes, MetaPhlAn and IMG/VR write them.
    pub(super) fn of_prefix(name: &str) -> Option<Self> {
        Some(match name.split_once("__")?.0 {
            "d" | "sk" => Superkingdom,
            "r" => Realm,
            "k" => Kingdom,
            "p" => Phylum,
            "c" => Class,
            "sc" => Subclass,
            "o" => Order,
            "so" => Suborder,
            "f" => Family,
            "sf" => Subfamily,
            "g" => Genus,
            "sg" => Subgenus,
            "s" => Species,
            "t" => Strain,
            _ => return None,
        })
    }

    /// The rank of a viral taxon such as `Caudoviricetes`. `unclassified Caudoviricetes` has none.
    pub(super) fn of_ending(name: &str) -> Option<Self> {
        let found = VIRAL_ENDINGS
            .iter()
            .find(|(ending, _)| name.ends_with(ending) && !name.contains(' '));
        found.map(|&(_, rank)| rank)
    }

    /// Whether a name that follows a domain is a kingdom, and so not yet the phylum.
    pub(super) fn is_kingdom(name: &str) -> bool {
        KINGDOMS.contains(&name) || (name.ends_with("ati") && !name.contains(' '))
    }
}

/// `Vibrio` for `g__Vibrio`, and for `Vibrio`.
pub(crate) fn without_rank_prefix(name: &str) -> &str {
    match name.split_once("__") {
        Some((_, bare)) if Rank::of_prefix(name).is_some() => bare,
        _ => name,
    }
}

/// The ranks that a lineage's names stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Scheme {
    /// NCBI's and GTDB's ranks. Viruses are placed in them too, so that one profile holds both.
    #[default]
    Standard,
    /// Life Identification Numbers, whose ranks are positions.
    Lin,
    /// The ranks of virus taxonomy, and below them the virus's name.
    Ictv,
}

impl Scheme {
    /// The rank at each position. LINs have none.
    pub(super) fn positions(self) -> &'static [Rank] {
        match self {
            Self::Standard => &Rank::STANDARD,
            Self::Lin => &[],
            Self::Ictv => &Rank::ALL[1..],
        }
    }

    /// `depth` is the length of the longest lineage, which only LINs need.
    pub fn ranks(self, depth: usize) -> Vec<String> {
        let name = |&rank: &Rank| {
            if (self, rank) == (Self::Ictv, Strain) {
                "name"
            } else {
                rank.name()
            }
        };
        match self {
            Self::Lin => (0..depth).map(|position| position.to_string()).collect(),
            _ => self
                .positions()
                .iter()
                .map(name)
                .map(String::from)
                .collect(),
        }
    }
}
