"""What every back end must pass: agreement with brute force and the checker, on tiny random models.

`python -m utp.conformance NAME` runs it all. From a test of your own, call `verify` for each of `CASES`.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from utp.api import loads, solve
from utp.catalog import CATALOG
from utp.conformance.brute_force import core_valid, scores, timetables
from utp.conformance.tiny import Term
from utp.model.model import Model
from utp.model.timetable import Timetable
from utp.solving.backend import Backend

__all__ = ["CASES", "verify"]

_STRENGTHS = [f"{strength}-{guard}" for strength in ("hard", "soft") for guard in ("plain", "guarded")]
CASES = (
    *(f"{name}-{strength}" for name in CATALOG for strength in _STRENGTHS),
    *(f"core-{number}" for number in range(20)),
    *(f"mix-{number}" for number in range(40)),
)
_TIES = ["periodic", "same_start", "same_rooms", "same_teachers", "same_weekly_start", "sequenced", "no_overlap"]
_EFFORT, _INEXACT_EFFORT = 10**6, 20


class _Question(NamedTuple):
    text: str
    model: Model
    best: list[int] | None  # None if it has no timetable
    presolving: tuple[bool, ...]


def verify(case: str, *backends: Backend | str, seed: int = 0) -> None:
    """Raises AssertionError, with the model's text, if a back end is wrong. One that is not exact may give up."""
    for question in _questions(case, Random(f"{case} {seed}")):
        expected = ("infeasible", []) if question.best is None else ("optimal", question.best)
        for backend, presolve in ((backend, presolve) for backend in backends for presolve in question.presolving):
            exact = isinstance(backend, str) or backend.exact
            place = f"{case}, seed {seed}, {backend}, presolve={presolve}"
            try:
                result = solve(
                    question.model,
                    backend,
                    seed=seed,
                    workers=1,
                    presolve=presolve,
                    effort=_EFFORT if exact else _INEXACT_EFFORT,
                )
            except Exception as error:
                raise AssertionError(f"{place}: {error}\n{question.text}") from error
            if (result.status, result.cost) != expected and (exact or result.status not in ("feasible", "unknown")):
                raise AssertionError(f"{place}: {result.status} {result.cost}, not {expected}\n{question.text}")


def _questions(case: str, rng: Random) -> Iterator[_Question]:
    name, _, variant = case.partition("-")
    if name in ("core", "mix"):
        text, candidates = _core(rng) if name == "core" else _mix(rng)
    else:
        text, candidates = _biting(rng, name, "soft" in variant, "guarded" in variant)
    costs = scores(model := loads(text), candidates)
    yield _Question(text, model, min((cost for cost in costs if cost is not None), default=None), (True, False))
    # An optimum can be right by luck, so a few of the checker's verdicts are also asked for on their own.
    verdicts = {
        str(cost): (timetable, cost) for timetable, cost in rng.sample(list(zip(candidates, costs)), len(costs))
    }
    for timetable, cost in list(verdicts.values())[:2]:
        yield _Question(f"{text}\n# pinned to {timetable}", model.but(pinned=timetable), cost, (rng.random() < 0.2,))


def _core(rng: Random) -> tuple[str, list[Timetable]]:
    while not (candidates := timetables(loads(text := Term(rng).text))):
        pass
    return text, candidates


def _mix(rng: Random) -> tuple[str, list[Timetable]]:
    while not (candidates := core_valid(loads((term := Term(rng, (rng.choice(["rooms", "teachers"]),))).text))):
        pass
    rules = [term.rule(rng.choice(_TIES), False, False) for _ in range(rng.randint(0, 2))]
    rules += [term.rule(name, rng.random() < 0.7, rng.random() < 0.3) for name in rng.sample(list(CATALOG), 3)]
    return "\n".join([term.text, *rules]), candidates


def _biting(rng: Random, name: str, soft: bool, guarded: bool) -> tuple[str, list[Timetable]]:
    """A model whose one rule tells some of its timetables from others."""
    words = " ".join([name, CATALOG[name].holds])
    about = [noun for noun in ("rooms", "teachers") if noun[:-1] in words]
    while True:
        term = Term(rng, (*([rng.choice(["rooms", "teachers"])] if guarded else []), *about))
        candidates = core_valid(loads(term.text))
        for _ in range(4 if candidates else 0):
            text = f"{term.text}\n{term.rule(name, soft, guarded)}"
            if len(set(map(str, scores(loads(text), candidates)))) > 1:
                return text, candidates
