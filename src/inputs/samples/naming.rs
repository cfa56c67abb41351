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
/// The chunks of Guppy, and of MinKNOW, such as `FAX00001_pass_barcode01_0a1b2c3d_4e5f6a7b_17`.
static CHUNK: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^fastq_runid_|^[A-Z]{3}\d{5}_(?:(?<fate>pass|fail|skip)_)?(?:(?<alias>.+?)_)??(?:[0-9a-f]{8}_)?[0-9a-f]{8,40}_\d+$",
    )
});
/// MinKNOW's folder for one flow cell's run, which lies in that of the sample.
static FLOW_CELL: LazyLock<Regex> = LazyLock::new(|| pattern(r"^\d{8}_\d{4}_"));
/// A folder for one lane of a run, as BaseSpace and some providers make.
static LANE_FOLDER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(^|[_.-])(L00\d|L\d|lane_?\d+)([_.-]|$)"));
/// What Illumina's, nanopore's, PacBio's and MGI's programs call the reads without a barcode.
static NO_BARCODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^Undetermined(_|$)|(^|[_.])(unclassified|unassigned|undecoded)(_R?[12])?$")
});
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
    let of_chunk = |part| Some(CHUNK.captures(&name)?.name(part)?.as_str());
    let has_failed = match path.is_dir() {
        true => name == "fail_reads" || ["fail", "skip"].contains(&name.rsplit('_').next()?),
        false => of_chunk("fate").is_some_and(|fate| fate != "pass"),
    };
    if NO_BARCODE.is_match(of_chunk("alias").unwrap_or(&name)) {
        Some("reads without a barcode")
    } else if has_failed {
        Some("reads that failed the instrument's filter")
    } else {
        is_index.then_some("index reads")
    }
}

/// Files of one origin are one sample.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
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
        // Two files of the very same name cannot be lanes of one sample.
        let mut seen = HashSet::new();
        if lanes.iter().all(|lane| seen.insert(lane.first.file_name())) {
            for origin in origins.iter_mut().filter(|origin| !origin.row.is_empty()) {
                origin.folder = origin
                    .folder
                    .iter()
                    .take_while(|part| !LANE_FOLDER.is_match(&part.to_string_lossy()))
                    .collect();
            }
        }
        // Files that are named as mates, but whose reads are not, are replicates such as `rep_R1` and `rep_R2`.
        let lone = |at: &usize| lanes[*at].second.is_none() && origins[*at].row.is_empty();
        let is_marked = |&at: &usize| mates::without_plain_mark(lanes[at].first).is_some();
        let mut marked = HashMap::<_, Vec<_>>::new();
        for at in (0..lanes.len()).filter(lone).filter(is_marked) {
            marked.entry(&origins[at]).or_default().push(at);
        }
        for alike in Vec::from_iter(marked.into_values()) {
            for &one in &alike {
                for &other in &alike {
                    if origins[one] == origins[other]
                        && mates::named_as_pair(lanes[one].first, lanes[other].first)
                    {
                        origins[one].name = stem(lanes[one].first);
                        origins[other].name = stem(lanes[other].first);
                    }
                }
            }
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
        } else if is_barcode(folder) || has_passed(&folder.join("..")) {
            folder::name(folder)
        } else if let Some(chunk) = CHUNK.captures(&file) {
            let mut upwards = ["", "..", "../.."]
                .into_iter()
                .map(|step| folder::name(&folder.join(step)));
            let of_run = || {
                upwards.find(|name| !PASSED.contains(&name.as_str()) && !FLOW_CELL.is_match(name))
            };
            chunk
                .name("alias")
                .map(|alias| alias.as_str().into())
                .or_else(of_run)
                .unwrap_or_else(|| folder::name(folder))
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
