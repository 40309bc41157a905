/* Reads the results that the page holds, and shows them. */
/* global Histories, Maps, byId, embedded, format, parseHistory, warn */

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
const traces = embedded("trace").flatMap(text => parsed(text, "A measured trace"));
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

const histories = table.time_s?.length ? new Histories(table, summary, traces) : null;
const maps = snapshots.length ? new Maps(snapshots, time => histories?.mark(time)) : null;
byId("numerics").hidden = !summary.numerical_error;
byId("no-maps").hidden = maps !== null;
