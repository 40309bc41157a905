// The report's markup and style, and the script that ties its parts together.
#pragma once

#include <string_view>

namespace htsmag::detail::report {

inline constexpr std::string_view head = R"html(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
)html";

inline constexpr std::string_view style = R"css(
body { font: 14px/1.4 system-ui, sans-serif; color: #1d2733; background: #fff; max-width: 1500px;
       margin: 0 auto; padding: 16px 28px 40px; }
[hidden] { display: none !important; }
h1 { font-size: 22px; margin: 0; overflow-wrap: anywhere; }
h2 { font-size: 17px; margin: 0; }
h3 { font-size: 13px; margin: 0; }
small, .note { color: #5b6775; font-size: 12px; font-weight: normal; }
.note { margin: 4px 0 8px; }
button { font: inherit; font-size: 12px; }
#figures { display: flex; flex-wrap: wrap; gap: 8px; margin: 10px 0; }
#figures div { flex: 1 1 130px; background: #f2f5f8; border-radius: 6px; padding: 7px 12px; }
#figures b, #figures small { display: block; }
#figures b { font-size: 20px; white-space: nowrap; }
#warnings { background: #fff6e0; border-left: 4px solid #d98e04; margin: 10px 0; padding: 6px 12px 6px 30px;
            font-size: 13px; overflow-wrap: anywhere; }
.bar { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 14px; padding: 8px 0 5px;
       background: #fff; border-bottom: 1px solid #d8dee5; }
#maps .bar { position: sticky; top: 0; z-index: 2; }
#slider { flex: 1 1 160px; }
#time { min-width: 210px; font-weight: 600; font-variant-numeric: tabular-nums; }
.grid { display: grid; grid-template-columns: repeat(var(--columns, 4), minmax(0, 1fr)); gap: 8px 14px; }
figure { margin: 0 0 6px; break-inside: avoid; }
figure > canvas { display: block; width: 100%; cursor: crosshair; }
figure > small { display: block; }
.uplot { position: relative; }
.u-legend { font-size: 11px; line-height: 1.2; }
.u-legend th { font-weight: normal; }
.single .u-legend { position: absolute; top: 0; left: 50px; background: #fffc; pointer-events: none; }
.charts:not(:hover) :is(.single .u-legend, .u-series:first-child, .u-value) { display: none; }
.charts:not(:hover) .u-inline.u-live th::after { content: ""; }
.charts { margin-top: 8px; }
#ledger { --columns: 3; }
.u-series > * { padding: 1px 2px; }
.u-inline tr { margin-right: 6px; }
#readout { position: fixed; z-index: 3; pointer-events: none; white-space: pre; font-size: 12px;
           background: #1d2733ee; color: #fff; padding: 6px 9px; border-radius: 4px; }
#selection { position: fixed; pointer-events: none; border: 1px solid #1d2733; background: #1d273322; }
@media screen and (max-width: 1000px) { .grid { grid-template-columns: repeat(2, minmax(0, 1fr)); } }
@media screen and (max-width: 560px) { .grid { grid-template-columns: minmax(0, 1fr); } }
@media print { button, input, label, .hint { display: none; } #maps .bar { position: static; }
               .uplot, .u-wrap { max-width: 100%; } }
)css";

inline constexpr std::string_view body = R"html(
<p class="note" id="subtitle"></p>
<noscript>This report draws its figures with JavaScript.</noscript>
<div id="figures"></div>
<ul id="warnings" hidden></ul>
<section id="histories" hidden>
  <div class="bar">
    <h2>Against time (s)</h2>
    <button id="whole-run">Whole run</button>
    <button id="peak-power">Around the peak power</button>
    <small class="hint">Drag to zoom, double-click to reset. The dashed line is the time of the maps.</small>
  </div>
  <div class="grid charts" id="charts"></div>
</section>
<section id="maps" hidden>
  <div class="bar">
    <h2>Cross-section</h2>
    <input type="range" id="slider" min="0" aria-label="Snapshot">
    <span id="time"></span>
    <label><input type="checkbox" id="common-range"> One colour range for all times</label>
    <button id="whole-magnet">Whole magnet</button>
  </div>
  <p class="note">To scale. A pixel that covers several cells shows the most extreme; grey has no value.
    <span class="hint">Drag to zoom, Shift-drag to pan, double-click to reset.</span></p>
  <div class="grid" id="panels"></div>
</section>
<p class="note" id="no-maps" hidden>This run has no snapshots, so there are no cross-section maps.</p>
<section id="energy" hidden>
  <div class="bar"><h2>Energy ledger, against time (s)</h2></div>
  <div class="grid charts" id="ledger"></div>
</section>
<div id="readout" hidden></div>
<div id="selection" hidden></div>
)html";

inline constexpr std::string_view common_script = R"js(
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

// The unit in which to show values up to `size`, and the factor from SI. Strains are in per cent.
function unitFor(unit, size) {
  if (unit === "%") return {unit, factor: 100};
  if (unit === "Pa") return {unit: "MPa", factor: 1e-6};
  const prefixes = ["n", "\u00b5", "m", "", "k", "M", "G", "T"];
  const wanted = size > 0 && unit !== "" && unit !== "K" ? Math.floor(Math.log10(size) / 3) : 0;
  const power = Math.max(-3, Math.min(4, wanted));
  return {unit: prefixes[power + 3] + unit, factor: 1000 ** -power};
}

const withUnit = (title, unit) => unit ? `${title} (${unit})` : title;
)js";

inline constexpr std::string_view main_script = R"js(
function parsed(text, what) {
  try {
    return [JSON.parse(text)];
  } catch {
    warn(`${what} is damaged and is left out.`);
    return [];
  }
}

const [summary = {}] = embedded("summary").flatMap(text => parsed(text, "summary.json"));
const snapshots = embedded("snapshot").flatMap(text => parsed(text, "A snapshot"));
const table = parseHistory(embedded("history")[0] ?? "");

if (summary.outcome && summary.outcome !== "finished") warn(`This run did not finish: ${summary.message}`);
for (const warning of summary.warnings ?? []) warn(warning);
const stacks = snapshots[0]?.stacks ?? [];
const cellCount = stacks.reduce((sum, stack) => sum + (stack.r.length - 1) * (stack.z.length - 1), 0);
byId("subtitle").textContent = [
  stacks.map(stack => stack.name).join(", "),
  cellCount && `${cellCount.toLocaleString("en")} cells`,
  table.time_s?.length && `${table.time_s.length} time points up to ${format(table.time_s.at(-1), 7)} s`,
  summary.magnet && `inductance ${format(summary.magnet.inductance_H)} H`,
  summary.version && `htsmag ${summary.version}`,
].filter(Boolean).join(" \u00b7 ");

const histories = table.time_s?.length ? new Histories(table) : null;
const maps = snapshots.length ? new Maps(snapshots, time => histories?.mark(time)) : null;
byId("no-maps").hidden = maps !== null;
)js";

}  // namespace htsmag::detail::report
