"""What can be said of a model before solving: rules that are lost, clashes that nothing forbids, its size."""

from dataclasses import replace
from math import prod

from utp import bits, limits
from utp.diagnostics import Log, Span, did_you_mean, listing, plural
from utp.flatten.constraints import iterations
from utp.flatten.engine import Bindings, EMap, Engine
from utp.model.entities import COURSE_KINDS, KINDS, Kind, Part
from utp.model.model import Model
from utp.model.queries import Label, Query, atoms, conjuncts
from utp.model.rules import Rule

_TOO_MANY = "a rule stands for one constraint per tuple of its queries' e-maps: narrow them, or use `for`"


def review(model: Model, log: Log) -> None:
    engine = Engine(model.index)
    kept_apart: dict[Kind | None, set[int]] = {kind: set() for kind in (*KINDS, None)}
    total = 0
    for rule in model.rules:
        total = _review_rule(rule, engine, total, kept_apart, log)
    _review_clashes(model, kept_apart, log)
    _review_classes(model, log)


def _review_rule(rule: Rule, engine: Engine, total: int, kept_apart: dict[Kind | None, set[int]], log: Log) -> int:
    """Warns of queries that select nothing, and gives `total` with this rule's constraints added."""
    _enforce_repeats(rule, engine)
    rounds = 0
    empty: list[list[Bindings]] = [[] for _ in rule.queries]
    for bindings in iterations(rule.loops, engine):
        rounds += 1
        limits.enforce(rounds, limits.CONSTRAINTS, "repeats of a rule", rule.span)
        answers = [engine.emaps(query, bindings) for query in rule.queries]
        total += prod(map(len, answers))
        limits.enforce(total, limits.CONSTRAINTS, "constraints", rule.span, _TOO_MANY)
        for emaps, failures in zip(answers, empty):
            if not emaps:
                failures.append(bindings)
        if rule.predicate == "no_overlap" and all(answers):
            for emap in (emap for emaps in answers for emap in emaps):
                kept_apart[emap.kind].update(_covered(emap))
    if not rounds:
        over = next((loop.over for loop in rule.loops if not loop.over.variables()), rule.loops[0].over)
        message = "this `for` selects nothing, so its rules have no effect"
        log.warn("empty-query", message, over.span, _why_empty(over, engine, {}))
        return total
    for query, failures in zip(rule.queries, empty):
        if len(failures) == rounds:
            message = f"this query selects nothing, so {rule} has no effect"
            log.warn("empty-query", message, query.span, _why_empty(query, engine, failures[0]))
        elif failures:
            names = listing(_describe(rule, engine, bindings) for bindings in failures)
            log.note("empty-query", f"this query selects nothing for {names}", query.span)
    return total


def _enforce_repeats(rule: Rule, engine: Engine) -> None:
    """Nested blocks multiply, so their size is known long before they could be walked."""
    free = [query for query in (*(loop.over for loop in rule.loops), *rule.queries) if not query.variables()]
    count = prod(len(engine.emaps(query, {})) or 1 for query in free) if rule.loops else 0
    limits.enforce(count, limits.CONSTRAINTS, "constraints", rule.span, _TOO_MANY)


def _covered(emap: EMap) -> tuple[int, ...]:
    """The entity of a resource's e-map, and otherwise its sessions."""
    return emap.sessions if emap.kind is None else (emap.entity,)


def _describe(rule: Rule, engine: Engine, bindings: Bindings) -> str:
    return "/".join(engine.index.id_of(x.over.kind, bindings[x.variable]) for x in rule.loops if x.over.kind)


def _why_empty(query: Query, engine: Engine, bindings: Bindings) -> str | None:
    """The first of the query's conditions that leaves nothing."""
    selections = [(query.kind, query.own or ()), *((a.kind, a.selection) for a in atoms(query.filter))]
    for kind, selection in selections:
        for pick in selection:
            if isinstance(pick, Label) and (cause := unknown_label(engine.index.labelled, kind, pick.text)):
                return "; ".join(filter(None, cause))
    if any(name not in bindings for name in query.variables()):
        return None
    if query.ranks and (emaps := engine.emaps(replace(query, ranks=None), bindings)):
        most = max(engine.index.rank_of(s) for emap in emaps for s in emap.sessions)
        return f"no class has such a rank: the highest is {most}"
    noun = query.kind or "class"
    if not engine.emaps(Query(query.kind, query.own), bindings):
        return f"no {'such ' * (query.own is not None)}{noun} has any session"
    conditions = conjuncts(query.filter)
    if not all(engine.emaps(Query(None, filter=condition), bindings) for condition in conditions):
        return "a condition of its filter holds for no session"
    if not engine.emaps(Query(None, filter=query.filter), bindings):
        return "no session meets all the conditions of its filter at once; did you mean `or`?"
    return f"the sessions that its filter picks have no {'such ' * (query.own is not None)}{noun}"


def unknown_label(
    labelled: dict[Kind, dict[str, list[int]]], kind: Kind | None, label: str
) -> tuple[str, str | None] | None:
    """If nothing of that kind carries a label: a sentence that says so, and a guess at the cause."""
    kinds = (kind,) if kind else COURSE_KINDS
    if any(label in labelled[each] for each in kinds):
        return None
    message = f"no {listing(kinds, joint='or')} carries the label `@{label}`"
    if other := next((each for each in KINDS if label in labelled[each]), None):
        return message, f"a {other} does: did you mean `in {other} @{label}`?"
    return message, did_you_mean(label, (text for each in kinds for text in labelled[each]), "@")


def _review_clashes(model: Model, kept_apart: dict[Kind | None, set[int]], log: Log) -> None:
    index = model.index
    students = kept_apart["student"]
    for number, group in enumerate(model.groups):
        if students.intersection(index.numbers_of("student", group.students)):
            kept_apart["group"].add(number)
    people: tuple[Kind, ...] = ("teacher", "group")
    for kind in people:
        loose = [
            number
            for number, classes in enumerate(index.classes_of(kind))
            if classes
            and number not in kept_apart[kind]
            and not all(s in kept_apart[None] for klass in classes for s in index.sessions_of[klass])
        ]
        if kept_apart[kind]:  # the rule is there, so speak only of those whom its absence can harm
            loose = [number for number in loose if len(index.classes_of(kind)[number]) > 1]
        if loose:
            names = listing(index.id_of(kind, number) for number in loose)
            message = f"no rule keeps {kind}{'s' * (len(loose) > 1)} {names} from being in two places at once"
            span = index.entities[kind][loose[0]].span
            log.warn("double-booking", message, span, f"add `rule no_overlap(each {kind})`")


def _review_classes(model: Model, log: Log) -> None:
    index = model.index
    for number, (klass, headcount) in enumerate(zip(index.classes, index.headcount)):
        if klass.limit is not None and headcount > klass.limit:
            name = index.id_of("class", number)
            message = f"class {name} has {plural(headcount, 'student')}, over its max of {klass.limit}"
            log.warn("over-max", message, klass.span)
    for number, part in enumerate(index.entities["part"]):
        if isinstance(part, Part):
            _review_part(model, part, f"part {index.id_of('part', number)}", part.span, log)
    grouped = {name for group in model.groups for name in group.students}
    if loose := [student for student in model.students if student.courses and student.name not in grouped]:
        message = f"{listing(s.name for s in loose)}: enrolled but in no group, so no class counts them"
        log.warn("ungrouped", message, loose[0].span, "list them in a group, as in `group g1 {s1, s2}`")


def _review_part(model: Model, part: Part, name: str, span: Span | None, log: Log) -> None:
    early = bits.span(0, model.horizon.slots - part.length + 1)
    if not part.sessions:
        log.warn("no-session", f"{name} has 0 sessions", span)
    elif not part.classes:
        log.warn("no-class", f"{name} has no class, so it has no sessions", span, "add `class all {...}`")
    elif not any(days & ~model.closed_days and slots & early for days, slots in part.starts.pairs):
        log.warn("no-start", f"{name} has no start on an open day from which a session ends that day", span)
    if part.shared and not part.inclusive:
        log.warn("never-shared", f"`shared` has no effect: {name} may take several rooms", span)
