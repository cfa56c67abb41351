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

/// A way out of an error or a warning, which a program can put in terms of its own options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Remedy {
    /// Read U as T.
    ReadUAsT,
    /// Translate the nucleotides.
    Translate,
    /// Take the letters for amino acids.
    ReadAsProtein,
    /// The file has sequences, which must be sketched first.
    SketchFirst,
    /// Sketch with abundances.
    CountAbundances,
    /// Take each record of a FASTA file as a genome.
    EachRecord,
    /// Sample at a smaller scaled.
    FinerScaled,
    /// Give a table of lineages.
    GiveLineages,
    /// Install the database.
    Download,
}

impl Remedy {
    /// Makes each message in this process that has a remedy end in `; ` and its wording, if there is one.
    /// Only the first call counts.
    pub fn word_with(wording: fn(Self) -> Option<&'static str>) {
        word_with(move |hint| wording(Self::of(hint)?));
    }

    fn of(hint: Hint) -> Option<Self> {
        Some(match hint {
            Hint::ReadUAsT => Self::ReadUAsT,
            Hint::SketchByTranslation => Self::Translate,
            Hint::SketchAsProtein => Self::ReadAsProtein,
            Hint::SketchSequences | Hint::SketchFolder | Hint::SketchUnreadGenomes => {
                Self::SketchFirst
            }
            Hint::SketchWithAbundance | Hint::SketchWithAbundances => Self::CountAbundances,
            Hint::EachRecord => Self::EachRecord,
            Hint::FinerForSmallGenomes => Self::FinerScaled,
            Hint::GiveLineages => Self::GiveLineages,
            Hint::Download => Self::Download,
            _ => return None,
        })
    }
}

type Wording = Box<dyn Fn(Hint) -> Option<&'static str> + Send + Sync>;
static WORDING: OnceLock<Wording> = OnceLock::new();

/// Makes every hint in this process show as `; ` and its wording.
pub(crate) fn word_with(wording: impl Fn(Hint) -> Option<&'static str> + Send + Sync + 'static) {
    WORDING.get_or_init(|| Box::new(wording));
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match WORDING.get().and_then(|wording| wording(*self)) {
            Some(words) => write!(f, "; {words}"),
            None => Ok(()),
        }
    }
}
