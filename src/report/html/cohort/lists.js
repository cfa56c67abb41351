
// How a sample is named wherever the overview lists it or points at it. A doubtful one is marked everywhere.
const hasDoubt = (sample, bit) => Boolean(study.doubts[sample] & (1 << bit));
// Names with their meanings.
const reasonsOf = (sample) => study.reasons.filter((_, bit) => hasDoubt(sample, bit));
const doubtsOf = (sample) => reasonsOf(sample).map(([name]) => spaced(name)).join(", ");
const remarkOn = (sample) => (study.controls.has(sample) ? "negative control" : doubtsOf(sample));

function goToSample(sample) {
  if (!study.details.has(sample)) return;
  choose({ sample: study.names[sample], zoom: null });
  byId("one-sample").scrollIntoView();
}

function sampleColumns(sampleOf, colouring) {
  const name = (sample) => (study.details.has(sample) ? link(study.names[sample], () => goToSample(sample)) : study.names[sample]);
  const colour = (sample) => [swatch(colouring.colourOf(sample)), colouring.textOf(sample)];
  return [
    { ...textColumn("Sample", "sample", (row) => study.names[sampleOf(row)]), cell: (row) => name(sampleOf(row)) },
    { ...textColumn(colouring.title, `sample ${colouring.title}`, (row) => colouring.textOf(sampleOf(row))), cell: (row) => colour(sampleOf(row)) },
  ];
}

function described(sample, colouring) {
  const remark = remarkOn(sample) && `\n${study.doubts[sample] ? "doubtful: " : ""}${remarkOn(sample)}`;
  return `${study.names[sample]}\n${colouring.title}: ${colouring.textOf(sample)}${remark}`;
}

// A sheet over a part of a figure that has too many shapes to listen to each. `find` gives the sample
// and the text at a place in the figure, if there is one.
function pointerSheet(id, find, ...area) {
  const found = (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId(id).getScreenCTM().inverse());
    return find(x, y);
  };
  const pointermove = (event) => {
    const { sample, text } = found(event) ?? {};
    event.target.style.cursor = study.details.has(sample) ? "pointer" : "";
    if (text) showTip(text, event);
    else hideTip();
  };
  return box(...area, "none", { class: "sheet", "pointer-events": "all", pointermove, pointerleave: hideTip, click: (event) => goToSample(found(event)?.sample) });
}

// One path for all the outlines of each colour, since thousands of shapes would be slow.
function pathsByColour(outlines) {
  const paths = new Map();
  for (const [colour, outline] of outlines) paths.set(colour, (paths.get(colour) ?? "") + outline);
  return [...paths].map(([fill, d]) => shape("path", { fill, d }));
}
