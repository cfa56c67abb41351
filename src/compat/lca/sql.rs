//! An LCA database in SQLite: the tables of a `.sqldb` and of a taxonomy in one file. Nothing
//! links the two but a sketch's name.

use std::collections::HashMap;
use std::path::Path;

use super::build::Draft;
use crate::base::error::InFile;
use crate::base::hint::Hint;
use crate::base::io::output::{Destination, Pending};
use crate::base::io::sqlite;
use crate::collection::writer::sqlite::SqliteWriter;
use crate::formats::signature::manifest::{ident, unversioned};
use crate::taxonomy::sqlite as table;
use crate::{Error, Result};

/// The identifiers under which sourmash looks for the lineage of a sketch, in order.
fn identifiers(name: &str) -> [&str; 2] {
    [ident(name), unversioned(name)]
}

pub(super) fn stage(draft: &Draft, to: &Destination) -> Result<Pending> {
    let path = to.path();
    let mut writer = SqliteWriter::create(to)?;
    let mut lineages = Vec::new();
    let mut unreachable = 0;
    for genome in &draft.genomes {
        if !genome.signature.sketch().is_empty() {
            writer.add(path, &genome.signature)?;
        }
        if let Some(names) = genome.lineage {
            let identifier = genome.identifier.as_str();
            lineages.push((identifier, names));
            unreachable += usize::from(!identifiers(genome.signature.name()).contains(&identifier));
        }
    }
    if unreachable > 0 {
        log::warn!(
            "in SQLite a lineage is found by the first word of a sketch's name, so {unreachable} will not be found{}",
            Hint::LcaIdentifiers
        );
    }
    table::add_to(writer.database(), lineages).in_file(path)?;
    writer.finish(path)
}

/// The lineages of a database, by identifier.
pub(super) struct Lineages(HashMap<String, Vec<String>>);

impl Lineages {
    pub fn read(path: &Path) -> Result<Self> {
        let database = sqlite::open(path)?;
        if !sqlite::has_table(&database, table::NAME).in_file(path)? {
            return Err(Error::malformed(
                path,
                "this SQLite database has no lineages, so it is no LCA database",
            ));
        }
        let mut lineages = HashMap::new();
        let add = |identifier: &str, names: &[String]| {
            drop(lineages.insert(identifier.into(), names.to_vec()))
        };
        table::for_each_row(&database, add).in_file(path)?;
        Ok(Self(lineages))
    }

    /// The lineage of the sketch with this name, which is empty if it has none.
    pub fn of(&self, name: &str) -> Vec<String> {
        let found = identifiers(name)
            .into_iter()
            .find_map(|identifier| self.0.get(identifier));
        found.cloned().unwrap_or_default()
    }
}
