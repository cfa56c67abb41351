//! The results of the `lca` commands, in sourmash's layouts.

use std::io::{self, Write};

use crate::base::io::table_writer::{Cell, Style, TableWriter, cells};
use crate::base::io::text::printable;
use crate::compat::lca::build::Leftovers;
use crate::compat::lca::sheet::Comparison;
use crate::compat::lca::votes::{Count, Votes};
use crate::compat::lca::{Consensus, Names};
use crate::report::percent;
use crate::stats::share;
use crate::taxonomy::STANDARD_RANKS;

/// The name at every rank, which is empty below the taxon's own.
fn padded(names: &Names) -> [&str; STANDARD_RANKS.len()] {
    std::array::from_fn(|rank| names.get(rank).map_or("", String::as_str))
}

pub(crate) fn classifications<'a>(
    out: impl Write,
    queries: &[Votes<'a>],
    classify: impl Fn(&Votes<'a>) -> Consensus<'a>,
) -> io::Result<()> {
    let columns = format!("ID status {}", STANDARD_RANKS.join(" "));
    let mut table = TableWriter::with_header(out, Style::Csv, &columns)?;
    for votes in queries {
        let verdict = classify(votes);
        let status = match verdict.is_disputed {
            true => "disagree",
            false if verdict.says_nothing() => "nomatch",
            false => "found",
        };
        let mut row = cells![&votes.label, status];
        row.extend(padded(verdict.names).map(Cell::from));
        table.row(row)?;
    }
    table.finish().map(drop)
}

pub(crate) fn summary_csv(out: impl Write, queries: &[Votes], threshold: u64) -> io::Result<()> {
    let ranks = STANDARD_RANKS.join(" ");
    let columns = format!("count {ranks} filename sig_name sig_md5 total_counts");
    let mut table = TableWriter::with_header(out, Style::Csv, &columns)?;
    for votes in queries {
        let Votes {
            query,
            location,
            total,
            ..
        } = votes;
        for Count { taxon, hashes } in votes.summary(threshold) {
            let mut row = cells![hashes];
            row.extend(padded(taxon).map(Cell::from));
            row.extend(cells![
                location,
                &query.name,
                query.md5.to_string(),
                *total as f64
            ]);
            table.row(row)?;
        }
    }
    table.finish().map(drop)
}

pub(crate) fn summary_lines(
    mut out: impl Write,
    queries: &[Votes],
    threshold: u64,
) -> io::Result<()> {
    for votes in queries {
        let Votes {
            query,
            location,
            total,
            ..
        } = votes;
        let origin = format!("{location}:{} {}", query.md5.short(), query.label());
        for Count { taxon, hashes } in votes.summary(threshold) {
            let part = percent(share(hashes as f64, *total as f64));
            let lineage = match taxon {
                [] => "(root)".into(),
                names => names.join(";"),
            };
            let line = format!("{part:5} {hashes:>5}   {lineage}   {origin}");
            writeln!(out, "{}", printable(&line))?;
        }
    }
    Ok(())
}

/// `counts` has the hashes at each standard rank.
pub(crate) fn ranks(mut out: impl Write, counts: &[u64]) -> io::Result<()> {
    let total: u64 = counts.iter().sum();
    for (rank, &count) in STANDARD_RANKS.iter().zip(counts) {
        let part = percent(share(count as f64, total as f64));
        writeln!(out, "{rank}: {count} ({part})")?;
    }
    Ok(())
}

pub(crate) fn differences(out: impl Write, comparison: &Comparison) -> io::Result<()> {
    let mut table = TableWriter::new(out, Style::Lines);
    for (identifier, consensus) in &comparison.differences {
        let verdict = if consensus.is_disputed {
            "incompatible"
        } else {
            "compatible"
        };
        table.row([format!(
            "{identifier},{verdict},{}",
            padded(consensus.names).join(";")
        )])?;
    }
    table.finish().map(drop)
}

/// sourmash lists the table's unused identifiers under two headings.
pub(crate) fn leftovers(mut out: impl Write, leftovers: &Leftovers) -> io::Result<()> {
    for (heading, items) in [
        ("Duplicate signatures", &leftovers.duplicates),
        ("Unused identifiers", &leftovers.without_sketch),
        (
            "No lineage provided for these identifiers",
            &leftovers.without_lineage,
        ),
        (
            "No signatures found for these identifiers",
            &leftovers.without_sketch,
        ),
    ] {
        writeln!(
            out,
            "{heading}: {}\n{}\n----",
            items.len(),
            items.join("\n")
        )?;
    }
    writeln!(out, "Unused lineages: {}", leftovers.unused_lineages.len())?;
    for names in &leftovers.unused_lineages {
        writeln!(out, "{}", padded(names).join(";"))?;
    }
    Ok(())
}
