
// The tables of the open sample's genomes, and of its novel organisms.
const span = (title, name, show) => ({
  title,
  fields: { [`${name}_low`]: (row) => row[`${name}_low`], [`${name}_high`]: (row) => row[`${name}_high`] },
  isNumber: true,
  cell: (row) => (row[`${name}_low`] === null ? "–" : `${show(row[`${name}_low`]).slice(0, -1)}–${show(row[`${name}_high`])}`),
});
const figureColumn = (title, name, show) => numberColumn(title, name, (row) => row[name], show);
// A bare signature is no reason to doubt one of its genomes more than another.
const doubtsOfRow = (row) => [...(row.few_hashes ? ["few_hashes"] : []), ...row.limits.filter((limit) => limit !== "no_evidence")].map(spaced);
const lineageOf = (row) => row.lineage.names.join(";");

function genomeColumns() {
  // Only whole profiles have intervals.
  const interval = (name, show) => (data.samples ? [span("95% interval", name, show)] : []);
  const taxon = { title: "Taxon", fields: { taxon: (row) => taxonName(row.lineage.names), lineage: lineageOf } };
  return [
    ...(data.has_lineages ? [taxon] : []),
    textColumn("Reference genome", "genome", (row) => row.name),
    figureColumn("Cells", "share_of_cells", percent),
    figureColumn("Sequence", "share_of_sequence", percent),
    figureColumn("Coverage", "coverage", times),
    ...interval("coverage", times),
    figureColumn("ANI", "ani", percent),
    ...interval("ani", percent),
    textColumn("Evidence", "evidence", (row) => doubtsOfRow(row).join(", ") || "good"),
  ];
}

const rowsOf = (sample, genomes) => genomes.map((genome) => ({ ...genome, sample: sample.sample, limits: [...sample.limits, ...genome.limits] }));
const genomeAttributes = (row) => ({ class: doubtsOfRow(row).length ? "rough" : "", title: row.lineage.names.filter(Boolean).join(" › ") });

function drawGenomes(samples, search) {
  const all = samples.flatMap((sample) => rowsOf(sample, sample.genomes));
  const wanted = searchable(search);
  const rows = all.filter((row) => [row.name, ...row.lineage.names].some((text) => searchable(text).includes(wanted)));
  const columns = [...(samples.length > 1 ? [textColumn("Sample", "sample", (row) => row.sample)] : []), ...genomeColumns()];
  showTable("genomes", columns, rows, { usualOrder: "-share_of_cells", attributesOf: genomeAttributes });
  byId("genomes-note").textContent = wanted ? `${counted(rows.length)} of ${counted(all.length)} genomes match.` : "Click a heading to sort.";
}

// A large study has only the number and the share of a sample's novel organisms.
function drawNovel(sample) {
  const rows = rowsOf(sample, sample.novel ?? []);
  const { organisms, sequence } = sample.novel_total ?? { organisms: rows.length, sequence: rows.reduce((sum, row) => sum + row.share_of_sequence, 0) };
  byId("novel-section").hidden = organisms === 0;
  byId("novel-section").classList.toggle("without-table", rows.length === 0);
  const where = rows.length ? "Each is listed with its nearest reference, and the lowest taxon that is safe." : `They are listed in ${sample.sample}.novel.tsv.`;
  byId("novel-note").textContent = `${percent(sequence)} of the sequence is from ${organisms} species with only relatives among the references, and counts as unknown above. ${where}`;
  // Their shares of cells are of another whole than the genomes'.
  showTable("novel", genomeColumns().filter((column) => column.title !== "Cells"), rows, { attributesOf: genomeAttributes });
}
