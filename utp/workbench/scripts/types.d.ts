// What the server sends. views.py and actions/ write these shapes.
import type { Kind, Term, TermData } from "../../formats/page/scripts/types.js";

export type * from "../../formats/page/scripts/types.js";

export type Cost = number[];

export interface State {
  revision: number;
  notices: string[];
  job: Job | null;
  preview: string;
  folder: string;
  project: Project | null;
  timetable: TimetableData | null;
  finished: Job | null;
  outcome: Outcome | null;
  written: string | null;
}

export interface Project {
  file: string;
  savedAs: string;
  saved: boolean;
  errors: number;
  warnings: number;
  undo: string | null;
  redo: string | null;
}

export interface TimetableData extends TermData {
  pinned: number[];
  optional: number[];
  priorities: number[];
  datable: boolean;
  fromFet: boolean;
  reach: [from: number, to: number];
  scorer: { total: string; unit: number } | null;
}

/** The timetable's data, linked up. */
export type Timetable = Omit<TimetableData, "pinned" | "optional"> &
  Term & { pinned: Set<number>; optional: Set<number> };

export interface Job {
  kind: "solve" | "repair";
  stopping: boolean;
  seconds: number;
  limit: number;
  costs: [seconds: number, cost: Cost][];
  placed: number;
  sessions: number;
  faults: number;
  conflicts: number;
  changes: number | null;
  compiling: boolean;
}

export interface Outcome {
  kind: "solve" | "repair" | "import";
  status: "optimal" | "feasible" | "infeasible" | "unknown" | "error" | "outdated" | "edited" | "loaded";
  cost: Cost;
  gap: string | null;
  reason: string | null;
  hardest: string[];
  conflicts: Conflict[];
  proposal?: Proposal;
}

export interface Conflict {
  message: string;
  hint: string;
  hurried: boolean;
  sources: { place: string | null; text: string }[];
  rules: { number: number; name: string; text: string; place: string | null }[];
}

export type Proposal = { changes: Change[]; cost: Cost; hard: number };
export type Change = {
  session: number;
  to: { start: number; length: number; rooms: string[]; teachers: string[] } | null;
};

export interface Edit {
  action: "move" | "cancel" | "restore" | "remove" | "pin" | "unpin";
  session: string | [path: string[], rank: number];
  at?: [week: number, day: number, slot: number] | null;
  rooms?: string[] | null;
  teachers?: string[] | null;
  all_weeks?: boolean;
}

export interface Verdict {
  edit: Edit;
  free: boolean;
  cost: Cost;
  reasons: string[];
  more: number;
  mends: number;
  preferences: [cost: number, message: string][];
}

export type Suggestion = { edits: Edit[]; moves: string[]; cost: Cost; fewest: boolean };
export type Advice = { suggestions: Suggestion[]; reason: string; impossible: boolean };
export type PersonLine = { kind: Kind | "other"; name: string; cost: Cost; shared: Cost; sessions: number[] };

export interface Files {
  models: { name: string; unsaved: boolean }[];
  timetables: string[];
  examples: { name: string; title: string; about: string }[];
}

export interface Problem {
  severity: "error" | "warning" | "note";
  message: string;
  hint: string | null;
  place?: string;
  lines?: { number: number; parts: [before: string, at: string, after: string] }[];
  cells?: { columns: string[]; rows: (string | number)[][]; at: [row: number, column: number] };
}

export type SheetReading = {
  name: string;
  readAs: string | null;
  rows: number;
  columns: [heading: string, meaning: string | null][];
};
export type Reading = { counts: [string, number][]; sheets: SheetReading[]; problems: Problem[]; more: number };
export type Published = { folder: string; files: string[]; notes: string[] };
export type Overwrites = { names: string[]; replacing: string };

/** What each action answers. Those that are not listed answer null. */
export interface Answers {
  files: Files;
  clashes: { replacing: Record<string, string>; folder: string };
  reading: Reading;
  options: { verdicts: Verdict[] };
  judge: Verdict;
  suggest: Advice;
  edit: { label: string };
  undo: { label: string | null };
  redo: { label: string | null };
  people: { lines: PersonLine[] };
  soften: { summary: string };
  save: { name: string };
  publish: Published;
}

export type Answer<Name> = Name extends keyof Answers ? Answers[Name] : null;

/** A start that the session in hand could take, and the stretch of its day that stands for it in the grid. */
export type Slot = { verdict: Verdict; start: number; day: number; from: number; to: number };
