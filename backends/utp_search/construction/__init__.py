"""Builds a first timetable in plain Python, so that an easy model never waits for the compiler."""

from contextlib import suppress
from dataclasses import replace
from random import Random

from utp.plugin import (
    LEFT_OUT,
    Assignment,
    Budget,
    Infeasible,
    Outcome,
    OutOfBudget,
    Term,
    degree,
    holding_only,
    judged,
    presolve,
)
from utp.plugin import primitives as k
from utp_search.construction.ejection import Construction
from utp_search.construction.meetings import fitted
from utp_search.construction.minimums import with_minimums
from utp_search.patterns import Classes, Pattern, is_form

_SPARE_PATIENCE = 0.05  # of the usual, for a try that could only better a timetable in hand
_REDRAWS = 5


def construct(classes: Classes, budget: Budget, hint: Assignment) -> Outcome:
    """Place every session of the classes' problem, or as many as it can without breaking anything."""
    problem, outcomes = classes.problem, list[Outcome]()
    with suppress(OutOfBudget):
        if classes.series or problem.optional:
            _with_patterns(classes, budget, hint, outcomes)
        else:
            construction = Construction(problem, budget)
            placed = with_minimums(construction, construction.run(hint))
            outcome = judged(problem, dict(placed))
            classes.built = construction if outcome.solved else None
            return outcome if outcome.solved else replace(outcome, strain=construction.strain())
    largest = max(outcomes, key=lambda each: len(each.assignment), default=Outcome("unknown"))
    return min((each for each in outcomes if each.solved), key=lambda each: each.cost, default=largest)


def _with_patterns(classes: Classes, budget: Budget, hint: Assignment, outcomes: list[Outcome]) -> None:
    """Choose each class's pattern first, and then construct. Each try is added to `outcomes`.

    It tries as few sessions as may be held, and then as many. Classes that it could not place draw another pattern.
    """
    series = classes.series
    random, varied = Random(budget.seed), any(each.varied for each in series)
    budget = budget.share(patience=budget.patience / (_REDRAWS if varied else 2))
    tried: list[list[Pattern | None]] = []
    hint = hint or fitted(classes.problem, series, budget)
    for share in (0, 1):
        start = {} if share and outcomes[-1].solved else hint
        for _ in range(_REDRAWS if varied else 1):
            patterns = [each.hinted(start) if start else None for each in series]
            patterns = [each.draw(random, share) if own is None else own for each, own in zip(series, patterns)]
            if patterns not in tried:
                tried.append(patterns)
                outcomes.append(_following(classes, patterns, budget, start))
            start = outcomes[-1].assignment
            if any(each.solved for each in outcomes):
                break
        if outcomes[-1].status == "optimal":
            return
        if outcomes[-1].solved:
            budget = budget.share(patience=budget.patience * _SPARE_PATIENCE)


def _following(classes: Classes, patterns: list[Pattern | None], budget: Budget, hint: Assignment) -> Outcome:
    """Construct with the patterns fixed. Presolve can then make chains and shared choices of their sessions."""
    if None in patterns:
        return Outcome("unknown")
    held = {session: cells for pattern in patterns for session, cells in (pattern or {}).items()}
    problem, spare = classes.problem, classes.spare
    formless = replace(problem, primitives=[p for p in problem.primitives if not is_form(p)])
    fixed = holding_only(formless, frozenset(held), spare)
    penalty = k.Penalty(k.Origin(0, "a pattern"))
    starts = [k.CostTable(penalty, ((Term(s),),), k.Starts(c)) for s, c in held.items() if c != problem.domain[s]]
    try:
        fixed = presolve(replace(fixed, primitives=[*fixed.primitives, *starts]), budget.check)
    except Infeasible:
        return Outcome("unknown")
    construction = Construction(holding_only(fixed, spare) if spare else fixed, budget, spare)
    placed = with_minimums(construction, construction.run(hint))
    whole = dict.fromkeys(problem.optional.difference(held), LEFT_OUT) | placed
    # Construction has not seen the forms, nor a primitive all of whose sessions are left out, and it has taken the
    # spare sessions to be held.
    unseen = (
        p
        for p in problem.primitives
        if p.hard and (spare or is_form(p) or not any(term.session in placed for term in p.terms))
    )
    if len(whole) < len(problem.sessions) or any(degree(p, problem, whole) for p in unseen):
        return Outcome("unknown", placed, strain=construction.strain())
    return judged(problem, whole)
