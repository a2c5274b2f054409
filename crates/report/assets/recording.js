// One series: its outline, which is always at hand, and its every sample, unpacked as it comes into view.
import { find } from "dom.js";
import { bytesOf, unpack } from "packing.js";
import { bracket } from "samples.js";

/** The characters in each element of #detail, as src/page/spool.rs writes them. */
const PIECE = 2 ** 20;
/** A view of more blocks is drawn from the outline, unless that has too few points there. */
const MOST_BLOCKS_DRAWN = 20;
const FEWEST_POINTS_DRAWN = 400;
/** More samples than this are drawn as the lowest and highest of half as many stretches. */
const MOST_POINTS_DRAWN = 2400;

const pieces = [];

/** Null until the browser has read so far. */
function stored([start, end]) {
  const [from, to] = [start, end].map((byte) => byte / 3 * 4);
  let text = "";
  for (let index = Math.floor(from / PIECE); index * PIECE < to; index++) {
    const holder = find("#detail").children[index];
    if (!holder?.nextSibling) return null;
    pieces[index] ??= holder.textContent;
    text += pieces[index].slice(Math.max(from - index * PIECE, 0), to - index * PIECE);
  }
  return text;
}

export class Recording {
  #outline;
  #detail;
  #last = {};

  constructor({ times, values, detail }) {
    this.#outline = { times, values };
    this.#detail = detail;
    this.ends = times.length ? [times[0], times.at(-1)] : [];
    /** The time from which the page had no room for every sample. */
    this.cut = detail && !detail.newest ? detail.starts.at(-1) : undefined;
  }

  #blockIndex(time) {
    const { starts } = this.#detail;
    const { before, after } = bracket(starts, time);
    return starts[after] <= time ? after : before;
  }

  #block(index) {
    if (this.#last.index !== index || !this.#last.block) {
      const { places, newest } = this.#detail;
      const text = index < places.length ? stored(places[index]) : newest;
      this.#last = { index, block: text && unpack(bytesOf(text)) };
    }
    return this.#last.block;
  }

  /** The samples round a time, and whether none is missing among them. */
  #near(time) {
    const block = this.#detail ? this.#block(this.#blockIndex(time)) : this.#outline;
    return { ...block ?? this.#outline, isWhole: Boolean(block) };
  }

  /** The nearest sample. There is none more than a step beyond the ends. */
  at(time) {
    const { times, values, isWhole } = this.#near(time);
    if (!times.length) return undefined;
    const { before, after, share } = bracket(times, time);
    const nearest = share < 0.5 ? before : after;
    const isNear = Math.abs(time - times[nearest]) <= times[after] - times[before];
    return isNear ? { time: times[nearest], value: values[nearest], isWhole } : undefined;
  }

  /** The time of the next sample in a direction, which is 1 or −1. */
  next(time, direction) {
    const { times } = this.#near(time + direction * 1e-7);
    return (direction > 0 ? times.find((other) => other > time) : times.findLast((other) => other < time)) ?? time;
  }

  /** Stretches that hold every sample in a view and one either side. Where the page has none, it gives the outline. */
  *within([from, to]) {
    if (!this.#detail) return yield cropped(this.#outline, from, to);
    const { starts } = this.#detail;
    const [first, last] = [from, to].map((time) => this.#blockIndex(time));
    for (let index = first; index <= last; index++) {
      const [begin, end] = [Math.max(from, starts[index]), Math.min(to, starts[index + 1] ?? to)];
      const { times, values } = cropped(this.#block(index) ?? this.#outline, begin, end);
      // Neighbours share a sample.
      const shared = index > first ? 1 : 0;
      yield { times: times.slice(shared), values: values.slice(shared) };
    }
  }

  /** What a line through the view joins. No peak in it is lost. */
  drawn(view) {
    const outline = cropped(this.#outline, ...view);
    if (!this.#detail) return outline;
    const [first, last] = view.map((time) => this.#blockIndex(time));
    const isCoarse = last - first < MOST_BLOCKS_DRAWN || outline.times.length < FEWEST_POINTS_DRAWN;
    const isAll = view[0] <= this.ends[0] && view[1] >= this.ends[1];
    return peaks(isCoarse && !isAll ? [...this.within(view)] : [outline]);
  }
}

function cropped({ times, values }, from, to) {
  if (!(times[0] <= to && times.at(-1) >= from)) return { times: [], values: [] };
  const [first, last] = [bracket(times, from).before, bracket(times, to).after + 1];
  return { times: times.slice(first, last), values: values.slice(first, last) };
}

/** The lowest and highest sample and the first gap of every few, and the ends of each stretch. */
function peaks(stretches) {
  const count = stretches.reduce((sum, { times }) => sum + times.length, 0);
  const few = Math.max(2, Math.ceil(2 * count / MOST_POINTS_DRAWN));
  const kept = { times: [], values: [] };
  for (const { times, values } of stretches) {
    for (let first = 0; first < times.length; first += few) {
      const last = Math.min(first + few, times.length) - 1;
      let [lowest, highest, gap] = [-1, -1, -1];
      for (let index = first; index <= last; index++) {
        if (!Number.isFinite(values[index])) {
          if (gap < 0) gap = index;
          continue;
        }
        if (lowest < 0 || values[index] < values[lowest]) lowest = index;
        if (highest < 0 || values[index] >= values[highest]) highest = index;
      }
      const ends = [first === 0 || few === 2 ? first : -1, last === times.length - 1 || few === 2 ? last : -1];
      for (const index of new Set([lowest, highest, gap, ...ends].filter((at) => at >= 0).sort((a, b) => a - b))) {
        kept.times.push(times[index]);
        kept.values.push(values[index]);
      }
    }
  }
  return kept;
}
