
const PLOT = { height: 460, left: 26, bottom: 26, padding: 18 };
// Up to this many samples have their names beside them.
const MOST_NAMED = 30;
const AXES = { "axes 1 and 2": [0, 1], "axes 1 and 3": [0, 2], "axes 2 and 3": [1, 2] };
// Dots are painted in this many layers, so that no colour covers all of another.
const LAYERS = 30;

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

function axesOf(axes, origin, width, height) {
  const title = (axis) => `Axis ${axis + 1} (${percent(study.explained[axis])})`;
  const look = { "text-anchor": "middle", fill: SOFT };
  return [
    ...(origin.x > PLOT.left && origin.x < PLOT.left + width ? [box(Math.round(origin.x), 0, 1, height, LINE)] : []),
    ...(origin.y > 0 && origin.y < height ? [box(PLOT.left, Math.round(origin.y), width, 1, LINE)] : []),
    box(PLOT.left + 0.5, 0.5, width - 1, height - 1, "none", { stroke: LINE }),
    label(title(axes[0]), PLOT.left + width / 2, height + 15, look),
    upwards(title(axes[1]), 10, height / 2, look),
  ];
}

// Samples outside the chosen group, or without the chosen taxon, fade. The others grow with its share.
function emphasis(sample, { colouring, group, taxon }) {
  if (group && colouring.groupOf(sample) !== group) return 0;
  if (!taxon) return 1;
  const found = taxon.found.get(sample);
  return found ? 0.7 + 1.3 * Math.sqrt(found.cells / taxon.largest) : 0;
}

function paintedDots(dots, colouring) {
  const disc = ({ x, y, radius: r }) => `M${(x - r).toFixed(1)} ${y.toFixed(1)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  const layers = Array.from({ length: 1 + LAYERS }, () => []);
  // In the study's order, its last group would cover the others.
  for (const dot of dots) layers[dot.size ? 1 + ((Math.imul(dot.sample, 0x9e3779b1) >>> 8) % LAYERS) : 0].push([dot.size ? colouring.colourOf(dot.sample) : "#dfe3e8", disc(dot)]);
  return shape("g", { "fill-opacity": dots.length > 300 ? 0.7 : 0.9 }, ...layers.flatMap(pathsByColour));
}

// A name goes on the side with more room, and is left out where it would cover another.
function namesOfDots(dots, width) {
  const taken = [];
  const names = labelsFor(dots.map((dot) => study.names[dot.sample]), 130);
  return dots.flatMap(({ x, y }, n) => {
    const length = widthOf(names[n]);
    const isFree = (left) => left > PLOT.left && left + length < width && taken.every((other) => Math.abs(other.y - y) > 12 || other.left > left + length || other.right < left);
    const left = [x + 10, x - 10 - length].find(isFree);
    if (left === undefined) return [];
    taken.push({ left, right: left + length, y });
    return label(names[n], left, y);
  });
}

function nearestDot(dots, x, y) {
  let [nearest, least] = [null, 14 ** 2];
  for (const dot of dots) {
    const squared = (dot.x - x) ** 2 + (dot.y - y) ** 2;
    if (squared < least) [nearest, least] = [dot, squared];
  }
  return nearest;
}

// `view` has the colouring, and the group, taxon and sample that are chosen.
function drawOrdination(axes, view) {
  const { colouring, taxon } = view;
  const width = figureWidth("ordination");
  const placed = study.all.filter((sample) => study.points[sample]);
  const frame = [width - PLOT.left, PLOT.height - PLOT.bottom];
  const project = projection(placed.map((sample) => study.points[sample]), axes, ...frame);
  const usual = Math.max(1, Math.min(6.5, 18 / placed.length ** 0.25));
  const dots = placed.map((sample) => {
    const size = emphasis(sample, view);
    return { sample, size, radius: Math.round(10 * usual * (size || 0.7)) / 10, ...project(study.points[sample]) };
  });
  const ring = ({ x, y, radius }) => shape("circle", { cx: x, cy: y, r: radius + 2.5, fill: "none", stroke: INK });
  const dotAt = (x, y) => {
    const dot = nearestDot(dots, x, y);
    return dot && { sample: dot.sample, text: described(dot.sample, colouring) };
  };
  const key = samplesKey(placed, colouring, width, PLOT.height + 4, view.group ?? null);
  const caption = taxon ? `Samples by Bray-Curtis; dots grow with ${nameOf(taxon.id)}` : "Samples on principal coordinates of Bray-Curtis dissimilarity";
  showFigure("ordination", caption, width, key.bottom, [
    ...axesOf(axes, project([0, 0, 0]), ...frame),
    paintedDots(dots, colouring),
    ...dots.filter((dot) => dot.sample === view.sample).map(ring),
    ...(dots.length <= MOST_NAMED ? namesOfDots(dots, width) : []),
    ...key.shapes,
    pointerSheet("ordination", dotAt, PLOT.left, 0, ...frame),
  ]);

  const [landmarks, empty] = [study.landmarks.length, study.counted.length - placed.length];
  byId("ordination-note").textContent = [
    `Principal coordinates of Bray-Curtis dissimilarity between ${data.has_lineages ? "species'" : "genomes'"} shares of cells.`,
    landmarks < placed.length ? `The axes are those of ${counted(landmarks)} samples drawn at random.` : "",
    empty ? `Left out for having no genomes: ${counted(empty)}.` : "",
    study.controls.size ? `Left out as negative controls: ${counted(study.controls.size)}.` : "",
    taxon ? `Dots grow with the share of ${nameOf(taxon.id)}, and are grey without it.` : "Click a sample to open it.",
  ].join(" ");
}
