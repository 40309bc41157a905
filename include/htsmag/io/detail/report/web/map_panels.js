/* The cross-section maps: axes, colour bars, zoom, read-out and the time slider. */
/* global FONT, add, byId, format, unitFor, withUnit */
/* global COOL, DIVERGING, HOT, cellAt, paintStack, ticks, unpack */
/* exported Maps */

// Name in the data, title, SI unit, colours. A diverging scale is symmetric about zero.
const MAPS = [
  ["j_over_jc", "J/Jc", "", DIVERGING],
  ["eddy_j_A_per_m2", "Eddy current density", "A/m\u00b2", DIVERGING],
  ["temperature_K", "Temperature", "K", HOT],
  ["strain_factor", "Strain factor on Jc", "", COOL],
  ["power_W_per_m3", "Power density", "W/m\u00b3", HOT],
  ["br_T", "Radial field", "T", DIVERGING],
  ["bz_T", "Axial field", "T", DIVERGING],
  ["fr_N_per_m3", "Radial force density", "N/m\u00b3", DIVERGING],
  ["fz_N_per_m3", "Axial force density", "N/m\u00b3", DIVERGING],
  ["radial_strain", "Radial mechanical strain", "%", DIVERGING],
  ["hoop_strain", "Hoop mechanical strain", "%", DIVERGING],
  ["axial_strain", "Axial mechanical strain", "%", DIVERGING],
  ["shear_strain", "Shear strain \u03b3", "%", DIVERGING],
  ["srr_Pa", "Radial stress", "Pa", DIVERGING],
  ["stt_Pa", "Hoop stress", "Pa", DIVERGING],
  ["szz_Pa", "Axial stress", "Pa", DIVERGING],
  ["srz_Pa", "Shear stress", "Pa", DIVERGING],
  ["tilt_deg", "Tilt of the tape", "\u00b0", DIVERGING],
  ["contact_pressure_Pa", "Pressure between turns", "Pa", HOT],
  ["gap_m", "Gap between turns", "m", HOT],
];
const MARGIN = {left: 52, right: 72, top: 8, bottom: 34};

// A snapshot that an older version wrote lacks some maps.
const hasMap = (snapshot, name) => name in snapshot.stacks[0].maps;

function extremes(snapshots, name) {
  const maps = snapshots.filter(snapshot => hasMap(snapshot, name))
                        .flatMap(snapshot => snapshot.stacks.map(stack => stack.maps[name]))
                        .filter(map => !map.empty);
  if (!maps.length) return [0, 0];
  return [Math.min(...maps.map(map => map.min)), Math.max(...maps.map(map => map.max))];
}

class Panel {
  constructor(owner, [name, title, siUnit, colours]) {
    Object.assign(this, {owner, name, title, siUnit, colours, visible: false, stale: true, unpacked: null});
    const figure = add(byId("panels"), "figure");
    this.heading = add(figure, "h3");
    this.caption = add(figure, "small");
    this.canvas = add(figure, "canvas");
    this.canvas.id = name;
    this.canvas.setAttribute("aria-label", title);
    new IntersectionObserver(entries => {
      this.visible = entries.at(-1).isIntersecting;
      if (this.visible && this.stale) this.draw();
    }, {rootMargin: "100px"}).observe(figure);
    this.listen();
  }

  levels(s) {
    const {snapshot} = this.owner;
    if (this.unpacked?.snapshot !== snapshot) {
      const stacks = snapshot.stacks.map(stack => unpack(stack.maps[this.name].levels, stack));
      this.unpacked = {snapshot, stacks};
    }
    return this.unpacked.stacks[s];
  }

  // `value` in this panel's unit. J/Jc is stored cut off.
  text(value, digits) {
    const cut = this.name === "j_over_jc" && Math.abs(value) > this.owner.snapshot.max_current_ratio - 1e-9;
    return (cut ? (value > 0 ? "\u2265 " : "\u2264 ") : "") + format(value * this.scale.factor, digits);
  }

  // Sets the colour scale and the captions, and draws now only if the panel can be seen.
  update() {
    const {snapshot, snapshots} = this.owner;
    const known = hasMap(snapshot, this.name);
    let [low, high] = extremes(byId("common-range").checked || !known ? snapshots : [snapshot], this.name);
    const size = Math.max(Math.abs(low), Math.abs(high));
    // In a strong background, a scale about zero would hide the magnet's own field.
    const colours = this.name === "bz_T" && low * high > 0 ? COOL : this.colours;
    const isFactor = this.name === "strain_factor";
    if (colours === DIVERGING) {
      high = Math.max(size, this.name === "j_over_jc" ? 1 : 0) || 1;
      low = -high;
    } else if (isFactor) {
      high = Math.max(high, 1);
      low = Math.min(low, high - 0.01);
    } else {
      high = Math.max(high, low + (size / 1000 || 1));
    }
    this.scale = {low, high, colours, calm: isFactor ? high : 0, ...unitFor(this.siUnit, size)};
    this.heading.textContent = withUnit(this.title, this.scale.unit);
    const [least, most] = extremes([snapshot], this.name).map(value => this.text(value, 4));
    const range = least === most ? `${least} throughout` : `${least} to ${most}`;
    this.caption.textContent = known ? range : "not recorded at this time";
    this.canvas.style.aspectRatio = `${this.owner.width} / ${this.owner.height}`;
    this.stale = true;
    if (this.visible) this.draw();
  }

  draw() {
    this.stale = false;
    const {width, height, frame, view, snapshot} = this.owner, ratio = devicePixelRatio;
    const device = length => Math.round(length * ratio);
    Object.assign(this.canvas, {width: device(width), height: device(height)});
    const ctx = this.canvas.getContext("2d");
    const image = ctx.createImageData(device(frame.width), device(frame.height));
    const stacks = hasMap(snapshot, this.name) ? snapshot.stacks : [];
    stacks.forEach((stack, s) => paintStack(image, {...view, pitch: view.pitch / ratio}, stack,
                                            stack.maps[this.name], this.levels(s), this.scale));
    ctx.putImageData(image, device(MARGIN.left), device(MARGIN.top));

    const bar = ctx.createImageData(device(10), image.height), pixels = new Uint32Array(bar.data.buffer);
    for (let y = 0; y < bar.height; ++y) {
      const colour = this.scale.colours[Math.round(254 * (1 - y / (bar.height - 1)))];
      pixels.fill(colour, y * bar.width, (y + 1) * bar.width);
    }
    ctx.putImageData(bar, device(MARGIN.left + frame.width + 8), device(MARGIN.top));
    ctx.scale(ratio, ratio);
    ctx.translate(MARGIN.left, MARGIN.top);
    this.drawAxes(ctx);
  }

  drawAxes(ctx) {
    const {frame: {width, height}, view, snapshot} = this.owner, {low, high, factor} = this.scale;
    const x = r => (r - view.r) / view.pitch, y = z => height - (z - view.z) / view.pitch;
    const label = (text, atX, atY, textAlign) => Object.assign(ctx, {textAlign}).fillText(text, atX, atY);
    Object.assign(ctx, {font: FONT, fillStyle: "#5b6775", strokeStyle: "#aab3bd", textBaseline: "middle"});
    ctx.strokeRect(-0.5, -0.5, width + 1, height + 1);
    for (const r of ticks(view.r, view.r + width * view.pitch, width / 40)) {
      if (r < 0) continue;
      ctx.fillRect(Math.round(x(r)), height, 1, 4);
      label(format(r * 1000, 9), x(r), height + 12, "center");
    }
    for (const z of ticks(view.z, view.z + height * view.pitch, height / 32)) {
      ctx.fillRect(-4, Math.round(y(z)), 4, 1);
      label(format(z * 1000, 9), -6, y(z), "right");
    }
    for (const value of ticks(low * factor, high * factor, Math.max(4, height / 36))) {
      const at = height * (high - value / factor) / (high - low);
      ctx.fillRect(width + 18, Math.round(at), 3, 1);
      label(format(value, 9), width + 24, at, "left");
    }
    label("r (mm)", width / 2, height + 26, "center");
    ctx.save();
    ctx.rotate(-Math.PI / 2);
    label("z (mm)", -height / 2, 7 - MARGIN.left, "center");
    ctx.restore();
    ctx.rect(0, 0, width, height);
    ctx.clip();
    for (const {r, z} of snapshot.stacks) {
      ctx.strokeRect(x(r[0]) - 0.5, y(z.at(-1)) - 0.5, x(r.at(-1)) - x(r[0]) + 1, y(z[0]) - y(z.at(-1)) + 1);
    }
  }

  place(event) {
    const {view, frame} = this.owner, box = this.canvas.getBoundingClientRect();
    return {r: view.r + (event.clientX - box.left - MARGIN.left) * view.pitch,
            z: view.z + (box.top + MARGIN.top + frame.height - event.clientY) * view.pitch};
  }

  describe({r, z}) {
    const {snapshot, view, frame} = this.owner;
    const x = (r - view.r) / view.pitch, y = (z - view.z) / view.pitch;
    if (x < 0 || x > frame.width || y < 0 || y > frame.height || !hasMap(snapshot, this.name)) return "";
    for (const [s, stack] of snapshot.stacks.entries()) {
      const i = cellAt(stack.r, r), j = cellAt(stack.z, z), nz = stack.z.length - 1;
      if (i < 0 || i >= stack.r.length - 1 || j < 0 || j >= nz) continue;
      const map = stack.maps[this.name], level = this.levels(s)[i * nz + j];
      const first = stack.turn_edges[i] + 1, last = stack.turn_edges[i + 1];
      const turns = first === last ? `turn ${first}` : `turns ${first}\u2013${last}`;
      const part = stack.ring ? "ring" : last === undefined ? "overband"
                   : stack.pancakes[j] ? `pancake ${stack.pancakes[j]}, ${turns}` : "spacer";
      const value = `${this.text((level + map.offset) * map.step, 8)} ${this.scale.unit}`;
      const rounding = map.min < map.max ? ` (\u00b1${format(map.step * this.scale.factor / 2)})` : "";
      return `${this.title}: ${level ? value + rounding : "none"}\n${stack.name}, ${part}\n` +
             `r = ${format(r * 1000, 5)} mm, z = ${format(z * 1000, 5)} mm`;
    }
    return "";
  }

  listen() {
    const {canvas, owner} = this, readout = byId("readout"), selection = byId("selection");
    let start = null;
    canvas.onpointerdown = event => {
      if (event.button !== 0) return;
      start = {x: event.clientX, y: event.clientY, pan: event.shiftKey, ...this.place(event)};
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
      const {clientX: x, clientY: y} = event, here = this.place(event);
      readout.textContent = start ? "" : this.describe(here);
      readout.hidden = !readout.textContent;
      readout.style.left = `${Math.min(x + 14, innerWidth - readout.offsetWidth - 20)}px`;
      readout.style.top = `${Math.min(y + 14, innerHeight - readout.offsetHeight - 4)}px`;
      if (start?.pan) {
        owner.pan(start.r - here.r, start.z - here.z);
      } else if (start) {
        selection.hidden = false;
        selection.style.cssText = `left: ${Math.min(x, start.x)}px; top: ${Math.min(y, start.y)}px;
                                   width: ${Math.abs(x - start.x)}px; height: ${Math.abs(y - start.y)}px`;
      }
    };
    canvas.onpointerup = event => {
      const dragged = start && !start.pan && Math.hypot(event.clientX - start.x, event.clientY - start.y) > 6;
      if (dragged) owner.zoom(start, this.place(event));
    };
    canvas.onlostpointercapture = () => {
      start = null;
      selection.hidden = true;
    };
    canvas.onpointerleave = () => readout.hidden = true;
    canvas.ondblclick = () => owner.zoom(...owner.whole);
  }
}

// All panels show the same snapshot through the same view.
class Maps {
  constructor(snapshots, onTime) {
    this.snapshots = snapshots;
    byId("maps").hidden = false;
    const r = snapshots[0].stacks.flatMap(stack => [stack.r[0], stack.r.at(-1)]);
    const z = snapshots[0].stacks.flatMap(stack => [stack.z[0], stack.z.at(-1)]);
    const pad = 0.03 * Math.max(Math.max(...r) - Math.min(...r), Math.max(...z) - Math.min(...z));
    this.whole = [{r: Math.min(...r) - pad, z: Math.min(...z) - pad},
                  {r: Math.max(...r) + pad, z: Math.max(...z) + pad}];
    this.corners = this.whole;
    this.slenderness = (this.whole[1].z - this.whole[0].z) / (this.whole[1].r - this.whole[0].r);
    byId("panels").style.setProperty("--columns", this.slenderness < 0.7 ? 2 : 4);
    this.panels = MAPS.filter(([name]) => snapshots.some(snapshot => hasMap(snapshot, name)))
                      .map(map => new Panel(this, map));

    const slider = byId("slider");
    slider.max = snapshots.length - 1;
    slider.value = slider.max;
    slider.disabled = snapshots.length < 2;
    slider.oninput = () => {
      this.snapshot = snapshots[slider.valueAsNumber];
      byId("time").textContent =
          `t = ${format(this.snapshot.time, 10)} s (${slider.valueAsNumber + 1} of ${snapshots.length})`;
      onTime(this.snapshot.time);
      this.update();
    };
    slider.oninput();
    byId("common-range").onchange = () => this.update();
    byId("whole-magnet").onclick = () => this.zoom(...this.whole);
    addEventListener("resize", () => this.update());
    addEventListener("beforeprint", () => this.panels.forEach(panel => panel.draw()));
    // The page has grown, and a scroll bar may have narrowed it.
    requestAnimationFrame(() => this.update());
  }

  zoom(corner, opposite) {
    this.corners = [corner, opposite];
    this.update();
  }

  pan(r, z) {
    this.zoom(...this.corners.map(corner => ({r: corner.r + r, z: corner.z + z})));
  }

  update() {
    this.width = Math.max(this.panels[0].canvas.clientWidth, 200);
    const width = this.width - MARGIN.left - MARGIN.right;
    const height = Math.round(Math.max(130, Math.min(520, width * this.slenderness)));
    this.frame = {width, height};
    this.height = height + MARGIN.top + MARGIN.bottom;
    const [a, b] = this.corners;
    const pitch = Math.max(Math.abs(a.r - b.r) / width, Math.abs(a.z - b.z) / height, 1e-7);
    this.view = {r: (a.r + b.r - width * pitch) / 2, z: (a.z + b.z - height * pitch) / 2, pitch};
    for (const panel of this.panels) panel.update();
  }
}
