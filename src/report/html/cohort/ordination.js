
const PLOT = { height: 460, left: 26, bottom: 26, padding: 18 };
// Up to this many samples have their names beside them.
const MOST_NAMED = 30;
// The dots as they were last drawn, for the pointer to find.
let dots = [];

// Both axes have one scale, so that distances on the screen mean the same in any direction.
function projection(points, axes, width, height) {
  const [across, up] = axes.map((axis) => {
    const ascending = sorted(points.map((point) => point[axis]));
    return { middle: (ascending[0] + ascending.at(-1)) / 2, span: Math.max(1, ascending.at(-1) - ascending[0]) };
  });
  const scale = Math.min((width - 2 * PLOT.padding) / across.span, (height - 2 * PLOT.padding) / up.span);
  return (point) => ({
    x: PLOT.left + width / 2 + scale * (point[axes[0]] - across.middle),
    y: height / 2 - scale * (point[axes[1]] - up.middle),
  });
}

function drawAxes(pen, axes, origin, width, height) {
  const title = (axis) => `Axis ${axis + 1} (${percent(study.explained[axis])})`;
  pen.fillStyle = "#dde2e8";
  if (origin.x > PLOT.left) pen.fillRect(Math.round(origin.x), 0, 1, height);
  if (origin.y < height) pen.fillRect(PLOT.left, Math.round(origin.y), width, 1);
  pen.strokeStyle = "#dde2e8";
  pen.strokeRect(PLOT.left + 0.5, 0.5, width - 1, height - 1);
  pen.fillStyle = "#5b6776";
  pen.textAlign = "center";
  pen.fillText(title(axes[0]), PLOT.left + width / 2, height + 15);
  writeUpwards(pen, title(axes[1]), 10, height / 2);
}

// Samples outside the chosen group, or without the chosen taxon, fade. The others grow with its share.
function emphasis(sample) {
  if (view.group && view.colouring.groupOf(sample) !== view.group) return 0;
  if (!view.taxon) return 1;
  const found = view.taxon.found.get(sample);
  return found ? 0.7 + 1.3 * Math.sqrt(found.cells / view.taxon.largest) : 0;
}

function circle(pen, { x, y }, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

// A name goes on the side with more room, and is left out where it would cover another.
function nameDots(pen, width) {
  const taken = [];
  pen.fillStyle = "#1d2733";
  pen.textAlign = "left";
  for (const { sample, x, y } of dots) {
    const name = clip(study.names[sample], 20);
    const length = pen.measureText(name).width;
    const isFree = (left) => left > PLOT.left && left + length < width && taken.every((box) => Math.abs(box.y - y) > 12 || box.left > left + length || box.right < left);
    const left = [x + 10, x - 10 - length].find(isFree);
    if (left === undefined) continue;
    taken.push({ left, right: left + length, y });
    pen.fillText(name, left, y);
  }
}

function drawOrdination() {
  const { pen, width } = blankCanvas("ordination", PLOT.height);
  const axes = byId("axes").value.split(" ").map(Number);
  const placed = study.all.filter((sample) => study.points[sample]);
  const frame = [width - PLOT.left, PLOT.height - PLOT.bottom];
  const project = projection(placed.map((sample) => study.points[sample]), axes, ...frame);
  drawAxes(pen, axes, project([0, 0, 0]), ...frame);

  // In the study's order, its last group would cover the others.
  const scrambled = (sample) => Math.imul(sample, 0x9e3779b1);
  dots = placed.map((sample) => ({ sample, size: emphasis(sample), ...project(study.points[sample]) }));
  dots.sort((a, b) => Math.sign(a.size) - Math.sign(b.size) || scrambled(a.sample) - scrambled(b.sample));
  const radius = Math.max(1, Math.min(6.5, 18 / placed.length ** 0.25));
  pen.globalAlpha = placed.length > 300 ? 0.7 : 0.9;
  for (const dot of dots) {
    pen.fillStyle = dot.size ? view.colouring.colourOf(dot.sample) : "#dfe3e8";
    circle(pen, dot, radius * (dot.size || 0.7));
    pen.fill();
  }
  pen.globalAlpha = 1;
  const open = dots.find((dot) => dot.sample === view.sample);
  if (open) {
    pen.strokeStyle = "#1d2733";
    circle(pen, open, radius * (open.size || 0.7) + 2.5);
    pen.stroke();
  }
  if (dots.length <= MOST_NAMED) nameDots(pen, width);

  const [landmarks, empty] = [study.landmarks.length, study.all.length - placed.length];
  byId("ordination-note").textContent = [
    "Principal coordinates of Bray-Curtis dissimilarity between species' shares of cells.",
    landmarks < placed.length ? `The axes are those of ${counted(landmarks)} samples drawn at random.` : "",
    empty ? `Left out for having no genomes: ${counted(empty)}.` : "",
    view.taxon ? `Dots grow with the share of ${taxonName(view.taxon.id)}, and are grey without it.` : "Click a sample to open it.",
  ].join(" ");
}

function dotAt(x, y) {
  let [nearest, least] = [null, 14 ** 2];
  for (const dot of dots) {
    const squared = (dot.x - x) ** 2 + (dot.y - y) ** 2;
    if (squared < least) [nearest, least] = [dot, squared];
  }
  return nearest && { sample: nearest.sample, text: described(nearest.sample) };
}
