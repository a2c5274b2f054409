// The column of plots, tied to the timeline.
import { element, find, lineColorName } from "dom.js";
import { figure, MARGIN } from "figure.js";
import { steerByKeys } from "keyboard.js";
import { legend } from "legend.js";
import { saveImage, saveTable } from "saving.js";

/** A pointer that moves further between its press and its release is dragging. */
const CLICK_PIXELS = 4;
/** How much of the run a check's worst moment is shown in. */
const MOMENT_SHARE = 0.1;

/** Resolves once every plot is drawn. */
export function showPlots(plots, phases, timeline) {
  const queue = new DrawingQueue();
  const charts = [];
  for (const group of new Set(plots.map((plot) => plot.group))) {
    const section = find("#plots").appendChild(element("section", {}, element("h2", {}, group)));
    for (const plot of plots.filter((plot) => plot.group === group)) {
      assignColors(plot.series);
      const chart = new Chart(plot, phases, timeline);
      const title = element("h3", {}, plot.title, element("span", {}, plot.unit));
      const names = legend(plot, timeline, () => queue.add([chart]));
      const caption = element("figcaption", {}, saveButtons(chart), title, names);
      section.append(element("figure", { className: "card" }, caption, chart.element));
      charts.push(chart);
    }
  }
  timeline.onView(() => queue.add(charts));
  timeline.onCursor(() => charts.forEach((chart) => chart.placeCursor()));
  new ResizeObserver(() => queue.add(charts.filter((chart) => chart.resized))).observe(find("#plots"));
  matchMedia("(prefers-color-scheme: dark)").onchange = () => queue.add(charts);
  leadToWorstMoments(charts, timeline);
  return queue.done;
}

function saveButtons({ plot, phases, timeline }) {
  const button = (name, what, onclick) =>
    element("button", { type: "button", title: `Save ${what}`, ariaLabel: `Save ${plot.title} as ${name}`, onclick }, name);
  return element(
    "div",
    { className: "save" },
    button("PNG", "this view as an image", () => saveImage(plot, phases, timeline)),
    button("CSV", "the samples in view", () => saveTable(plot, timeline)),
  );
}

function leadToWorstMoments(charts, timeline) {
  for (const link of document.querySelectorAll("#checks a[data-time]")) {
    const [name, time] = [link.closest("th").firstChild.textContent, Number(link.dataset.time)];
    const chart = charts.find(({ plot }) => plot.limits.some((limit) => limit.check === name));
    link.onclick = (event) => {
      event.preventDefault();
      timeline.show(time - MOMENT_SHARE * timeline.length / 2, time + MOMENT_SHARE * timeline.length / 2);
      timeline.pin(time);
      (chart?.element ?? find("#plots")).scrollIntoView({ block: "center" });
      chart?.element.focus({ preventScroll: true });
    };
  }
}

function assignColors(series) {
  let solids = 0;
  for (const line of series) {
    line.dashed = line.stroke !== "solid";
    if (!line.dashed) solids++;
    line.colorName = lineColorName(Math.max(solids - 1, 0));
  }
}

/** Draws one chart at a time, the nearest to the screen first, so that the page never stalls. */
class DrawingQueue {
  done = Promise.resolve();
  #stale = new Set();

  add(charts) {
    charts.forEach((chart) => this.#stale.add(chart));
    this.done = this.done.then(() => this.#drain());
  }

  async #drain() {
    const distance = (chart) => Math.abs(chart.element.getBoundingClientRect().top - innerHeight / 2);
    while (this.#stale.size) {
      const nearest = [...this.#stale].reduce((best, chart) => distance(chart) < distance(best) ? chart : best);
      this.#stale.delete(nearest);
      await nearest.draw();
      await new Promise((resume) => setTimeout(resume));
    }
  }
}

/** The cursor is an element laid over plotly's drawing, so that moving it redraws nothing. */
class Chart {
  #graph = element("div", {});
  #cursor = element("div", { className: "cursor", style: { top: `${MARGIN.t}px`, bottom: `${MARGIN.b}px` } });
  #drawn;
  element = element("div", { className: "chart", tabIndex: 0, role: "group" }, this.#graph, this.#cursor);

  constructor(plot, phases, timeline) {
    Object.assign(this, { plot, phases, timeline });
    this.element.ariaLabel = `${plot.title}. The arrow keys move the cursor.`;
    this.element.onpointerdown = (event) => this.#press(event);
    this.element.onpointermove = (event) => {
      if (!timeline.playing && !timeline.pinned) this.#seek(event);
    };
    steerByKeys(this.element, plot, timeline);
  }

  /** plotly covers the page while a button is down, so only the window hears the release. */
  #press(press) {
    if (press.pointerType === "touch") return this.#seek(press);
    const release = ({ clientX, clientY }) => {
      if (press.button || Math.hypot(clientX - press.clientX, clientY - press.clientY) >= CLICK_PIXELS) return;
      this.#seek(press);
      if (this.timeline.pinned) this.timeline.unpin();
      else this.timeline.pin(this.timeline.time);
      this.element.focus({ preventScroll: true });
    };
    addEventListener("pointerup", release, { once: true });
  }

  get resized() {
    return this.#drawn?.width !== this.element.clientWidth;
  }

  async draw() {
    const first = !this.#drawn;
    const { clientWidth: width, clientHeight: height } = this.element;
    this.#drawn = { width, view: this.timeline.view };
    await Plotly.react(this.#graph, figure(this.plot, this.phases, this.timeline, { width, height }));
    this.placeCursor();
    if (first) {
      this.#graph.on("plotly_relayout", (changes) => {
        // A double-click is followed by an empty change, which must not bring the old range back.
        if ("xaxis.range[0]" in changes) this.timeline.show(...this.#graph.layout.xaxis.range);
      });
      this.#graph.on("plotly_doubleclick", () => this.timeline.showAll());
    }
  }

  placeCursor() {
    if (!this.#drawn) return;
    const { width, view: [from, to] } = this.#drawn;
    const share = (this.timeline.time - from) / (to - from);
    this.#cursor.classList.toggle("pinned", this.timeline.pinned);
    this.#cursor.hidden = share < 0 || share > 1;
    this.#cursor.style.translate = `${MARGIN.l + share * (width - MARGIN.l - MARGIN.r)}px`;
  }

  #seek({ clientX }) {
    const { left, width } = this.element.getBoundingClientRect();
    const share = (clientX - left - MARGIN.l) / (width - MARGIN.l - MARGIN.r);
    const [from, to] = this.timeline.view;
    if (share >= 0 && share <= 1) this.timeline.seek(from + share * (to - from));
  }
}
