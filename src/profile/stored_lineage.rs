//! A lineage in `SAMPLE.result.json`. This keeps serde out of the public type.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Lineage;
use crate::taxonomy::{Rank, STANDARD_RANKS};

#[derive(Serialize, Deserialize)]
struct Stored {
    names: Vec<String>,
    taxids: Vec<String>,
    /// The names at ranks between the standard ones, by rank.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    other_ranks: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    kingdom_taxid: String,
}

pub fn serialize<S: Serializer>(lineage: &Lineage, serializer: S) -> Result<S::Ok, S::Error> {
    let other_ranks = lineage
        .intermediates()
        .iter()
        .map(|(rank, name)| (rank.name().into(), name.clone()))
        .collect();
    Stored {
        names: lineage.names().into(),
        taxids: lineage.taxids().into(),
        other_ranks,
        kingdom_taxid: lineage.kingdom_taxid().into(),
    }
    .serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Lineage, D::Error> {
    let Stored {
        names,
        taxids,
        other_ranks,
        kingdom_taxid,
    } = Stored::deserialize(deserializer)?;
    let others = Rank::INTERMEDIATE
        .into_iter()
        .filter_map(|rank| Some((rank, other_ranks.get(rank.name())?.as_str())));
    let standard = names.iter().take(STANDARD_RANKS.len()).map(String::as_str);
    Ok(Lineage::new(standard, &taxids.join("|"))
        .with_intermediates(others)
        .with_kingdom_taxid(&kingdom_taxid))
}
