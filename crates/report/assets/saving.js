// Saving a plot: as an image, and the samples in view as CSV.
import { element } from "dom.js";
import { figure, MARGIN, plainText } from "figure.js";

const IMAGE = { width: 1000, height: 460 };
const ROWS_PER_PART = 10_000;

function download(plot, extension, href) {
  const name = plot.title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_").slice(0, 80);
  element("a", { href, download: `${name}.${extension}` }).click();
}

export async function saveImage(plot, phases, timeline) {
  const { data, layout } = figure(plot, phases, timeline, IMAGE);
  const named = new Set();
  data.forEach((trace) => trace.showlegend = !named.has(trace.name) && Boolean(named.add(trace.name)));
  Object.assign(layout, {
    title: { text: plainText(plot.unit ? `${plot.title} (${plot.unit})` : plot.title) },
    showlegend: true,
    legend: { orientation: "h", y: -0.1 },
    margin: { ...MARGIN, t: 64, b: 80 },
  });
  download(plot, "png", await Plotly.toImage({ data, layout }, { format: "png", ...IMAGE, scale: 2 }));
}

/** A spreadsheet must not take a name for a formula. */
const asText = (name) => `"${name.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;

function* samples(recording, [from, to]) {
  for (const { times, values } of recording.within([from, to])) {
    for (let index = 0; index < times.length; index++) {
      if (times[index] >= from && times[index] <= to) yield [times[index], values[index]];
    }
  }
}

/** A row for each time at which a line that is shown has a sample. */
export function saveTable(plot, { view }) {
  const shown = plot.series.filter((series) => !series.hidden);
  const columns = shown.map((series) => samples(series.recording, view));
  const next = columns.map((column) => column.next().value);
  const names = shown.map(({ name }) => asText(plot.unit ? `${name} [${plot.unit}]` : name));
  const parts = [];
  let rows = [`t [s],${names}\n`];
  while (next.some(Boolean)) {
    const time = Math.min(...next.map((sample) => sample?.[0] ?? Infinity));
    const cells = next.map((sample, index) => {
      if (sample?.[0] !== time) return "";
      next[index] = columns[index].next().value;
      return Number.isFinite(sample[1]) ? Number(sample[1].toPrecision(12)) : "";
    });
    if (rows.push(`${time},${cells}\n`) < ROWS_PER_PART) continue;
    parts.push(new Blob([rows.join("")]));
    rows = [];
  }
  download(plot, "csv", URL.createObjectURL(new Blob([...parts, ...rows], { type: "text/csv" })));
}
