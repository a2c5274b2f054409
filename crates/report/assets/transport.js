// The controls of the timeline: play, speed, the scrubber, the phases and the zoom buttons.
import { element, find } from "dom.js";
import { formatTime, formatValue, roundUp } from "format.js";
import { clamp } from "vector.js";

/** Seconds that the whole run takes to play, at most, at the speed first chosen. */
const PLAYING_TIME = 60;
const ZOOM_STEP = 3;

export function showTransport(phases, events, timeline) {
  offerSpeeds(timeline);
  connectPlayButton(timeline);
  connectScrubber(timeline);
  connectZoomButtons(timeline);
  connectPin(timeline);
  showPhases(phases, timeline);
  showEvents(events, timeline);
}

function connectPin(timeline) {
  const [button, field] = [find("#pin"), find("#go-to")];
  button.onclick = () => timeline.pinned ? timeline.unpin() : timeline.pin(timeline.time);
  field.onchange = () => Number.isFinite(field.valueAsNumber) && timeline.pin(field.valueAsNumber);
  // The same time may be asked for again, which is no change.
  field.addEventListener("keydown", ({ key }) => key === "Enter" && field.onchange());
  timeline.onCursor(() => button.ariaPressed = String(timeline.pinned));
}

function showEvents(events, timeline) {
  for (const [time, words] of events) {
    const [style, title] = [{ left: placeOnTrack([time, time], timeline).left }, `${words}, at ${time} s`];
    const onclick = () => timeline.pin(time);
    find("#events").append(element("button", { type: "button", title, ariaLabel: title, style, onclick }));
  }
}

function offerSpeeds(timeline) {
  const chosen = Math.max(1, roundUp(timeline.length / PLAYING_TIME));
  for (let speed = 0.1; speed <= 10 * chosen; speed = roundUp(1.5 * speed)) {
    find("#speed").append(element("option", { value: speed, selected: speed === chosen }, `${formatValue(speed)}×`));
  }
}

function connectPlayButton(timeline) {
  const button = find("#play");
  let frame;

  function advance(since) {
    frame = requestAnimationFrame(() => {
      const now = performance.now();
      timeline.seek(timeline.time + find("#speed").value * (now - since) / 1000);
      if (timeline.time < timeline.end) advance(now);
      else setPlaying(false);
    });
  }

  function setPlaying(playing) {
    timeline.playing = playing;
    button.textContent = playing ? "Pause" : "Play";
    if (playing) advance(performance.now());
    else cancelAnimationFrame(frame);
  }

  button.onclick = () => {
    if (!timeline.playing && timeline.time === timeline.end) timeline.seek(timeline.start);
    setPlaying(!timeline.playing);
  };
}

function connectScrubber(timeline) {
  const slider = Object.assign(find("#scrubber input"), { min: timeline.start, max: timeline.end });
  slider.oninput = () => timeline.seek(slider.valueAsNumber);
  timeline.onCursor(() => {
    slider.value = timeline.time;
    find("#clock").textContent = slider.ariaValueText = formatTime(timeline.time, timeline.view);
  });
  timeline.onView(() => Object.assign(find("#in-view").style, placeOnTrack(timeline.view, timeline)));
}

function connectZoomButtons(timeline) {
  find("#zoom-in").onclick = () => timeline.zoom(1 / ZOOM_STEP);
  find("#zoom-out").onclick = () => timeline.zoom(ZOOM_STEP);
  find("#zoom-reset").onclick = () => timeline.showAll();
  timeline.onView(() => find("#zoom-out").disabled = find("#zoom-reset").disabled = !timeline.zoomed);
}

function showPhases(phases, timeline) {
  for (const { name, start, end } of phases) {
    const style = placeOnTrack([start, end], timeline);
    const onclick = () => timeline.show(start, end);
    find("#phases").append(element("button", { type: "button", title: `Zoom to ${name}`, style, onclick }, name));
  }
  timeline.onCursor(() => {
    find("#phase").textContent = phases.findLast((phase) => phase.start <= timeline.time)?.name ?? "";
  });
}

function placeOnTrack(stretch, timeline) {
  const [from, to] = stretch.map((time) => 100 * clamp((time - timeline.start) / timeline.length, 0, 1));
  return { left: `${from}%`, width: `${to - from}%` };
}
