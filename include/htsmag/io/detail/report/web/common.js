/* What all parts of the report use: making elements, and writing numbers with their units. */
/* exported FONT, add, byId, embedded, format, unitFor, warn, withError, withUnit */

"use strict";
const byId = id => document.getElementById(id);
const embedded = role => [...document.querySelectorAll(`script.${role}`)].map(node => node.textContent);
const FONT = "11px system-ui, sans-serif";

// Text from the run only ever enters the page through here, or as textContent.
function add(parent, tag, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

function warn(text) {
  byId("warnings").hidden = false;
  add(byId("warnings"), "li", text);
}

function format(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  const text = size === 0 || (size >= 1e-4 && size < 1e7) ? String(rounded) : rounded.toExponential();
  return text.replaceAll("-", "\u2212");
}

// Value and error: the error rounded up to one digit, or to two below 3, and the value to the same place.
function withError(value, given) {
  const error = Math.max(given, 1e-6 * Math.abs(value));
  if (error === 0) return "0 \u00b1 0";
  const places = Math.min(Math.max(-Math.floor(Math.log10(error / 3)), 0), 100), step = 10 ** -places;
  const text = `${value.toFixed(places)} \u00b1 ${(Math.ceil(error / step) * step).toFixed(places)}`;
  return text.replaceAll("-", "\u2212");
}

// The unit in which to show values up to `size`, and the factor from SI. Strains are in per cent.
function unitFor(unit, size) {
  if (unit === "%") return {unit, factor: 100};
  if (unit === "Pa") return {unit: "MPa", factor: 1e-6};
  const prefixes = ["n", "\u00b5", "m", "", "k", "M", "G", "T"];
  const plain = ["", "K", "ppm", "\u00b0"].includes(unit);
  const wanted = size > 0 && !plain ? Math.floor(Math.log10(size) / 3) : 0;
  const power = Math.max(-3, Math.min(unit === "m" ? 0 : 4, wanted));
  return {unit: prefixes[power + 3] + unit, factor: 1000 ** -power};
}

const withUnit = (title, unit) => unit ? `${title} (${unit})` : title;
