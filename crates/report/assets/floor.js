// A table's floor from above: the fence, the obstacles, and each vehicle's plan, path, pose and thrusters.
import { element, find, lineColorName, shape } from "dom.js";
import { formatValue, roundUp } from "format.js";
import { swatch } from "legend.js";
import { Recording } from "recording.js";

/** As shares of the picture's longer side. */
const BORDER = 0.06;
const PLUME = 0.05;
/** A plume shows the mean thrust over about a valve's period, or most instants would fall between pulses. */
const PLUME_SECONDS = 0.1;

export function showFloor({ fence, obstacles, vehicles }, timeline) {
  const reach = Math.max(...vehicles.flatMap(({ boxes }) => boxes.map(([x, y, ...size]) => Math.hypot(x, y) + Math.hypot(...size) / 2)), 0.05);
  const round = ([x, y, radius = reach]) => [[x - radius, y - radius], [x + radius, y + radius]];
  const lines = vehicles.flatMap(({ path, plan }) => [...path.points, ...plan.points]);
  const corners = [...fence ?? [], ...[...obstacles, ...lines].flatMap(round)];
  if (!corners.length) return;
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) => corners.reduce((best, corner) => pick(best, corner[axis]), corners[0][axis]))
  );
  const side = Math.max(right - left, top - bottom);
  const [border, bar] = [BORDER * side, roundUp(side / 10)];
  const viewBox = [left - border, -top - border, right - left + 2 * border, top - bottom + 2 * border].join(" ");
  const upright = shape(
    "g",
    { transform: "scale(1 -1)" },
    ...fence ? [box("fence", ...fence[0], fence[1][0] - fence[0][0], fence[1][1] - fence[0][1])] : [],
    ...obstacles.map(([cx, cy, r]) => shape("circle", { class: "obstacle", cx, cy, r })),
    shape("path", { class: "scale", d: `M${left} ${bottom - border / 2}h${bar}` }),
    ...vehicles.map((vehicle, index) => drawVehicle(vehicle, index, PLUME * side, timeline)),
  );
  const entry = (mark, name) => element("span", {}, mark, name);
  find("#floor").append(
    shape("svg", { viewBox, role: "img", "aria-label": "The floor from above" }, upright),
    element(
      "div",
      { className: "legend" },
      ...vehicles.map(({ name }, index) => entry(swatch(lineColorName(index), "solid"), name)),
      entry(swatch("muted", "dashed"), "plan"),
      entry(swatch("plume", "solid"), "thruster firing"),
      ...fence ? [entry(swatch("limit", "dotted"), "fence")] : [],
      entry(swatch("ink", "solid"), `the bar is ${formatValue(bar)} m; x is to the right`),
    ),
  );
  find("#floor").hidden = false;
}

const box = (name, x, y, width, height) => shape("rect", { class: name, x, y, width, height });

function drawVehicle({ boxes, path, plan, pose, nozzles }, index, plumeLength, timeline) {
  const recordings = pose.map((series) => new Recording(series));
  const plumes = nozzles.map(({ position: [x, y], direction, share }) => {
    const [dx, dy] = direction.map((part) => -plumeLength * part);
    const d = `M${x} ${y}l${dx + dy / 4} ${dy - dx / 4}l${-dy / 2} ${dx / 2}z`;
    return { mark: shape("path", { class: "plume", d }), share: new Recording(share) };
  });
  const nose = Math.max(...boxes.map(([x, , length]) => x + length / 2), plumeLength);
  const body = shape(
    "g",
    { class: "body" },
    ...boxes.map(([x, y, length, width]) => box("hub", x - length / 2, y - width / 2, length, width)),
    shape("path", { d: `M0 0h${nose}` }),
    ...plumes.map(({ mark }) => mark),
  );
  timeline.onCursor(() => {
    const [x, y, heading] = recordings.map((recording) => recording.at(timeline.time)?.value);
    body.style.display = x === undefined ? "none" : "";
    if (x !== undefined) body.setAttribute("transform", `translate(${x} ${y}) rotate(${heading * 180 / Math.PI})`);
    for (const { mark, share } of plumes) {
      const lately = [...share.within([timeline.time - PLUME_SECONDS, timeline.time])].flatMap(({ values }) => [...values]);
      const value = lately.reduce((sum, one) => sum + one, 0) / lately.length;
      // The shortest pulse must still be seen.
      mark.style.opacity = value > 1e-3 ? 0.4 + 0.6 * Math.min(value, 1) : 0;
    }
  });
  const line = (name, { points }) => shape("polyline", { class: name, points: points.join(" ") });
  return shape("g", { style: `color: var(--${lineColorName(index)})` }, line("path", path), line("plan", plan), body);
}
