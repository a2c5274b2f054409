// Both bodies, the keep-out and the path, about the target: in inertial axes, or in the target's own.
import { SUN } from "scene.js";
import { facesOf, placed } from "solids.js";
import { add, norm, rotate, scale } from "vector.js";

const RING_POINTS = 48;
const KEEP_OUT = { color: "#ff5c5c88", width: 1 };
/** In view radii. The camera is at 9, and nothing may reach it. */
const FARTHEST = 5;
const IDENTITY = [0, 0, 0, 1];

const inverse = ([x, y, z, w]) => [-x, -y, -z, w];

function loop(place) {
  return Array.from({ length: RING_POINTS + 1 }, (_, step) => {
    const turn = 2 * Math.PI * step / RING_POINTS;
    return place(Math.cos(turn), Math.sin(turn));
  });
}

/** The keep-out as wires, in the target's axes. */
function cage({ keepOut: [x, y, z], isCylinder }) {
  const stations = isCylinder ? [-1, -0.5, 0, 0.5, 1] : [-0.87, -0.5, 0, 0.5, 0.87];
  const hoops = stations.map((along) => {
    const size = isCylinder ? 1 : Math.sqrt(1 - along * along);
    return loop((cosine, sine) => [along * x, size * y * cosine, size * z * sine]);
  });
  const ribs = [[1, 0], [0, 1]].map(([u, v]) =>
    isCylinder
      ? [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]].map(([end, side]) => [end * x, side * u * y, side * v * z])
      : loop((cosine, sine) => [x * cosine, u * y * sine, v * z * sine])
  );
  return [...hoops, ...ribs];
}

export class Encounter {
  #turning;
  #target;
  #vehicleFaces;
  #path;
  #isIndoors;

  /** With `turning`, the view turns with the target. */
  constructor({ solids, target, samples, isIndoors }, turning) {
    this.#isIndoors = isIndoors;
    this.#turning = turning;
    this.#target = { ...target, faces: target.solids.flatMap(facesOf), cage: cage(target) };
    this.#vehicleFaces = solids.flatMap((solid) => facesOf(solid).map((face) => ({ ...face, frame: solid.frame })));
    const present = samples.values.filter((sample) => sample.target);
    this.#path = present.map(({ target }) => rotate(this.#view(target), scale(target.position, -1)));
  }

  #view(target) {
    return this.#turning ? inverse(target.attitude) : IDENTITY;
  }

  /** The view closes in as the vehicle does. */
  at({ frames, target, sun }) {
    const view = this.#view(target);
    const radius = Math.max(norm(target.position) / 1.4, norm(this.#target.keepOut) / 1.6);
    const centred = { position: rotate(view, scale(target.position, -1)), attitude: view };
    const targetPose = { position: [0, 0, 0], attitude: this.#turning ? IDENTITY : target.attitude };
    const shrunk = (points) => points.map((point) => scale(point, 1 / radius));
    const onTarget = (points) => shrunk(points.map((point) => rotate(targetPose.attitude, point)));
    const faces = [
      ...this.#target.faces.map((face) => placed(face, targetPose)),
      ...this.#vehicleFaces.map((face) => placed(placed(face, frames[face.frame]), centred)),
    ];
    const [here] = shrunk([centred.position]);
    const sunward = rotate(view, sun);
    return {
      sun: sunward,
      axesName: this.#turning ? "target" : "inertial",
      faces: faces.map((face) => ({ ...face, points: shrunk(face.points) })),
      curves: [
        ...this.#target.cage.map((wire) => ({ ...KEEP_OUT, points: onTarget(wire) })),
        { color: "#6fd08c", width: 2, dashed: true, points: onTarget(this.#target.corridor) },
        { color: "#6cb8ff", width: 1.5, points: shrunk(this.#path).filter((point) => norm(point) < FARTHEST) },
      ],
      arrows: [
        ...this.#isIndoors ? [] : [{ ...SUN, points: [[0, 0, 0], scale(sunward, SUN.length)] }],
        { name: "vehicle", width: 1, color: "#6cb8ff", head: "ring", points: [add(here, scale(here, -1e-3)), here] },
      ],
    };
  }
}
