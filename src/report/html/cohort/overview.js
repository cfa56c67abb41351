
// What the reader chose in the overview. The sample that is open below it has `state`.
const view = { colouring: null, group: null, taxon: null, reason: null, sample: null };
// A study of up to this many samples has a bar for each. In a larger one, only the open sample's neighbours do.
const MOST_BARS = 200;
const NEIGHBOURS = 11;

function change(choices, ...redraws) {
  Object.assign(view, choices);
  for (const redraw of redraws) redraw();
}

// A pen that draws in CSS pixels, and is sharp on any screen.
function blankCanvas(id, height) {
  const canvas = byId(id);
  const width = canvas.clientWidth;
  canvas.style.height = height + "px";
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return { pen, width };
}

function writeUpwards(pen, text, x, y) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(-Math.PI / 2);
  pen.fillText(text, 0, 0);
  pen.restore();
}

// `find` gives the sample and the text at a place on the canvas, if there is one.
function followPointer(id, find) {
  const canvas = byId(id);
  canvas.addEventListener("pointermove", (event) => {
    const found = find(event.offsetX, event.offsetY);
    canvas.style.cursor = study.details.has(found?.sample) ? "pointer" : "";
    if (found) showTip(found.text, event);
    else hideTip();
  });
  canvas.addEventListener("pointerleave", hideTip);
  canvas.addEventListener("click", (event) => goToSample(find(event.offsetX, event.offsetY)?.sample));
}

const link = (text, click) => element("button", { class: "link", click }, text);

// A column's `cell` gives a text, or a list of texts and elements.
function fillTable(id, columns, rows, isCurrent = () => false) {
  const cells = (tag, content) => columns.map((column) => element(tag, { class: column.isNumber ? "number" : "" }, ...[content(column)].flat()));
  const line = (row) => element("tr", { "aria-current": isCurrent(row) }, ...cells("td", (column) => column.cell(row)));
  fill(byId(id), [element("thead", {}, element("tr", {}, ...cells("th", (column) => column.title))), element("tbody", {}, ...rows.map(line))]);
}

function sampleColumns(sampleOf) {
  const name = (sample) => (study.details.has(sample) ? link(study.names[sample], () => goToSample(sample)) : study.names[sample]);
  const colour = (sample) => [swatch(view.colouring.colourOf(sample)), view.colouring.textOf(sample)];
  return [
    { title: "Sample", cell: (row) => name(sampleOf(row)) },
    { title: view.colouring.title, cell: (row) => colour(sampleOf(row)) },
  ];
}

function described(sample) {
  const doubts = study.doubts[sample] ? `\ndoubtful: ${doubtsOf(sample).join(", ")}` : "";
  return `${study.names[sample]}\n${view.colouring.title}: ${view.colouring.textOf(sample)}${doubts}`;
}

function openSample(sample) {
  const hasAll = study.all.length <= MOST_BARS;
  const first = Math.max(0, Math.min(study.held.indexOf(sample) - (NEIGHBOURS >> 1), study.held.length - NEIGHBOURS));
  const shown = hasAll ? study.all : study.held.slice(first, first + NEIGHBOURS);
  const samples = shown.map((position) => ({ ...(data.samples?.[position] ?? profileOf(position)), position }));
  byId("bars-title").textContent = hasAll ? "Across samples" : "Its neighbours";
  byId("everywhere-text").textContent = hasAll ? "all samples" : "its neighbours too";
  view.sample = sample;
  showSamples(samples, samples[shown.indexOf(sample)]);
}

function goToSample(sample) {
  if (!study.details.has(sample)) return;
  openSample(sample);
  drawOrdination();
  byId("one-sample").scrollIntoView();
}

// A list of thousands would be slow, and of no use. This suggests the first names that match.
function addSampleSearch() {
  const suggestions = element("datalist", { id: "sample-names" });
  const input = ({ target }) => {
    const wanted = target.value.toLowerCase();
    const matches = study.held.filter((sample) => study.names[sample].toLowerCase().includes(wanted));
    fill(suggestions, matches.slice(0, 30).map((sample) => option(study.names[sample], study.names[sample])));
    goToSample(matches.find((sample) => study.names[sample] === target.value));
  };
  const field = element("input", { id: "sample-search", type: "search", list: "sample-names", placeholder: "Find a sample", "aria-label": "Find a sample", input });
  byId("one-sample").querySelector(".controls").prepend(field, suggestions);
}

function drawStudyFacts() {
  const { names, ranks } = study.taxa;
  const taxaAt = (rank) => names.filter((name, taxon) => name && ranks[taxon] === rank).length;
  fillFacts("study-facts", [
    ["Samples", counted(study.all.length)],
    taxaAt(SPECIES) ? ["Species", counted(taxaAt(SPECIES))] : ["Genomes", counted(taxaAt(GENOME))],
    ["Median genomes", counted(median(sorted(study.genomes)))],
    ["Median unknown", percent(median(sorted(study.unknown)))],
    ["Doubtful samples", counted(study.doubts.filter(Boolean).length)],
  ]);
  byId("thinned").hidden = study.held.length === study.all.length;
  byId("thinned").textContent =
    `To stay small, this page holds the genomes of ${counted(study.held.length)} of the ${counted(study.all.length)} samples, spread evenly over the clusters. ` +
    "Only those can be opened, and are in the heat map and in a taxon's groups and samples. All else covers every sample, as do the TSV files beside this page.";
}

function addControls() {
  const choices = colourChoices();
  const recolour = () => change({ colouring: choices[byId("colouring").value].make(), group: null });
  fill(byId("colouring"), choices.map((choice, n) => option(choice.title, n)));
  byId("colouring").value = choices.findIndex((choice) => choice.isTelling);
  recolour();
  const ranks = [...study.rows.keys()].filter((rank) => study.rows[rank].length);
  fill(byId("heat-rank"), ranks.map((rank) => option(rankName(rank), rank)));
  byId("heat-rank").value = ranks.includes(SPECIES) ? SPECIES : GENOME;

  const on = (id, event, ...steps) => byId(id).addEventListener(event, () => change({}, ...steps));
  on("colouring", "change", recolour, drawOverview);
  on("axes", "change", drawOrdination);
  on("heat-rank", "change", drawHeatMap, drawTaxa);
  on("heat-order", "change", drawHeatMap);
  on("taxon-search", "input", drawTaxa);
  on("taxon-close", "click", () => chooseTaxon(null));
  followPointer("ordination", dotAt);
  followPointer("heat-map", cellAt);
  addEventListener("resize", () => change({}, drawOrdination, drawHeatMap));
  if (study.all.length > MOST_BARS) addSampleSearch();
}

const drawOverview = () => change({}, drawOrdination, drawHeatMap, drawColourKey, drawTaxa, drawTaxon, drawDoubts);

async function showStudy() {
  document.title = "Metagenome study";
  byId("one-sample").querySelector("h1").textContent = "One sample";
  await unpackStudy(data.cohort);
  data.sheet = study.sheet; // packed with the rest, for its size
  addControls();
  drawStudyFacts();
  openSample(study.all.find((sample) => study.details.has(sample)));
  drawOverview();
  // The bars and the list of samples change the open sample too.
  state.drawn = () => view.sample !== state.sample.position && change({ sample: state.sample.position }, drawOrdination);
  byId("overview").setAttribute("aria-busy", false);
}
