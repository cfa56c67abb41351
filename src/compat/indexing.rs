//! What `index` writes, which for sourmash's sake depends on much, and how it fills that.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::sbt;
use crate::base::io::output::{Destination, Plan, has_suffix};
use crate::base::io::{input, names};
use crate::collection::edit::{Change, Uniform, copy};
use crate::collection::writer::{Target, Writer};
use crate::collection::{IfNone, Subset, indexer};
use crate::formats::signature::Record;
use crate::inputs::genomes::Search;
use crate::inputs::references::{Given, Keeping, References};
use crate::inputs::sampling::Asked;
use crate::inputs::watcher::Watcher;
use crate::taxonomy::Identifiers;
use crate::{Collection, Error, IndexBuilder, Result, Sampling, Scaled, Signature};

/// sourmash's kinds of index. Each holds sketches of one kind, without their abundances.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum IndexType {
    #[value(name = "SBT")]
    Sbt,
    Zip,
    Rocksdb,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Tree,
    OwnIndex,
    /// Whichever other the output's name stands for.
    Other,
}

pub(crate) struct Indexing<'a> {
    pub output: &'a Path,
    pub index_type: Option<IndexType>,
    /// Whether a tree is the default, as it is for sourmash.
    pub prefers_tree: bool,
    pub lineage_tables: &'a [PathBuf],
    pub scaled: Option<Scaled>,
    pub memory: usize,
    /// Keep what the output holds now.
    pub append: bool,
    /// Let conflicts in the lineage tables pass.
    pub force: bool,
}

impl Indexing<'_> {
    pub fn container(&self) -> Container {
        // Nobody who writes these means sourmash's default, whatever the program is called.
        let wants_ours = has_suffix(self.output, ".lauter") || !self.lineage_tables.is_empty();
        match self.index_type {
            Some(IndexType::Sbt) => Container::Tree,
            Some(IndexType::Rocksdb) => Container::OwnIndex,
            Some(IndexType::Zip) => Container::Other,
            None if sbt::names_tree(self.output) || (self.prefers_tree && !wants_ours) => {
                Container::Tree
            }
            None if indexer::names_index(self.output) => Container::OwnIndex,
            None => Container::Other,
        }
    }

    /// `lauter index *.sig` forgot the output, and would lose the first signature.
    pub fn would_lose_sketches(&self) -> bool {
        let keeps_content = self.append && self.container() == Container::Other;
        !keeps_content && indexer::holds_other_than_index(self.output)
    }

    /// An empty file, as `mktemp` makes, has none.
    pub fn has_content(&self) -> bool {
        input::file_size(self.output).is_some_and(|bytes| bytes > 0)
    }

    /// Puts one temporary index in place of the genomes in FASTA among `given`'s paths, if there are any.
    /// They are sketched as the databases beside them are, and as the output is if that is added to.
    pub fn sketch_genomes(
        &self,
        mut given: Given,
        plan: &Plan,
        beside: &Destination,
        watcher: &impl Watcher,
    ) -> Result<Option<References>> {
        // What is wrong with a path is for the reader of sketches to say, which --force may skip.
        let found = Search::new([], self.output).quietly().run(&given.paths);
        if !found.is_ok_and(|sources| !sources.genomes.is_empty()) {
            return Ok(None);
        }
        if self.append && self.has_content() {
            let existing = Collection::open([self.output])?;
            // Its lineages decide which of its names a genome goes by.
            if existing
                .indexes()
                .any(|(_, index)| matches!(index.taxonomy(), Ok(Some(_))))
            {
                given.lineage_tables.insert(0, self.output.into());
            }
            let own = given.sampling.choose(&existing, true)?.params;
            given.sampling = Asked {
                ksize: Some(own.ksize),
                scaled: own.sampling.scaled(),
            };
        }
        let mut references = References::open(given, &[], self.output, plan)?;
        // Sketches of every k stay.
        references.given.sampling.ksize = Some(references.sampling.params.ksize);
        references.index_genomes(Keeping::Beside(beside), watcher)?;
        if self.append && self.has_content() && !references.given.each_record {
            self.refuse_namesakes(&references)?;
        }
        Ok(Some(references))
    }

    /// Lineages go by a name's first word, so the `bin.1` of another assembly would get or replace this one's.
    fn refuse_namesakes(&self, added: &References) -> Result<()> {
        let word = |record: &Record| Identifiers::Versioned.of(&record.name).to_owned();
        let (mut words, mut md5s) = (HashSet::new(), HashSet::new());
        Subset::all(&Collection::open([self.output])?).records(|_, record| {
            words.insert((word(&record), record.params.ksize, record.params.sampling));
            md5s.insert(record.md5);
            Ok(())
        })?;
        let files: HashSet<_> = added.fasta_files().collect();
        Subset::all(&added.collection).records(|_, record| {
            let (file, name) = (Path::new(&record.filename), word(&record));
            let is_taken = words.contains(&(name.clone(), record.params.ksize, record.params.sampling));
            match is_taken && files.contains(file) && !md5s.contains(&record.md5) {
                true => Err(Error::malformed(file, format_args!("the index has another genome called `{name}`; rename this file, or index all anew"))),
                false => Ok(()),
            }
        })
    }

    /// A writer for any container but a tree, and the memory that is left for reading the `inputs`.
    pub fn start(
        &self,
        plan: &Plan,
        target: &Target,
        inputs: &Collection,
    ) -> Result<(Writer, usize)> {
        let (mut writer, memory) = match target {
            Target::File(file) if self.container() == Container::OwnIndex => {
                let mut builder = IndexBuilder::within_plan(plan, file, self.memory)?;
                self.add_lineages(&mut builder, inputs)?;
                let memory = builder.make_room_for(inputs);
                (builder.into_writer(), memory)
            }
            _ => (
                Writer::create(target)?,
                indexer::reading_memory(self.memory),
            ),
        };
        if self.append {
            writer.keep_existing()?;
        }
        Ok((writer, memory))
    }

    /// They come before the sketches, so that a bad table fails early.
    fn add_lineages(&self, builder: &mut IndexBuilder, inputs: &Collection) -> Result<()> {
        if self.append && self.output.exists() {
            builder.inherit_taxonomy(&Collection::open([self.output])?)?;
        }
        builder.inherit_taxonomy(inputs)?;
        let mut tables = self.lineage_tables.iter();
        tables.try_for_each(|table| builder.read_taxonomy(table, self.force))
    }

    /// Gives the number of sketches written. One that the output has already is not added again.
    pub fn copy(&self, inputs: &Subset, writer: &mut Writer) -> Result<usize> {
        if self.index_type.is_some() {
            let format = writer.format();
            let encode = |signature| format.encode_one(signature);
            return Uniform::default()
                .scan(inputs, self.scaled, encode, |encoded| writer.put(encoded));
        }
        let change = match self.scaled {
            Some(scaled) => Change::Downsample(Sampling::Scaled(scaled)),
            None => Change::Nothing,
        };
        if !self.append || !self.has_content() {
            return copy::changed(inputs, &change, IfNone::Fail, writer);
        }
        let mut present = HashSet::new();
        Subset::all(&Collection::open([self.output])?).records(|_, record| {
            present.insert((record.md5, record.label()));
            // A genome's name depends on the files beside it, and on the lineages that are given.
            if names::is_fasta(Path::new(&record.filename)) {
                present.insert((record.md5, record.filename));
            }
            Ok(())
        })?;
        let is_new = |signature: &Signature| {
            let names = [signature.record().label(), signature.filename().into()];
            !names
                .into_iter()
                .any(|name| present.contains(&(signature.md5(), name)))
        };
        copy::changed_if(inputs, &change, is_new, IfNone::Fail, writer)
    }
}
