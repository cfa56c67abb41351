
// How numbers and names are written, fitted and searched.
const FONT = "system-ui, sans-serif";
const counted = (count) => count.toLocaleString("en");
const times = (depth) => depth.toFixed(depth < 10 ? 2 : 0) + "×";
const spaced = (name) => name.replaceAll("_", " ");

function percent(share) {
  if (share > 0 && share < 0.0001) return "<0.01%";
  return (100 * share).toFixed(share > 0 && share < 0.01 ? 2 : 1) + "%";
}

// GTDB starts each name with its rank, as in "s__".
const plainName = (name) => name.replace(/^[a-z]__/, "");

// The last of a lineage's names. A strain's alone, such as "K-12", would hide its species.
function taxonName(names) {
  const [own, species] = [names.at(-1) ?? "", names[SPECIES] ?? ""].map(plainName);
  return own.includes(species) ? own : `${species} ${own}`;
}

// Case does not matter, nor a rank's prefix, nor "_" for a space, as other tools' tables have it.
const searchable = (text) => plainName(text.trim()).normalize("NFKC").toLowerCase().replace(/[\s_]+/g, " ");

const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, size = 12) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

// As much of a text as fits. `head` is the part of that which comes from its start, and the rest is its end.
function fitted(text, width, size = 12, head = 1) {
  if (widthOf(text, size) <= width) return text;
  const letters = [...text];
  const keeping = (count) => letters.slice(0, Math.round(count * head)).join("") + "…" + letters.slice(letters.length - count + Math.round(count * head)).join("");
  let [fits, fitsNot] = [0, letters.length];
  while (fitsNot - fits > 1) {
    const count = (fits + fitsNot) >> 1;
    if (widthOf(keeping(count), size) <= width) fits = count;
    else fitsNot = count;
  }
  return fits ? keeping(fits) : "";
}

// The whole words that all the names start with.
function sharedStart(names) {
  let start = names[0];
  for (const name of names) while (!name.startsWith(start)) start = start.slice(0, -1);
  return start.match(/^.*[\s_.-]/s)?.[0] ?? "";
}

// Fits names that stand together, in the first way that tells most of them apart.
function labelsFor(names, width, size = 12) {
  if (names.every((name) => widthOf(name, size) <= width)) return names;
  const start = names.length > 1 ? sharedStart(names) : "";
  const rests = start ? names.map((name) => "…" + name.slice(start.length)) : names;
  const ways = [0.4, 1, 0, 0.7].map((head) => rests.map((rest) => fitted(rest, width, size, head)));
  return ways.reduce((best, way) => (new Set(way).size > new Set(best).size ? way : best));
}

const widest = (names, size = 12) => names.reduce((most, name) => Math.max(most, widthOf(name, size)), 0);
