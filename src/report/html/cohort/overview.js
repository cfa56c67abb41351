
// A study of up to this many samples has a bar for each. In a larger one, only the open sample's neighbours do.
const MOST_BARS = 200;
const NEIGHBOURS = 11;
const MOST_SUGGESTED = 30;

function neighboursOf(sample) {
  if (study.all.length <= MOST_BARS) return study.all;
  const first = Math.max(0, Math.min(study.held.indexOf(sample) - (NEIGHBOURS >> 1), study.held.length - NEIGHBOURS));
  return study.held.slice(first, first + NEIGHBOURS);
}

// A menu of thousands would be slow, and of no use. This suggests names, and says why it opens none.
function addSampleSearch() {
  const suggestions = element("datalist", { id: "sample-names" });
  const status = element("span", { id: "sample-status", class: "soft", role: "status" });
  const search = (text, isEntered) => {
    const [wanted, names] = [searchable(text), whenChanged("searchable samples", [], () => study.names.map(searchable))];
    const matches = study.all.filter((sample) => names[sample].includes(wanted));
    const found = study.positions.get(text) ?? matches.find((sample) => names[sample] === wanted) ?? (isEntered && matches.length === 1 ? matches[0] : null);
    fill(suggestions, matches.slice(0, MOST_SUGGESTED).map((sample) => option(study.names[sample])));
    goToSample(found);
    const why = found !== null ? "This page does not hold its genomes" : matches.length ? `${counted(matches.length)} names have this in them` : "No sample has this name";
    status.textContent = !wanted || study.details.has(found) ? "" : `${why}; ${byId("sample").value} is shown.`;
  };
  const listeners = { input: ({ target }) => search(target.value, false), keydown: ({ key, target }) => key === "Enter" && search(target.value, true) };
  const field = element("input", { id: "sample-search", type: "search", list: "sample-names", autocomplete: "off", placeholder: "Find a sample", "aria-label": "Find a sample", ...listeners });
  byId("one-sample").querySelector(".controls").prepend(status, field, suggestions);
  byId("bars-title").textContent = "Its neighbours";
  byId("everywhere-text").textContent = "its neighbours too";
}

function drawStudyFacts() {
  const { names, ranks, samples } = study.taxa;
  const taxaAt = (rank) => names.filter((name, taxon) => name && ranks[taxon] === rank && samples[taxon]).length;
  const medianOf = (values) => median(sorted(study.counted.map((sample) => values[sample]))) || 0;
  fillFacts("study-facts", [
    ["Samples", counted(study.counted.length)],
    ...(study.controls.size ? [["Negative controls", counted(study.controls.size)]] : []),
    taxaAt(SPECIES) ? ["Species", counted(taxaAt(SPECIES))] : ["Genomes", counted(taxaAt(GENOME))],
    ["Median genomes", counted(medianOf(study.genomes))],
    ["Median unknown", percent(medianOf(study.unknown))],
    ["Doubtful samples", counted(study.doubts.filter(Boolean).length)],
  ]);
  const thinned =
    `to stay small, this page holds the genomes of ${counted(study.held.length)} of the ${counted(study.all.length)} samples, spread evenly over the clusters. ` +
    "Only those can be opened, and are in the heat map and in a taxon's groups and samples. All else covers every sample, as do the TSV files beside this page";
  fillNotices("study-notices", [study.held.length < study.all.length && ["a selection", thinned], !data.has_lineages && taxaAt(GENOME) > 0 && NO_LINEAGES].filter(Boolean));
}

function showColourings() {
  const choices = whenChanged("colourings", [], colourChoices);
  const titles = choices.map((choice) => choice.title);
  const title = showMenu("colouring", titles, chosenAmong("colouring", titles, choices.find((choice) => choice.isTelling).title));
  return whenChanged("colouring", title, choices[titles.indexOf(title)].make);
}

function drawStudy() {
  const colouring = showColourings();
  const axes = showMenu("axes", Object.keys(AXES), chosenAmong("axes", Object.keys(AXES)));
  const order = showMenu("heat-order", HEAT_ORDERS, chosenAmong("heat-order", HEAT_ORDERS));
  const rank = showRanks("heat-rank", (rank) => study.rows[rank].length > 0);
  const search = typed("taxon-search");
  const taxon = whenChanged("occurrences", chosen("taxon"), () => occurrences(chosen("taxon")));
  const group = colouring.groups.find((one) => one.name === chosen("group"));
  const wanted = study.positions.get(chosen("sample"));
  const sample = study.details.has(wanted) ? wanted : [...study.counted, ...study.controls].find((one) => study.details.has(one));

  const { title } = colouring;
  whenChanged("ordination", [axes, title, group?.name, taxon?.id, sample, figureWidth("ordination")], () => drawOrdination(AXES[axes], { colouring, group, taxon, sample }));
  whenChanged("heat map", [rank, order, title, taxon?.id, figureWidth("heat-map")], () => drawHeatMap(rank, order === HEAT_ORDERS[0], colouring, taxon?.id));
  whenChanged("taxa", [search, rank, taxon?.id, tableChoices("taxa")], () => drawTaxa(search, rank, taxon?.id));
  whenChanged("taxon", [taxon?.id, title, tableChoices("taxon-groups"), tableChoices("taxon-samples")], () => drawTaxon(taxon, colouring));
  whenChanged("doubts", [title, chosen("reason"), tableChoices("doubtful")], () => drawDoubts(colouring));
  const shown = neighboursOf(sample);
  const samples = whenChanged("neighbours", shown, () => shown.map((position) => data.samples?.[position] ?? profileOf(position)));
  drawSample(samples[shown.indexOf(sample)], samples, reasonsOf(sample));
}

async function openStudy() {
  document.title = "Metagenome study";
  byId("one-sample").querySelector("h1").textContent = "One sample";
  await unpackStudy(data.cohort);
  data.sheet = study.sheet; // packed with the rest, for its size
  bind("colouring", "group");
  for (const id of ["axes", "heat-rank", "heat-order", "taxon-search"]) bind(id);
  byId("taxon-close").addEventListener("click", () => choose({ taxon: null }));
  if (study.all.length > MOST_BARS) addSampleSearch();
  drawStudyFacts();
}
