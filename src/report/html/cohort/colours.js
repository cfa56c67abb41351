
// A colouring sorts the samples into `groups`, and gives each sample a colour, a text and a key to sort by.
// The first seven of these are Okabe and Ito's, which the colour-blind can tell apart.
const GROUP_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#d6c800", "#6a4c9c", "#8c6239", "#8fbf3f", "#a3194b", "#1d2733"];
const NO_VALUE = { name: "no value", colour: "#c3cad3" };
// Numbers with no more different values than this are codes, such as those of batches.
const MOST_CODES = 6;
const SHADES = 64;
const VIRIDIS = shades(["#440154", "#3b528b", "#21918c", "#5ec962", "#f2d91f"]);

// Even steps through some colours.
function shades(stops) {
  const channel = (stop, at) => parseInt(stops[stop].slice(at, at + 2), 16);
  return Array.from({ length: SHADES }, (_, shade) => {
    const place = (shade / (SHADES - 1)) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    const mixed = (at) => Math.round(channel(stop, at) + (place - stop) * (channel(stop + 1, at) - channel(stop, at)));
    return `rgb(${[1, 3, 5].map(mixed)})`;
  });
}

const shadeAt = (scale, fraction) => scale[Math.max(0, Math.min(SHADES - 1, Math.floor(fraction * SHADES)))];
const sorted = (numbers) => Float64Array.from(numbers).sort();
const quantile = (ascending, fraction) => ascending[Math.round(fraction * (ascending.length - 1))];
const quartiles = (ascending) => [0, 0.25, 0.5, 0.75, 1].map((fraction) => quantile(ascending, fraction));
const median = (ascending) => (ascending[(ascending.length - 1) >> 1] + ascending[ascending.length >> 1]) / 2;

const compactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, notation: "compact" }).format;

// Writes numbers with the fewest digits, from four on, that tell the marks of their scale apart.
function briefly(numbers) {
  const marks = new Set(quartiles(sorted(numbers)));
  const formats = [4, 6, 8, 15].map((digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits, useGrouping: false }).format);
  return formats.find((format) => new Set([...marks].map((mark) => format(mark))).size === marks.size) ?? formats.at(-1);
}

// `values` has each sample's position among `texts`, or null. The rarest of many share a colour.
function byCategory({ title, texts, values }) {
  const counts = texts.map(() => 0);
  for (const value of values) if (value !== null) counts[value]++;
  const collator = new Intl.Collator("en", { numeric: true });
  const commonest = [...texts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, GROUP_COLOURS.length);
  commonest.sort((a, b) => collator.compare(texts[a], texts[b]));
  const named = new Map(commonest.map((value, n) => [value, { name: texts[value], colour: GROUP_COLOURS[n] }]));
  const rest = { name: `${counted(texts.length - named.size)} more`, colour: "#7d8894" };
  const groups = [...named.values(), rest, NO_VALUE];
  const groupOf = (sample) => (values[sample] === null ? NO_VALUE : (named.get(values[sample]) ?? rest));
  return {
    title,
    groups,
    groupOf,
    keyOf: (sample) => groups.indexOf(groupOf(sample)),
    colourOf: (sample) => groupOf(sample).colour,
    textOf: (sample) => texts[values[sample]] ?? "–",
  };
}

// Shades go by rank, so that a few extreme values do not leave all others alike. The groups are quarters.
function byNumber(title, numbers, show, textOf = (sample) => show(numbers[sample])) {
  const ascending = sorted(numbers.filter((number) => number !== null));
  const steps = Array.from({ length: SHADES }, (_, shade) => quantile(ascending, (shade + 0.5) / SHADES));
  const shadeOf = (number) => (steps.filter((step) => step < number).length + steps.filter((step) => step <= number).length) / 2;
  const marks = quartiles(ascending);
  const colours = new Map([[null, NO_VALUE.colour]]);
  const colour = (number) => colours.get(number) ?? colours.set(number, shadeAt(VIRIDIS, shadeOf(number) / SHADES)).get(number);
  const quarter = (n) => ({ name: `${n ? "over " : ""}${show(marks[n])} to ${show(marks[n + 1])}`, colour: shadeAt(VIRIDIS, (n + 0.5) / 4) });
  const groups = [...[0, 1, 2, 3].map(quarter), NO_VALUE];
  return {
    title,
    groups,
    marks: marks.map((mark) => show(mark)),
    groupOf: (sample) => (numbers[sample] === null ? NO_VALUE : groups.find((_, n) => numbers[sample] <= marks[n + 1])),
    keyOf: (sample) => numbers[sample] ?? Number.MAX_VALUE,
    colourOf: (sample) => colour(numbers[sample]),
    textOf: (sample) => (numbers[sample] === null ? "–" : textOf(sample)),
  };
}

// Patients are numbered 100001, 100002 and so on: whole numbers that hardly differ, for their size.
function areIdentifiers(numbers) {
  const ascending = sorted(numbers);
  return numbers.every(Number.isInteger) && ascending.at(-1) - ascending[0] < ascending[0] / 1000;
}

const isMeasured = (column) => column.numbers !== null && column.texts.length > MOST_CODES && !(column.texts.length <= GROUP_COLOURS.length && areIdentifiers(column.numbers));

function bySheet(column) {
  if (!isMeasured(column)) return byCategory(column);
  const numbers = column.values.map((value) => column.numbers[value] ?? null);
  return byNumber(column.title, numbers, briefly(numbers.filter((number) => number !== null)), (sample) => column.texts[column.values[sample]]);
}

// What can be chosen. A colouring is made only then, since a sheet may have hundreds of columns.
function colourChoices() {
  const measured = (title, numbers, show) => ({ title, make: () => byNumber(title, numbers, show) });
  const doubts = { title: "doubts", texts: ["none", "some"], values: study.doubts.map((bits) => Number(bits > 0)) };
  const tellsApart = (column) => isMeasured(column) || (column.texts.length > 1 && column.texts.length <= GROUP_COLOURS.length && column.texts.length < study.all.length);
  return [
    ...data.sheet.map((column) => ({ title: column.title, make: () => bySheet(column), isTelling: tellsApart(column) })),
    { ...measured("unknown sequence", study.unknown, percent), isTelling: true },
    measured("genomes found", study.genomes, counted),
    measured("reads", study.reads, compactly),
    { title: doubts.title, make: () => byCategory(doubts) },
  ];
}

const swatch = (colour) => element("span", { class: "swatch", style: `background:${colour}` });
// The groups that have any of these samples, each with its own.
function grouped(samples, colouring) {
  const members = new Map(colouring.groups.map((group) => [group, []]));
  for (const sample of samples) members.get(colouring.groupOf(sample)).push(sample);
  return [...members].filter(([, own]) => own.length > 0);
}

// The key of these samples' colours, for a figure. With `forward`, a group can be chosen.
function samplesKey(samples, colouring, width, top, forward) {
  const scale = colouring.marks ? scaleKey(colouring.title, VIRIDIS, colouring.marks, 0, top) : { shapes: [label(fitted(colouring.title, width), 0, top + KEY_ROW / 2, { fill: SOFT })], bottom: top + KEY_ROW };
  const entry = ([group, members]) => ({ ...group, count: members.length, isChosen: group === forward, click: forward !== undefined && (() => choose({ group: group === forward ? null : group.name })) });
  const groups = colourKey(grouped(samples, colouring).filter(([group]) => !colouring.marks || group === NO_VALUE).map(entry), width, scale.bottom);
  return { shapes: [...scale.shapes, ...groups.shapes], bottom: groups.bottom };
}
