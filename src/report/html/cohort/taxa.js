
// Finding a taxon, and the samples that have it.
const namesTo = (taxon) => [...ancestors(taxon), study.taxa.names[taxon]];
const nameOf = (taxon) => (study.taxa.ranks[taxon] === GENOME ? study.taxa.names[taxon] : taxonName(namesTo(taxon)));
// As the address has it.
const pathOf = (taxon) => namesTo(taxon).join(";");
const track = (kind, ...parts) => element("span", { class: `track ${kind}` }, ...parts);
const stretch = (from, to, style = "") => element("span", { style: `left:${100 * from}%;width:${100 * (to - from)}%;${style}` });
const prevalence = (share) => [percent(share), track("", stretch(0, share))];

function goToTaxon(taxon) {
  choose({ taxon: pathOf(taxon) });
  byId("taxon").scrollIntoView({ block: "nearest" });
}

// Without a search, these are the taxa at the heat map's rank.
function drawTaxa(search, rank, chosenTaxon) {
  const { names, ranks, samples, cells } = study.taxa;
  const wanted = searchable(search);
  const texts = wanted ? whenChanged("searchable taxa", [], () => names.map(searchable)) : [];
  const matches = (taxon) => (wanted ? texts[taxon].includes(wanted) : names[taxon] && ranks[taxon] === rank);
  const isExact = (taxon) => texts[taxon] === wanted;
  const taxa = [...names.keys()].filter(matches).sort((a, b) => isExact(b) - isExact(a) || cells[b] - cells[a] || ranks[a] - ranks[b]);
  const name = (taxon) => [link(nameOf(taxon), () => goToTaxon(taxon)), element("span", { class: "soft" }, wanted && ` ${RANKS[ranks[taxon]]}`)];
  const amongAll = (sums) => (taxon) => sums[taxon] / Math.max(1, study.counted.length);
  const columns = [
    { title: "Taxon", fields: { taxon: nameOf, rank: (taxon) => RANKS[ranks[taxon]], lineage: pathOf }, cell: name },
    numberColumn("Found in", "share_of_samples", amongAll(samples), prevalence),
    numberColumn("Mean", "mean_share_of_cells", amongAll(cells), percent),
  ];
  showTable("taxa", columns, taxa, { attributesOf: (taxon) => ({ "aria-current": taxon === chosenTaxon }) });
  byId("taxa-note").textContent = taxa.length ? "By mean share of cells. Click one to see where it is." : "No sample has such a taxon.";
}

// The taxon at this path, if any. `found` has by sample the sums over its genomes, and the identity of the largest.
function occurrences(path) {
  const id = path === null ? -1 : study.taxa.names.findIndex((name, taxon) => name && path.endsWith(name) && pathOf(taxon) === path);
  if (id < 0) return null;
  const { genomes, cells, coverage, ani, marks } = study.findings;
  const member = membership([id]);
  const found = new Map();
  for (const sample of study.held) {
    eachFinding(sample, (n) => {
      if (member[genomes[n]] < 0) return;
      if (!found.has(sample)) found.set(sample, { sample, cells: 0, coverage: 0, ani: ani(n), few_hashes: marks[n] & 1 });
      found.get(sample).cells += cells(n);
      found.get(sample).coverage += coverage(n);
    });
  }
  const ranked = [...found.values()].sort((a, b) => b.cells - a.cells);
  return { id, found, ranked, largest: ranked.find((row) => !study.controls.has(row.sample))?.cells };
}

// The middle half of the shares as a box, with a line at their median.
function spread(middle, { group, shares }) {
  const [low, high] = [0.25, 0.75].map((fraction) => quantile(shares, fraction));
  const line = element("span", { class: "median", style: `left:${100 * logScale(middle)}%` });
  const range = track("spread", stretch(logScale(low), logScale(high), `background:${group.colour}`), line);
  range.title = `The middle half is from ${percent(low)} to ${percent(high)}. The scale is logarithmic, from 0.01% to 100%.`;
  return [percent(middle), range];
}

function drawTaxon(taxon, colouring) {
  byId("taxon").hidden = !taxon;
  if (!taxon) return;
  const { id, found, ranked } = taxon;
  byId("taxon-name").textContent = nameOf(id);
  const lineage = [...ancestors(id).filter(Boolean).map(plainName), `this ${RANKS[study.taxa.ranks[id]]}`].join(" › ");
  const inControls = ranked.filter((row) => study.controls.has(row.sample)).length;
  const controls = study.controls.size ? `, and in ${counted(inControls)} of ${counted(study.controls.size)} negative controls` : "";
  byId("taxon-note").textContent = `${lineage}. Found in ${counted(study.taxa.samples[id])} of ${counted(study.counted.length)} samples${controls}.`;

  const summary = ([group, members]) => ({ group, size: members.length, shares: sorted(members.flatMap((sample) => found.get(sample)?.cells ?? [])) });
  const ofGroups = [
    { ...textColumn(colouring.title, "group", ({ group }) => group.name), cell: ({ group }) => [swatch(group.colour), group.name] },
    numberColumn("Samples", "samples", ({ size }) => size, counted),
    numberColumn("Found in", "share_of_samples", ({ size, shares }) => shares.length / size, prevalence),
    numberColumn("Median share where found", "median_share_of_cells", ({ shares }) => (shares.length ? median(shares) : null), spread),
  ];
  showTable("taxon-groups", ofGroups, grouped(study.held.filter((sample) => !study.controls.has(sample)), colouring).map(summary));
  const remark = (row) => remarkOn(row.sample) || (row.few_hashes ? "few hashes" : "");
  const ofSamples = [
    ...sampleColumns((row) => row.sample, colouring),
    numberColumn("Cells", "share_of_cells", (row) => row.cells, percent),
    figureColumn("Coverage", "coverage", times),
    figureColumn("ANI", "ani", percent),
    ...(ranked.some(remark) ? [textColumn("Doubts", "doubts", remark)] : []),
  ];
  showTable("taxon-samples", ofSamples, ranked, { usualOrder: "-share_of_cells", attributesOf: (row) => ({ class: remark(row) ? "rough" : "" }) });
}
