//! Ways out of an error or a warning that only the caller can put into words.
//!
//! The library's messages name no flags or commands. Where one would help, a message ends in a
//! [`Hint`], which shows as nothing unless the program has said how it words them, as `cli` does.

use std::fmt;
use std::sync::OnceLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    // Sketching
    SkipMissingFiles,
    ReplaceSignatures,
    ShareOneOutput,
    ShareFiles,
    SketchByTranslation,
    SketchAsProtein,
    ReadUAsT,
    // Files and outputs
    ReplaceMashSketch,
    SketchSequences,
    SketchFolder,
    SketchUnreadGenomes,
    IndexConvertedZip,
    SkippedByForce,

    // Collections and signatures
    Flatten,
    FlattenOrInflate,
    ChooseManifestPaths,
    TryEveryFile,
    Downsample,
    ChooseOneKind,

    // Searching and comparing
    ChooseQuery,
    DistinctBases,
    SuggestScaled,
    PairsAlone,
    LargerScaled,
    IgnoreAbundance,
    // Taxonomy
    SketchWithAbundance,
    UseStandardRanks,
    WriteCamiByProfile,
    NameSamples,
    IndexWithTaxonomy,
    KeepFirstLineage,
    NameGenomes,
    ReadLins,
    LcaColumns,
    LcaIdentifiers,

    // Profiles
    Download,
    FindSamples,
    JoinMates,
    EachRecord,
    FinerForSmallGenomes,
    GiveLineages,
    ProfileAtOtherK,
    SketchWithAbundances,
    GiveGenomes,
}

static WORDING: OnceLock<fn(Hint) -> &'static str> = OnceLock::new();

/// Makes every hint in this process show as `; ` and its wording.
pub(crate) fn word_with(wording: fn(Hint) -> &'static str) {
    WORDING.get_or_init(|| wording);
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match WORDING.get() {
            Some(wording) => write!(f, "; {}", wording(*self)),
            None => Ok(()),
        }
    }
}
