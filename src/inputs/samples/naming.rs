//! Which sample a file in a run's folder belongs to, by the names that instruments give their files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex::Regex;

use super::{Lane, folder, mates};
use crate::base::io::names::stem;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// bcl2fastq's and BCL Convert's: the sample, its row in the sheet, the lane, the read and the chunk.
static ILLUMINA: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^(.+)_(S\d+)(?:_L\d{3})?_([RI])\d_\d{3}$"));
/// The lane in other providers' names, such as `gut_L1` or `gut_L002`.
static LANE: LazyLock<Regex> = LazyLock::new(|| pattern(r"_L(00)?[1-8]$"));
/// The chunks of MinKNOW, such as `FAX00001_pass_0a1b2c3d_4e5f6a7b_17`, and of Guppy.
static CHUNK: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^fastq_runid_|^[A-Z]{3}\d{5}_(.+_)?[0-9a-f]{8}_\d+$"));
static BARCODE: LazyLock<Regex> = LazyLock::new(|| pattern(r"^barcode\d+$"));
/// Where a nanopore run keeps the reads that passed its filter.
const PASSED: [&str; 3] = ["fastq_pass", "bam_pass", "pass"];

pub(super) fn is_barcode(folder: &Path) -> bool {
    BARCODE.is_match(&stem(folder))
}

/// Why a file or folder of a run is no sample's, if it is not.
pub(super) fn reason_to_leave_out(path: &Path) -> Option<&'static str> {
    let name = stem(path);
    let is_index = ILLUMINA
        .captures(&name)
        .is_some_and(|parts| &parts[3] == "I");
    if name.starts_with("Undetermined") || name == "unclassified" || name.ends_with("_unclassified")
    {
        Some("reads without a barcode")
    } else if path.is_dir() && ["fail", "skip"].contains(&name.rsplit('_').next()?) {
        Some("reads that failed the instrument's filter")
    } else {
        is_index.then_some("index reads")
    }
}

/// Files of one origin are one sample.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Origin {
    name: String,
    /// Illumina's `S7`. Two projects of one run may both have a `Blank`.
    row: String,
    /// Within the run. Two runs may both have a `barcode01`.
    folder: PathBuf,
}

impl Origin {
    pub fn of_all(lanes: &[Lane], run: &Path) -> Vec<Self> {
        let mut origins = Vec::from_iter(lanes.iter().map(|&lane| Self::of(lane, run)));
        // BaseSpace gives each lane a folder. Only files of the very same name cannot be one sample's.
        let mut seen = HashSet::new();
        if lanes.iter().all(|lane| seen.insert(lane.first.file_name())) {
            let numbered = origins.iter_mut().filter(|origin| !origin.row.is_empty());
            numbered.for_each(|origin| origin.folder.clear());
        }
        origins
    }

    fn of(Lane { first, second }: Lane, run: &Path) -> Self {
        let (file, folder) = (stem(first), first.parent().unwrap_or(run));
        let has_passed = |folder: &Path| PASSED.contains(&&*folder::name(folder));
        let mut row = String::new();
        let name = if let Some(parts) = ILLUMINA.captures(&file) {
            row = parts[2].into();
            parts[1].into()
        } else if has_passed(folder) && CHUNK.is_match(&file) {
            folder::name(&folder.join(".."))
        } else if is_barcode(folder) || has_passed(&folder.join("..")) || CHUNK.is_match(&file) {
            folder::name(folder)
        } else {
            let shared = second.map(|second| mates::shared_name(first, second));
            let unmarked = mates::without_plain_mark(first).or(shared).unwrap_or(file);
            match LANE.replace(&unmarked, "") {
                name if name.is_empty() => folder::name(folder),
                name => name.into(),
            }
        };
        let folder = folder.strip_prefix(run).unwrap_or(folder).into();
        Self { name, row, folder }
    }
}

/// A name for each origin. Where several have the same, each gets what tells it from the others.
pub(super) fn distinct(origins: &[&Origin]) -> Vec<String> {
    let mut namesakes = HashMap::<_, Vec<_>>::new();
    for &origin in origins {
        namesakes.entry(&origin.name).or_default().push(origin);
    }
    let name = |origin: &&Origin| {
        let all = &namesakes[&origin.name];
        let is_common = |part| {
            all.iter()
                .all(|other| other.folder.iter().any(|theirs| theirs == part))
        };
        let folders = origin
            .folder
            .iter()
            .filter(|&part| !is_common(part) && part != origin.name.as_str());
        let mut words = Vec::from_iter(folders.map(|part| part.to_string_lossy()));
        words.push(origin.name.as_str().into());
        if all.iter().any(|other| other.row != origin.row) && !origin.row.is_empty() {
            words.push(origin.row.as_str().into());
        }
        words.join("_")
    };
    origins.iter().map(name).collect()
}
