/* From the packed levels of io/detail/report/map_data.hpp to pixels. */
/* exported COOL, DIVERGING, HOT, cellAt, paintStack, ticks, unpack */

const DIGITS = new Uint8Array(128);
[..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach(
    (digit, k) => DIGITS[digit.charCodeAt(0)] = k);

// Undoes pack_levels. Cell (i, j) is at i * nz + j.
function unpack(text, stack) {
  const nz = stack.z.length - 1, size = (stack.r.length - 1) * nz;
  const levels = new Int32Array(size + 24);
  for (let first = 0, at = 0; first < size; first += 24) {
    const width = DIGITS[text.charCodeAt(at++)], mask = (1 << width) - 1;
    for (let k = 0, bits = 0, count = 0; k < 24 && width > 0; ++k) {
      for (; count < width; count += 6) bits = bits << 6 | DIGITS[text.charCodeAt(at++)];
      count -= width;
      const code = bits >>> count & mask;
      levels[first + k] = code >>> 1 ^ -(code & 1);
    }
  }
  for (let first = 0; first < size; first += nz) {
    for (let k = first, rise = 0; k < first + nz; ++k) {
      rise += levels[k];
      levels[k] = first > 0 ? rise + levels[k - nz] : rise;
    }
  }
  return levels;
}

// 255 colours through evenly spaced stops, as the pixels of an ImageData.
function palette(stops) {
  const channels = stops.split(" ").map(stop => stop.match(/../g).map(pair => parseInt(pair, 16)));
  const bytes = new Uint8ClampedArray(4 * 255).fill(255);
  for (let k = 0; k < 255; ++k) {
    const place = k / 254 * (channels.length - 1), low = Math.min(Math.floor(place), channels.length - 2);
    const next = channels[low + 1];
    channels[low].forEach((from, c) => bytes[4 * k + c] = from + (next[c] - from) * (place - low));
  }
  return new Uint32Array(bytes.buffer);
}
const DIVERGING = palette("0a2f6b 2468b0 5aa0cf b0d2e6 f6f4f0 f7c0a3 e07a5c b82432 680320");
const HOT = palette("14103a 4a1170 822370 bb3854 e8612b fb9e14 f8e061");
const COOL = palette("440154 443983 31688e 21918c 35b779 90d743 f0e442");
const NO_VALUE = palette("c3c8ce c3c8ce")[0];

// The number of edges at or below x, less one: the cell that holds x, or -1, or the number of cells.
function cellAt(edges, x) {
  let low = 0, high = edges.length;
  while (low < high) {
    const middle = low + high >> 1;
    if (edges[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// For each pixel along an axis, the first and the last cell that it touches; none where last < first.
// Pixel p starts at start + p * pitch.
function cellsByPixel(edges, start, pitch, pixels) {
  const borders = Int32Array.from({length: pixels + 1}, (_, p) => cellAt(edges, start + p * pitch));
  return {first: borders.map(k => Math.max(k, 0)),
          last: borders.slice(1).map(k => Math.min(k, edges.length - 2))};
}

// Paints a stack into `image`, whose lower left corner is (view.r, view.z), at view.pitch metres a pixel.
// Of several cells in a pixel, the one furthest from `scale.calm` is shown.
function paintStack(image, view, stack, map, levels, scale) {
  const {width, height} = image, pixels = new Uint32Array(image.data.buffer), nz = stack.z.length - 1;
  const columns = cellsByPixel(stack.r, view.r, view.pitch, width);
  const rows = cellsByPixel(stack.z, view.z, view.pitch, height);
  const {colours, low, high} = scale, {step, offset} = map, calm = scale.calm / step - offset;
  for (let x = 0; x < width; ++x) {
    for (let y = 0; y < height && columns.first[x] <= columns.last[x]; ++y) {
      if (rows.last[y] < rows.first[y]) continue;
      let shown = 0;
      for (let i = columns.first[x]; i <= columns.last[x]; ++i) {
        for (let j = rows.first[y]; j <= rows.last[y]; ++j) {
          const level = levels[i * nz + j];
          if (level && (!shown || Math.abs(level - calm) > Math.abs(shown - calm))) shown = level;
        }
      }
      const shade = Math.round(((shown + offset) * step - low) / (high - low) * 254);
      pixels[(height - 1 - y) * width + x] = shown ? colours[Math.max(0, Math.min(254, shade))] : NO_VALUE;
    }
  }
}

// Round numbers from low to high; about `count`, or fewer.
function ticks(low, high, count) {
  const least = (high - low) / Math.max(count, 2), decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find(multiple => multiple * decade >= least * 0.999);
  const first = Math.ceil(low / step - 1e-6), last = Math.floor(high / step + 1e-6);
  return Array.from({length: last - first + 1}, (_, k) => (first + k) * step);
}
