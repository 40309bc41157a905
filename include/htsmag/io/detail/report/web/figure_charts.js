/* The charts of the columns that depend on the magnet's parts and instruments. */
/* exported figureCharts, unitOfColumn */

const MOST_LINES = 6;

// Title, SI unit, and patterns for its columns, each with the label that replaces the match.
const FAMILIES = [
  ["Screening-current field", "T", [/^screening_field_T$/, "Bz"]],
  ["Critical current", "A", [/^critical_current_A$/, "Ic"]],
  ["Least current margin", "%", [/^current_margin$/, "margin"]],
  ["Least temperature margin", "K", [/^temperature_margin_K$/, "margin"]],
  ["Axial forces", "N", [/^max_pancake_force_N$/, "largest on a pancake"],
   [/^stack_(.*)_axial_force_N$/, "$1"], [/^stack_(.*)_(bottom|top)_support_N$/, "$1, $2 support"]],
  ["Axial field at the probes", "T", [/^probe_(.*)_bz_T$/, "$1"]],
  ["Radial field at the probes", "T", [/^probe_(.*)_br_T$/, "$1"]],
  ["Voltage taps", "V", [/^tap_(.*)_V$/, "$1"]],
  ["Zonal harmonics", "ppm", [/^harmonic_(\d+)_ppm$/, "Z$1"]],
  ["Current in the rings", "A", [/^ring_(.*)_current_A$/, "$1"]],
  ["Power in the rings", "W", [/^ring_(.*)_power_W$/, "$1"]],
  ["Heat in the rings", "J", [/^ring_(.*)_heat_J$/, "$1"]],
  ["Temperature of the rings", "K", [/^ring_(.*)_temperature_K$/, "$1"]],
  ["Axial force on the rings", "N", [/^ring_(.*)_axial_force_N$/, "$1"]],
  ["Hoop force in the rings", "N", [/^ring_(.*)_hoop_force_N$/, "$1"]],
  ["Outsert current", "A", [/^outsert_(.*)_current_A$/, "$1"]],
  ["Outsert voltage", "V", [/^outsert_(.*)_voltage_V$/, "$1"]],
];

function unitOfColumn(name) {
  const unit = name.split("_").at(-1);
  return ["A", "V", "T", "W", "J", "K", "N", "Pa", "m", "ppm"].includes(unit) ? unit : "";
}

// As many charts as these lines need. Each is a pair of a column and a label.
function chartsOf(title, unit, lines, ...table) {
  const charts = [];
  for (let k = 0; k < lines.length; k += MOST_LINES) {
    const part = lines.slice(k, k + MOST_LINES);
    const named = part.length === 1 && /^(probe|tap|ring|outsert)_/.test(part[0][0]);
    charts.push([named ? `${title}: ${part[0][1]}` : title, unit, Object.fromEntries(part), ...table]);
  }
  return charts;
}

// The change of each harmonic since the start of the last hold, in ppm of the field at the sphere's centre.
function driftCharts(table, {hold_start_s: start, ppm} = {}) {
  const first = table.time_s.indexOf(start), field = table.harmonic_0_T, drift = {};
  if (first < 0 || !field) return [];
  const lines = ppm.map((last, n) => {
    const term = row => field[row] * (n === 0 ? 1e6 : table[`harmonic_${n}_ppm`][row]);
    drift[`drift_${n}`] = field.map(
        (now, row) => row < first || !now ? null : (term(row) - term(first)) / now);
    return [`drift_${n}`, `Z${n}`];
  });
  return [...chartsOf("Drift of the field in the hold", "ppm", lines.slice(0, 1), drift),
          ...chartsOf("Drift of the harmonics in the hold", "ppm", lines.slice(1), drift)];
}

function figureCharts(table, summary) {
  const linesOf = ([pattern, label]) =>
    Object.keys(table).filter(name => pattern.test(name)).map(name => [name, name.replace(pattern, label)]);
  const ofFamily = ([title, unit, ...patterns]) => chartsOf(title, unit, patterns.flatMap(linesOf));
  return [...FAMILIES.flatMap(ofFamily), ...driftCharts(table, summary.harmonics)];
}
