// Unpacks the run and starts the playback and the plots on one timeline.
import { element, find } from "dom.js";
import { showFloor } from "floor.js";
import { bytesOf } from "packing.js";
import { showPlayback } from "playback.js";
import { showPlots } from "plots.js";
import { Recording } from "recording.js";
import { connectRuns } from "runs.js";
import { Timeline } from "timeline.js";
import { showTransport } from "transport.js";

function unpack(selector) {
  const bytes = bytesOf(find(selector).textContent);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).text();
}

/** The script starts while the browser is still reading the samples, which come last. */
const wholeFile = new Promise((resolve) => {
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", resolve);
  else resolve();
});

async function start() {
  connectRuns();
  const plotly = unpack("#packed-plotly");
  const { phases, events, plots, playback, floor } = JSON.parse(await unpack("#packed-data"));
  const recordings = plots.flatMap(({ series }) => series.map((line) => line.recording = new Recording(line.points)));
  const ends = [
    ...recordings.flatMap((recording) => recording.ends),
    ...playback.samples.times.filter((_, index, { length }) => index === 0 || index === length - 1),
  ];
  if (!ends.length) {
    find("#notice").textContent = "The bag holds nothing to plot.";
    return;
  }
  const marked = [...plots.flatMap(({ limits }) => limits.map(({ end }) => end)), ...events.map(([time]) => time)];
  const timeline = new Timeline(Math.min(...ends), Math.max(...ends, ...marked));

  const cut = Math.min(...recordings.map((recording) => recording.cut ?? Infinity));
  find("#cut").hidden = cut === Infinity;
  find("#cut span").textContent = cut;
  find("#notice").hidden = true;
  find("main").hidden = false;
  showTransport(phases, events, timeline);
  if (floor) showFloor(floor, timeline);
  showPlayback(playback, timeline);
  document.head.append(element("script", {}, await plotly));
  await showPlots(plots.map((plot) => ({ ...plot, events })), phases, timeline);
  await wholeFile;
  if (timeline.zoomed) timeline.show(...timeline.view);
  else timeline.seek(timeline.time);
  find("main").ariaBusy = "false";
}

start().catch((error) => {
  Object.assign(find("#notice"), { hidden: false, textContent: `This browser could not draw the run: ${error}` });
  throw error;
});
