// The keys that work on a plot.
import { find } from "dom.js";

/** With Shift, an arrow moves by this share of the view. */
const STRIDE = 1 / 20;

export function steerByKeys(target, plot, timeline) {
  function move(direction, isFar) {
    const shown = plot.series.filter((series) => !series.hidden);
    const times = shown.map(({ recording }) => recording.next(timeline.time, direction));
    const steps = times.map((time) => Math.abs(time - timeline.time)).filter(Boolean);
    if (isFar) timeline.pin(timeline.time + direction * STRIDE * (timeline.view[1] - timeline.view[0]));
    else if (steps.length) timeline.pin(times.find((time) => Math.abs(time - timeline.time) === Math.min(...steps)));
  }

  const press = (selector) => () => find(selector).click();
  const actions = {
    ArrowLeft: ({ shiftKey }) => move(-1, shiftKey),
    ArrowRight: ({ shiftKey }) => move(1, shiftKey),
    Home: () => timeline.pin(timeline.start),
    End: () => timeline.pin(timeline.end),
    Escape: () => timeline.unpin(),
    "+": press("#zoom-in"),
    "=": press("#zoom-in"),
    "-": press("#zoom-out"),
    "0": press("#zoom-reset"),
    "p": press("#pin"),
    " ": press("#play"),
  };
  target.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event);
  };
}
