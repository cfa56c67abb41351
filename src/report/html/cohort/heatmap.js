
// The heights of the heat map's bands from the top, and the most for the samples' names.
const HEAT = { tree: 56, strip: 18, gap: 5, row: 15, names: 190 };
const HEAT_SHADES = shades(["#f3f8ec", "#c7e9b4", "#6cc5be", "#2498c1", "#234da0", "#081d58"]);
const HEAT_ORDERS = ["clustered", "grouped by colour"];
// Shares run from 0.01% to 100% on a logarithmic scale.
const logScale = (share) => Math.max(0, 1 + Math.log10(share) / 4);
const outline = (x, y, width, height) => `M${x} ${y.toFixed(2)}h${width}v${height.toFixed(2)}h${-width}z`;

// Where there are more samples than pixels, neighbours share a column.
function columnsOf(samples, width) {
  const count = Math.min(samples.length, Math.floor(width));
  const start = (column) => Math.floor((column * samples.length) / count);
  return Array.from({ length: count }, (_, column) => samples.slice(start(column), start(column + 1)));
}

function meanShares(samples, rowOf, rows) {
  const { genomes, cells } = study.findings;
  const shares = new Float64Array(rows);
  const add = (finding) => {
    const row = rowOf[genomes[finding]];
    if (row >= 0) shares[row] += cells(finding) / samples.length;
  };
  for (const sample of samples) eachFinding(sample, add);
  return shares;
}

// Branches too narrow to see are drawn as one line.
function treeOfSamples(left, width) {
  const places = new Map(study.order.map((sample, place) => [sample, left + (width * (place + 0.5)) / study.order.length]));
  const nodes = study.landmarks.map((sample) => ({ x: places.get(sample), y: HEAT.tree - 2 }));
  const highest = study.joins.at(-1)?.[1] || 1;
  let d = "";
  for (const [parts, height] of study.joins) {
    const [a, b] = parts.map((part) => nodes[part]);
    const y = 1 + (HEAT.tree - 3) * (1 - height / highest);
    const isWide = Math.abs(a.x - b.x) > 5 || a.isWide || b.isWide;
    nodes.push({ x: (a.x + b.x) / 2, y: isWide ? y : HEAT.tree - 2, isWide });
    if (isWide) d += `M${a.x} ${a.y}V${y}H${b.x}V${b.y}`;
  }
  return shape("path", { d, fill: "none", stroke: "#7d8894", "stroke-width": 0.75 });
}

// The colours of a column's samples, one above the other.
function strip(samples, { keyOf, colourOf }, x, y, width) {
  const height = HEAT.strip / samples.length;
  return [...samples].sort((a, b) => keyOf(a) - keyOf(b)).map((sample, n) => [colourOf(sample), outline(x, y + n * height, width, height)]);
}

function rowNames(taxa, chosenTaxon, right, top) {
  const labels = labelsFor(taxa.map(nameOf), right);
  return taxa.map((taxon, row) => {
    const look = { class: "taxon", "text-anchor": "end", ...(taxon === chosenTaxon && { fill: "#23679b", "text-decoration": "underline" }) };
    return label(labels[row], right, top + (row + 0.5) * HEAT.row, { ...look, ...pressable(() => goToTaxon(taxon)), ...tooltip(nameOf(taxon)) });
  });
}

function drawHeatMap(rank, isClustered, colouring, chosenTaxon) {
  const [taxa, whole] = [study.rows[rank], figureWidth("heat-map")];
  const samples = isClustered ? study.held : [...study.held].sort((a, b) => colouring.keyOf(a) - colouring.keyOf(b));
  const left = Math.ceil(Math.min(0.3 * whole, widest([...taxa.map(nameOf), colouring.title]) + 2)) + 8;
  const width = whole - left;
  const columns = columnsOf(samples, width);
  const rowOf = membership(taxa);
  const shares = columns.map((column) => meanShares(column, rowOf, taxa.length));
  const stripTop = isClustered ? HEAT.tree : 0;
  const top = stripTop + HEAT.strip + HEAT.gap;
  const bottom = top + taxa.length * HEAT.row;

  const names = width / samples.length >= 13 ? labelsFor(samples.map((sample) => study.names[sample]), HEAT.names) : [];
  const gap = names.length ? 1 : 0;
  const edge = (column) => left + Math.round((column * width) / columns.length);
  const outlines = columns.flatMap((members, column) => {
    const [x, size] = [edge(column), edge(column + 1) - edge(column) - gap];
    const cells = [...shares[column]].map((share, row) => share > 0 && [shadeAt(HEAT_SHADES, logScale(share)), outline(x, top + row * HEAT.row, size, HEAT.row - gap)]);
    return [...strip(members, colouring, x, stripTop, size), ...cells.filter(Boolean)];
  });
  const cellAt = (x, y) => {
    const [column, row] = [Math.floor(((x - left) / width) * columns.length), Math.floor((y - top) / HEAT.row)];
    const [sample, ...others] = columns[column] ?? [];
    if (sample === undefined) return null;
    const share = shares[column][row];
    const mean = others.length ? `, as a mean with ${others.length} more` : "";
    const cell = share === undefined ? "" : `\n${nameOf(taxa[row])}: ${share ? percent(share) : "not found"}${mean}`;
    return { sample, text: described(sample, colouring) + cell };
  };
  const end = bottom + widest(names) + 10;
  const scale = scaleKey("share of cells", HEAT_SHADES, ["0.01%", "0.1%", "1%", "10%", "100%"], 0, end);
  const key = samplesKey(samples, colouring, whole, scale.bottom);
  showFigure("heat-map", `Leading taxa, by ${RANKS[rank]}`, whole, key.bottom, [
    ...(isClustered ? [treeOfSamples(left, width)] : []),
    shape("g", { "shape-rendering": "crispEdges" }, ...pathsByColour(outlines)),
    label(fitted(colouring.title, left - 8), left - 8, stripTop + HEAT.strip / 2, { "text-anchor": "end", fill: SOFT }),
    ...rowNames(taxa, chosenTaxon, left - 8, top),
    ...names.map((name, column) => upwards(name, (edge(column) + edge(column + 1)) / 2, bottom + 5, { class: "sample", "text-anchor": "end" })),
    ...scale.shapes,
    ...key.shapes,
    pointerSheet("heat-map", cellAt, left, 0, width, end),
  ]);
  const pooled = columns.length < samples.length ? `Each line is the mean of about ${Math.round(samples.length / columns.length)} neighbouring samples. ` : "";
  byId("heat-note").textContent = `The taxa with the most cells, with those that vary alike together. ${pooled}White is not found. Click a taxon or a sample.`;
}
