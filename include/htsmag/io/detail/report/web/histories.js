/* The headline figures and the charts against time. */
/* global FONT, add, byId, figureCharts, format, uPlot, unitFor, unitOfColumn, withError, withUnit */
/* exported Histories, parseHistory */

// Title, SI unit, and the columns with their labels. Absent columns are left out.
const CHARTS = [
  ["Supply current", "A", {current_A: "I"}],
  ["Voltage", "V", {voltage_V: "V"}],
  ["Centre field", "T", {centre_field_T: "Bz"}],
  ["Dissipated power", "W", {power_W: "P"}],
  ["Highest temperature", "K", {max_temperature_K: "T"}],
  ["Largest hoop strain", "%", {max_hoop_strain: "\u03b5"}],
  ["Largest hoop stress", "Pa", {max_hoop_stress_Pa: "\u03c3"}],
  ["Lowest strain factor", "", {min_strain_factor: "g"}],
  ["Most compressive hoop strain", "%", {min_hoop_strain: "\u03b5"}],
  ["Largest tilt of the tape", "\u00b0", {max_tilt_deg: "tilt"}],
  ["Largest radial tension", "Pa", {max_radial_tension_Pa: "\u03c3"}],
];
const LEDGER = [
  ["Heat", "J", {heat_J: "dissipated", heater_work_J: "heaters", enthalpy_J: "retained",
                 heat_removed_J: "removed", eddy_heat_J: "eddy", joint_heat_J: "joints"}],
  ["Work and stored energy", "J", {supply_work_J: "supply", background_work_J: "background",
                                   magnetic_energy_J: "magnetic", dumped_J: "dumped",
                                   elastic_energy_J: "elastic", mechanical_work_J: "other loads"}],
  ["Energy unaccounted for", "J", {unaccounted_J: "E"}],
  ["Energy of the outserts", "J", {outsert_energy_J: "magnetic", outsert_work_J: "supplies",
                                   outsert_dumped_J: "dumped", outsert_transfer_J: "to the magnet",
                                   outsert_unaccounted_J: "unaccounted"}],
];
const LINE_COLOURS = ["#0b62a4", "#d55e00", "#009e73", "#8e5bb5", "#a07800", "#5b6775"];
const TRACE_COLOURS = ["#c2185b", "#1d2733", "#00838f"];

// Title, column, SI unit, the measure by which its row is chosen, and its key in numerical_error if that
// differs.
const FIGURES = [
  ["Peak current", "current_A", "A", Math.abs, "max_current_A"],
  ["Peak centre field", "centre_field_T", "T", Math.abs, "max_centre_field_T"],
  ["Peak voltage", "voltage_V", "V", Math.abs, "max_voltage_V"],
  ["Heat", "heat_J", "J", (value, row) => row],
  ["Highest temperature", "max_temperature_K", "K", value => value],
  ["Largest hoop strain", "max_hoop_strain", "%", value => value],
  ["Largest hoop stress", "max_hoop_stress_Pa", "Pa", value => value],
  ["Lowest strain factor", "min_strain_factor", "", value => -value],
  ["Least current margin", "current_margin", "%", value => -value],
  ["Least temperature margin", "temperature_margin_K", "K", value => -value],
];

// Columns by heading, with null for what is no finite number. A last line without its end is dropped.
function parseHistory(text) {
  const [headings = [], ...rows] = text.split("\n").slice(0, -1).map(line => line.split(","));
  const number = cell => cell !== "" && Number.isFinite(Number(cell)) ? Number(cell) : null;
  const time = headings.indexOf("time_s");
  const whole = rows.filter(row => row.length === headings.length && number(row[time]) !== null);
  return Object.fromEntries(headings.map((heading, k) => [heading, whole.map(row => number(row[k]))]));
}

// The first row with the highest score; -1 if there is none.
function bestRow(column = [], score) {
  let best = -1;
  column.forEach((value, row) => {
    if (value !== null && (best < 0 || score(value, row) > score(column[best], best))) best = row;
  });
  return best;
}

const largest = column => Math.abs(column[bestRow(column, Math.abs)] ?? 0);

// The points of a measured trace from `first` to `last`, with the ends on those times if it goes beyond them.
function clipped({time, value}, first, last) {
  const points = [];
  time.forEach((now, k) => {
    for (const end of [first, last]) {
      if (k === 0 || time[k - 1] >= end || now <= end || points.at(-1)?.[0] === end) continue;
      points.push([end, value[k] - (value[k] - value[k - 1]) * (now - end) / (now - time[k - 1])]);
    }
    if (now >= first && now <= last) points.push([now, value[k]]);
  });
  return {time: points.map(point => point[0]), value: points.map(point => point[1])};
}

class Histories {
  constructor(table, summary, traces) {
    this.errors = summary.numerical_error ?? {};
    this.table = table;
    this.time = table.time_s;
    this.marked = null;
    this.traces = traces.map(trace => ({...trace, ...clipped(trace, this.time[0], this.time.at(-1))}));
    byId("histories").hidden = false;
    for (const figure of FIGURES) this.addFigure(...figure);
    this.addSummaryFigures(summary);
    const charts = [...CHARTS, ...figureCharts(table, summary)];
    for (const {column} of traces) {
      if (![...charts, ...LEDGER].some(chart => column in chart[2])) {
        charts.push([column, unitOfColumn(column), {[column]: "computed"}]);
      }
    }
    byId("energy").hidden = !("heat_J" in table);
    this.plots = [...charts.flatMap(chart => this.addChart(byId("charts"), ...chart)),
                  ...LEDGER.flatMap(chart => this.addChart(byId("ledger"), ...chart))];
    byId("whole-run").onclick = () => this.zoom(0, this.time.length - 1);
    byId("peak-power").onclick = () => this.zoomToPeakPower();
    byId("peak-power").hidden = !largest(table.power_W ?? []);
    new ResizeObserver(() => {
      for (const plot of this.plots) plot.setSize({width: plot.root.parentNode.clientWidth, height: 150});
    }).observe(byId("charts"));
  }

  addFigure(title, name, siUnit, score, key = name) {
    const row = bestRow(this.table[name], score);
    if (row < 0) return;
    this.addCard(title, this.table[name][row], siUnit, key, `at ${format(this.time[row], 6)} s`);
  }

  addSummaryFigures({margins, cycles, stray_field: stray}) {
    if (margins) {
      const {first_turn: first, last_turn: last} = margins;
      const turns = first === last ? `turn ${first}` : `turns ${first}\u2013${last}`;
      this.addCard("Last critical current", margins.critical_current_A, "A", "",
                   `${margins.stack}, pancake ${margins.pancake}, ${turns}`);
      const parts = `${margins.with_strain ? "with" : "without"} the strain of the loads, and ` +
                    `${margins.with_tilt ? "with" : "without"} the tilt of the tape`;
      Object.assign(byId("criterion"), {hidden: false}).textContent =
          "The critical current and the margins are those of the steady state, for " +
          `${format(margins.criterion_V_per_m)} V/m in the first turn: ${parts}.`;
    }
    if (cycles) {
      this.addCard("Loss per cycle", cycles.loss_J.at(-1), "J", "loss_per_cycle_J",
                   `in cycle ${cycles.loss_J.length}`);
    }
    const line = stray?.at_peak_set_point;
    if (!line?.radius_m) return;
    const {unit, factor} = unitFor("T", stray.level_T);
    this.addCard(`Radius of ${format(stray.level_T * factor)} ${unit}${line.upper_bound ? ", at most" : ""}`,
                 line.radius_m, "m", "",
                 line.background_left_out ? "without the background" : "at the peak set point");
  }

  addCard(title, value, siUnit, key, note) {
    const {unit, factor} = unitFor(siUnit, Math.abs(value));
    const card = add(byId("figures"), "div");
    add(card, "small", title);
    const error = this.errors[key];
    const shown = value * factor;
    const text = typeof error === "number" ? withError(shown, error * factor) : format(shown);
    add(card, "b", `${text} ${unit}${error === null ? " (not converging)" : ""}`);
    add(card, "small", note);
  }

  // `table` holds the columns, if they are not those of the history.
  addChart(parent, title, siUnit, labels, table = this.table) {
    const traces = this.traces.filter(trace => trace.column in labels && trace.time.length);
    const traced = name => traces.some(trace => trace.column === name);
    const names = Object.keys(labels).filter(
        (name, k) => name in table && (k === 0 || largest(table[name]) > 0 || traced(name)));
    if (!names.length) return [];
    const {unit, factor} = unitFor(siUnit, Math.max(...names.map(name => largest(table[name])),
                                                    ...traces.map(trace => largest(trace.value))));
    const figure = add(parent, "figure");
    figure.classList.toggle("single", Object.keys(labels).length === 1 && !traces.length);
    add(figure, "h3", withUnit(title, unit));
    const axis = {font: FONT, stroke: "#5b6775", gap: 3, grid: {stroke: "#e9edf1", width: 1},
                  ticks: {stroke: "#c5cdd6", width: 1, size: 4},
                  values: (plot, ticks) => ticks.map(tick => format(tick, 12))};
    const labelWidth = (plot, texts) => Math.max(40, ...(texts ?? []).map(text => 12 + 7 * text.length));
    const reading = (plot, value) => typeof value === "number" ? format(value, 6) : "";
    const options = {
      width: figure.clientWidth,
      height: 150,
      pxAlign: false,
      padding: [8, 18, 0, 0],
      scales: {x: {time: false}},
      cursor: {y: false, sync: {key: "time"}, drag: {x: true, y: false}},
      axes: [{...axis, size: 22, space: (plot, k, min, max) => max - min < 1e-3 * max ? 90 : 55},
             {...axis, size: labelWidth, space: 24}],
      series: [
        {label: "t (s)", value: (plot, value) => value === null ? "" : format(value, 10)},
        ...names.map((name, k) => ({
          label: labels[name], stroke: LINE_COLOURS[k], width: 1.6, dash: k ? [2 + 3 * k, 4] : [],
          value: reading,
        })),
        ...traces.map((trace, k) => ({
          label: trace.name, stroke: TRACE_COLOURS[k % TRACE_COLOURS.length], width: 1, value: reading,
        })),
      ],
      hooks: {draw: [plot => this.drawMark(plot)]},
    };
    const scaled = column => column.map(value => value === null ? null : value * factor);
    const computed = [this.time, ...names.map(name => scaled(table[name]))];
    const measured = traces.map(trace => [trace.time, scaled(trace.value)]);
    return [new uPlot(options, traces.length ? uPlot.join([computed, ...measured]) : computed, figure)];
  }

  zoom(first, last) {
    for (const plot of this.plots) plot.setScale("x", {min: this.time[first], max: this.time[last]});
  }

  // The stretch over which the power stays above 1 % of its peak.
  zoomToPeakPower() {
    const power = this.table.power_W, peak = bestRow(power, Math.abs);
    let first = peak, last = peak;
    while (first > 0 && power[first] > power[peak] / 100) --first;
    while (last < power.length - 1 && power[last] > power[peak] / 100) ++last;
    this.zoom(first, last);
  }

  mark(time) {
    this.marked = time;
    for (const plot of this.plots) if (plot.status === 1) plot.redraw(false);
  }

  drawMark({ctx, bbox, scales, valToPos}) {
    if (this.marked === null || this.marked < scales.x.min || this.marked > scales.x.max) return;
    const x = valToPos(this.marked, "x", true);
    ctx.save();
    ctx.strokeStyle = "#5b6775";
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([4, 4]);
    ctx.beginPath();
    ctx.moveTo(x, bbox.top);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    ctx.restore();
  }
}
