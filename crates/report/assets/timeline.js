// The state that everything on the page shares: the time cursor and the stretch of time in view, in seconds.
import { clamp } from "vector.js";

const NARROWEST_VIEW = 1e-3;

export class Timeline {
  playing = false;
  /** Whether the cursor stays where it is as the pointer moves. */
  pinned = false;
  #cursorListeners = [];
  #viewListeners = [];

  constructor(start, end) {
    this.start = start;
    this.end = Math.max(end, start + NARROWEST_VIEW);
    this.length = this.end - start;
    this.time = start;
    this.view = [start, this.end];
  }

  get zoomed() {
    return this.view[0] > this.start || this.view[1] < this.end;
  }

  /** Calls the listener now, and whenever the cursor moves. */
  onCursor(listener) {
    this.#cursorListeners.push(listener);
    listener();
  }

  /** Calls the listener now, and whenever the view changes. */
  onView(listener) {
    this.#viewListeners.push(listener);
    listener();
  }

  seek(time) {
    this.time = clamp(time, this.start, this.end);
    this.#cursorListeners.forEach((listener) => listener());
  }

  /** The view follows, if it must. */
  pin(time) {
    this.pinned = true;
    this.seek(time);
    if (this.time < this.view[0] || this.time > this.view[1]) this.zoom(1);
  }

  unpin() {
    this.pinned = false;
    this.seek(this.time);
  }

  /** Shows a stretch of this length, slid to lie inside the run, and brings the cursor into it. */
  show(from, to) {
    const width = Math.max(to - from, NARROWEST_VIEW);
    const left = clamp(from, this.start, this.end - width);
    this.view = width < this.length ? [left, left + width] : [this.start, this.end];
    this.#viewListeners.forEach((listener) => listener());
    this.seek(clamp(this.time, ...this.view));
  }

  showAll() {
    this.show(this.start, this.end);
  }

  /** Scales the view and centres it on the cursor. */
  zoom(scale) {
    const half = scale * (this.view[1] - this.view[0]) / 2;
    this.show(this.time - half, this.time + half);
  }
}
