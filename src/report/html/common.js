"use strict";
// Names reach the page only as text nodes and attribute values, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const SPECIES = data.ranks.indexOf("species");
// Reference genomes are a rank of their own, below the others.
const GENOME = data.ranks.length;
const RANKS = [...data.ranks, "genome"];
// What each limit means, by its name.
const LIMITS = new Map(data.limits);
const byId = (id) => document.getElementById(id);

function furnish(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// An attribute that is a function listens to the event of its name.
const element = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) => furnish(document.createElementNS(byId("sunburst").namespaceURI, tag), attributes, children);
const link = (text, click) => element("button", { class: "link", click }, text);
const option = (text, value = text) => element("option", { value }, text);
const definition = (term, text) => [element("dt", {}, term), element("dd", {}, String(text))];

function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
}

const fillFacts = (id, facts) => fill(byId(id), facts.map((fact) => element("div", {}, ...definition(...fact))));

// Each notice is a heading and its text.
function fillNotices(id, notices) {
  fill(byId(id), notices.map(([heading, text]) => element("li", {}, element("b", {}, heading), `: ${text}.`)));
  byId(id).hidden = notices.length === 0;
}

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
// For a shape that acts as a button.
const pressable = (click) => ({ role: "button", tabindex: 0, click, keydown: (event) => event.key === "Enter" && click() });
