
const RINGS = 4;
const HOLE = 58;
const RADIUS = 256;
const SIDE = 520;
const SECTOR_TEXT = 10.5;

// The sample's taxa as a tree. Each taxon takes the colour of its largest genome.
function taxonTree(sample, { measure, partOf, restOf }) {
  const root = { name: "whole sample", value: 0, children: new Map(), path: [] };
  const add = (steps, part, value) => {
    let node = root;
    root.value += value;
    for (const name of steps) {
      if (!node.children.has(name)) node.children.set(name, { name, part, value: 0, children: new Map(), path: [...node.path, name] });
      node = node.children.get(name);
      node.value += value;
    }
  };
  for (const genome of [...sample.genomes].sort((a, b) => b[measure] - a[measure])) {
    const { names } = genome.lineage;
    const taxa = names.flatMap((name, rank) => (name ? taxonName(names.slice(0, rank + 1)) : []));
    add(names[SPECIES] ? taxa : [...taxa, genome.name], partOf(genome), genome[measure]);
  }
  for (const [part, share] of restOf(sample)) add([part.name], part, share);
  return root;
}

// A run of taxa that do not branch is drawn as its last one, which saves rings.
function lastOfRun(node) {
  const [only, second] = node.children.values();
  return only && !second && only.value >= node.value * 0.999999 ? lastOfRun(only) : node;
}

const branches = (node) => [...node.children.values()].map(lastOfRun).sort((a, b) => [HOST, UNKNOWN].indexOf(a.part) - [HOST, UNKNOWN].indexOf(b.part) || b.value - a.value);
const height = (node) => 1 + Math.max(0, ...branches(node).map(height));


function sector(from, to, inner, outer) {
  const end = Math.min(to, from + 2 * Math.PI - 1e-4);
  const point = (angle, radius) => `${radius * Math.sin(angle)} ${-radius * Math.cos(angle)}`;
  const large = end - from > Math.PI ? 1 : 0;
  return `M${point(from, outer)}A${outer} ${outer} 0 ${large} 1 ${point(end, outer)}L${point(end, inner)}A${inner} ${inner} 0 ${large} 0 ${point(from, inner)}Z`;
}

// The name runs around the ring or out along the radius, whichever has more room.
function sectorLabel(name, from, to, inner, outer) {
  const middle = (inner + outer) / 2;
  const arc = (to - from) * middle;
  const around = Math.min(0.85 * arc, 1.8 * Math.sqrt(Math.max(0, (outer - 7) ** 2 - middle ** 2)));
  // A sector narrows inwards, and there a label would run into its neighbours'.
  const start = Math.max(inner, (SECTOR_TEXT + 1) / (to - from));
  const outward = outer - start - 8;
  if (arc < 13) return [];
  const angle = ((from + to) / 2) * (180 / Math.PI);
  const turn = around > outward ? (angle > 90 && angle < 270 ? 180 : 0) : angle < 180 ? -90 : 90;
  const transform = `rotate(${angle}) translate(0 ${around > outward ? -middle : -(start + outer) / 2}) rotate(${turn})`;
  return [label(fitted(name, Math.max(around, outward), SECTOR_TEXT, 0.6), 0, 0, { transform })];
}

const zoomTo = (path) => choose({ zoom: path.join("\t") });

function drawSunburst(sample, colours, caption) {
  const trail = [taxonTree(sample, colours)];
  for (const name of chosen("zoom")?.split("\t") ?? []) trail.push(trail.at(-1)?.children.get(name));
  const stops = trail.filter((node, n) => node && (n === 0 || lastOfRun(node) === node));
  const focus = stops.at(-1);
  const rings = Math.max(1, Math.min(RINGS, height(focus) - 1));
  const width = (RADIUS - HOLE) / rings;
  const [sectors, labels, used] = [[], [], new Set()];
  const drawRing = (parent, ring, start) => {
    for (const node of branches(parent)) {
      const end = start + (2 * Math.PI * node.value) / focus.value;
      const radii = [HOLE + ring * width, node.children.size ? HOLE + (ring + 1) * width : RADIUS];
      if (end - start > 0.002) {
        const look = { d: sector(start, end, ...radii), fill: node.part.colour, "fill-opacity": node.children.size ? 0.45 + 0.12 * ring : 1, stroke: "#fff" };
        sectors.push(shape("path", { ...look, ...pressable(() => zoomTo(node.children.size ? node.path : parent.path)), ...tooltip(`${node.name}: ${percent(node.value)}`) }));
        labels.push(...sectorLabel(node.name, start, end, ...radii));
        used.add(node.part);
        if (ring + 1 < rings) drawRing(node, ring + 1, start);
      }
      start = end;
    }
  };
  drawRing(focus, 0, 0);
  const centre = [label(focus.value ? fitted(focus.name, 2 * HOLE - 12, 13) : "no genomes", 0, -8, { "font-size": 13 }), label(percent(focus.value), 0, 10)];
  const texts = shape("g", { "font-size": SECTOR_TEXT, "text-anchor": "middle", "pointer-events": "none" }, ...labels, ...centre);
  const hole = shape("circle", { r: HOLE - 2, fill: "#fff", ...pressable(() => zoomTo(stops.at(-2)?.path ?? [])), "aria-label": "Zoom out" });
  const key = colourKey(colours.parts.filter((part) => used.has(part)), SIDE, SIDE + 4);
  showFigure("sunburst", caption, SIDE, key.bottom, [shape("g", { transform: `translate(${SIDE / 2} ${SIDE / 2})` }, ...sectors, hole, texts), ...key.shapes]);
  fill(byId("trail"), stops.map((node) => link(node.name, () => zoomTo(node.path))));
}
