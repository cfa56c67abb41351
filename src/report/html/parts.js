
// The parts that the sunburst and the bars cut a sample into, and their colours.
const PALETTE = ["#5b9bd5", "#f2a154", "#6cbf84", "#e57b7f", "#a68bd0", "#e9cd5c", "#62c3c9", "#e59bc6", "#b2916f", "#a9c95b", "#8594e0", "#d9b8a0"];
const OWN_COLOURS = 5;
const OTHER = { name: "other", colour: "#9aa5b1" };
const HOST = { name: "host", colour: "#ead9c4" };
const UNKNOWN = { name: "unknown", colour: "#d5d9df" };
// The field of a genome that each measure stands for.
const MEASURES = { "share of sequence": "share_of_sequence", "share of identified cells": "share_of_cells" };

// What a genome counts for at a rank. One without a name there stands for itself.
function partAt(genome, rank) {
  const names = genome.lineage.names.slice(0, rank + 1);
  return names[rank] ? { key: JSON.stringify(names), name: taxonName(names) } : { key: genome.name, name: genome.name };
}

// The largest parts over all these samples get a colour each. So do the first few of the open one, whose
// sunburst could otherwise be all grey; they take the last colours.
function palette(samples, open, rank, measure) {
  const largestOf = (some) => {
    const parts = new Map();
    for (const genome of some.flatMap((sample) => sample.genomes)) {
      const { key, name } = partAt(genome, rank);
      parts.set(key, { name, total: (parts.get(key)?.total ?? 0) + genome[measure] });
    }
    return [...parts].sort(([, a], [, b]) => b.total - a.total);
  };
  const [overall, own] = [largestOf(samples), largestOf([open]).slice(0, OWN_COLOURS)];
  const largest = [...new Map([...overall.slice(0, PALETTE.length - OWN_COLOURS), ...own, ...overall])].slice(0, PALETTE.length);
  const leading = new Map(largest.map(([key, { name }], n) => [key, { name, colour: PALETTE[n] }]));
  return {
    measure,
    parts: [...leading.values(), OTHER, HOST, UNKNOWN],
    partOf: (genome) => leading.get(partAt(genome, rank).key) ?? OTHER,
    // Neither of these has cells that could be counted.
    restOf: (sample) => (measure === "share_of_sequence" ? [[HOST, sample.host], [UNKNOWN, sample.unknown]].filter(([, share]) => share > 0) : []),
  };
}
