"""Every timetable, once counted, solves the relaxations at no more than its cost. So their bounds are true."""

from collections import Counter
from contextlib import suppress
from itertools import islice
from random import Random

import pytest
from ortools.sat.python import cp_model

import utp
from conftest import SEEDS
from patterned import decisions, model_text
from utp.catalog import CATALOG
from utp.conformance.brute_force import core_valid_sample, scores
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.folding import Folding, Unfoldable
from utp.generating.roster import roster
from utp.kernel.decisions import LEFT_OUT
from utp.kernel.presolve import presolve
from utp.kernel.problem import degree
from utp.kernel.relaxation import Relaxer
from utp.lowering import lower, to_hint
from utp.solving.backend import find_heuristic
from utp.solving.budget import Budget


def least_objective(tally, assignment):
    """Solve a tally's program with its counts fixed at those of a timetable. None if it has no solution."""
    problem, program, fixed = tally.problem, tally.program, {}
    for first, batch in tally.batches.items():
        own = [assignment[session] for session in batch if assignment[session] != LEFT_OUT]
        fixed |= {n: sum(zone >> each.cell & 1 for each in own) for zone, n in tally.zones(first).items()}
        users = Counter(resource for each in own for resource in each.resources)
        for kind in (kind for kind in (0, 1) if len({problem.need_of(session, kind) for session in batch}) == 1):
            fixed |= {n: users[resource] for resource, n in tally.uses(first, kind).items()}
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_int_var(0, most, "") for most in program.most]
    for terms, low, high in [*program.rows, *(({n: 1}, value, value) for n, value in fixed.items())]:
        model.add_linear_constraint(sum(factor * x[n] for n, factor in terms.items()), low, high)
    model.minimize(sum(factor * x[n] for n, factor in program.objective.terms.items()))
    solver.parameters.num_workers, solver.parameters.cp_model_presolve = 1, False
    solved = solver.solve(model) == cp_model.OPTIMAL
    return round(solver.objective_value) + program.objective.constant if solved else None


def costs_seen(problem, assignments, text):
    """Check both relaxations against valid assignments, and count the times that one saw a cost."""
    soft, seen = {n: p for n, p in enumerate(problem.primitives) if not p.hard}, 0
    for part in (relaxer := Relaxer(problem)).split(soft):
        relaxation = relaxer.relax(part, lambda _: 1, (), 10**6)
        for each in assignments if relaxation else ():
            true = sum(soft[n].penalty.weight * degree(soft[n], problem, each) for n in relaxation.preferences)
            least = least_objective(relaxation.tally, each)
            assert least is not None and least <= true, (text, each)
            seen += least > 0
    return seen


def random_case(rng):
    """Draw a tiny model with preferences, and some of its valid timetables."""
    choices = rng.choice([("rooms",), ("teachers",)])
    term = Term(rng, choices, oversize=rng.random() < 0.2, optional=rng.random() < 0.3, forms=rng.random() < 0.15)
    term.during = rng.random() < 0.2
    candidates = core_valid_sample(utp.loads(term.text), 30, rng)
    for _ in range(4 * bool(candidates)):
        rules = [term.rule(name, n > 0, rng.random() < 0.3) for n, name in enumerate(rng.sample(list(CATALOG), 5))]
        rules += [rng.choice([term.alternatives, term.block, term.demand])(rng.random() < 0.7)] * (rng.random() < 0.4)
        function = rng.choice(["square", "step", "2/3", "square 1/4"])
        rules[1] = rules[1].replace(" priority", f" cost {function} priority")
        rules += ["rule no_overlap(each teacher)", "rule no_overlap(each group)"][: rng.randrange(3)]
        model = utp.loads(text := "\n".join([term.text, *rules]))
        if valid := [each for each, cost in zip(candidates, scores(model, candidates)) if cost][:3]:
            problem = lower(model, flatten(model))
            problem = presolve(problem) if rng.random() < 0.8 else problem
            left_out = dict.fromkeys(problem.optional, LEFT_OUT)
            yield problem, [left_out | to_hint(model.but(placed=each), problem) for each in valid], text


@pytest.mark.parametrize("seed", SEEDS)
def test_a_valid_timetable_solves_them_at_no_more_than_its_cost(seed):
    rng, seen = Random(seed), 0
    while seen < 40:
        seen += sum(costs_seen(*case) for case in random_case(rng))


def test_so_does_a_roster():
    problem = presolve(lower(model := roster(3, 0), flatten(model)))
    found = find_heuristic().construct(problem, Budget(), {}, 0)
    assert found.solved and costs_seen(problem, [found.assignment], "")


@pytest.mark.parametrize("seed", SEEDS)
def test_so_does_one_of_a_folded_problem(seed):
    rng, seen = Random(seed), 0
    while seen < 10:
        with suppress(Unfoldable):
            problem = Folding(utp.loads(text := model_text(rng.randrange(10**6), 3, 2, 6, 0.05))).problem
            drawn = ({s: rng.choice(decisions(problem, s)) for s in problem.sessions} for _ in range(40))
            valid = (each for each in drawn if not any(degree(p, problem, each) for p in problem.primitives if p.hard))
            seen += costs_seen(problem, list(islice(valid, 3)), text)
