
// The heights of the heat map's bands, from the top.
const HEAT = { tree: 56, strip: 18, gap: 5, row: 15, names: 96 };
const HEAT_SHADES = shades(["#f3f8ec", "#c7e9b4", "#6cc5be", "#2498c1", "#234da0", "#081d58"]);
// Shares run from 0.01% to 100% on a logarithmic scale.
const logScale = (share) => Math.max(0, 1 + Math.log10(share) / 4);
// The heat map as it was last drawn, for the pointer to find.
let heat = null;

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
function drawTree(pen, width) {
  const places = new Map(study.order.map((sample, place) => [sample, (width * (place + 0.5)) / study.order.length]));
  const nodes = study.landmarks.map((sample) => ({ x: places.get(sample), y: HEAT.tree - 2 }));
  const highest = study.joins.at(-1)?.[1] || 1;
  pen.beginPath();
  for (const [parts, height] of study.joins) {
    const [a, b] = parts.map((part) => nodes[part]);
    const y = 1 + (HEAT.tree - 3) * (1 - height / highest);
    const isWide = Math.abs(a.x - b.x) > 5 || a.isWide || b.isWide;
    nodes.push({ x: (a.x + b.x) / 2, y: isWide ? y : HEAT.tree - 2, isWide });
    if (!isWide) continue;
    pen.moveTo(a.x, a.y);
    pen.lineTo(a.x, y);
    pen.lineTo(b.x, y);
    pen.lineTo(b.x, b.y);
  }
  pen.strokeStyle = "#7d8894";
  pen.lineWidth = 0.75;
  pen.stroke();
}

// The colours of a column's samples, one above the other.
function drawStrip(pen, samples, left, width, top) {
  const { keyOf, colourOf } = view.colouring;
  const height = HEAT.strip / samples.length;
  [...samples].sort((a, b) => keyOf(a) - keyOf(b)).forEach((sample, n) => {
    pen.fillStyle = colourOf(sample);
    pen.fillRect(left, top + n * height, width, HEAT.strip - n * height);
  });
}

function drawRowNames(taxa, stripTop) {
  const band = (height) => `height:${height}px;line-height:${height}px`;
  const name = (taxon) => {
    const attributes = { style: band(HEAT.row), title: taxonName(taxon), "aria-current": taxon === view.taxon?.id, click: () => chooseTaxon(taxon) };
    return element("button", attributes, taxonName(taxon));
  };
  const strip = element("div", { class: "soft", style: `${band(HEAT.strip)};margin:${stripTop}px 0 ${HEAT.gap}px` }, view.colouring.title);
  fill(byId("heat-names"), [strip, ...taxa.map(name)]);
}

function drawHeatMap() {
  const taxa = study.rows[byId("heat-rank").value] ?? [];
  const isClustered = byId("heat-order").value === "clustered";
  const { keyOf } = view.colouring;
  const samples = isClustered ? study.held : [...study.held].sort((a, b) => keyOf(a) - keyOf(b));
  const isNamed = byId("heat-map").clientWidth / samples.length >= 13;
  const stripTop = isClustered ? HEAT.tree : 0;
  const top = stripTop + HEAT.strip + HEAT.gap;
  const bottom = top + taxa.length * HEAT.row;
  const { pen, width } = blankCanvas("heat-map", bottom + (isNamed ? HEAT.names : 0));
  const columns = columnsOf(samples, width);
  const rowOf = membership(taxa);
  heat = { taxa, columns, top, bottom, width, shares: columns.map((column) => meanShares(column, rowOf, taxa.length)) };

  const gap = isNamed ? 1 : 0;
  const edge = (column) => Math.round((column * width * devicePixelRatio) / columns.length) / devicePixelRatio;
  pen.textAlign = "right";
  columns.forEach((members, column) => {
    const [left, size] = [edge(column), edge(column + 1) - edge(column) - gap];
    drawStrip(pen, members, left, size, stripTop);
    heat.shares[column].forEach((share, row) => {
      pen.fillStyle = share > 0 ? shadeAt(HEAT_SHADES, logScale(share)) : "#fff";
      pen.fillRect(left, top + row * HEAT.row, size, HEAT.row - gap);
    });
    pen.fillStyle = "#1d2733";
    if (isNamed) writeUpwards(pen, clip(study.names[members[0]], 13), left + size / 2, bottom + 5);
  });
  if (isClustered) drawTree(pen, width);
  drawRowNames(taxa, stripTop);
  fill(byId("heat-key"), ["share of cells", ramp(HEAT_SHADES, ["0.01%", "0.1%", "1%", "10%", "100%"])]);
  const pooled = columns.length < samples.length ? `Each line is the mean of about ${Math.round(samples.length / columns.length)} neighbouring samples. ` : "";
  byId("heat-note").textContent = `The taxa with the most cells, with those that vary alike together. ${pooled}White is not found. Click a taxon or a sample.`;
}

function cellAt(x, y) {
  const column = Math.floor((x / heat.width) * heat.columns.length);
  const [sample, ...others] = heat.columns[column] ?? [];
  if (sample === undefined) return null;
  const row = Math.floor((y - heat.top) / HEAT.row);
  const share = heat.shares[column][row];
  const mean = others.length ? `, as a mean with ${others.length} more` : "";
  const cell = share === undefined ? "" : `\n${taxonName(heat.taxa[row])}: ${share ? percent(share) : "not found"}${mean}`;
  return { sample, text: described(sample) + cell };
}
