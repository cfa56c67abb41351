
const MOST_DOUBTFUL = 500;
const hasDoubt = (sample, bit) => Boolean(study.doubts[sample] & (1 << bit));
const doubtsOf = (sample) => study.reasons.filter((_, bit) => hasDoubt(sample, bit)).map(([name]) => spaced(name));

function drawDoubts() {
  const doubtful = study.all.filter((sample) => study.doubts[sample]);
  const reason = ([name, meaning], bit) => {
    const count = doubtful.filter((sample) => hasDoubt(sample, bit)).length;
    const click = () => change({ reason: bit === view.reason ? null : bit }, drawDoubts);
    const parts = [element("span", { class: "number" }, counted(count)), element("b", {}, spaced(name)), element("span", { class: "soft" }, meaning)];
    return count ? [element("button", { click, "aria-pressed": bit === view.reason }, ...parts)] : [];
  };
  fill(byId("reasons"), study.reasons.flatMap(reason));

  const chosen = doubtful.filter((sample) => view.reason === null || hasDoubt(sample, view.reason));
  const columns = [
    ...sampleColumns((sample) => sample),
    { title: "Reads", isNumber: true, cell: (sample) => counted(study.reads[sample]) },
    { title: "Genomes", isNumber: true, cell: (sample) => counted(study.genomes[sample]) },
    { title: "Unknown", isNumber: true, cell: (sample) => percent(study.unknown[sample]) },
    { title: "Reasons", cell: (sample) => doubtsOf(sample).join(", ") },
  ];
  fillTable("doubtful", columns, chosen.slice(0, MOST_DOUBTFUL));
  byId("doubtful").parentNode.hidden = doubtful.length === 0;
  const signatures = study.without_evidence;
  byId("doubts-note").textContent = [
    doubtful.length ? `${counted(doubtful.length)} of ${counted(study.all.length)}. Click a reason to list only its samples.` : "No sample met a limit of the model, or stands out by its reads or its unknown share.",
    chosen.length > MOST_DOUBTFUL ? `The first ${MOST_DOUBTFUL} are listed.` : "",
    signatures ? `For ${counted(signatures)} of the samples, ${LIMITS.get("no_evidence")}.` : "",
  ].join(" ");
}
