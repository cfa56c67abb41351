
// The part of the page that shows one sample beside some others. A sample has the form of its
// SAMPLE.result.json, with its `position` in the sheet's columns.
const NO_LINEAGES = ["no lineages", "no genome has one, so each stands for itself and there are no taxa; profile with a taxonomy to get those"];

function drawFacts(sample) {
  const species = new Set(sample.genomes.map((genome) => genome.lineage.names[SPECIES]).filter(Boolean));
  const limit = sample.detection_limit;
  const facts = [
    data.has_lineages && ["Species", species.size],
    ["Genomes", sample.genomes.length],
    typeof sample.host === "number" && ["Host sequence", percent(sample.host)],
    ["Unknown sequence", percent(sample.unknown)],
    [sample.kind === "assembly" ? "Contigs" : "Reads", counted(sample.reads)],
    ["Taken for", spaced(sample.kind)],
    limit && ["Limit of detection", limit < 1 ? `${(100 * limit).toLocaleString("en", { maximumSignificantDigits: 2 })}%` : "not reached"],
  ];
  fillFacts("facts", facts.filter(Boolean));
  fillFacts("traits", data.sheet.map(({ title, texts, values }) => [title, texts[values[sample.position]]]).filter(([, text]) => text));
}

// `doubts` are names with their meanings, from setting the sample against its study.
function drawWarnings(sample, doubts) {
  const limits = [sample, ...sample.genomes].flatMap((limited) => limited.limits).map((limit) => [limit, LIMITS.get(limit)]);
  const heading = (name) => (name === "no_evidence" ? "signature only" : spaced(name));
  const warnings = [...new Map([...doubts, ...limits])].map(([name, meaning]) => [heading(name), meaning]);
  const wanted = chosen("sample") ?? sample.sample;
  const notices = [
    wanted !== sample.sample && ["another sample", `this page does not hold "${wanted}", and shows ${sample.sample} instead`],
    data.controls.includes(sample.position) && ["negative control", "it has no part in the ordination and the means, and contaminants.tsv lists what it could explain"],
    !data.has_lineages && sample.genomes.length > 0 && NO_LINEAGES,
  ];
  fillNotices("limits", [...notices.filter(Boolean), ...warnings]);
}

function drawMethods(sample) {
  // A sample that is not a whole profile has the settings of the whole study.
  const settings = sample.version ? [sample] : data.settings;
  const setting = (text) => [...new Set(settings.flatMap(text))].join("; ");
  const notes = [
    ["Program", setting(({ version }) => `lauter ${version}`)],
    ["Releases", setting(({ databases }) => databases ?? [])],
    ["Sketch", setting(({ params }) => params)],
    ["Presence", setting(({ min_ani }) => `an ANI of at least ${percent(min_ani)}`)],
    ["Read errors", `${percent(sample.error_rate)} of bases (${sample.sources.error_rate})`],
    ["Duplicates", `${percent(sample.duplicates)} of fragments are read more than once (${sample.sources.duplicates})`],
    ["Mean length", sample.read_length === null ? "" : `${Math.round(sample.read_length)} bases (${sample.sources.read_length})`],
  ];
  fill(byId("notes"), [...notes, ...data.notes].filter(([, text]) => text).flatMap((note) => definition(...note)));
}

// The ranks at which some genome has a name. Species is the usual one.
function showRanks(id, hasNames) {
  const ranks = RANKS.filter((_, rank) => rank === GENOME || hasNames(rank));
  return RANKS.indexOf(showMenu(id, ranks, chosenAmong(id, ranks, ranks.includes("species") ? "species" : "genome")));
}

function drawSample(sample, samples, doubts = []) {
  const names = samples.map((one) => one.sample);
  showMenu("sample", names, sample.sample);
  const measure = showMenu("measure", Object.keys(MEASURES), chosenAmong("measure", Object.keys(MEASURES)));
  const rank = showRanks("rank", (rank) => samples.some(({ genomes }) => genomes.some((genome) => genome.lineage.names[rank])));
  const isEverywhere = (byId("everywhere").checked = Boolean(chosen("everywhere")));
  byId("everywhere-label").hidden = samples.length < 2;
  const search = typed("search");

  whenChanged("sample", [sample.sample, chosen("sample")], () => {
    drawFacts(sample);
    drawWarnings(sample, doubts);
    drawMethods(sample);
  });
  whenChanged("charts", [sample.sample, measure, rank, chosen("zoom"), figureWidth("bars")], () => {
    const colours = palette(samples, sample, rank, MEASURES[measure]);
    drawSunburst(sample, colours, `${sample.sample}: ${measure}`);
    drawBars(samples, sample, colours, `By ${RANKS[rank]}: ${measure}`);
  });
  whenChanged("genomes", [sample.sample, isEverywhere, search, tableChoices("genomes")], () => drawGenomes(isEverywhere ? samples : [sample], search));
  whenChanged("novel", [sample.sample, tableChoices("novel")], () => drawNovel(sample));
}
