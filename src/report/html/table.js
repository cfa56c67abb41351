
const MOST_ROWS = 1000;
const SAMPLE_COLUMN = { title: "Sample", value: (row) => row.sample };
const COLUMNS = [
  { title: "Taxon", value: (row) => plainName(row.lineage.names.at(-1) ?? "") },
  { title: "Reference genome", value: (row) => row.name },
  { title: "Cells", value: (row) => row.share_of_cells, show: percent },
  { title: "Sequence", value: (row) => row.share_of_sequence, show: percent },
  { title: "Coverage", value: (row) => row.coverage, show: times },
  { isInterval: true, title: "95% interval", value: (row) => row.coverage_low ?? -1, show: (low, row) => (low < 0 ? "–" : `${times(low).slice(0, -1)}–${times(row.coverage_high)}`) },
  { title: "ANI", value: (row) => row.ani ?? -1, show: (ani) => (ani < 0 ? "–" : percent(ani)) },
  { isInterval: true, title: "95% interval", value: (row) => row.ani_low, show: (low, row) => `${(100 * low).toFixed(1)}–${percent(row.ani_high)}` },
  { title: "Evidence", value: (row) => doubts(row).join(", ") || "good" },
];

const spaced = (name) => name.replaceAll("_", " ");
const doubts = (row) => [...(row.few_hashes ? ["few_hashes"] : []), ...row.limits].map(spaced);
const tableRow = (sample, genome) => ({ ...genome, sample: sample.sample, limits: [...sample.limits, ...genome.limits] });
const cellKind = (column) => ({ class: column.show ? "number" : "" });

function tableLine(columns, row) {
  const cell = (column) => element("td", cellKind(column), column.show ? column.show(column.value(row), row) : column.value(row));
  const isRough = row.few_hashes || row.limits.some((limit) => limit !== "no_evidence");
  return element("tr", { class: isRough ? "rough" : "", title: row.lineage.names.filter(Boolean).join(" › ") }, ...columns.map(cell));
}

function drawTable() {
  const everywhere = byId("everywhere").checked;
  // Only whole profiles have intervals.
  const columns = [...(everywhere ? [SAMPLE_COLUMN] : []), ...COLUMNS.filter((column) => data.samples || !column.isInterval)];
  const all = (everywhere ? state.samples : [state.sample]).flatMap((sample) => sample.genomes.map((genome) => tableRow(sample, genome)));
  const wanted = byId("search").value.trim().toLowerCase();
  const rows = all.filter((row) => [row.name, ...row.lineage.names].some((text) => text.toLowerCase().includes(wanted)));
  const sort = state.sort ?? COLUMNS[2];
  const order = sort.show ? (a, b) => a - b : (a, b) => a.localeCompare(b);
  rows.sort((a, b) => (state.descending ? -1 : 1) * order(sort.value(a), sort.value(b)));

  const heading = (column) => {
    const click = () => update({ sort: column, descending: column === sort ? !state.descending : Boolean(column.show) });
    const direction = column !== sort ? "none" : state.descending ? "descending" : "ascending";
    return element("th", { ...cellKind(column), "aria-sort": direction }, element("button", { click }, column.title));
  };
  fill(byId("genomes").tHead, [element("tr", {}, ...columns.map(heading))]);
  fill(byId("genomes").tBodies[0], rows.slice(0, MOST_ROWS).map((row) => tableLine(columns, row)));
  byId("table-note").textContent = `${Math.min(rows.length, MOST_ROWS)} of ${all.length} genomes shown. Click a heading to sort.`;
}

// A large study has only the number and the share of a sample's novel organisms.
function drawNovel() {
  const { sample } = state;
  const rows = (sample.novel ?? []).map((organism) => tableRow(sample, organism));
  const { organisms, sequence } = sample.novel_total ?? { organisms: rows.length, sequence: rows.reduce((sum, row) => sum + row.share_of_sequence, 0) };
  byId("novel-section").hidden = organisms === 0;
  const where = rows.length ? "Each is listed with its nearest reference, and the lowest taxon that is safe." : `They are listed in ${sample.sample}.novel.tsv.`;
  byId("novel-note").textContent = `${percent(sequence)} of the sequence is from ${organisms} species with only relatives among the references, and counts as unknown above. ${where}`;
  // Their shares of cells are of another whole than the genomes'.
  const columns = rows.length ? COLUMNS.filter((column) => column.title !== "Cells") : [];
  fill(byId("novel").tHead, [element("tr", {}, ...columns.map((column) => element("th", cellKind(column), column.title)))]);
  fill(byId("novel").tBodies[0], rows.map((row) => tableLine(columns, row)));
}
