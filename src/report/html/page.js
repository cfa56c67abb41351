
const definition = (term, text) => [element("dt", {}, term), element("dd", {}, text)];

function draw() {
  const { sample } = state;
  const species = new Set(sample.genomes.map((genome) => genome.lineage.names[6]).filter(Boolean));
  const facts = [
    ["Species", species.size],
    ["Genomes", sample.genomes.length],
    ["Unknown sequence", percent(sample.unknown)],
    [sample.kind === "assembly" ? "Contigs" : "Reads", sample.reads.toLocaleString("en")],
    ["Taken for", spaced(sample.kind)],
  ];
  fill(byId("facts"), facts.map(([term, value]) => element("div", {}, ...definition(term, String(value)))));
  const limits = new Set([sample, ...sample.genomes].flatMap((limited) => limited.limits));
  fill(byId("limits"), [...limits].map((limit) => element("li", {}, element("b", {}, spaced(limit)), `: ${data.limits[limit]}.`)));
  byId("limits").hidden = limits.size === 0;
  const notes = [
    ["Program", `lauter ${sample.version}`],
    ["Sketch", sample.params],
    ["Presence", `an ANI of at least ${percent(sample.min_ani)}`],
    ["Read errors", `${percent(sample.error_rate)} of bases (${sample.sources.error_rate})`],
    ["Duplicates", `${percent(sample.duplicates)} of fragments are read more than once (${sample.sources.duplicates})`],
    ...(sample.read_length === null ? [] : [["Mean length", `${Math.round(sample.read_length)} bases (${sample.sources.read_length})`]]),
  ];
  fill(byId("notes"), [...notes, ...data.notes].flatMap((note) => definition(...note)));
  byId("sample").value = data.samples.indexOf(sample);
  const taxa = leadingTaxa();
  drawSunburst(taxa);
  drawBars(taxa);
  drawTable();
}

const option = (text, value) => element("option", { value }, text);
const hasRank = (rank) => rank === 6 || data.samples.some((sample) => sample.genomes.some((genome) => genome.lineage.names[rank]));
fill(byId("sample"), data.samples.map((sample, n) => option(sample.sample, n)));
fill(byId("rank"), data.ranks.map(option).filter((_, rank) => hasRank(rank)));
byId("rank").value = state.rank;
byId("measure").value = state.measure;
byId("everywhere-label").hidden = data.samples.length < 2;
byId("sample").addEventListener("change", (event) => update({ sample: data.samples[event.target.value], zoom: [] }));
byId("measure").addEventListener("change", (event) => update({ measure: event.target.value }));
byId("rank").addEventListener("change", (event) => update({ rank: Number(event.target.value) }));
byId("search").addEventListener("input", drawTable);
byId("everywhere").addEventListener("change", drawTable);
draw();
