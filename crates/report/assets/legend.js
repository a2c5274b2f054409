// A plot's legend: each line's name and its value at the cursor, and the limits.
import { element } from "dom.js";
import { formatValue } from "format.js";

export const swatch = (colorName, borderTopStyle) =>
  element("span", { className: "swatch", style: { color: `var(--${colorName})`, borderTopStyle } });

/** Clicking a line's entry flips its `hidden` and calls `onToggle`. */
export function legend(plot, timeline, onToggle) {
  const lines = plot.series.map((series) => lineEntry(series, plot, timeline, onToggle));
  const labels = [...new Set(plot.limits.map((limit) => limit.label))];
  return element("div", { className: "legend" }, ...lines, ...labels.map((label) => limitEntry(label, plot)));
}

function lineEntry(series, { title }, timeline, onToggle) {
  const readout = element("span", { className: "readout" });
  timeline.onCursor(() => {
    const sample = series.recording.at(timeline.time);
    readout.textContent = (sample && !sample.isWhole ? "≈" : "") + formatValue(sample?.value);
    readout.title = sample ? `Recorded at ${sample.time} s` : "";
  });

  const mark = swatch(series.colorName, series.dashed ? "dashed" : "solid");
  const name = series.name === title ? "value" : series.name;
  const entry = element("button", { type: "button", ariaPressed: "true" }, mark, name, readout);
  entry.onclick = () => {
    series.hidden = !series.hidden;
    entry.ariaPressed = String(!series.hidden);
    onToggle();
  };
  return entry;
}

function limitEntry(label, { limits, unit }) {
  const values = [...new Set(limits.filter((limit) => limit.label === label).map((limit) => limit.value))];
  const symmetric = values.length === 2 && values[0] === -values[1];
  const levels = symmetric ? `±${formatValue(Math.abs(values[0]))}` : values.map(formatValue).join(", ");
  return element("span", { className: "limit" }, swatch("limit", "dotted"), `${label}: ${levels} ${unit}`);
}
