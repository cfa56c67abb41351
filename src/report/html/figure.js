
// A figure is one SVG with its labels and its key. It owes nothing to the page's style, so it can be saved as it is.
const INK = "#1d2733";
const SOFT = "#5b6776";
const LINE = "#dde2e8";
const KEY_ROW = 20;
const captions = new Map();

const label = (text, x, y, attributes = {}) => shape("text", { x, y, dy: "0.35em", ...attributes }, text);
const upwards = (text, x, y, attributes = {}) => label(text, 0, 0, { transform: `translate(${x} ${y}) rotate(-90)`, ...attributes });
const box = (x, y, width, height, fill, attributes = {}) => shape("rect", { x, y, width, height, fill, ...attributes });
const figureWidth = (id) => Math.max(300, byId(id).parentNode.clientWidth);

function showFigure(id, caption, width, height, shapes) {
  captions.set(id, caption);
  furnish(byId(id), { viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "font-size": 12, fill: INK }, []);
  fill(byId(id), shapes);
}

// Lays out entries with a name and a colour in rows from `top` down. One with a `click` is a button.
function colourKey(entries, width, top) {
  const names = labelsFor(entries.map((entry) => entry.name), width - 90);
  let [x, y] = [0, top + KEY_ROW / 2];
  const shapes = entries.map(({ name, colour, click, isChosen, count }, n) => {
    const text = count === undefined ? names[n] : `${names[n]} (${counted(count)})`;
    const length = 34 + widthOf(text);
    if (x > 0 && x + length > width) [x, y] = [0, y + KEY_ROW];
    const parts = [box(x, y - 6, 12, 12, colour, { rx: 3 }), label(text, x + 17, y, isChosen ? { "text-decoration": "underline" } : {})];
    x += length;
    return shape("g", { class: "entry", ...tooltip(name), ...(click && pressable(click)) }, ...parts);
  });
  return { shapes, bottom: entries.length ? y + KEY_ROW / 2 : top };
}

// A scale of colours under its title, with evenly spaced marks.
function scaleKey(title, scale, marks, left, top) {
  const width = Math.max(260, (widest(marks) + 10) * (marks.length - 1));
  const start = left + widthOf(marks[0]) / 2;
  const step = width / scale.length;
  const steps = scale.map((colour, n) => box(start + n * step, top + KEY_ROW, step + 0.5, 10, colour));
  const texts = marks.map((mark, n) => label(mark, start + (n * width) / (marks.length - 1), top + KEY_ROW + 20, { "text-anchor": "middle" }));
  return { shapes: [shape("g", { class: "scale" }, label(fitted(title, width), start, top + KEY_ROW / 2, { fill: SOFT }), ...steps, ...texts)], bottom: top + KEY_ROW + 30 };
}
