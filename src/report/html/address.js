
// All that the reader has chosen stands in the address, after its #, and nowhere else. The page is drawn
// from there, so Back, a reload and a link all show what was shown.
const address = () => new URLSearchParams(location.hash.slice(1));
const chosen = (key) => address().get(key);
// The choice if it is among the `options`, and else the usual one.
const chosenAmong = (key, options, usual = options[0]) => (options.includes(chosen(key)) ? chosen(key) : usual);

// An empty value takes a choice back. What is typed replaces the last step, so that Back skips its letters.
function choose(changes, isTyped = false) {
  const next = address();
  for (const [key, value] of Object.entries(changes)) {
    if (value === null || value === "") next.delete(key);
    else next.set(key, value);
  }
  // A # alone would scroll to the top.
  location[isTyped ? "replace" : "assign"](`#${String(next) || "-"}`);
  draw();
}

// Ties a control to the choice that its id names, which undoes the choices in `undone`.
function bind(id, ...undone) {
  const control = byId(id);
  const isTyped = control.type === "search";
  const value = () => (control.type === "checkbox" ? (control.checked ? "yes" : "") : control.value);
  const others = Object.fromEntries(undone.map((key) => [key, null]));
  control.addEventListener(isTyped ? "input" : "change", () => choose({ [id]: value(), ...others }, isTyped));
}

// A menu shows the choice, whatever the browser remembers of it.
function showMenu(id, options, value) {
  whenChanged(`menu ${id}`, options, () => fill(byId(id), options.map((text) => option(text))));
  byId(id).value = value;
  return value;
}

function typed(id) {
  const text = chosen(id) ?? "";
  if (byId(id).value !== text) byId(id).value = text;
  return text;
}

const drawnFrom = new Map();

// Does the `work` of a part only if what it depends on has changed, and gives its result.
function whenChanged(part, inputs, work) {
  const stamp = JSON.stringify(inputs);
  if (drawnFrom.get(part)?.stamp !== stamp) drawnFrom.set(part, { stamp, result: work() });
  return drawnFrom.get(part).result;
}
