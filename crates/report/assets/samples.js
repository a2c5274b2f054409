// Looking up what was recorded at a time.
import { clamp, mix, slerp, unit } from "vector.js";

/** The indices of the samples either side of a time, and how far it lies from the first to the second. */
export function bracket(times, time) {
  let [before, after] = [0, times.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (times[middle] <= time) before = middle;
    else after = middle;
  }
  return { before, after, share: clamp((time - times[before]) / (times[after] - times[before]) || 0, 0, 1) };
}

/** The vehicle's frames, the target, the reference and the Sun, interpolated. */
export function sampleAt({ times, values }, time) {
  const { before, after, share } = bracket(times, time);
  const [from, to] = [values[before], values[after]];
  const between = (pose, next) => ({
    position: mix(pose.position, (next ?? pose).position, share),
    attitude: slerp(pose.attitude, (next ?? pose).attitude, share),
  });
  return {
    frames: from.frames.map((frame, index) => between(frame, to.frames[index])),
    target: from.target && between(from.target, to.target),
    reference: from.reference && slerp(from.reference, to.reference ?? from.reference, share),
    sun: unit(mix(from.sun, to.sun, share)),
  };
}
