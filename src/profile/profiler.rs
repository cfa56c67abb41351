//! The library's way to profile one sample, which writes no files.

use std::path::{Path, PathBuf};

use super::caveats::SampleKind;
use super::model::Settings;
use super::result::Profile;
use super::survey::{Survey, can_be_compared};
use crate::base::io::names;
use crate::inputs::genomes::identity::Identities;
use crate::inputs::samples::Sample;
use crate::inputs::sampling::Asked;
use crate::inputs::watcher::Unwatched;
use crate::{Collection, Database, Error, Ksize, Result, Scaled, Sketcher, Taxonomy};

/// Finds the genomes in a sample, with the coverage, identity and share of each.
///
/// Errors, duplicates and read lengths are measured in the reads, so short reads, long reads and
/// assemblies need no settings.
///
/// ```
/// use lauter::{Collection, Profiler, SampleKind, Taxonomy};
///
/// let viruses = Collection::open(["testdata/sourmash/viruses.sig"])?;
/// let taxonomy = Taxonomy::open("testdata/lineages.csv")?;
/// let profile = Profiler::new().run(["testdata/reads/bee.fq.gz"], &viruses, &taxonomy)?;
/// for genome in &profile.genomes {
///     println!("{:5.1}x {}", genome.coverage, genome.lineage.name());
/// }
/// assert_eq!(profile.kind, SampleKind::ShortReads);
/// assert_eq!(profile.genomes[0].lineage.name(), "Deformed wing virus");
/// # Ok::<(), lauter::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Profiler {
    settings: Settings,
    sampling: Asked,
    sketcher: Sketcher,
}

impl Profiler {
    /// A profiler that takes k and scaled from the references, and uses every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the identity from which a genome counts as present: at least 0 and less than 1. The
    /// default is 0.95, the usual boundary of a species.
    #[must_use]
    pub fn min_ani(mut self, min_ani: f64) -> Self {
        self.settings.min_ani = min_ani;
        self
    }

    /// Says what the sample is, instead of leaving that to be recognised.
    #[must_use]
    pub fn kind(mut self, kind: SampleKind) -> Self {
        self.settings.kind = Some(kind);
        self
    }

    /// Gives the rate of independent errors per base, instead of leaving it to be measured.
    #[must_use]
    pub fn error_rate(mut self, rate: f64) -> Self {
        self.settings.error_rate = Some(rate);
        self
    }

    /// Gives the share of fragments that were read more than once, likewise.
    #[must_use]
    pub fn duplicates(mut self, share: f64) -> Self {
        self.settings.duplicates = Some(share);
        self
    }

    /// Chooses among references of several k. Without it, 31 is taken.
    #[must_use]
    pub fn ksize(mut self, ksize: Ksize) -> Self {
        self.sampling.ksize = Some(ksize);
        self
    }

    /// Compares at no finer a rate than this. Without it, each reference is compared at its own.
    #[must_use]
    pub fn scaled(mut self, scaled: Scaled) -> Self {
        self.sampling.scaled = Some(scaled);
        self
    }

    /// Sets the number of threads that sketch the reads. The result does not depend on it.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.sketcher = self.sketcher.threads(threads);
        self
    }

    /// Profiles one sample: FASTA or FASTQ `files`, such as its mates and lanes, or one signature
    /// with abundances. The references must have scaled DNA sketches, and `taxonomy` may be empty.
    pub fn run(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        references: &Collection,
        taxonomy: &Taxonomy,
    ) -> Result<Profile> {
        let sample = self.sample(files)?;
        let sampling = &self.sampling.choose(references, false)?;
        let survey = Survey {
            references,
            sampling,
            identities: &Identities::among(references, &sampling.params)?,
            taxonomy,
            settings: self.settings,
            sketcher: &self.sketcher,
        };
        survey.run(&sample, &Unwatched, |profile, _| Ok(profile))
    }

    /// Like [`Profiler::run`], and faster for many samples. The database has its own k and scaled, so those
    /// must not be set here. For genomes that it has only at another k, the reads are read once more.
    pub fn run_on(
        &self,
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        database: &Database,
    ) -> Result<Profile> {
        if self.sampling.ksize.is_some() || self.sampling.scaled.is_some() {
            return Err(Error::invalid(
                "k and scaled are chosen when a database is opened",
            ));
        }
        let (sample, references) = (self.sample(files)?, database.references()?);
        let sketcher = references
            .given
            .sketcher
            .clone()
            .threads(self.sketcher.threads);
        let survey = Survey {
            sketcher: &sketcher,
            ..Survey::of(references, self.settings)
        };
        let run = |survey: Survey| survey.run(&sample, &Unwatched, |profile, _| Ok(profile));
        let mut profile = run(survey)?;
        for further in references
            .further
            .iter()
            .filter(|part| can_be_compared(&sample, part))
        {
            profile.merge(run(survey.at(further))?);
        }
        Ok(Profile {
            database_id: references.id.clone(),
            databases: references.releases(),
            ..profile
        })
    }

    /// Also checks the settings.
    fn sample(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Sample> {
        let fractions = [
            ("least identity", Some(self.settings.min_ani)),
            ("error rate", self.settings.error_rate),
            ("share of duplicates", self.settings.duplicates),
        ];
        for (name, fraction) in fractions {
            if let Some(wrong) = fraction.filter(|value| !(0.0..1.0).contains(value)) {
                return Err(Error::invalid(format_args!(
                    "the {name} must be at least 0 and less than 1, not {wrong}"
                )));
            }
        }
        let files: Vec<PathBuf> = files.into_iter().map(|file| file.as_ref().into()).collect();
        let name = files
            .first()
            .map(|file| names::stem(file))
            .unwrap_or_default();
        Ok(Sample::of_files(name, files))
    }
}
