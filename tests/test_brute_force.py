"""Back ends against brute force with the checker, on tiny random models."""

from random import Random

import pytest

import utp
from tiny import SEEDS, Term, core_valid, scores, timetables
from utp.catalog import CATALOG


def biting_model(name, soft, guarded, rng):
    """A model whose one rule tells some of its timetables from others."""
    about = [noun for noun in ("rooms", "teachers") if noun in name]
    while True:
        extra = [rng.choice(["rooms", "teachers"])] if guarded else []
        term = Term(rng, tuple(extra + about))
        candidates = core_valid(utp.loads(term.text))
        for _ in range(4 if candidates else 0):
            text = f"{term.text}\n{term.rule(name, soft, guarded)}"
            costs = scores(model := utp.loads(text), candidates)
            if len(set(map(str, costs))) > 1:
                return text, model, candidates, costs


def assert_solved_as_brute_force(text, model, costs, seed):
    best = min((cost for cost in costs if cost is not None), default=None)
    expected = ("infeasible", []) if best is None else ("optimal", best)
    for backend, presolve in (("cp", True), ("cp", False), ("auto", True)):
        result = utp.solve(model, backend, presolve=presolve, seed=seed, workers=1)
        assert (result.status, result.cost) == expected, f"{backend}, presolve={presolve}\n{text}"
    for presolve in (True, False):  # incomplete, but never wrong
        result = utp.solve(model, "search", presolve=presolve, seed=seed, effort=15)
        assert result.status in ("feasible", "unknown") or (result.status, result.cost) == expected, text


@pytest.mark.parametrize("guarded", [False, True], ids=["plain", "guarded"])
@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("name", CATALOG)
def test_each_predicate(name, soft, guarded):
    for seed in SEEDS:
        rng = Random(f"{name} {soft} {guarded} {seed}")
        text, model, candidates, costs = biting_model(name, soft, guarded, rng)
        assert_solved_as_brute_force(text, model, costs, seed)
        # An optimum can be right by luck, so each verdict of the checker is also asked for on its own.
        shuffled = rng.sample(list(zip(candidates, costs)), len(costs))
        for timetable, cost in list({str(cost): (timetable, cost) for timetable, cost in shuffled}.values())[:3]:
            assert_solved_as_brute_force(f"{text}\n{timetable}", model.but(pinned=timetable), [cost], seed)


@pytest.mark.parametrize("batch", range(10))
def test_core_constraints(batch):
    for seed in range(5 * len(SEEDS)):
        rng = Random(f"core {batch} {seed}")
        while (every := timetables(model := utp.loads(text := Term(rng).text))) is None:
            pass
        costs = scores(model, every)
        assert_solved_as_brute_force(text, model, costs, seed)
        for timetable, cost in rng.sample(list(zip(every, costs)), min(3, len(every))):
            assert_solved_as_brute_force(f"{text}\n{timetable}", model.but(pinned=timetable), [cost], seed)


@pytest.mark.parametrize("batch", range(20))
def test_mixes_of_rules(batch):
    ties = ["periodic", "same_start", "same_rooms", "same_teachers", "same_weekly_start", "sequenced", "no_overlap"]
    for seed in range(3 * len(SEEDS)):
        rng = Random(f"mix {batch} {seed}")
        while not (candidates := core_valid(utp.loads((term := Term(rng, (rng.choice(["rooms", "teachers"]),))).text))):
            pass
        rules = [term.rule(rng.choice(ties), False, False) for _ in range(rng.randint(0, 2))]
        rules += [term.rule(name, rng.random() < 0.7, rng.random() < 0.3) for name in rng.sample(list(CATALOG), 3)]
        model = utp.loads(text := "\n".join([term.text, *rules]))
        assert_solved_as_brute_force(text, model, scores(model, candidates), seed)
