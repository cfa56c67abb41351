
const MOST_LISTED = 100;
const taxonName = (taxon) => plainName(study.taxa.names[taxon]);
const rankName = (rank) => data.ranks[rank] ?? "genome";
const track = (kind, ...parts) => element("span", { class: `track ${kind}` }, ...parts);
const stretch = (from, to, style = "") => element("span", { style: `left:${100 * from}%;width:${100 * (to - from)}%;${style}` });
const prevalence = (share) => [percent(share), track("", stretch(0, share))];

// Without a search, these are the taxa at the heat map's rank.
function drawTaxa() {
  const { names, ranks, samples, cells } = study.taxa;
  const wanted = byId("taxon-search").value.trim().toLowerCase();
  const rank = Number(byId("heat-rank").value);
  const matches = (taxon) => (wanted ? names[taxon].toLowerCase().includes(wanted) : names[taxon] && ranks[taxon] === rank);
  const isExact = (taxon) => taxonName(taxon).toLowerCase() === wanted;
  const taxa = [...names.keys()].filter(matches).sort((a, b) => isExact(b) - isExact(a) || cells[b] - cells[a] || ranks[a] - ranks[b]);
  const name = (taxon) => [link(taxonName(taxon), () => chooseTaxon(taxon)), element("span", { class: "soft" }, wanted && ` ${rankName(ranks[taxon])}`)];
  const columns = [
    { title: "Taxon", cell: name },
    { title: "Found in", isNumber: true, cell: (taxon) => prevalence(samples[taxon] / study.all.length) },
    { title: "Mean", isNumber: true, cell: (taxon) => percent(cells[taxon] / study.all.length) },
  ];
  fillTable("taxa", columns, taxa.slice(0, MOST_LISTED), (taxon) => taxon === view.taxon?.id);
  const listed = taxa.length > MOST_LISTED ? `The largest ${MOST_LISTED} of ${counted(taxa.length)}, by` : "By";
  byId("taxa-note").textContent = taxa.length ? `${listed} mean share of cells. Click one to see where it is.` : "No sample has such a taxon.";
}

// By sample, the sums over the taxon's genomes, and the identity of the largest.
function occurrences(taxon) {
  const { genomes, cells, coverage, ani } = study.findings;
  const member = membership([taxon]);
  const found = new Map();
  for (const sample of study.held) {
    eachFinding(sample, (n) => {
      if (member[genomes[n]] < 0) return;
      if (!found.has(sample)) found.set(sample, { sample, cells: 0, coverage: 0, ani: ani(n) });
      found.get(sample).cells += cells(n);
      found.get(sample).coverage += coverage(n);
    });
  }
  return found;
}

function chooseTaxon(id) {
  const found = id === null ? null : occurrences(id);
  const ranked = found && [...found.values()].sort((a, b) => b.cells - a.cells);
  change({ taxon: found && { id, found, ranked, largest: ranked[0]?.cells } }, drawTaxon, drawTaxa, drawOrdination, drawHeatMap);
  if (found) byId("taxon").scrollIntoView({ block: "nearest" });
}

// The middle half of the shares as a box, with a line at their median.
function spread({ group, shares }) {
  if (shares.length === 0) return "–";
  const [low, high] = [0.25, 0.75].map((fraction) => quantile(shares, fraction));
  const line = element("span", { class: "median", style: `left:${100 * logScale(median(shares))}%` });
  const box = track("spread", stretch(logScale(low), logScale(high), `background:${group.colour}`), line);
  box.title = `The middle half is from ${percent(low)} to ${percent(high)}. The scale is logarithmic, from 0.01% to 100%.`;
  return [percent(median(shares)), box];
}

function drawTaxon() {
  byId("taxon").hidden = !view.taxon;
  if (!view.taxon) return;
  const { id, found, ranked } = view.taxon;
  byId("taxon-name").textContent = taxonName(id);
  const lineage = [...ancestors(id).filter(Boolean).map(plainName), `this ${rankName(study.taxa.ranks[id])}`].join(" › ");
  const listed = ranked.length > MOST_LISTED ? ` The ${MOST_LISTED} with the most are listed.` : "";
  byId("taxon-note").textContent = `${lineage}. Found in ${counted(study.taxa.samples[id])} of ${counted(study.all.length)} samples.${listed}`;

  const summary = ([group, members]) => ({ group, size: members.length, shares: sorted(members.flatMap((sample) => found.get(sample)?.cells ?? [])) });
  const ofGroups = [
    { title: view.colouring.title, cell: ({ group }) => [swatch(group.colour), group.name] },
    { title: "Samples", isNumber: true, cell: ({ size }) => counted(size) },
    { title: "Found in", isNumber: true, cell: ({ size, shares }) => prevalence(shares.length / size) },
    { title: "Median share where found", isNumber: true, cell: spread },
  ];
  fillTable("taxon-groups", ofGroups, grouped(study.held).map(summary));
  const ofSamples = [
    ...sampleColumns((row) => row.sample),
    { title: "Cells", isNumber: true, cell: (row) => percent(row.cells) },
    { title: "Coverage", isNumber: true, cell: (row) => times(row.coverage) },
    { title: "ANI", isNumber: true, cell: (row) => (row.ani === null ? "–" : percent(row.ani)) },
  ];
  fillTable("taxon-samples", ofSamples, ranked.slice(0, MOST_LISTED));
}
