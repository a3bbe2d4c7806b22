"""Describes the workbench for the page. scripts/types.d.ts has the same shapes."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

from utp import api, bits
from utp.check import Report
from utp.diagnostics import printable
from utp.editing import Draft
from utp.editing.wording import Words, rule_name, topic
from utp.formats.fet.original import FetFile
from utp.formats.page.findings import by_rule, sessions_by_id
from utp.formats.page.term import Shown, term
from utp.model.differences import differences
from utp.model.model import Model
from utp.model.rules import Rule
from utp.model.timetable import Placement, Timetable
from utp.solving.conflicts.conflict import Conflict
from utp.workbench.folder import Folder
from utp.workbench.jobs import Outcome
from utp.workbench.problems import place_of, sentence, statement_at, typeset
from utp.workbench.project import Project
from utp.workbench.requests import Json
from utp.workbench.workbench import Workbench


def state(bench: Workbench, seen: int | None) -> Json:
    """Describe the workbench. What is large is left out for a page that has `seen` this revision."""
    row: Json = {
        "revision": bench.revision,
        "notices": list(dict.fromkeys(map(printable, bench.notices)))[-3:],
        "job": bench.job and bench.job.progress(),
    }
    if seen == bench.revision:
        return row
    draft = bench.project and bench.project.draft
    return row | {
        "folder": printable(str(bench.folder.root)),
        "project": bench.project and _project(bench.project),
        "timetable": draft and _timetable(draft),
        "finished": bench.finished and bench.finished.progress(),
        "outcome": draft and bench.outcome and _outcome(bench.outcome.with_edits(draft.timetable), draft, bench.folder),
        "written": bench.written and typeset(bench.folder.shortened(bench.written.summary)),
    }


def _project(project: Project) -> Json:
    journal, severities = project.journal, [each.severity for each in project.diagnostics]
    return {
        "file": project.folder.name(project.path),
        "savedAs": project.folder.name(project.timetable_path),
        "saved": project.is_saved,
        "errors": severities.count("error"),
        "warnings": severities.count("warning"),
        "undo": journal.done[-1].label if journal.done else None,
        "redo": journal.undone[-1].label if journal.undone else None,
    }


def shown(model: Model) -> Shown:
    """Give each class's sessions in the order in which the page numbers them, with those that may be left out."""
    return [model.index.one_per_rank(sessions) for sessions in model.index.sessions_of]


def _numbers(model: Model) -> dict[int | None, int]:
    return {session: number for number, session in enumerate(chain(*shown(model)))}


def _timetable(draft: Draft) -> Json:
    model, timetable, index, numbers = draft.model, draft.timetable, draft.model.index, _numbers(draft.model)
    return term(model, timetable, shown(model)) | {
        "report": _report(draft) if timetable else None,
        "pinned": [numbers[index.session(each.klass, each.rank)] for each in timetable if each.pinned],
        "optional": [numbers[session] for session in index.optional_ranks],
        "priorities": model.priorities,
        "datable": bool(model.horizon.clock and model.horizon.weekdays),
        "fromFet": isinstance(model.original, FetFile),
        "reach": _reach(model),
        "scorer": model.scorer and {"total": model.scorer.total, "unit": model.scorer.unit},
    }


def _report(draft: Draft) -> Json:
    model, found = draft.model, [replace(each, message=typeset(each.message)) for each in draft.breaches()]
    cost = [sum(each.cost for each in found if each.priority == priority) for priority in model.priorities]
    report = Report(cost, [each for each in found if not each.priority], [each for each in found if each.priority])
    titles = (topic(model, rule) for rule in model.rules)
    return by_rule(model, report, shown(model), {}, (title[:1].upper() + title[1:] for title in titles))


def _reach(model: Model) -> list[int]:
    """Gives the stretch of the day in which any session may be, as slots."""
    parts = (part for course in model.courses for part in course.parts)
    ends = [(bits.members(slots)[0], slots.bit_length() - 1 + p.length) for p in parts for _, slots in p.starts.pairs]
    first, last = min((each[0] for each in ends), default=0), max((each[1] for each in ends), default=0)
    return [first, min(last, model.horizon.slots)]


def _outcome(outcome: Outcome, draft: Draft, folder: Folder) -> Json:
    row: Json = {key: getattr(outcome, key) for key in ("kind", "status", "cost", "gap")}
    words = Words(outcome.model)
    row["hardest"] = [words.title(*own[:1]) if (own := words.classes([id])) else id for id in outcome.hardest]
    row["reason"] = outcome.reason and folder.shortened(sentence(outcome.reason))
    row["conflicts"] = [_conflict(words, each, folder) for each in outcome.conflicts]
    if outcome.timetable is not None:
        report = api.check(outcome.model, outcome.timetable)
        row["proposal"] = {"changes": changes(draft, outcome.timetable), "cost": report.cost, "hard": report.hard}
    return row


def _conflict(words: Words, conflict: Conflict, folder: Folder) -> Json:
    model, message = words.model, words.without_ids(conflict.message, words.classes(conflict.sessions))
    for name, rule in {str(rule): rule for rule in model.rules}.items():
        message = message.replace(name, rule_name(model, rule))
    rules = {rule.number: rule for rule in model.rules if rule.number and rule.number in conflict.rules}
    return {
        "message": typeset(message),
        "hint": folder.shortened(sentence(conflict.hint)),
        "hurried": conflict.hurried,
        "sources": [
            {"place": span and place_of(span, folder), "text": printable(text)} for span, text in conflict.sources
        ],
        "rules": [
            {
                "number": number,
                "name": printable(rule_name(model, rule)),
                "text": _statement(model, rule),
                "place": rule.span and place_of(rule.span, folder),
            }
            for number, rule in rules.items()
        ],
    }


def _statement(model: Model, rule: Rule) -> str:
    if model.original and model.original.constraint(rule.span):
        return printable(model.original.statement(rule.span) or "")
    return statement_at(rule.span) if rule.span else ""


def changes(draft: Draft, new: Timetable) -> list[Json]:
    """List how another timetable differs from the draft's, as each session's number and its new booking."""
    model, numbers, rows = draft.model, _numbers(draft.model), []
    for change in differences(model, draft.timetable, new):
        either = change.after or change.before
        assert either
        rows.append(
            {"session": numbers[model.index.session(either.klass, either.rank)], "to": _booking(model, change.after)}
        )
    return rows


def _booking(model: Model, each: Placement | None) -> Json | None:
    if each is None or each.start is None:
        return None
    return {
        "start": each.start,
        "length": model.lengths_of(each)[0],
        "rooms": each.rooms or (),
        "teachers": each.teachers or (),
    }


class Numbering:
    """Turns the ids of sessions into the page's numbers."""

    def __init__(self, model: Model) -> None:
        self._numbers = sessions_by_id(model, shown(model))

    def __call__(self, ids: Iterable[str]) -> list[int]:
        return [number for id in ids for number in self._numbers[id]]
