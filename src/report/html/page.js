
const definition = (term, text) => [element("dt", {}, term), element("dd", {}, text)];

function fillFacts(id, facts) {
  fill(byId(id), facts.map(([term, value]) => element("div", {}, ...definition(term, String(value)))));
}

function draw() {
  const { sample } = state;
  const species = new Set(sample.genomes.map((genome) => genome.lineage.names[SPECIES]).filter(Boolean));
  const facts = [
    ["Species", species.size],
    ["Genomes", sample.genomes.length],
    ["Unknown sequence", percent(sample.unknown)],
    [sample.kind === "assembly" ? "Contigs" : "Reads", sample.reads.toLocaleString("en")],
    ["Taken for", spaced(sample.kind)],
  ];
  const limit = sample.detection_limit;
  if (limit) facts.push(["Limit of detection", limit < 1 ? `${(100 * limit).toLocaleString("en", { maximumSignificantDigits: 2 })}%` : "not reached"]);
  fillFacts("facts", facts);
  const traits = data.sheet.map(({ title, texts, values }) => [title, texts[values[sample.position]]]).filter(([, text]) => text);
  fill(byId("traits"), traits.map((trait) => element("div", {}, ...definition(...trait))));
  const limits = new Set([sample, ...sample.genomes].flatMap((limited) => limited.limits));
  fill(byId("limits"), [...limits].map((limit) => element("li", {}, element("b", {}, spaced(limit)), `: ${LIMITS.get(limit)}.`)));
  byId("limits").hidden = limits.size === 0;
  // A sample that is not a whole profile has the settings of the whole study.
  const settings = sample.version ? [sample] : data.settings;
  const setting = (text) => [...new Set(settings.map(text))].join("; ");
  const notes = [
    ["Program", setting(({ version }) => `lauter ${version}`)],
    ["Sketch", setting(({ params }) => params)],
    ["Presence", setting(({ min_ani }) => `an ANI of at least ${percent(min_ani)}`)],
    ["Read errors", `${percent(sample.error_rate)} of bases (${sample.sources.error_rate})`],
    ["Duplicates", `${percent(sample.duplicates)} of fragments are read more than once (${sample.sources.duplicates})`],
    ...(sample.read_length === null ? [] : [["Mean length", `${Math.round(sample.read_length)} bases (${sample.sources.read_length})`]]),
  ];
  fill(byId("notes"), [...notes, ...data.notes].flatMap((note) => definition(...note)));
  byId("sample").value = state.samples.indexOf(sample);
  const taxa = leadingTaxa();
  drawSunburst(taxa);
  drawBars(taxa);
  drawTable();
  drawNovel();
}

const option = (text, value) => element("option", { value }, text);

function showSamples(samples, sample) {
  const hasRank = (rank) => rank === state.rank || rank === SPECIES || samples.some(({ genomes }) => genomes.some((genome) => genome.lineage.names[rank]));
  fill(byId("sample"), samples.map((shown, n) => option(shown.sample, n)));
  fill(byId("rank"), data.ranks.map(option).filter((_, rank) => hasRank(rank)));
  byId("rank").value = state.rank;
  byId("everywhere-label").hidden = samples.length < 2;
  update({ samples, sample, zoom: [] });
}

byId("measure").value = state.measure;
byId("sample").addEventListener("change", (event) => update({ sample: state.samples[event.target.value], zoom: [] }));
byId("measure").addEventListener("change", (event) => update({ measure: event.target.value }));
byId("rank").addEventListener("change", (event) => update({ rank: Number(event.target.value) }));
byId("search").addEventListener("input", drawTable);
byId("everywhere").addEventListener("change", drawTable);
if (data.cohort) {
  showStudy();
} else {
  const samples = data.samples.map((sample, position) => ({ ...sample, position }));
  showSamples(samples, samples[0]);
}
