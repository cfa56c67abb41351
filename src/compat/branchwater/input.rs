//! One argument of sketches, opened and selected as the plugin does it.
//!
//! The plugin compares at one scaled. It downsamples finer sketches, and passes over coarser ones.

use std::collections::{BTreeSet, HashSet};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use rayon::prelude::*;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::base::error::shown;
use crate::base::io::format::Format;
use crate::base::io::output::Plan;
use crate::base::io::{input, text};
use crate::collection::{Anchor, Found, Locator, Selection, describe_kinds, is_rocksdb};
use crate::formats::signature::{Record, manifest};
use crate::sketch::Md5;
use crate::{Collection, Error, Ksize, Molecule, Params, Result, Sampling, Scaled, Sketch};

/// A batch ends at this many hashes once each thread has a sketch, so that memory stays bounded.
const HASHES_PER_BATCH: usize = 8 << 20;

/// The sketches that a command works on.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub ksize: Ksize,
    pub molecule: Molecule,
    /// If this is not given, the sketches decide.
    pub scaled: Option<Scaled>,
}

impl Wanted {
    pub fn at(self, scaled: Scaled) -> Self {
        Self {
            scaled: Some(scaled),
            ..self
        }
    }

    pub fn selection<'a>(self) -> Selection<'a> {
        let coarsest = self.scaled.or(Scaled::new(u32::MAX).ok());
        Selection {
            ksize: Some(self.ksize),
            molecule: Some(self.molecule),
            scaled: coarsest.map(|coarsest| Scaled::ONE..=coarsest),
            ..Selection::default()
        }
    }

    fn is_of_kind(self, kind: &Params) -> bool {
        (kind.ksize, kind.molecule) == (self.ksize, self.molecule)
    }
}

/// A sketch at the scaled of the comparison, with its record from before it was downsampled.
pub(super) struct Downsampled {
    pub record: Record,
    pub sketch: Sketch,
}

impl Downsampled {
    fn downsample(&mut self, scaled: Option<Scaled>) -> Result<()> {
        if let Some(scaled) = scaled.filter(|&scaled| Some(scaled) != self.sketch.scaled()) {
            let coarser = self.sketch.downsampled(Sampling::Scaled(scaled))?;
            self.sketch = coarser.into_owned();
        }
        Ok(())
    }

    /// Some columns have this md5, and others that of the record.
    pub fn downsampled_md5(&self) -> Md5 {
        if self.record.params.sampling == self.sketch.params().sampling {
            self.record.md5
        } else {
            Md5::of(&self.sketch)
        }
    }
}

/// One or more sketches of one kind, in memory. The lists are parallel.
pub(super) struct Loaded {
    pub records: Vec<Record>,
    pub sketches: Vec<Sketch>,
    pub scaled: Scaled,
}

pub(crate) struct Input {
    pub collection: Collection,
    path: PathBuf,
    /// If the argument is a JSON file, the number of the JSON record that holds each sketch.
    json_records: OnceLock<Vec<usize>>,
}

impl Input {
    /// Files in a path list or a manifest that cannot be read are skipped, with a warning.
    pub fn open(path: &Path, plan: &Plan) -> Result<Self> {
        Self::open_with(path, true, plan)
    }

    /// Every file must be readable.
    pub fn open_whole(path: &Path, plan: &Plan) -> Result<Self> {
        Self::open_with(path, false, plan)
    }

    fn open_with(path: &Path, skip_unreadable: bool, plan: &Plan) -> Result<Self> {
        plan.reads([path])?;
        if path.is_dir() && !is_rocksdb(path) {
            let cause = "this is a folder; give a zip, a manifest or a list of paths";
            return Err(Error::malformed(path, cause));
        }
        let is_plain_text = Format::of_file(path) == Some(Format::Unknown);
        let is_manifest = || input::head(path).is_some_and(|head| manifest::is_csv(&head));
        // A collection knows a list by its first file, and here that one may be missing too.
        let paths = if is_plain_text && !is_manifest() {
            let mut listed = text::read_path_list(path)?;
            let mut seen = HashSet::new();
            listed.retain(|path| seen.insert(path.clone()));
            listed
        } else {
            vec![path.into()]
        };
        plan.reads(&paths)?;
        let force = is_plain_text && skip_unreadable;
        let collection = Collection::open_from(paths, force, Anchor::WorkingFolder)?;
        plan.reads(collection.files())?;
        Ok(Self {
            collection,
            path: path.into(),
            json_records: OnceLock::new(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the argument itself is an index, against which the plugin has other rules and columns.
    pub(super) fn is_index(&self) -> bool {
        self.collection.indexes().any(|(path, _)| path == self.path)
    }

    /// The values of scaled that the wanted sketches have. It is an error if there is no such sketch.
    pub fn scaleds(&self, wanted: Wanted) -> Result<BTreeSet<Scaled>> {
        let kinds = self.kinds()?;
        let of_kind = kinds.iter().filter(|kind| wanted.is_of_kind(kind));
        let scaleds: BTreeSet<_> = of_kind
            .filter_map(|kind| kind.sampling.scaled())
            .filter(|&scaled| wanted.scaled.is_none_or(|coarsest| scaled <= coarsest))
            .collect();
        self.review(wanted, &kinds, !scaleds.is_empty())?;
        Ok(scaleds)
    }

    /// The scaled that was asked for, or else the coarsest among the wanted sketches.
    pub(super) fn common_scaled(&self, wanted: Wanted) -> Result<Scaled> {
        let coarsest = self.scaleds(wanted)?.pop_last();
        Ok(wanted.scaled.or(coarsest).unwrap_or(Scaled::ONE))
    }

    fn kinds(&self) -> Result<BTreeSet<Params>> {
        let mut kinds = BTreeSet::new();
        if self.is_index() {
            let indexes = self.collection.indexes();
            kinds.extend(indexes.flat_map(|(_, index)| index.kinds()));
            return Ok(kinds);
        }
        let note = |_: &_, record: Record| {
            kinds.insert(record.params);
            Ok(())
        };
        self.collection
            .records(&Selection::default(), false, note)?;
        Ok(kinds)
    }

    /// Fails if no sketch was selected, and warns of those that were left out for their sampling.
    fn review(&self, wanted: Wanted, kinds: &BTreeSet<Params>, any_selected: bool) -> Result<()> {
        let path = shown(&self.path);
        let limit = match wanted.scaled {
            Some(scaled) => format!("a scaled of at most {scaled}"),
            None => "a scaled".into(),
        };
        if !any_selected {
            return Err(Error::invalid(format_args!(
                "{path}: no sketch is {} with k={} and {limit}; there is {}",
                wanted.molecule,
                wanted.ksize,
                describe_kinds(kinds)
            )));
        }
        let fits = |scaled| wanted.scaled.is_none_or(|coarsest| scaled <= coarsest);
        let mut left_out = kinds.clone();
        left_out
            .retain(|kind| wanted.is_of_kind(kind) && !kind.sampling.scaled().is_some_and(fits));
        if !left_out.is_empty() {
            let kinds = describe_kinds(&left_out);
            log::warn!("{path}: sketches need {limit}, so those with {kinds} are skipped");
        }
        Ok(())
    }

    /// Hands over the wanted sketches in order, at most `most` at a time. They must all have one
    /// seed, which is that of `like` if it is given.
    pub(super) fn batches(
        &self,
        wanted: Wanted,
        like: Option<&Record>,
        most: usize,
        mut sink: impl FnMut(Vec<Downsampled>) -> Result<()>,
    ) -> Result<()> {
        let member = |Found { signature, .. }| {
            let mut member = Downsampled {
                record: signature.record(),
                sketch: signature.into_sketch(),
            };
            member.downsample(wanted.scaled).map(|()| member)
        };
        let mut like = like.cloned();
        let mut batch = Vec::new();
        let mut hashes = 0;
        let census = self
            .collection
            .scan(&wanted.selection(), member, |member| {
                let like = like.get_or_insert_with(|| member.record.clone());
                if like.params.seed != member.record.params.seed {
                    return Err(like.incompatible_with(&member.record));
                }
                let is_heavy =
                    hashes >= HASHES_PER_BATCH && batch.len() >= rayon::current_num_threads();
                if batch.len() == most || is_heavy {
                    hashes = 0;
                    sink(std::mem::take(&mut batch))?;
                }
                hashes += member.sketch.len();
                batch.push(member);
                Ok(())
            })?;
        self.review(wanted, &census.kinds(), !batch.is_empty())?;
        sink(batch)
    }

    /// All wanted sketches.
    pub(super) fn members(
        &self,
        wanted: Wanted,
        like: Option<&Record>,
    ) -> Result<Vec<Downsampled>> {
        let mut members = Vec::new();
        self.batches(wanted, like, usize::MAX, |batch| {
            members.extend(batch);
            Ok(())
        })?;
        Ok(members)
    }

    /// All wanted sketches, at the scaled that was asked for or else the coarsest among them.
    pub(super) fn load(&self, wanted: Wanted) -> Result<Loaded> {
        let mut members = self.members(wanted, None)?;
        let scaleds = members.iter().filter_map(|member| member.sketch.scaled());
        let scaled = scaleds.fold(Scaled::ONE, Scaled::max);
        members
            .par_iter_mut()
            .try_for_each(|member| member.downsample(Some(scaled)))?;
        let (records, sketches) = members
            .into_iter()
            .map(|member| (member.record, member.sketch))
            .unzip();
        Ok(Loaded {
            records,
            sketches,
            scaled,
        })
    }

    /// Where a sketch is, in the plugin's words: its member of a zip, its listed file, or the
    /// number of its record if the argument is itself a JSON file.
    pub(super) fn location(&self, locator: Locator) -> String {
        let member = self.collection.member(locator);
        let path = &self.collection.source(locator).path;
        if !member.is_empty() {
            return member;
        }
        if *path == self.path {
            let numbers = self.json_records.get_or_init(|| json_records(path));
            if let Some(number) = numbers.get(locator.ordinal) {
                return number.to_string();
            }
        }
        path.to_string_lossy().into()
    }
}

/// For each sketch in a JSON file, the number of its record. Any other file gives nothing.
fn json_records(path: &Path) -> Vec<usize> {
    #[derive(Deserialize)]
    struct JsonRecord {
        signatures: Vec<IgnoredAny>,
    }

    // A pipe has been read already.
    let file = input::file_size(path).and_then(|_| input::open(path).ok());
    let parsed = file.and_then(|file| serde_json::from_reader(BufReader::new(file)).ok());
    let records: Vec<JsonRecord> = parsed.unwrap_or_default();
    let numbered = records.iter().enumerate();
    numbered
        .flat_map(|(number, record)| record.signatures.iter().map(move |_| number))
        .collect()
}
