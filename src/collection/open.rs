//! Recognises a container by its content, and expands directories and lists into files.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::containers::{self, Container, JsonFile, Zip, sbt};
use super::{Collection, Picklist, Selection, Source};
use crate::base::compression::{self, gzip};
use crate::base::error::{InFile, tolerate};
use crate::base::hint::Hint;
use crate::base::io::format::{CONTAINER_MAGIC, Format};
use crate::base::io::names::has_signature_name;
use crate::base::io::output::{Hidden, has_suffix};
use crate::base::io::{input, names, text, unicode};
use crate::base::stream;
use crate::formats::index::Index;
use crate::formats::signature::{Record, manifest};
use crate::{Error, Result};

/// How deep lists may refer to other lists.
pub(crate) const MAX_NESTING: usize = 4;
/// How much text is looked at to tell what it is. Linux's longest path has this length.
const TEXT_HEAD: usize = 4096;

/// The endings that the name of a database may leave out, in the order in which they are tried.
const DATABASE_ENDINGS: [&str; 4] = [".sbt.zip", ".sbt.json", ".lca.json", ".lca.json.gz"];

/// An absolute path with `..` resolved as text. Symbolic links stay.
pub(crate) fn absolute(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => drop(resolved.pop()),
            other => resolved.push(other),
        }
    }
    resolved
}

/// The database that `path` names without its ending, if there is nothing at `path` itself.
fn with_database_ending(path: &Path) -> Option<PathBuf> {
    if input::is_standard(path) || path.exists() {
        return None;
    }
    let with_ending = |ending| {
        let mut name = path.as_os_str().to_owned();
        name.push(ending);
        PathBuf::from(name)
    };
    let mut candidates = DATABASE_ENDINGS.into_iter().map(with_ending);
    candidates.find(|file| file.is_file())
}

pub(crate) fn is_rocksdb(folder: &Path) -> bool {
    folder.join("CURRENT").is_file() && folder.join("IDENTITY").is_file()
}

/// Where a relative path in a standalone manifest starts.
#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    /// In the manifest's folder, as for sourmash.
    Manifest,
    /// In the working folder if the file is there, as for sourmash's branchwater plugin.
    WorkingFolder,
}

impl Collection {
    /// With `force`, every file in a directory or zip is tried, and unreadable ones are skipped.
    pub(crate) fn open_with(arguments: Vec<PathBuf>, force: bool) -> Result<Self> {
        Self::open_from(arguments, force, Anchor::Manifest)
    }

    /// Like [`Collection::open_with`], with a choice of where the paths in a manifest start.
    pub(crate) fn open_from(arguments: Vec<PathBuf>, force: bool, anchor: Anchor) -> Result<Self> {
        let open = |(argument, path): (usize, &PathBuf)| {
            Opener {
                argument,
                force,
                anchor,
                depth: 0,
            }
            .open_or_skip(path)
        };
        let opened: Vec<_> = arguments.par_iter().enumerate().map(open).collect();
        Ok(Self::new(arguments, joined(opened)?, force))
    }
}

/// Joins lists in order, so that the error reported is always the first.
fn joined(lists: Vec<Result<Vec<Source>>>) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for list in lists {
        sources.extend(list?);
    }
    Ok(sources)
}

/// FASTA files in a folder are not read. That is no surprise where a signature is named after one,
/// as `a.fa.sig` or `a.sig` is after `a.fa`.
fn warn_of_unsketched(mut genomes: Vec<PathBuf>, signatures: &[Source]) {
    if genomes.is_empty() {
        return;
    }
    let stems: HashSet<_> = signatures
        .iter()
        .map(|source| names::stem(&source.path))
        .collect();
    genomes.retain(|genome| !stems.contains(&names::stem(genome)));
    if !genomes.is_empty() {
        log::warn!(
            "only the signatures in a folder are read, not its FASTA files ({}){}",
            names::some_of(&genomes),
            Hint::SketchUnreadGenomes
        );
    }
}

/// Notes `file` in each of `sources` that is another file.
fn reached_through(file: &Path, mut sources: Vec<Source>) -> Vec<Source> {
    let file = Arc::<Path>::from(file);
    for source in sources.iter_mut().filter(|source| source.path != *file) {
        source.other_files.push(Arc::clone(&file));
    }
    sources
}

/// The likeliest mistake is a list whose paths do not hold in this folder, so the first is shown.
fn unrecognised(path: &Path, head: &[u8]) -> Error {
    let head = String::from_utf8_lossy(head);
    let line = head.lines().next().unwrap_or_default();
    let cause = format!(
        "this is not a signature file or a database, nor a list of them: there is no file `{line:.80}`"
    );
    Error::malformed(path, cause)
}

/// Opens one argument, and all that it leads to.
#[derive(Clone, Copy)]
struct Opener {
    /// Which of the collection's arguments this is.
    argument: usize,
    force: bool,
    anchor: Anchor,
    /// How many lists and manifests lie between the argument and the file in hand.
    depth: usize,
}

impl Opener {
    fn source(self, path: &Path, container: impl Container + 'static) -> Vec<Source> {
        vec![Source {
            argument: self.argument,
            path: path.into(),
            container: Box::new(container),
            only: None,
            spool: None,
            other_files: Vec::new(),
        }]
    }

    fn open_or_skip(self, path: &Path) -> Result<Vec<Source>> {
        tolerate(self.force, self.open(path)).map(Option::unwrap_or_default)
    }

    fn open(self, path: &Path) -> Result<Vec<Source>> {
        if path.is_dir() {
            return self.directory(path);
        }
        if input::file_size(path).is_some() {
            return self
                .file(path, path)
                .map(|sources| reached_through(path, sources));
        }
        if let Some(file) = with_database_ending(path) {
            let mut sources = self.file(path, &file)?;
            for source in &mut sources {
                source.other_files.push(file.as_path().into());
            }
            return Ok(sources);
        }
        // A pipe can be read only once, and most containers need more than that.
        let mut pipe = input::open_raw(path)?;
        let folder = std::env::temp_dir();
        let (mut copy, spool) = Hidden::create_in(&folder).in_file(&folder)?;
        io::copy(&mut pipe, &mut copy).in_file(path)?;
        let mut sources = self.file(path, spool.path())?;
        // The source keeps the copy alive. A list or a manifest has been read in full by now.
        if let [source] = &mut sources[..] {
            source.spool.get_or_insert(spool);
        }
        Ok(sources)
    }

    /// `path` is the name that the user knows, and `disk` is where the bytes are.
    fn file(self, path: &Path, disk: &Path) -> Result<Vec<Source>> {
        let open = || File::open(disk).in_file(path);
        let (stored, whole) = stream::peek(open()?, CONTAINER_MAGIC).in_file(path)?;
        let format = Format::of(&stored);
        if format == Format::Zip {
            Ok(self.source(path, Zip::open(path, disk, self.force)?))
        } else if format == Format::Index || has_suffix(path, ".lauter") {
            Ok(self.source(path, Index::open(path, &open()?)?))
        } else if format == Format::Sqlite {
            self.sqlite(path, disk)
        } else if has_signature_name(path) && stored.starts_with(&gzip::MAGIC) {
            // Looking inside would mean inflating every file twice.
            Ok(self.source(path, JsonFile::new(path, disk, None)))
        } else {
            let text = compression::decompressed(whole).and_then(unicode::decoded);
            self.text_file(path, disk, text.in_file(path)?)
        }
    }

    /// A list of paths, a database in JSON, a manifest, or signatures.
    fn text_file(self, path: &Path, disk: &Path, text: impl Read) -> Result<Vec<Source>> {
        let (head, whole) = stream::peek(text, TEXT_HEAD).in_file(path)?;
        let format = Format::of(&head);
        // A path may start with any character, so a list is tried first.
        if text::first_line_exists(&head) {
            self.path_list(path, disk)
        } else if format == Format::JsonObject
            || has_suffix(path, ".sbt.json")
            || has_suffix(disk, ".sbt.json")
        {
            let stored_size = input::file_size(disk).unwrap_or(0);
            let json = containers::read_bounded(whole, stored_size).in_file(path)?;
            self.json_database(path, &json)
        } else if format != Format::JsonList && manifest::is_csv(&head) {
            self.manifest(path, manifest::parse_csv(path, text::read(disk)?)?)
        } else if format == Format::Unknown {
            Err(unrecognised(path, &head))
        } else {
            // The JSON reader explains what is wrong with anything else that is recognisable.
            Ok(self.source(path, JsonFile::new(path, disk, None)))
        }
    }

    fn directory(self, path: &Path) -> Result<Vec<Source>> {
        if is_rocksdb(path) {
            let cause = format!(
                "lauter cannot read a RocksDB index. Convert it with `sourmash sig cat DATABASE -o db.zip`, \
                         or use the zip that it was built from{}",
                Hint::IndexConvertedZip
            );
            return Err(Error::malformed(path, cause));
        }
        // Files come before folders, as in sourmash; unlike there, folders are sorted too.
        let order =
            |entry: &walkdir::DirEntry| (entry.file_type().is_dir(), entry.file_name().to_owned());
        let mut sources = Vec::new();
        let mut genomes = Vec::new();
        for entry in walkdir::WalkDir::new(path).sort_by_key(order) {
            let file = entry
                .map_err(|error| Error::malformed(path, error))?
                .into_path();
            if file.is_dir() {
                continue;
            }
            if self.force || has_signature_name(&file) {
                sources.extend(self.source(&file, JsonFile::new(&file, &file, None)));
            } else if names::is_fasta(&file) && !names::is_hidden(&file) {
                genomes.push(file);
            }
        }
        if sources.is_empty() {
            let mut cause = String::from("the directory has no files that end in .sig or .sig.gz");
            if !genomes.is_empty() {
                cause += &Hint::SketchFolder.to_string();
            }
            return Err(Error::malformed(path, cause));
        }
        warn_of_unsketched(genomes, &sources);
        Ok(sources)
    }

    /// The opener for what `path` lists. The limit is what ends a list that names itself.
    fn nested(self, path: &Path) -> Result<Self> {
        if self.depth == MAX_NESTING {
            let cause =
                format!("lists and manifests refer to one another more than {MAX_NESTING} deep");
            return Err(Error::malformed(path, cause));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..self
        })
    }

    fn path_list(self, path: &Path, disk: &Path) -> Result<Vec<Source>> {
        let inner = self.nested(path)?;
        let mut paths = text::read_path_list(disk)?;
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(path.clone()));
        let opened = paths.par_iter().map(|path| inner.open_or_skip(path));
        joined(opened.collect())
    }

    /// An LCA database, or an SBT whose leaves are files beside it.
    fn json_database(self, path: &Path, json: &[u8]) -> Result<Vec<Source>> {
        if let Some(database) = containers::lca::parse(path, json)? {
            return Ok(self.source(path, database));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let tree = sbt::Tree::parse(json).in_file(path)?;
        let leaves = tree.files.iter().map(|leaf| folder.join(leaf).into());
        let other_files = leaves.collect();
        let mut sources = self.source(path, sbt::Unpacked::new(tree, folder));
        sources[0].other_files = other_files;
        Ok(sources)
    }

    /// Sketches, or without their table of hashes a manifest.
    #[cfg(feature = "sqlite")]
    fn sqlite(self, path: &Path, disk: &Path) -> Result<Vec<Source>> {
        use super::containers::SqliteSketches;
        use crate::base::io::sqlite;

        let database = sqlite::open(disk)?;
        let has = |table| sqlite::has_table(&database, table).in_file(path);
        if !has("sourmash_sketches")? {
            return Err(Error::malformed(
                path,
                "this SQLite database holds no sketches",
            ));
        }
        let rows = manifest::read_sql(path, &database)?;
        if has("sourmash_hashes")? {
            return Ok(self.source(path, SqliteSketches::new(path, disk, database, rows)?));
        }
        self.manifest(path, rows.into_iter().map(|(_, record)| record).collect())
    }

    #[cfg(not(feature = "sqlite"))]
    fn sqlite(self, path: &Path, _disk: &Path) -> Result<Vec<Source>> {
        Err(Error::needs_sqlite(path))
    }

    /// The files that a standalone manifest points to, each limited to the sketches that it lists.
    fn manifest(self, path: &Path, records: Vec<Record>) -> Result<Vec<Source>> {
        let inner = self.nested(path)?;
        let opened = containers::by_location(records)
            .into_par_iter()
            .map(|records| {
                tolerate(self.force, inner.listed_file(path, records))
                    .map(Option::unwrap_or_default)
            });
        joined(opened.collect())
    }

    /// The file that all of `records` point to, limited to them.
    fn listed_file(self, manifest: &Path, mut records: Vec<Record>) -> Result<Vec<Source>> {
        let folder = manifest.parent().unwrap_or(Path::new(""));
        let location = Path::new(&records[0].location);
        let target = match self.anchor {
            Anchor::WorkingFolder if location.exists() => location.into(),
            _ => folder.join(location),
        };
        if has_signature_name(&target) && !target.is_dir() {
            // The records stand in for the file until it is read, so selecting need not open it.
            for record in &mut records {
                record.location.clear();
            }
            return Ok(self.source(&target, JsonFile::new(&target, &target, Some(records))));
        }

        let mut present = Collection::new(Vec::new(), self.open(&target)?, self.force);
        let listed = Picklist::of(&records);
        let selection = Selection {
            picklist: Some(&listed),
            ..Selection::default()
        };
        // A picklist notes what it has matched, which is all that this pass is for.
        present.records(&selection, false, |_, _| Ok(()))?;
        if let Some(missing) = listed.unmatched().first() {
            let cause = format!("`{missing}` is listed, but is not in {}", target.display());
            return Err(Error::malformed(manifest, cause));
        }
        present.limit_to(&records);
        Ok(present.sources)
    }
}
