
const BAR = { row: 34, height: 28, gap: 10 };

function drawBars(samples, open, { measure, parts, partOf, restOf }, caption) {
  const width = figureWidth("bars");
  const sharesOf = (sample) => {
    const shares = new Map([...parts.map((part) => [part, 0]), ...restOf(sample)]);
    for (const genome of sample.genomes) shares.set(partOf(genome), shares.get(partOf(genome)) + genome[measure]);
    return [...shares].filter(([, share]) => share > 0);
  };
  const bars = samples.map(sharesOf);
  const key = colourKey(parts.filter((part) => bars.some((shares) => shares.some(([own]) => own === part))), width, 0);
  const names = samples.map((sample) => sample.sample);
  const left = Math.min(0.4 * width, widest(names, 13) + 4) + BAR.gap;
  const labels = labelsFor(names, left - BAR.gap, 13);
  const top = key.bottom + 24;

  const row = (sample, n) => {
    const y = top + n * BAR.row;
    let x = left;
    const pieces = bars[n].map(([part, share]) => {
      const length = share * (width - left);
      x += length;
      return box(x - length, y, length, BAR.height, part.colour, { stroke: "#fff", "stroke-width": 0.5, ...tooltip(`${part.name}: ${percent(share)}`) });
    });
    const look = { "text-anchor": "end", "font-size": 13, ...(sample === open && { fill: "#23679b", "text-decoration": "underline" }) };
    const name = label(labels[n], left - BAR.gap, y + BAR.height / 2, { ...look, ...tooltip(sample.sample) });
    return shape("g", { class: "bar", ...pressable(() => choose({ sample: sample.sample, zoom: null })) }, name, box(left, y, width - left, BAR.height, "#f5f6f8"), ...pieces);
  };
  const mark = (anchor, n) => label(`${50 * n}%`, left + (n * (width - left)) / 2, top - 10, { "text-anchor": anchor, fill: SOFT });
  showFigure("bars", caption, width, top + samples.length * BAR.row, [...key.shapes, ...["start", "middle", "end"].map(mark), ...samples.map(row)]);
}
