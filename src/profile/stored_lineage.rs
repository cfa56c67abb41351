//! A lineage in `SAMPLE.result.json`. This keeps serde out of the public type.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Lineage;
use crate::taxonomy::STANDARD_RANKS;

#[derive(Serialize, Deserialize)]
struct Stored {
    names: Vec<String>,
    taxids: Vec<String>,
}

pub fn serialize<S: Serializer>(lineage: &Lineage, serializer: S) -> Result<S::Ok, S::Error> {
    Stored { names: lineage.names().into(), taxids: lineage.taxids().into() }.serialize(serializer)
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Lineage, D::Error> {
    let Stored { names, taxids } = Stored::deserialize(deserializer)?;
    Ok(Lineage::new(names.iter().take(STANDARD_RANKS.len()).map(String::as_str), &taxids.join("|")))
}
