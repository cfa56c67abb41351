//! The files of a profile's output folder: those of each sample, and those across samples.

use std::io::Write;

use super::matrix::{Matrix, Values};
use super::{biom, cami_profile, contaminants, genomes, metaphlan, samples, wide};
use crate::base::io::output::{Destination, Folder, Pending};
use crate::profile::run::Finished;
use crate::profile::study::Study;
use crate::profile::tree;
use crate::report::gather::QueryReport;
use crate::report::html::{self, Context};
use crate::report::kreport;
use crate::taxonomy::Rank;
use crate::{Result, Taxonomy};

const CONTAMINANTS_FILE: &str = "contaminants.tsv";
const MULTIQC_FILE: &str = "multiqc_config.yaml";
/// MultiQC names a sample after each file, and does not know these endings, so it would list each sample twice.
/// Its own endings, such as `_trimmed`, would make one sample of two.
const MULTIQC_SETTINGS: &str =
    "# Lets MultiQC take SAMPLE.kreport and SAMPLE.gather.csv for one sample.
fn_clean_trim: []
fn_clean_exts:
  - type: regex
    pattern: '\\.(kreport|gather\\.csv)$'
";

/// A sample's results.
pub(crate) struct SampleFiles {
    gather: Destination,
    genomes: Destination,
    novel: Destination,
    cami: Destination,
    kraken: Destination,
    json: Destination,
}

impl SampleFiles {
    pub fn within(folder: &Folder, sample: &str) -> Result<Self> {
        let file = |extension| folder.file(format!("{sample}.{extension}"));
        Ok(Self {
            gather: file("gather.csv")?,
            genomes: file("genomes.tsv")?,
            novel: file("novel.tsv")?,
            cami: file("profile")?,
            kraken: file("kreport")?,
            json: file("result.json")?,
        })
    }

    pub fn write(
        &self,
        Finished {
            profile,
            signature,
            gathered,
        }: &Finished,
        taxonomy: &Taxonomy,
        with_novel: bool,
    ) -> Result<()> {
        let merged = with_novel.then(|| profile.with_novel());
        let tabulated = merged.as_ref().unwrap_or(profile);
        let nodes = tree::nodes(tabulated, |genome| taxonomy.numbered(&genome.lineage));
        let clades = tree::nodes(tabulated, |genome| {
            taxonomy.kraken_lineage(&genome.lineage, &genome.ident)
        });
        let report = QueryReport {
            query: signature,
            intervals: false,
        };
        let mut pending = Pending::default();
        pending.write(&self.gather, |out| report.gather_csv(out, gathered))?;
        pending.write(&self.genomes, |out| genomes(out, profile, &profile.genomes))?;
        pending.write(&self.novel, |out| genomes(out, profile, &profile.novel))?;
        pending.write(&self.cami, |out| cami_profile(out, profile, &nodes))?;
        pending.write(&self.kraken, |out| kreport(out, profile.reads, &clades))?;
        pending.write(&self.json, |out| Ok(serde_json::to_writer(out, profile)?))?;
        pending.commit()
    }
}

/// The page, and the tables across samples.
pub(crate) struct StudyFiles {
    folder: Folder,
    pub page: Destination,
    samples: Destination,
    ranks: Vec<(Rank, Destination)>,
    genomes: Destination,
    coverage: Destination,
    ani: Destination,
    metaphlan: Destination,
    biom: Destination,
    /// `None` if the folder has such a file, which may be the user's.
    multiqc: Option<Destination>,
    /// What the tables of ranks and genomes, and the BIOM file, hold.
    values: Values,
}

impl StudyFiles {
    pub fn within(folder: &Folder, values: Values) -> Result<Self> {
        let table = |rank: Rank| Ok((rank, folder.file(format!("{}.tsv", rank.name()))?));
        Ok(Self {
            folder: folder.clone(),
            page: folder.file("report.html")?,
            samples: folder.file("samples.tsv")?,
            ranks: Rank::ALL.into_iter().map(table).collect::<Result<_>>()?,
            genomes: folder.file("genomes.tsv")?,
            coverage: folder.file("coverage.tsv")?,
            ani: folder.file("ani.tsv")?,
            metaphlan: folder.file("metaphlan.tsv")?,
            biom: folder.file("genomes.biom")?,
            multiqc: (!folder.path().join(MULTIQC_FILE).exists())
                .then(|| folder.file(MULTIQC_FILE))
                .transpose()?,
            values,
        })
    }

    pub fn write(&self, study: &Study, context: &Context) -> Result<()> {
        let mut pending = Pending::default();
        pending.write(&self.page, |out| html::report(out, study, context))?;
        pending.write(&self.samples, |out| samples(out, study))?;
        let has_kreport = |sample| {
            self.folder
                .path()
                .join(format!("{sample}.kreport"))
                .exists()
        };
        if study.sample_names().any(has_kreport) {
            pending.write_if(&self.multiqc, |out| {
                out.write_all(MULTIQC_SETTINGS.as_bytes())
            })?;
        }
        let matrix = Matrix::of(study.tabulated());
        self.write_matrices(&matrix, &mut pending)?;
        if study.samples.iter().any(|sample| sample.is_control) {
            pending.write(&self.folder.file(CONTAMINANTS_FILE)?, |out| {
                contaminants::table(out, &matrix)
            })?;
        } else if contaminants::is_table(&self.folder.path().join(CONTAMINANTS_FILE)) {
            log::warn!("no controls are marked now, so the earlier {CONTAMINANTS_FILE} is removed");
            self.folder.remove(CONTAMINANTS_FILE)?;
        }
        pending.commit()
    }

    fn write_matrices(&self, matrix: &Matrix, pending: &mut Pending) -> Result<()> {
        let values = self.values;
        for &(rank, ref table) in &self.ranks {
            let mut lineages = matrix.study.lineages.iter();
            let is_named = lineages.any(|lineage| !lineage.name_of(rank).is_empty());
            // A table from an earlier run must not outlive its samples.
            if Rank::STANDARD.contains(&rank) || is_named || table.path().exists() {
                pending.write(table, |out| wide::rank_table(out, matrix, rank, values))?;
            }
        }
        pending.write(&self.genomes, |out| wide::genome_table(out, matrix, values))?;
        pending.write(&self.coverage, |out| wide::coverage_table(out, matrix))?;
        pending.write(&self.ani, |out| wide::ani_table(out, matrix))?;
        pending.write(&self.metaphlan, |out| metaphlan::merged_table(out, matrix))?;
        pending.write(&self.biom, |out| biom::table(out, matrix, values))
    }
}
