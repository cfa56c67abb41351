//! Turns the two reports of CheckM that are no tables into one with tabs.

/// Any other text is returned as it is.
pub(super) fn as_table(text: String) -> String {
    aligned(&text)
        .or_else(|| dictionaries(&text))
        .unwrap_or(text)
}

/// What CheckM prints without `--tab_table`: columns that are aligned with spaces, between rules, among the lines of its log.
fn aligned(text: &str) -> Option<String> {
    let mut lines = text
        .lines()
        .map(str::trim)
        .skip_while(|line| !line.starts_with("Bin Id  "));
    let header = lines.next()?;
    let is_rule = |line: &&str| line.starts_with("----");
    let rows = lines.skip_while(is_rule).take_while(|line| !is_rule(line));
    let with_tabs = |line: &str| {
        let cells = line
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty());
        Vec::from_iter(cells).join("\t") + "\n"
    };
    Some(std::iter::once(header).chain(rows).map(with_tabs).collect())
}

/// `storage/bin_stats_ext.tsv`, with a bin and a dictionary of Python's on each line.
fn dictionaries(text: &str) -> Option<String> {
    let row = |line: &str| {
        let (bin, dictionary) = line.split_once("\t{")?;
        let value = |key| dictionary.split_once(key)?.1.split([',', '}']).next();
        Some(format!(
            "{bin}\t{}\t{}\n",
            value("'Completeness':")?,
            value("'Contamination':")?
        ))
    };
    let rows: String = text.trim().lines().map(row).collect::<Option<_>>()?;
    (!rows.is_empty()).then(|| format!("Bin Id\tCompleteness\tContamination\n{rows}"))
}
