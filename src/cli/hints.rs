//! The library's hints, in terms of flags and commands.

use crate::base::hint::Hint;

pub(super) fn wording(hint: Hint) -> &'static str {
    match hint {
        // Sketching
        Hint::SkipMissingFiles => "--ignore-missing skips it",
        Hint::ReplaceSignatures => "--force replaces it",
        Hint::ShareFiles => "--force allows that",
        Hint::ShareOneOutput => "use -o",
        Hint::SketchByTranslation => "use `lauter sketch translate`",
        Hint::SketchAsProtein => "use `lauter sketch protein`",
        Hint::ReadUAsT => "add --u-as-t to read U as T",
        // Files and outputs
        Hint::ReplaceMashSketch => {
            "for profile or gather, sketch the sequences again with `lauter sketch`; for dist, \
             convert each sketch with `mash info -d X.msh > X.json` and `lauter sig import X.json`"
        }
        Hint::SketchSequences => "make a signature with `lauter sketch`",
        Hint::SketchFolder => "make them from its FASTA files with `lauter sketch`",
        Hint::SketchUnreadGenomes => "to use those, run `lauter sketch`",
        Hint::IndexConvertedZip => "then run `lauter index db.lauter db.zip`",
        Hint::SkippedByForce => "the run goes on without it",

        // Collections and signatures
        Hint::Flatten => "add --flatten",
        Hint::FlattenOrInflate => "add --flatten or --abundances-from",
        Hint::ChooseManifestPaths => "add --relpath or --abspath",
        Hint::TryEveryFile => "--force lists it",
        Hint::Downsample => "bring them to one sampling with `lauter sig downsample`",
        Hint::ChooseOneKind => "choose one kind with -k or a molecule flag",

        // Searching and comparing
        Hint::ChooseQuery => {
            "choose with -k, a molecule flag or --md5 where the command has them, or part the file with `lauter sig split`"
        }
        Hint::DistinctBases => {
            "add -U or select one k, or for copies add --force-allow-overwrite-output"
        }
        Hint::SuggestScaled => "see `lauter suggest-scaled`",
        Hint::PairsAlone => "use --pairs alone",
        Hint::LargerScaled => "use a larger --scaled",
        Hint::IgnoreAbundance => "add --ignore-abundance",
        // Taxonomy
        Hint::SketchWithAbundance => "sketch reads with -p abund",
        Hint::UseStandardRanks => "leave out --lins and --ictv",
        Hint::WriteCamiByProfile => "`lauter profile` writes this format without them",
        Hint::NameSamples => "give each sketch its own --name",
        Hint::IndexWithTaxonomy => "`lauter index --taxonomy` stores one",
        Hint::KeepFirstLineage => "--force keeps the first",
        Hint::NameGenomes => "sketch genomes with --name-from-first",
        Hint::ReadLins => "for LINs, add --lins",
        Hint::LcaColumns => "see --start-column and --no-headers, or add --force",
        Hint::LcaIdentifiers => "--split-identifiers matches names by their first word",

        // Profiles
        Hint::Download => "`lauter download` lists those that can be installed",
        Hint::FindSamples => "--samples finds the samples in a folder",
        Hint::JoinMates => "give them as -1 and -2, or their folder as --samples",
        Hint::EachRecord => "if so, add --each-record",
        Hint::FinerForSmallGenomes => "lower --scaled for small genomes",
        Hint::GiveLineages => "give lineages with -t",
        Hint::GiveGenomes => "give the genomes' sequences with --genomes",
        Hint::ProfileAtOtherK => "see -k",
        Hint::SketchWithAbundances => "or sketch them with -p abund",
    }
}
