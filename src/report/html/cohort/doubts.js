
function drawDoubts(colouring) {
  const doubtful = study.all.filter((sample) => study.doubts[sample]);
  const only = study.reasons.findIndex(([name]) => name === chosen("reason"));
  const reason = ([name, meaning], bit) => {
    const count = doubtful.filter((sample) => hasDoubt(sample, bit)).length;
    const click = () => choose({ reason: bit === only ? null : name });
    const parts = [element("span", { class: "number" }, counted(count)), element("b", {}, spaced(name)), element("span", { class: "soft" }, meaning)];
    return count ? [element("button", { click, "aria-pressed": bit === only }, ...parts)] : [];
  };
  fill(byId("reasons"), study.reasons.flatMap(reason));

  const columns = [
    ...sampleColumns((sample) => sample, colouring),
    numberColumn("Reads", "reads", (sample) => study.reads[sample], counted),
    numberColumn("Genomes", "genomes", (sample) => study.genomes[sample], counted),
    numberColumn("Unknown", "unknown", (sample) => study.unknown[sample], percent),
    textColumn("Reasons", "reasons", doubtsOf),
  ];
  showTable("doubtful", columns, doubtful.filter((sample) => only < 0 || hasDoubt(sample, only)));
  byId("doubts-section").classList.toggle("without-table", doubtful.length === 0);
  const signatures = study.without_evidence;
  byId("doubts-note").textContent = [
    doubtful.length ? `${counted(doubtful.length)} of ${counted(study.counted.length)}. Click a reason to list only its samples.` : "No sample met a limit of the model, or stands out by its reads or its unknown share.",
    signatures ? `For ${counted(signatures)} of the samples, ${LIMITS.get("no_evidence")}.` : "",
  ].join(" ");
}
