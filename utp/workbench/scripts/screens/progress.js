// A search's progress, with a curve of its falling cost.
import { button } from "../controls.js";
import { call, state } from "../server.js";
import { byId, figure, fill, h, plural } from "../shared.js";
import { atPriority, costFigure, costText } from "../words.js";
/** @import { Job } from "../types.js" */

/** @type {[number, string][]} The time limits that are offered, in seconds. */
export const LIMITS = [
  [10, "10 seconds"],
  [60, "1 minute"],
  [300, "5 minutes"],
  [1800, "30 minutes"],
  [8 * 3600, "8 hours"],
];
const [WIDTH, HEIGHT] = [1000, 100];

/** @param {Job} job */
export function progressPanel(job) {
  const running = job === state.job;
  return h(
    "section.panel.progress",
    null,
    h(
      "header",
      null,
      h("h2", null, running ? [h("i.spinner"), job.kind === "repair" ? "Repairing" : "Solving"] : "How the cost fell"),
      running && button("Stop, and keep the best", () => call("stop"), { id: "stop", primary: true }),
    ),
    h("div.stack", { id: "progress" }, figures(job)),
  );
}

/** Brings the panel up to date, if it is shown. */
export function drawProgress() {
  if (state.job && byId("progress")) fill(byId("progress"), figures(state.job));
}

/** @param {Job} job */
const figures = (job) => [
  job === state.job && [
    h(
      "p.stage",
      null,
      h("b", null, stage(job)),
      h("span.facts", null, `${clock(job.seconds)} of at most ${clock(job.limit)}`),
    ),
    h("span.bar", null, h("i", { "--share": Math.min(1, job.seconds / job.limit) })),
  ],
  job.costs.length > 0 && curve(job),
];

/** @param {number} seconds */
const clock = (seconds) => `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;

/** @param {Job} job */
function stage({ stopping, compiling, conflicts, changes, costs, faults, placed, sessions }) {
  if (stopping) return "Stopping…";
  if (compiling) return "Preparing the search. This is done only once, and takes a few seconds";
  if (conflicts) return `There is no timetable. ${plural(conflicts, "conflict")} found so far`;
  if (changes !== null) return `The best repair so far changes ${plural(changes, "session")}`;
  if (costs.length) return `The best timetable so far costs ${costText(costs[costs.length - 1][1])}`;
  if (faults) return `Every session is placed, with ${plural(faults, "fault")} to mend`;
  if (sessions && placed === sessions) return "Every session is placed. Making the days more pleasant";
  return sessions ? `${figure(placed)} of ${plural(sessions, "session")} placed` : "Working through the rules";
}

/** @param {Job} job Its curve is of the first priority at which the cost has changed. */
function curve({ costs, seconds }) {
  const [first, last] = [costs[0][1], costs[costs.length - 1][1]];
  const place = Math.max(
    0,
    first.findIndex((cost, n) => cost !== last[n]),
  );
  const x = (/** @type {number} */ time) => (WIDTH * (time - costs[0][0])) / (seconds - costs[0][0] || 1);
  const y = (/** @type {number} */ cost) => HEIGHT * (1 - cost / (first[place] || 1));
  const steps = costs.map(([time, cost]) => `H${x(time)}V${y(cost[place])}`).join("");
  const line = `M0,${y(first[place])}${steps}H${WIDTH}`;
  const label =
    costs.length > 1
      ? `The cost${atPriority(place)} has fallen from ${costFigure(first[place])} to ${costFigure(last[place])} in ${figure(seconds)} s`
      : "Looking for a cheaper timetable";
  const paths = [svg("path", { class: "area", d: `${line}V${HEIGHT}H0Z` }), svg("path", { class: "line", d: line })];
  const picture = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": "true" });
  const scale = h(
    "div.scale",
    { "aria-hidden": true },
    h("span", null, costFigure(first[place])),
    h("span", null, "0"),
  );
  return h("figure.curve", null, scale, fill(picture, paths), h("figcaption.facts", null, label));
}

/** @type {(tag: string, attributes: Record<string, string>) => Element} */
function svg(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}
