// A plot as plotly.js wants it described.
import { timeTicks } from "format.js";
import { valuesIn } from "samples.js";
import { clamp } from "vector.js";

/** The same on every plot, so that their time axes line up. In pixels. */
export const MARGIN = { l: 58, r: 24, t: 16, b: 24 };
/** Okabe and Ito's colour-blind-safe palette, with its vermilion kept for limits. */
export const LINE_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#333333"];
export const LIMIT_COLOR = "#d55e00";

const EVENT_COLOR = "#7a3b8f";
const PIXELS_PER_LINE = 14;
const PIXELS_PER_TICK = 75;
const PIXELS_PER_LETTER = 6.5;
const AXIS = { gridcolor: "#1b243014", zeroline: false, automargin: false, ticks: "outside", tickcolor: "#fff" };

/** plotly reads a few HTML tags and entities in its labels. */
const plainText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export function figure(plot, phases, timeline, { width, height }) {
  const innerWidth = Math.max(width - MARGIN.l - MARGIN.r, 2 * PIXELS_PER_TICK);
  const ticks = timeTicks(timeline.view, innerWidth / PIXELS_PER_TICK);
  return {
    data: [...plot.series.map(line), ...plot.limits.map((limit) => limitLine(limit, timeline))],
    layout: {
      width,
      height,
      margin: MARGIN,
      font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#5b6675" },
      showlegend: false,
      hovermode: false,
      // A finger must be able to scroll past the plots; the zoom buttons serve it instead.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: {
        ...AXIS,
        range: [...timeline.view],
        tickvals: ticks.map((tick) => tick.time),
        ticktext: ticks.map((tick) => tick.label),
        tickangle: 0,
      },
      yaxis: { ...AXIS, fixedrange: true, ...valueAxis(plot, timeline) },
      shapes: [...phases.filter((_, index) => index % 2).map(phaseBand), ...plot.events.map(eventLine)],
      annotations: [
        ...phases.flatMap((phase) => phaseLabel(phase, timeline.view, innerWidth)),
        ...eventLabels(plot.events, timeline.view, innerWidth),
      ],
    },
    config: { displayModeBar: false, showTips: false, doubleClick: false },
  };
}

function line({ points, color, stroke, hidden }) {
  const isBand = stroke.startsWith("band");
  return {
    x: points.times,
    y: points.values,
    visible: !hidden,
    mode: points.times.length > 1 ? "lines" : "markers",
    line: { color, width: isBand ? 0.3 : 1.5, dash: stroke === "dashed" ? "6px,4px" : "solid" },
    fill: stroke === "bandCeiling" ? "tonexty" : "none",
    fillcolor: `${color}26`,
  };
}

function limitLine({ value, start, end }, timeline) {
  return {
    // An endless limit arrives as null.
    x: [start ?? timeline.start, end ?? timeline.end],
    y: [value, value],
    mode: "lines",
    line: { color: LIMIT_COLOR, width: 2, dash: "2px,3px" },
  };
}

function valueAxis(plot, timeline) {
  const range = valueRange(plot, timeline);
  if (!plot.logarithmic) return { type: "linear", range, nticks: 6, exponentformat: "e" };
  const decades = range[1] - range[0];
  if (decades < 2) return { type: "log", range, nticks: 6, tickformat: "~g" };
  return { type: "log", range, dtick: Math.ceil(decades / 6), exponentformat: "e" };
}

/** Fits the lines in view. Once zoomed, a far limit is left out so that it does not flatten the detail. */
function valueRange({ series, limits, logarithmic }, { view, zoomed }) {
  const onAxis = (values) =>
    values.filter(Number.isFinite).map((value) => logarithmic ? Math.log10(value) : value).filter(Number.isFinite);
  const extent = (values) =>
    values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

  const values = onAxis(series.flatMap(({ hidden, points }) => hidden ? [] : valuesIn(points, view)));
  const [lowest, highest] = extent(values);
  const isNear = (level) => level >= 2 * lowest - highest && level <= 2 * highest - lowest;
  const levels = onAxis(limits.map((limit) => limit.value)).filter((level) => !zoomed || isNear(level));
  const [low, high] = extent([...values, ...levels]);
  if (low > high) return [-1, 1];
  const room = 0.06 * (high - low) || 0.1 * Math.abs(high) || 1;
  return [low - room, high + room];
}

function phaseBand({ start, end }) {
  const place = { x0: start, x1: end, yref: "paper", y0: 0, y1: 1 };
  return { type: "rect", ...place, layer: "below", fillcolor: "#eff2f6", line: { width: 0 } };
}

/** No label where the phase is too narrow for its name. */
function phaseLabel({ name, start, end }, [from, to], innerWidth) {
  const [left, right] = [start, end].map((time) => clamp((time - from) / (to - from), 0, 1));
  if ((right - left) * innerWidth <= name.length * PIXELS_PER_LETTER) return [];
  const place = { xref: "paper", x: left, xanchor: "left", yref: "paper", y: 1, yanchor: "bottom", borderpad: 0 };
  return [{ text: plainText(name), ...place, showarrow: false }];
}

function eventLine([time]) {
  return { type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1, line: { color: EVENT_COLOR, width: 1 } };
}

/** Each runs up its line. One that would cover the last is left to the table, or to a closer zoom. */
function eventLabels(events, [from, to], innerWidth) {
  let lastPixel = -Infinity;
  return events.flatMap(([time, words]) => {
    const x = (time - from) / (to - from);
    if (x < 0 || x > 1 || x * innerWidth < lastPixel + PIXELS_PER_LINE) return [];
    lastPixel = x * innerWidth;
    const place = { xref: "paper", x, xanchor: "left", yref: "paper", y: 1, yanchor: "top", textangle: -90 };
    return [{ text: plainText(words), ...place, showarrow: false, font: { color: EVENT_COLOR } }];
  });
}
