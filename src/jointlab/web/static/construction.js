// A specimen's curve with its construction, and the handles of the linear window.

import { $$, FORCE, LENGTH, digits, on } from "./kit.js";
import { COLOUR, MARKERS, draw, trace } from "./plot.js";

const LINES = {
  window: { color: "#56b4e977", width: 9 },
  slip: { color: COLOUR.sand, width: 9 },
  line: { color: COLOUR.blue, width: 1.3 },
  offset_line: { color: COLOUR.blue, width: 1.3, dash: "dash" },
  ab_curve: { color: COLOUR.green, width: 1.5, dash: "dashdot" },
  law: { color: COLOUR.orange, width: 1.5, dash: "dot" },
  guide: { color: COLOUR.purple, width: 1.3 },
};
/** An arrow key moves a handle by this share of the peak load; with Shift, ten times as far. */
const KEY_STEP = 0.005;

/** The replicates come from their own origins, and are laid on this curve's. */
function faint(replicates, curve) {
  const origin = curve.results.origin_mm ?? curve.prepared.disp_mm[0] ?? 0;
  return replicates.map(({ specimen, disp_mm, load_N }, at) => ({
    ...trace({ disp_mm: disp_mm.map((disp) => disp + origin), load_N }, specimen, { line: { color: "#cc79a755", width: 1.2 } }),
    name: "Replicates", legendgroup: "replicates", showlegend: at === 0, legendrank: 1004,
  }));
}

/** The way up to the peak, as [displacement, load] with rising loads: where the curve first reaches each load. */
function risingPath({ disp_mm, load_N }) {
  const path = [];
  let top = -Infinity;
  load_N.forEach((load, at) => {
    if (load <= top) return;
    // After a dip or a plateau, the rise goes on from where the curve passes its earlier top.
    if (at && load_N[at - 1] <= top) path.push([between(top, [load_N[at - 1], load], [disp_mm[at - 1], disp_mm[at]]), top]);
    path.push([disp_mm[at], (top = load)]);
  });
  return path;
}

const between = (value, [from, to], [start, end]) => start + ((end - start) * (value - from)) / (to - from || 1);

function traces(curve, replicates) {
  const lines = curve.lines.map((line, at) => {
    const showlegend = curve.lines.findIndex((other) => other.label === line.label) === at;
    return trace(line, line.label, { line: LINES[line.name] ?? LINES.guide, legendgroup: line.label, showlegend, legendrank: 1001 });
  });
  const negative = curve.negative_envelope;
  return [
    ...faint(replicates, curve),
    trace(curve.raw, curve.signs_turned ? "Raw record, signs turned" : "Raw record", { line: { color: COLOUR.faint, width: 1 } }),
    ...lines.filter(({ line }) => line.width > 5),
    trace(curve.prepared, negative ? "Envelope" : "Prepared curve", { line: { color: COLOUR.ink, width: 1.4 } }),
    ...(negative ? [trace(negative, "Negative envelope", { line: { color: COLOUR.grey, width: 1.4 } })] : []),
    ...lines.filter(({ line }) => line.width <= 5),
    ...curve.marks.map((mark) => trace(mark, mark.label, { marker: MARKERS[mark.name] ?? MARKERS.peak, legendrank: 1002 })),
  ];
}

function span(values, unit, room = 0.04) {
  const [low, high] = values.reduce(([a, b], value) => [Math.min(a, value), Math.max(b, value)], [Infinity, -Infinity]);
  const margin = room * (high - low || Math.abs(high) || 1);
  return values.length ? [(low - margin) / unit.factor, (high + margin) / unit.factor] : [0, 1];
}

/** The raw record, but for a spike that would flatten the rest. */
function wholeView({ raw, prepared, negative_envelope: negative }) {
  const range = (key, unit) => {
    const sound = [...prepared[key], ...(negative?.[key] ?? [])];
    const [low, high] = span(sound.length ? sound : raw[key], { factor: 1 }, 1.5);
    return span([...sound, ...raw[key].filter((value) => value >= low && value <= high)], unit);
  };
  return { x: range("disp_mm", LENGTH), y: range("load_N", FORCE) };
}

/** From the origin to twice as far as the yield. */
function closeView(curve) {
  const at = (name) => curve.marks.find((mark) => mark.name === name)?.disp_mm;
  const { disp_mm, load_N } = curve.prepared;
  const origin = at("origin"), reach = Math.max(at("yield") ?? -Infinity, at("proportional_limit") ?? -Infinity);
  if (origin === undefined || !(reach > origin)) return wholeView(curve);
  const end = Math.min(2 * reach - origin, Math.max(reach, ...disp_mm));
  const loads = load_N.filter((_, index) => disp_mm[index] <= end);
  return { x: span([origin, end], LENGTH, 0.08), y: span([0, ...loads, curve.results.yield_high_N ?? 0], FORCE, 0.06) };
}

export class Construction {
  /** `moved` hears of a dragged window, in N; `zoomed` of a new range of displacement. */
  constructor(plot, { moved, zoomed }) {
    Object.assign(this, { plot, moved, zoomed, handles: $$(".handle"), ends: null, view: null, curve: null });
    this.handles.forEach((handle, at) => this.listen(handle, at));
    for (const button of $$("[data-view]")) on(button, "click", () => this.curve && this.look(button.dataset.view));
    new ResizeObserver(() => this.placeHandles()).observe(plot);
  }

  /** With `keepEnds`, the handles stay where the user has put them. */
  async show(curve, replicates, { keepEnds, isSaved }) {
    const isFirst = !this.curve;
    Object.assign(this, { curve, replicates, path: risingPath(curve.prepared) });
    if (isFirst) this.setView("close");
    const { window_low_N: low = null, window_high_N: high = null } = curve.results;
    this.peak = this.path.at(-1)?.[1] ?? 0;
    if (!keepEnds) {
      // Each end is a load and a count of key steps from it, so that a step and a step back is exactly no move.
      this.ends = (low === null ? [0.1 * this.peak, 0.4 * this.peak] : [low, high]).map((load) => ({ load, steps: 0 }));
      this.step = KEY_STEP * this.peak;
    }
    if (isSaved) this.saved = [low, high];
    await this.redraw();
    if (!isFirst) return;
    this.plot.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.includes("range"))) return;
      const { xaxis, yaxis } = this.plot.layout;
      this.setView(null, { x: [...xaxis.range], y: [...yaxis.range] });
      this.placeHandles();
      this.zoomed();
    });
    this.zoomed();
  }

  setView(name, view = name === "close" ? closeView(this.curve) : wholeView(this.curve)) {
    this.view = view;
    for (const button of $$("[data-view]")) button.ariaPressed = button.dataset.view === name;
  }

  async look(name) {
    this.setView(name);
    await this.redraw();
    this.zoomed();
  }

  async redraw() {
    const { yield_low_N: low, yield_high_N: high } = this.curve.results;
    const band = { type: "rect", xref: "paper", x0: 0, x1: 1, y0: low / FORCE.factor, y1: high / FORCE.factor, layer: "below" };
    const shapes = low && high ? [{ ...band, fillcolor: "#d55e0017", line: { width: 0 }, showlegend: true, legendrank: 1003, name: "Yield range" }] : [];
    await draw(this.plot, traces(this.curve, this.replicates), { x: [...this.view.x], y: [...this.view.y], shapes });
    this.placeHandles();
  }

  get visible() {
    return this.view?.x.map((end) => end * LENGTH.factor);
  }

  get loads() {
    return this.ends.map(({ load, steps }) => load + steps * this.step);
  }

  /** A point of the curve, in pixels from the plot's corner; null where it is out of view. */
  pixel([disp, load], clipped = true) {
    const { l, r, t, b } = this.plot.layout.margin;
    const across = between(disp / LENGTH.factor, this.view.x, [0, 1]), up = between(load / FORCE.factor, this.view.y, [0, 1]);
    if (clipped && !(Math.min(across, up) >= 0 && Math.max(across, up) <= 1)) return null;
    return [l + across * (this.plot.clientWidth - l - r), t + (1 - up) * (this.plot.clientHeight - t - b)];
  }

  pointAt(load) {
    const next = this.path.findIndex(([, reached]) => reached >= load);
    if (next <= 0) return this.path.at(next);
    const [before, after] = [this.path[next - 1], this.path[next]];
    return [between(load, [before[1], after[1]], [before[0], after[0]]), load];
  }

  /** The load at the place on the rising curve that is nearest to a pixel. */
  loadNear([x, y]) {
    let best = { distance: Infinity };
    for (let at = 1; at < this.path.length; at++) {
      const [[x0, y0], [x1, y1]] = [this.pixel(this.path[at - 1], false), this.pixel(this.path[at], false)];
      const share = Math.min(Math.max(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1), 0), 1);
      const distance = Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
      if (distance < best.distance) best = { distance, load: between(share, [0, 1], [this.path[at - 1][1], this.path[at][1]]) };
    }
    return Number(best.load.toPrecision(4));
  }

  placeHandles() {
    if (!this.ends || !this.plot.layout) return;
    this.handles.forEach((handle, at) => {
      const load = this.loads[at], place = this.peak > 0 && this.pixel(this.pointAt(load));
      Object.assign(handle, { hidden: !place, ariaValueMin: 0, ariaValueMax: this.peak, ariaValueNow: load });
      handle.ariaValueText = handle.title = `${digits(load / FORCE.factor)} ${FORCE.label}`;
      if (place) Object.assign(handle.style, { left: `${place[0]}px`, top: `${place[1]}px` });
    });
  }

  /** A move that would pass the other handle, zero or the peak is not made. */
  move(at, end) {
    const load = end.load + end.steps * this.step, other = this.loads[1 - at];
    const [low, high] = at === 0 ? [Math.min(0, this.saved[0] ?? 0), other - this.step / 2] : [other + this.step / 2, this.peak];
    if (!(load >= low && load <= high)) return;
    this.ends[at] = end;
    this.placeHandles();
    this.moved(this.loads, this.loads.every((one, index) => one === this.saved[index]));
  }

  listen(handle, at) {
    on(handle, "pointerdown", (event) => handle.setPointerCapture(event.pointerId));
    on(handle, "pointermove", (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      const { left, top } = this.plot.getBoundingClientRect();
      this.move(at, { load: Math.min(Math.max(this.loadNear([event.clientX - left, event.clientY - top]), 0), this.peak), steps: 0 });
    });
    on(handle, "keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!direction) return;
      event.preventDefault();
      this.move(at, { ...this.ends[at], steps: this.ends[at].steps + direction * (event.shiftKey ? 10 : 1) });
    });
  }
}
