// What the 3-D view holds at an instant: faces and arrows in inertial axes, about the hub, in vehicle radii.
import { facesOf, placed } from "solids.js";
import { RADIUS, sphere } from "sphere.js";
import { add, AXES, dot, norm, rotate, scale, unit } from "vector.js";

// Lengths differ, so that arrows which line up can still be told apart.
const BODY_AXIS = { length: 1.1, width: 1.5, color: "#e8edf5", head: "arrow" };
const REFERENCE_AXIS = { length: 1.22, width: 6, color: "#9db4dd55", labelColor: "#8d9ab0" };
const BODY_ARROW = { length: 1.38, width: 2.5, head: "arrow" };
const INERTIAL_ARROW = { length: 1.55, width: 1.5, dashed: true, head: "ring" };
export const SUN = { name: "Sun", length: 1.6, width: 1, dashed: true, color: "#ffd75e", head: "sun" };
/** Within about 5° of the body's axis, a reference axis goes by that one's name. */
const ALIGNED_COSINE = 0.996;

export class Scene {
  #playback;
  #faces;
  #radius;
  #sphere;

  constructor(playback) {
    this.#playback = playback;
    this.#sphere = sphere(playback);
    this.#faces = playback.solids.flatMap((solid) => facesOf(solid).map((face) => ({ ...face, frame: solid.frame })));
    const corners = this.#placeFaces(playback.samples.values[0].frames).flatMap((face) => face.points);
    this.#radius = corners.reduce((farthest, corner) => Math.max(farthest, norm(corner)), 0) || 1;
  }

  at(sample) {
    const faces = this.#placeFaces(sample.frames);
    return {
      sun: sample.sun,
      faces: faces.map((face) => ({ ...face, points: face.points.map((point) => scale(point, 1 / this.#radius)) })),
      curves: this.#sphere.curves,
      arrows: this.#arrows(sample),
    };
  }

  #placeFaces(frames) {
    return this.#faces.filter((face) => frames[face.frame]).map((face) => placed(face, frames[face.frame]));
  }

  #arrows({ frames, reference, sun }) {
    const { bodyArrows, inertialArrows, isIndoors } = this.#playback;
    const carried = bodyArrows.filter(({ frame }) => frames[frame]).map(({ name, color, frame, direction }) => {
      const { position, attitude } = frames[frame];
      return arrow({ ...BODY_ARROW, name, color }, rotate(attitude, direction), scale(position, 1 / this.#radius));
    });
    const bodyAxes = axes(BODY_AXIS, frames[0]?.attitude, "");
    const referenceAxes = axes(REFERENCE_AXIS, reference, " ref").map((axis, index) =>
      bodyAxes[index] && areAligned(axis, bodyAxes[index]) ? { ...axis, name: "" } : axis
    );
    return [
      ...isIndoors ? [] : [arrow(SUN, sun)],
      ...inertialArrows.map(({ name, color, direction }) => arrow({ ...INERTIAL_ARROW, name, color }, direction)),
      ...carried,
      ...this.#sphere.boresights.map(({ name, color, direction }) =>
        arrow({ ...BODY_ARROW, length: RADIUS, name, color }, rotate(frames[0].attitude, direction))
      ),
      ...referenceAxes,
      ...bodyAxes,
    ].filter(({ points: [tail, tip] }) => tail.some((value, axis) => value !== tip[axis]));
  }
}

function arrow(style, direction, tail = [0, 0, 0]) {
  return { ...style, points: [tail, add(tail, scale(unit(direction), style.length))] };
}

function areAligned(one, other) {
  return dot(unit(one.points[1]), unit(other.points[1])) > ALIGNED_COSINE;
}

function axes(style, attitude, suffix) {
  if (!attitude) return [];
  return AXES.map((axis, index) => arrow({ ...style, name: "xyz"[index] + suffix }, rotate(attitude, axis)));
}
