// A plot as plotly.js wants it described.
import { color } from "dom.js";
import { timeTicks } from "format.js";
import { clamp } from "vector.js";

/** The same on every plot, so that their time axes line up. In pixels. */
export const MARGIN = { l: 58, r: 24, t: 16, b: 24 };

const FONT_SIZE = 11;
const PIXELS_PER_LINE = 14;
const PIXELS_PER_TICK = 75;
/** A limit that is narrower gets marks at its ends, or one on a final value could not be seen. */
const NARROWEST_LIMIT = 16;

const pen = document.createElement("canvas").getContext("2d");

/** plotly reads a few HTML tags and entities in its labels. */
export const plainText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function figure(plot, phases, timeline, { width, height }) {
  const { view } = timeline;
  const innerWidth = Math.max(width - MARGIN.l - MARGIN.r, 2 * PIXELS_PER_TICK);
  const ticks = timeTicks(view, innerWidth / PIXELS_PER_TICK);
  const family = getComputedStyle(document.body).fontFamily;
  const axis = { gridcolor: color("grid"), zeroline: false, automargin: false, ticks: "outside", tickcolor: color("card") };
  const lines = plot.series.map((series) => line(series, view));
  pen.font = `${FONT_SIZE}px ${family}`;
  return {
    data: [...lines, ...plot.limits.map((limit) => limitLine(limit, timeline, innerWidth))],
    layout: {
      width,
      height,
      margin: MARGIN,
      font: { family, size: FONT_SIZE, color: color("muted") },
      paper_bgcolor: color("card"),
      plot_bgcolor: color("card"),
      showlegend: false,
      hovermode: false,
      // A finger must be able to scroll past the plots; the zoom buttons serve it instead.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: {
        ...axis,
        range: [...view],
        tickvals: ticks.map((tick) => tick.time),
        ticktext: ticks.map((tick) => tick.label),
        tickangle: 0,
      },
      yaxis: { ...axis, fixedrange: true, ...valueAxis(plot, lines, timeline) },
      shapes: [...phases.filter((_, index) => index % 2).map(phaseBand), ...plot.events.map(eventLine)],
      annotations: [
        ...phaseLabels(phases, view, innerWidth),
        ...eventLabels(plot.events, view, innerWidth, height - MARGIN.t - MARGIN.b),
      ],
    },
    config: { displayModeBar: false, showTips: false, doubleClick: false },
  };
}

function line({ name, recording, colorName, stroke, hidden }, view) {
  const { times, values } = recording.drawn(view);
  const isBand = stroke.startsWith("band");
  return {
    name: plainText(name),
    x: times,
    y: values,
    visible: !hidden,
    mode: times.length > 1 ? "lines" : "markers",
    line: { color: color(colorName), width: isBand ? 0.3 : 1.5, dash: stroke === "dashed" ? "6px,4px" : "solid" },
    fill: stroke === "bandCeiling" ? "tonexty" : "none",
    fillcolor: `${color(colorName)}26`,
  };
}

function limitLine({ label, value, start, end }, { view: [from, to], ...timeline }, innerWidth) {
  // An endless limit arrives as null.
  const x = [start ?? timeline.start, end ?? timeline.end];
  const isNarrow = (x[1] - x[0]) / (to - from) * innerWidth < NARROWEST_LIMIT;
  return {
    name: plainText(label),
    x,
    y: [value, value],
    mode: isNarrow ? "lines+markers" : "lines",
    cliponaxis: false,
    marker: { symbol: "diamond", size: 9, color: color("limit") },
    line: { color: color("limit"), width: 2, dash: "2px,3px" },
  };
}

function valueAxis(plot, lines, timeline) {
  // A limit of zero, or a stretch of zeros, has no place on a logarithmic axis.
  const values = lines.flatMap(({ visible, y }) => visible ? y : []);
  const levels = plot.limits.map((limit) => limit.value);
  const isLogarithmic = plot.logarithmic && levels.every((level) => level > 0) && values.some((value) => value > 0);
  const onAxis = (all) => all.filter(Number.isFinite).map(isLogarithmic ? Math.log10 : Number).filter(Number.isFinite);
  const range = valueRange(onAxis(values), onAxis(levels), timeline.zoomed);
  if (!isLogarithmic) return { type: "linear", range, nticks: 6, exponentformat: "e" };
  const decades = range[1] - range[0];
  if (decades < 2) return { type: "log", range, nticks: 6, tickformat: "~g" };
  return { type: "log", range, dtick: Math.ceil(decades / 6), exponentformat: "e" };
}

/** Fits the lines in view. Once zoomed, a far limit is left out so that it does not flatten the detail. */
function valueRange(values, levels, isZoomed) {
  const extent = (all) =>
    all.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
  const [lowest, highest] = extent(values);
  const isNear = (level) => level >= 2 * lowest - highest && level <= 2 * highest - lowest;
  const [low, high] = extent([...values, ...levels.filter((level) => !isZoomed || isNear(level))]);
  if (low > high) return [-1, 1];
  const room = 0.06 * (high - low) || 0.1 * Math.abs(high) || 1;
  return [low - room, high + room];
}

function phaseBand({ start, end }) {
  const place = { x0: start, x1: end, yref: "paper", y0: 0, y1: 1 };
  return { type: "rect", ...place, layer: "below", fillcolor: color("band"), line: { width: 0 } };
}

/** As much of a text as fits so many pixels, or nothing if that is under three letters. */
function fitted(text, pixels) {
  const letters = [...text].slice(0, Math.max(pixels, 0));
  const shortened = (count) => count < [...text].length ? `${letters.slice(0, count).join("")}…` : text;
  let count = letters.length;
  while (count > 0 && pen.measureText(shortened(count)).width > pixels) count--;
  return count >= Math.min(3, text.length) ? shortened(count) : "";
}

function phaseLabels(phases, [from, to], innerWidth) {
  const GAP = 6;
  return phases.flatMap(({ name, start, end }) => {
    const [left, right] = [start, end].map((time) => clamp((time - from) / (to - from), 0, 1));
    const text = fitted(name, (right - left) * innerWidth - GAP);
    const place = { xref: "paper", x: left, xanchor: "left", yref: "paper", y: 1, yanchor: "bottom", borderpad: 0 };
    return text ? [{ text: plainText(text), ...place, showarrow: false }] : [];
  });
}

function eventLine([time]) {
  return { type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1, line: { color: color("event"), width: 1 } };
}

/** Each runs up its line. One that would cover the last is left to the table, or to a closer zoom. */
function eventLabels(events, [from, to], innerWidth, innerHeight) {
  let lastPixel = -Infinity;
  return events.flatMap(([time, words]) => {
    const x = (time - from) / (to - from);
    if (x < 0 || x > 1 || x * innerWidth < lastPixel + PIXELS_PER_LINE) return [];
    lastPixel = x * innerWidth;
    const place = { xref: "paper", x, xanchor: "left", yref: "paper", y: 1, yanchor: "top", textangle: -90 };
    const text = plainText(fitted(words, innerHeight - 4));
    return [{ text, ...place, showarrow: false, font: { color: color("event") } }];
  });
}
