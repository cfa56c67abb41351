//! A sample's profile, or a large study, in a few lines of text.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::is_at_limit;
use crate::profile::caveats::{Limit, SampleKind};
use crate::profile::result::{Genome, Profile};
use crate::profile::study::Study;
use crate::report::{clipped, percent};

/// The width of the columns before a genome's name.
const NUMBERS_WIDTH: usize = 39;

/// More samples than this would scroll off the screen, and are summed up.
const MOST_LISTED: usize = 50;

/// The more samples there are, the fewer genomes of each are shown.
pub(crate) fn summaries(mut out: impl Write, study: &Study, width: usize) -> io::Result<()> {
    let Some(profiles) = study.profiles().filter(|all| all.len() <= MOST_LISTED) else {
        return overview(out, study);
    };
    let most = match profiles.len() {
        1 => 10,
        2..=10 => 3,
        _ => 0,
    };
    profiles
        .iter()
        .try_for_each(|profile| summary(&mut out, profile, most, width))
}

fn overview(mut out: impl Write, study: &Study) -> io::Result<()> {
    let (samples, genomes) = (&study.samples, study.genomes.len());
    let unknown = study.subjects().map(|sample| sample.unknown);
    let unknown = crate::stats::share(unknown.clone().sum(), unknown.count() as f64);
    writeln!(
        out,
        "{} samples: {genomes} genome{}; {} of the average sample is unknown",
        samples.len(),
        if genomes == 1 { "" } else { "s" },
        percent(unknown)
    )?;
    for limit in Limit::ALL {
        let limited = samples.iter().filter(|one| one.limits.contains(&limit));
        if let count @ 1.. = limited.count() {
            writeln!(out, "  ! in {count}: {}", limit.explanation())?;
        }
    }
    Ok(())
}

/// The `most` largest genomes of a sample and the limits that it met, for a terminal `width` characters wide.
fn summary(mut out: impl Write, profile: &Profile, most: usize, width: usize) -> io::Result<()> {
    let count = profile.genomes.len();
    let plural = if count == 1 { "" } else { "s" };
    let (name, unknown) = (clipped(&profile.sample, 60), percent(profile.unknown));
    let host = profile
        .host
        .map(|share| format!(", and {} is the host's", percent(share)))
        .unwrap_or_default();
    writeln!(
        out,
        "{name}: {count} genome{plural}; {unknown} of the sequence is unknown{host}"
    )?;
    if most > 0 {
        writeln!(out, "  {}", taken_for(profile))?;
        if let Some(limit) = profile.detection_limit {
            writeln!(out, "  {}", what_is_missed(limit))?;
        }
    }
    let [known, novel] = [&profile.genomes, &profile.novel].map(|all| &all[..all.len().min(most)]);
    let shown = || known.iter().chain(novel);
    if shown().next().is_some() {
        writeln!(out, "    cells  sequence  coverage     ANI  genome")?;
    }
    let rows = known.iter().map(|genome| {
        row(
            profile,
            genome,
            percent(genome.share_of_cells),
            name_of(genome),
            width,
        )
    });
    list(&mut out, rows, count)?;
    if !profile.novel.is_empty() {
        let (count, share) = (profile.novel.len(), percent(profile.novel_sequence()));
        writeln!(
            out,
            "  {share} of the sequence is from {count} species that the database lacks"
        )?;
    }
    // Their shares of cells are of another whole, and would not add up with those above.
    let rows = novel.iter().map(|organism| {
        row(
            profile,
            organism,
            String::new(),
            name_of_novel(organism),
            width,
        )
    });
    list(&mut out, rows, profile.novel.len())?;

    if shown().any(|genome| genome.few_hashes) {
        writeln!(out, "  * rests on few hashes")?;
    }
    let limits: BTreeSet<_> = profile
        .limits
        .iter()
        .chain(shown().flat_map(|genome| &genome.limits))
        .collect();
    for limit in limits {
        writeln!(out, "  ! {}", limit.explanation())?;
    }
    Ok(())
}

/// The first `rows` of `count`.
fn list(
    mut out: impl Write,
    mut rows: impl ExactSizeIterator<Item = String>,
    count: usize,
) -> io::Result<()> {
    let shown = rows.len();
    rows.try_for_each(|row| writeln!(out, "{row}"))?;
    if (1..count).contains(&shown) {
        writeln!(out, "  and {} more", count - shown)?;
    }
    Ok(())
}

fn what_is_missed(detection_limit: f64) -> String {
    if detection_limit < 1.0 {
        // Two significant digits, since a deep sample's limit is far below 0.01%.
        let percentage = 100.0 * detection_limit;
        let decimals = (1.0 - percentage.log10().floor()).clamp(0.0, 9.0) as usize;
        format!("a genome of 4 Mbp would be found from {percentage:.decimals$}% of the bases")
    } else {
        "the sample is too small to find a genome of 4 Mbp".into()
    }
}

fn taken_for(profile: &Profile) -> String {
    let kind = match profile.kind {
        SampleKind::Assembly => {
            return "an assembly; coverage is the share of a genome that it has".into();
        }
        SampleKind::ShortReads => "short reads",
        SampleKind::LongReads => "long reads",
        SampleKind::Signature => "a signature",
    };
    let errors = format!(
        "{} errors ({})",
        percent(profile.error_rate),
        profile.sources.error_rate.name()
    );
    format!(
        "{kind}: {errors}, {} duplicates ({})",
        percent(profile.duplicates),
        profile.sources.duplicates.name()
    )
}

fn name_of(genome: &Genome) -> String {
    match genome.lineage.name() {
        taxon if genome.name.contains(taxon) => genome.name.clone(),
        taxon => format!("{taxon} ({})", genome.name),
    }
}

fn name_of_novel(organism: &Genome) -> String {
    match organism.lineage.name() {
        "" => format!("near {}", organism.name),
        taxon => format!("{taxon}, near {}", organism.name),
    }
}

fn row(profile: &Profile, genome: &Genome, cells: String, name: String, width: usize) -> String {
    let sequence = percent(genome.share_of_sequence);
    let coverage = format!(
        "{:.*}x",
        if genome.coverage < 10.0 { 2 } else { 0 },
        genome.coverage
    );
    let ani = genome.ani.map_or("-".into(), percent);
    let mark = match genome.few_hashes {
        true => '*',
        false if is_at_limit(profile, genome) => '!',
        false => ' ',
    };
    let name = clipped(&name, width.saturating_sub(NUMBERS_WIDTH).max(20));
    format!("  {cells:>7}  {sequence:>8}  {coverage:>8}  {ani:>6}{mark} {name}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn printed(profiles: &[Profile]) -> String {
        let mut out = Vec::new();
        summaries(&mut out, &Study::from_iter(profiles), 80).unwrap();
        String::from_utf8(out).unwrap()
    }

    fn stored() -> Profile {
        Profile::read("testdata/formats/v1.result.json").unwrap()
    }

    #[test]
    fn a_limit_of_one_genome_marks_only_its_row_and_is_explained() {
        let mut profile = stored();
        profile.genomes.truncate(1);
        profile.genomes[0].few_hashes = false;
        profile.genomes.push(profile.genomes[0].clone());
        profile.genomes[1].limits.push(Limit::UnevenCoverage);
        let text = printed(&[profile]);
        let rows: Vec<_> = text.lines().skip(3).collect();
        assert_eq!((&rows[0][37..38], &rows[1][37..38]), (" ", "!"), "{text}");
        assert!(
            rows[2].starts_with("  ! only a signature")
                && rows[3].starts_with("  ! coverage is uneven")
        );
        assert!(rows[..2].iter().all(|row| row.chars().count() <= 80));
    }

    #[test]
    fn novel_organisms_follow_the_genomes_under_their_genus() {
        let mut profile = stored();
        profile.genomes.truncate(1);
        profile.detection_limit = Some(0.000_001_23);
        profile.novel = vec![Genome {
            name: "left".into(),
            lineage: crate::Lineage::new(["B", "Novum"], ""),
            share_of_sequence: 0.1,
            few_hashes: false,
            ..profile.genomes[0].clone()
        }];
        let text = printed(&[profile]);
        let lines: Vec<_> = text.lines().collect();
        assert_eq!(
            lines[2],
            "  a genome of 4 Mbp would be found from 0.00012% of the bases"
        );
        assert_eq!(
            lines[5],
            "  10.0% of the sequence is from 1 species that the database lacks"
        );
        assert!(lines[6].ends_with("  Novum, near left"), "{text}");
    }

    #[test]
    fn a_large_study_shows_no_genomes_but_still_the_limits() {
        let text = printed(&vec![stored(); 11]);
        assert_eq!(text.lines().count(), 22);
        assert!(!text.contains("coverage"));
    }

    #[test]
    fn a_cohort_is_summed_up_with_the_number_of_samples_at_each_limit() {
        let mut profiles = vec![stored(); 60];
        profiles[7].limits = vec![Limit::Overfull];
        let text = printed(&profiles);
        let starts = ["60 samples: ", "  ! in 59: only a", "  ! in 1: the genomes"];
        assert_eq!(text.lines().count(), starts.len());
        assert!(
            text.lines()
                .zip(starts)
                .all(|(line, start)| line.starts_with(start))
        );
    }
}
