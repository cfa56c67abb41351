
// Takes figures and tables out of the page, as they are shown.
const MARGIN = 16;
// A picture has this many pixels for one of the screen's, which is enough for print, unless a browser would refuse its size.
const SHARPNESS = 3;
const MOST_PIXELS_ACROSS = 16000;

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// The figure on white, under its caption.
function standalone(id) {
  const figure = byId(id).cloneNode(true);
  const own = byId(id).viewBox.baseVal;
  const [width, height] = [Math.ceil(own.width + 2 * MARGIN), Math.ceil(own.height + 4 * MARGIN)];
  const caption = label(fitted(captions.get(id), own.width, 14, 0.6), 0, -1.6 * MARGIN, { "font-size": 14 });
  figure.prepend(box(-MARGIN, -3 * MARGIN, width, height, "#fff"), caption);
  furnish(figure, { width, height, viewBox: `${-MARGIN} ${-3 * MARGIN} ${width} ${height}` }, []);
  // XML has no way to write most control characters.
  const text = new XMLSerializer().serializeToString(figure).replace(/[\0-\x08\v\f\x0e-\x1f]/g, " ");
  return { text, width, height };
}

const saveSvg = (id) => save(`${id}.svg`, new Blob([standalone(id).text], { type: "image/svg+xml" }));

async function savePng(id) {
  const { text, width, height } = standalone(id);
  const picture = element("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await picture.decode();
  const scale = Math.min(SHARPNESS, MOST_PIXELS_ACROSS / Math.max(width, height));
  const canvas = element("canvas", { width: Math.round(scale * width), height: Math.round(scale * height) });
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => save(`${id}.png`, blob));
}

// As in lauter's own tables, text that a spreadsheet would run as a formula gets a ' before it.
function cellText(value) {
  if (typeof value === "number") return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
  return (value ?? "").replace(/\p{Cc}/gu, " ").replace(/^(?=[\s"]*[=+\-@]|")/, "'");
}

// All the rows that pass the table's filter, in its order, also those that are not on the screen.
function saveTable(id) {
  const { columns, rows } = tables.get(id);
  const fields = columns.flatMap((column) => Object.entries(column.fields));
  const lines = [fields.map(([name]) => name), ...rows.map((row) => fields.map(([, value]) => value(row)))];
  save(`${id}.tsv`, new Blob(lines.map((cells) => cells.map(cellText).join("\t") + "\n"), { type: "text/tab-separated-values" }));
}

function offerSaving() {
  for (const place of document.querySelectorAll("[data-saves]")) {
    const id = place.dataset.saves;
    const ways = byId(id).localName === "svg" ? { SVG: saveSvg, PNG: savePng } : { TSV: saveTable };
    fill(place, ["Save as", ...Object.entries(ways).map(([format, way]) => link(format, () => way(id)))]);
  }
}
