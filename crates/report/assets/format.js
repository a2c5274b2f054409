// Numbers and times as text.

/** Seconds for as long as they are readable, because scenarios and checks give their times in seconds. */
const TIME_UNITS = [
  { name: "s", seconds: 1, upTo: 3 * 3600 },
  { name: "h", seconds: 3600, upTo: 3 * 86400 },
  { name: "days", seconds: 86400, upTo: Infinity },
];

const timeUnit = ([from, to]) => TIME_UNITS.find((unit) => to - from <= unit.upTo);
const decimalsToShow = (step) => Math.max(0, -Math.floor(Math.log10(step)));

export function formatValue(value) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(Number(value.toPrecision(5))) : value.toExponential(4)).replaceAll("-", "−");
}

/** In the unit of the view's axis, and fine enough to tell its pixels apart. */
export function formatTime(time, [from, to]) {
  const unit = timeUnit([from, to]);
  return `${(time / unit.seconds).toFixed(decimalsToShow((to - from) / unit.seconds / 500))} ${unit.name}`;
}

/** The least of 1, 2, 5, 10, 20… (or a tenth of those, and so on) that is no less than the value. */
export function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => digit * decade).find((round) => round >= value);
}

/** Round times within the view, `most` of them or fewer, each with its label. */
export function timeTicks([from, to], most) {
  const unit = timeUnit([from, to]);
  const step = roundUp((to - from) / unit.seconds / most);
  const ticks = [];
  for (let count = Math.ceil(from / unit.seconds / step); count * step * unit.seconds <= to; count++) {
    const value = count * step;
    ticks.push({ time: value * unit.seconds, label: `${value.toFixed(decimalsToShow(step))} ${unit.name}` });
  }
  return ticks;
}
