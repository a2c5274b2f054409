// Unpacks the run and starts the playback and the plots on one timeline.
import { element, find } from "dom.js";
import { showPlayback } from "playback.js";
import { showPlots } from "plots.js";
import { Timeline } from "timeline.js";
import { showTransport } from "transport.js";

function unpack(selector) {
  const text = atob(find(selector).textContent);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"))).text();
}

async function start() {
  const { phases, events, plots, playback } = JSON.parse(await unpack("#packed-data"));
  const recordings = [playback.samples, ...plots.flatMap((plot) => plot.series.map((series) => series.points))];
  const ends = recordings.flatMap(({ times }) => times.length ? [times[0], times.at(-1)] : []);
  if (!ends.length) {
    find("#notice").textContent = "The bag holds nothing to plot.";
    return;
  }
  const timeline = new Timeline(Math.min(...ends), Math.max(...ends));

  find("#notice").hidden = true;
  find("#thinned").hidden = !recordings.some((recording) => recording.thinned);
  find("main").hidden = false;
  showTransport(phases, timeline);
  showPlayback(playback, timeline);
  document.head.append(element("script", {}, await unpack("#packed-plotly")));
  await showPlots(plots.map((plot) => ({ ...plot, events })), phases, timeline);
  find("main").ariaBusy = "false";
}

start().catch((error) => {
  Object.assign(find("#notice"), { hidden: false, textContent: `This browser could not draw the run: ${error}` });
  throw error;
});
