// Solving: its options, its progress, and what it has found.
import { banner, button, fieldsOf, later, panel, prose, step } from "../controls.js";
import { go, link } from "../route.js";
import { call, state, timetable } from "../server.js";
import { h, heading, isolated, onGrid, plural } from "../shared.js";
import { brokenCount, costText, presentCost } from "../words.js";
import { failure } from "./failure.js";
import { LIMITS, progressPanel } from "./progress.js";
import { review } from "./review.js";
/** @import { Outcome } from "../types.js" */

const form = { seconds: "60", afresh: false, name: "" };
let seed = 0;

export function solveScreen() {
  const { job, finished } = state;
  const outcome = state.outcome?.kind === "repair" ? null : state.outcome;
  const title = heading(
    "Solve",
    "Find a timetable",
    "Every session gets a time, rooms and teachers. Rules always hold, and preferences are met as far as can be.",
  );
  if (job) return [title, progressPanel(job)];
  return [
    title,
    outcome && result(outcome),
    finished?.kind === "solve" && finished.costs.length > 1 && progressPanel(finished),
    !outcome?.proposal && [options(outcome), later(call("files"), ({ timetables }) => loader(timetables))],
  ];
}

/** Starts a search. Each that starts afresh takes another course, so that trying again gives another timetable. */
function solve() {
  if (form.afresh && timetable?.report) seed++;
  return call("solve", { seconds: Number(form.seconds), afresh: form.afresh, seed });
}

/** @param {Outcome | null} outcome */
function options(outcome) {
  const fields = fieldsOf(form);
  const pins = timetable?.pinned.size ?? 0;
  const again = timetable?.report;
  return panel(
    again ? "Solve again" : "Solve",
    h(
      "div.form",
      null,
      fields.choice("Search for at most", "seconds", LIMITS),
      again && fields.tick("Start afresh", "afresh", "and not from the present timetable"),
      button("Solve", solve, { id: "solve", primary: !again || !outcome }),
    ),
    h(
      "p.facts",
      null,
      "You can stop at any time, and keep the best so far. ",
      again && "You will see what changes before you take it. ",
      pins > 0 && `${plural(pins, "pinned session")} will stay put.`,
    ),
  );
}

/** @param {string[]} names */
function loader(names) {
  const others = names.filter((name) => name !== state.project?.savedAs);
  if (!others.length) return null;
  const choice = fieldsOf(form).choice(
    "File",
    "name",
    others.map((name) => [name, isolated(name)]),
  );
  const load = () => call("load", { name: form.name }).then(() => go(link({ view: "solve" })));
  return h(
    "details.panel",
    null,
    h("summary", null, "Or start from a timetable that you already have"),
    h("div.form", null, choice, button("Load", load, { id: "load" })),
  );
}

/** @param {Outcome} outcome */
function result(outcome) {
  if (outcome.proposal) return review(outcome, outcome.proposal);
  if (outcome.status === "infeasible" && timetable?.report && !brokenCount()) {
    return banner(
      "warn",
      "Your timetable stays as it is",
      "It keeps every rule, but only because some sessions are moved, covered or cancelled once. Solving makes no such exceptions, and there is no timetable without them. You can still edit and repair this one.",
      step("See the timetable →", link({ view: "edit" })),
    );
  }
  if (["infeasible", "unknown", "error"].includes(outcome.status)) return failure(outcome, solve);
  if (!timetable?.report) return null;
  const [cost, faults] = [presentCost(), brokenCount()];
  const gap = outcome.gap && !faults && costText(cost) === costText(outcome.cost) ? ` That is ${outcome.gap}.` : "";
  const quality = !cost.some(Boolean)
    ? cost.length > 0 && "Every preference is met."
    : `Unmet preferences cost ${costText(cost)}${outcome.status === "optimal" ? ", which is the least that can be." : `.${gap}`}`;
  return banner(
    faults ? "warn" : "good",
    `${plural(onGrid(timetable.sessions).length, "session")} placed, ${faults ? `with ${plural(faults, "fault")}` : "and every rule holds"}`,
    [quality, " ", outcome.reason && prose(outcome.reason)],
    step("See the timetable →", link({ view: "edit" })),
  );
}
