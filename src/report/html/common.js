"use strict";
// Names reach the page only as text nodes and attribute values, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const SPECIES = data.ranks.indexOf("species");
// What each limit means, by its name.
const LIMITS = new Map(data.limits);
// `samples` are the profiles that have a bar, and `sample` is the one that is open.
const state = { samples: [], sample: null, measure: "share_of_sequence", rank: SPECIES, zoom: [], sort: null, descending: true, drawn() {} };
const byId = (id) => document.getElementById(id);
const UNKNOWN = "#d5d9df";
const OTHER = "#9aa5b1";
const PALETTE = ["#5b9bd5", "#f2a154", "#6cbf84", "#e57b7f", "#a68bd0", "#e9cd5c", "#62c3c9", "#e59bc6", "#b2916f", "#a9c95b", "#8594e0", "#d9b8a0"];

function element(tag, attributes = {}, ...children) {
  const inSvg = ["path", "circle", "text"].includes(tag);
  const node = inSvg ? document.createElementNS(byId("sunburst").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
}

function percent(share) {
  if (share > 0 && share < 0.0001) return "<0.01%";
  return (100 * share).toFixed(share > 0 && share < 0.01 ? 2 : 1) + "%";
}

const times = (depth) => depth.toFixed(depth < 10 ? 2 : 0) + "×";

// GTDB starts each name with its rank, as in "s__".
const plainName = (name) => name.replace(/^[a-z]__/, "");

function showTip(text, event) {
  const tip = byId("tip");
  tip.textContent = text;
  tip.hidden = false;
  tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8) + "px";
  tip.style.top = Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 8) + "px";
}

function hideTip() {
  byId("tip").hidden = true;
}

const tooltip = (text) => ({ "aria-label": text, pointermove: (event) => showTip(text, event), pointerleave: hideTip });

const taxonKey = (genome) => (genome.lineage.names[state.rank] ? JSON.stringify(genome.lineage.names.slice(0, state.rank + 1)) : "");

// The taxa at the chosen rank that are largest over all samples, each with its colour.
function leadingTaxa() {
  const totals = new Map();
  for (const genome of state.samples.flatMap((sample) => sample.genomes)) {
    const key = taxonKey(genome);
    if (key) totals.set(key, (totals.get(key) ?? 0) + genome[state.measure]);
  }
  const leading = [...totals].sort((a, b) => b[1] - a[1]).slice(0, PALETTE.length);
  return new Map(leading.map(([key], n) => [key, { name: plainName(JSON.parse(key).at(-1)), colour: PALETTE[n] }]));
}

function update(change) {
  Object.assign(state, change);
  hideTip();
  draw();
  state.drawn();
}
