"""The annealer's running total against the checker, move by move. UTP_CHECK_INDICES=1 also checks every index."""

from random import Random

import pytest

import utp
from conftest import SEEDS
from terms import Department, School
from utp.catalog import CATALOG
from utp.check import cost_if_valid
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.generating.roster import roster
from utp.kernel.presolve import Infeasible, presolve
from utp.lowering import lower, to_timetable
from utp_search.annealing.pool import ReplicaPool
from utp_search.completion import completed
from utp_search.engine import HARD, Engine


def walk(text, rng, run, moves=12):
    """Checks the total after single moves, half of which claim a change. Gives how many changed a valid cost."""
    model = utp.loads(text.replace("priority 2", "priority 1"))
    constraints = flatten(model)
    try:
        problem = lower(model, constraints)
        problem = presolve(problem) if rng.random() < 0.7 else problem
    except Infeasible:
        return 0
    if (start := completed(problem, {}, rng)) is None:
        return 0
    pool = ReplicaPool(Engine(problem, run), 1, rng.getrandbits(32))
    pool.start(start, floor=-1)
    (replica,) = pool.replicas
    replica.set(sweeping=True)
    replica.select_moves()
    replica.set(temperature=4, price=12, least_price=12, slack=100, focus=40, burst=4)
    replica.anneal(20_000)  # on to valid ground, with whatever error that many moves add up to
    replica.set(price=3, least_price=3, burst=1)
    costs, checked = 0, None
    for awaited in ("accepted", "total") * (moves // 2):
        before, mark = replica["total"], replica[awaited]
        for _ in range(200):
            if replica[awaited] == mark:
                replica.anneal(1)
        total = replica["total"]
        if checked == (checked := (total, replica.current().tolist())):
            continue  # no move was made, or one that changed nothing
        cost = cost_if_valid(
            model, constraints, to_timetable(model, problem, pool.engine.assignment(replica.current()))
        )
        assert total >= 0 and (total >= HARD) == (cost is None), text
        assert cost is None or total + sum(problem.floor) == sum(cost), text
        costs += before != total and max(before, total) < HARD
    replica.load(replica.current())
    assert replica["total"] == total, text  # which also holds the degree of the faults to account
    return costs


@pytest.mark.parametrize("name", CATALOG)
def test_each_move_changes_the_cost_by_what_it_claims(name, machine):
    enough = 0 if CATALOG[name].reads_students else 10  # no move changes who is in a class, as these groups are given
    for seed in SEEDS:
        rng, costs, rounds = Random(f"{name} {seed}"), 0, 0
        while rounds < min(2, len(SEEDS)) or costs < enough:
            rounds += 1
            assert rounds < 40, "the moves never touch the rule"
            for turn, kind in enumerate((Term, School, Department), rounds):
                term = kind(rng)
                rules = "\n".join(term.rule(name, True, guarded) for guarded in (False, True, False))
                costs += walk(f"{term.text}\n{rules}", rng, machine)
                if rounds <= len(SEEDS):  # further rounds are only for the costs
                    walk(f"{term.text}\n{term.rule(name, False, turn % 2 == 0)}", rng, machine)


@pytest.mark.parametrize("kind", [Term, School, Department])
def test_so_it_does_with_chains_and_many_rules(kind, machine):
    costs = 0
    for seed in range(100 * len(SEEDS)):  # many of these models have no valid timetable to walk among
        term = kind(rng := Random(seed))
        ties = [f"rule same_{rng.choice(['rooms', 'teachers'])}(each class in {rng.choice(term.parts)})"]
        ties += [f"rule periodic(each class in {rng.choice(term.parts)}, every: 1{rng.choice(['day', 'week'])})"]
        rules = [term.rule(name, rng.random() < 0.9, rng.random() < 0.3) for name in rng.sample(list(CATALOG), 8)]
        costs += walk("\n".join([term.text, *ties[: rng.randint(0, 2)], *rules]), rng, machine, 20)
        if costs > 10 and seed >= 10 * len(SEEDS):
            return
    pytest.fail("the moves hardly ever change a valid timetable's cost")


def test_so_it_does_where_classes_imitate_their_peers(machine):
    text = utp.dumps(roster(4, 0)).replace("\nrule ", "\nprefer ").replace("  rule ", "  prefer ")
    assert sum(walk(text, Random(seed), machine, 30) for seed in SEEDS) > 5
