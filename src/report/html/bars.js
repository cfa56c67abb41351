
function drawBars(taxa) {
  const other = { name: "other or unnamed", colour: OTHER };
  const unknown = { name: "unknown", colour: UNKNOWN };
  const used = new Set();
  const bar = (sample) => {
    const shares = new Map([...taxa.values(), other].map((taxon) => [taxon, 0]));
    for (const genome of sample.genomes) {
      const taxon = taxa.get(taxonKey(genome)) ?? other;
      shares.set(taxon, shares.get(taxon) + genome[state.measure]);
    }
    if (state.measure === "share_of_sequence") shares.set(unknown, sample.unknown);
    const parts = [...shares].filter(([, share]) => share > 0).map(([taxon, share]) => {
      used.add(taxon);
      return element("span", { style: `width:${100 * share}%;background:${taxon.colour}`, ...tooltip(`${taxon.name}: ${percent(share)}`) });
    });
    return element(
      "button",
      { "aria-current": sample === state.sample, click: () => update({ sample, zoom: [] }) },
      element("span", { class: "name", title: sample.sample }, sample.sample),
      element("span", { class: "bar" }, ...parts),
    );
  };
  fill(byId("bars"), state.samples.map(bar));
  const entry = (taxon) => element("li", {}, element("span", { style: `background:${taxon.colour}` }), taxon.name);
  fill(byId("legend"), [...taxa.values(), other, unknown].filter((taxon) => used.has(taxon)).map(entry));
}
