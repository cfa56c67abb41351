//! Writes an LCA database: as JSON here, and as SQLite in [`super::sql`].

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Serialize, Serializer};

use super::build::Draft;
use super::{Names, Posting};
use crate::base::io::output::{Destination, Pending, has_suffix};
use crate::taxonomy::STANDARD_RANKS;
use crate::{Molecule, Result};

#[derive(Clone, Copy)]
pub(crate) enum Form {
    Json,
    Sql,
}

impl Form {
    /// `name`, with this form's ending unless it has one.
    pub fn complete(self, name: &Path) -> PathBuf {
        let endings: &[&str] = match self {
            Self::Json => &[".lca.json", ".lca.json.gz"],
            Self::Sql => &[".lca.sql"],
        };
        let mut path = name.as_os_str().to_owned();
        if !endings.iter().any(|ending| has_suffix(name, ending)) {
            path.push(endings[0]);
        }
        path.into()
    }

    pub fn stage(self, draft: &Draft, to: &Destination) -> Result<Pending> {
        match self {
            Self::Json => {
                let mut pending = Pending::default();
                pending.write(to, |out| write_json(out, draft))?;
                Ok(pending)
            }
            #[cfg(feature = "sqlite")]
            Self::Sql => super::sql::stage(draft, to),
            #[cfg(not(feature = "sqlite"))]
            Self::Sql => Err(crate::Error::needs_sqlite(to.path())),
        }
    }
}

/// The file. An `idx` is the number of a genome, and a `lid` that of a lineage.
#[derive(Serialize)]
struct Stored<'a> {
    version: &'a str,
    r#type: &'a str,
    license: &'a str,
    ksize: u32,
    scaled: u32,
    moltype: String,
    lid_to_lineage: Object<usize, Vec<Step<'a>>>,
    hashval_to_idx: Object<u64, Holders<'a>>,
    ident_to_name: Object<&'a str, &'a str>,
    ident_to_idx: Object<&'a str, usize>,
    idx_to_lid: Object<usize, usize>,
}

/// A JSON object that keeps its order.
struct Object<K, V>(Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Object<K, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

/// A rank, a name, and a taxid, which sourmash leaves null.
#[derive(Serialize)]
struct Step<'a>(&'a str, &'a str, Option<u32>);

/// The postings of one hash, which are stored as a list of genomes.
struct Holders<'a>(&'a [Posting]);

impl Serialize for Holders<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(|posting| posting.genome))
    }
}

fn write_json(out: impl Write, draft: &Draft) -> io::Result<()> {
    let params = draft.params();
    let postings = sorted_postings(draft);
    let mut stored = Stored {
        version: "2.1",
        r#type: "sourmash_lca",
        license: "CC0",
        // Here sourmash triples the k of skipmers too.
        ksize: params.ksize.get()
            * if params.molecule == Molecule::Dna {
                1
            } else {
                3
            },
        scaled: params.sampling.columns().0,
        moltype: params.molecule.to_string(),
        lid_to_lineage: Object(Vec::new()),
        hashval_to_idx: holders(&postings),
        ident_to_name: Object(Vec::new()),
        ident_to_idx: Object(Vec::new()),
        idx_to_lid: Object(Vec::new()),
    };
    let mut lids = HashMap::new();
    for (idx, genome) in draft.genomes.iter().enumerate() {
        let identifier = genome.identifier.as_str();
        stored
            .ident_to_name
            .0
            .push((identifier, genome.signature.name()));
        stored.ident_to_idx.0.push((identifier, idx));
        let Some(names) = genome.lineage else {
            continue;
        };
        let new_lid = lids.len();
        let lid = *lids.entry(names).or_insert(new_lid);
        if lid == new_lid {
            stored.lid_to_lineage.0.push((lid, steps(names)));
        }
        stored.idx_to_lid.0.push((idx, lid));
    }
    Ok(serde_json::to_writer(out, &stored)?)
}

fn sorted_postings(draft: &Draft) -> Vec<Posting> {
    let mut postings = Vec::new();
    for (number, genome) in draft.genomes.iter().enumerate() {
        postings.extend(Posting::all_of(genome.signature.sketch(), number));
    }
    postings.par_sort_unstable();
    postings
}

/// Hashes come genome by genome, because sourmash lists sketches in the order in which it meets them.
fn holders(postings: &[Posting]) -> Object<u64, Holders<'_>> {
    let mut entries: Vec<_> = Posting::by_hash(postings)
        .map(|run| (run[0].hash, Holders(run)))
        .collect();
    entries.par_sort_by_cached_key(|(_, Holders(run))| run[0].genome);
    Object(entries)
}

fn steps(names: &Names) -> Vec<Step<'_>> {
    let ranked = STANDARD_RANKS.into_iter().zip(names);
    ranked.map(|(rank, name)| Step(rank, name, None)).collect()
}
