
// Undoes packed.rs and findings.rs. A sample is known by its position in the study, and a taxon by
// its position in `study.taxa`.
const study = {};


async function inflated(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const unpackJson = async (packed) => JSON.parse(new TextDecoder().decode(await inflated(packed)));

async function unpackIntegers(packed, length) {
  const bytes = await inflated(packed);
  const numbers = new Int32Array(length);
  for (let start = 0, shift = 0; start < bytes.length; start += length, shift += 8) {
    for (let n = 0; n < length; n++) numbers[n] |= bytes[start + n] << shift;
  }
  for (let n = 0; n < length; n++) numbers[n] = (numbers[n] >>> 1) ^ -(numbers[n] & 1);
  return numbers;
}

async function unpackDifferences(packed, length) {
  const numbers = await unpackIntegers(packed, length);
  for (let n = 1; n < length; n++) numbers[n] += numbers[n - 1];
  return numbers;
}

async function unpackStudy({ overview, findings }) {
  Object.assign(study, await unpackJson(overview));
  study.all = study.names.map((_, sample) => sample);
  study.positions = new Map(study.names.map((name, sample) => [name, sample]));
  study.controls = new Set(data.controls);
  // All but the negative controls.
  study.counted = study.all.filter((sample) => !study.controls.has(sample));
  study.unknown = study.unknown.map((units) => units / study.units);
  // The samples whose genomes the page holds, in the clustered order, each with its first finding.
  study.details = new Map();
  let length = 0;
  for (const figures of await unpackJson(findings.samples)) {
    study.details.set(figures.position, { ...figures, start: length });
    length += study.genomes[figures.position];
  }
  study.held = [...study.details.keys()];
  const [sizes, genomes, ani, marks, cells, coverage, sequence] = await Promise.all([
    unpackIntegers(findings.sizes, study.taxa.ranks.filter((rank) => rank === GENOME).length),
    ...[findings.genomes, findings.ani, findings.marks].map((column) => unpackIntegers(column, length)),
    ...[findings.cells, findings.coverage, findings.sequence].map((column) => unpackDifferences(column, length)),
  ]);
  const figure = (logarithm) => Math.exp(logarithm / findings.steps);
  study.findings = {
    genomes,
    marks,
    cells: (n) => figure(cells[n]),
    coverage: (n) => figure(cells[n] + coverage[n]),
    sequence: (n) => figure(cells[n] + coverage[n] + sequence[n] + sizes[genomes[n]]),
    ani: (n) => (ani[n] < 0 ? null : 1 - ani[n] / 1000),
  };
}

// Calls `visit` with each of a sample's findings, the largest first.
function eachFinding(sample, visit) {
  const { start } = study.details.get(sample);
  for (let finding = start, end = start + study.genomes[sample]; finding < end; finding++) visit(finding);
}

// The names above a taxon, from the top.
function ancestors(taxon) {
  const parent = study.taxa.parents[taxon];
  return parent === null ? [] : [...ancestors(parent), study.taxa.names[parent]];
}

// For each genome, the position among `taxa` of the one that it belongs to, or -1.
function membership(taxa) {
  const { parents, ranks } = study.taxa;
  const positions = new Int32Array(ranks.length).fill(-1);
  taxa.forEach((taxon, position) => (positions[taxon] = position));
  for (let genome = 0; ranks[genome] === GENOME; genome++) {
    for (let taxon = parents[genome]; taxon !== null && positions[genome] < 0; taxon = parents[taxon]) positions[genome] = positions[taxon];
  }
  return positions;
}

// A sample in the form of its SAMPLE.result.json, as far as the page has that.
function profileOf(sample) {
  const { findings, taxa } = study;
  const genomes = [];
  eachFinding(sample, (n) => {
    genomes.push({
      name: taxa.names[findings.genomes[n]],
      lineage: { names: ancestors(findings.genomes[n]) },
      share_of_cells: findings.cells(n),
      share_of_sequence: findings.sequence(n),
      coverage: findings.coverage(n),
      ani: findings.ani(n),
      few_hashes: Boolean(findings.marks[n] & 1),
      limits: [...LIMITS.keys()].filter((_, bit) => findings.marks[n] & (2 << bit)),
    });
  });
  return { ...study.details.get(sample), sample: study.names[sample], reads: study.reads[sample], unknown: study.unknown[sample], genomes };
}
