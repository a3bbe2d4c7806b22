"""From a USP XML file to a model, or to a timetable."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from utp.catalog.signature import check_rule
from utp.diagnostics import Log, Span
from utp.flatten.constraints import flatten_rule
from utp.flatten.engine import Engine
from utp.formats.files import read_source
from utp.formats.usp.annex import read_annex
from utp.formats.usp.constraints import ConstraintReader
from utp.formats.usp.instance import Instance, read_horizon
from utp.formats.usp.schema import report_unknown
from utp.formats.usp.selectors import Selectors
from utp.formats.usp.solution import read_solution
from utp.formats.usp.tree import Element, parse
from utp.model.entities import Kind
from utp.model.model import Model
from utp.model.queries import Query
from utp.model.rules import Preference, Rule
from utp.model.timetable import Timetable


def read_model(path: Path, log: Log) -> Model:
    document, root = _open(path, log)
    report_unknown(root, log)
    annex = read_annex(document, read_horizon(root))
    instance = Instance(root, annex.horizon, annex.titles, log)
    rules = list(_rules(root, instance))
    log.raise_errors()
    model = Model(
        name=root.attributes.get("name") or None,
        horizon=annex.horizon,
        calendar=annex.calendar,
        rooms=instance.rooms,
        teachers=instance.teachers,
        students=instance.students,
        groups=instance.groups,
        courses=instance.courses,
        rules=tuple(rules),
        rules_written=len(root.all("rules", "rule")),
        span=Span(root.source),
    )
    for kind in lacking_no_overlap(model):
        message = f"no rule keeps {kind}s from being in two places at once, so one is added, as this format implies"
        log.note("implied-rule", message, model.span)
        rules.append(Rule(0, "no_overlap", (Query(kind),)))
    placed = read_solution(root, model, log)
    log.raise_errors()
    return model.but(rules=tuple(rules), placed=placed)


def read_timetable(path: Path, model: Model, log: Log) -> Timetable:
    _, root = _open(path, log)
    horizon = model.horizon
    for name, own in (("nrDaysPerWeek", horizon.days), ("nrSlotsPerDay", horizon.slots)):
        if name in root.attributes and root.number(name) != own:
            raise root.error(f"this timetable has another horizon than the model, whose `{name}` is {own}", name)
    return read_solution(root, model, log)


def lacking_no_overlap(model: Model) -> Iterator[Kind]:
    """The kinds of people for whom the format implies a rule: the authors' solvers never double-book them."""
    engine = Engine(model.index)
    ruled = {
        "group" if rule.queries[0].kind == "student" else rule.queries[0].kind
        for rule in model.rules
        if rule.predicate == "no_overlap" and next(flatten_rule(rule, engine), None)
    }
    kinds: tuple[Kind, ...] = ("teacher", "group")
    yield from (kind for kind in kinds if kind not in ruled and engine.emaps(Query(kind), {}))


def _open(path: Path, log: Log) -> tuple[Element, Element]:
    document = parse(read_source(path, log))
    root = next(child for child in document.children if not child.tag.startswith("?"))
    if root.tag != "timetabling":
        raise root.error(f"this is not USP XML: its root is `<{root.tag}>`, not `<timetabling>`")
    return document, root


def _rules(root: Element, instance: Instance) -> Iterator[Rule]:
    selectors, log = Selectors(instance), instance.log
    grids = (part.starts for course in instance.courses for part in course.parts)
    midnight = any(slots & 1 for grid in grids for _, slots in grid.pairs)
    for number, element in enumerate(root.all("rules", "rule"), 1):
        queries = []
        for child in element.children:
            if child.tag in ("selector", "sessions"):
                queries.append(Query(None))  # holds the place of one with an error
                with log:
                    queries[-1] = selectors.query(child)
        if not element.all("constraint"):
            log.warn("empty-rule", "this rule has no `<constraint>`, so it has no effect", element.span)
        title = instance.titles.get(f"rule {number}") or element.attributes.get("name")
        for constraint in element.all("constraint"):
            with log:
                preference = _preference(constraint)
                for name, arguments in ConstraintReader(instance, constraint, tuple(queries), midnight).calls():
                    if not queries:
                        raise element.error("this rule has no `<selector>` and no `<sessions>`")
                    rule = Rule(number, name, tuple(queries), tuple(arguments.items()), preference, title)
                    rule = replace(rule, span=constraint.span)
                    check_rule(rule)
                    yield rule


def _preference(constraint: Element) -> Preference | None:
    kind = constraint.attributes.get("type", "hard").strip().lower()
    if kind not in ("hard", "soft"):
        raise constraint.error(f"a constraint is `hard` or `soft`, not `{kind}`", "type")
    return Preference() if kind == "soft" else None
