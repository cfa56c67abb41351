
function draw() {
  hideTip();
  if (data.cohort) return drawStudy();
  drawSample(data.samples.find((one) => one.sample === chosen("sample")) ?? data.samples[0], data.samples);
}

async function start() {
  data.samples?.forEach((sample, position) => (sample.position = position));
  if (data.cohort) await openStudy();
  bind("sample", "zoom");
  for (const id of ["measure", "rank", "search", "everywhere"]) bind(id);
  offerSaving();
  draw();
  // After Back, a browser may fill the controls in from its own memory.
  for (const event of ["hashchange", "pageshow", "resize"]) addEventListener(event, draw);
  document.body.removeAttribute("aria-busy");
}

start();
