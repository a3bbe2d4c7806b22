"""Sweeps and pressure, against the kernel's own judgement of each timetable and hand-worked values."""

from itertools import product
from random import Random

import pytest

import utp
from conftest import SEEDS
from utp.flatten.constraints import flatten
from utp.kernel.presolve import presolve
from utp.kernel.problem import cost, degree
from utp.lowering import lower
from utp_search import SearchBackend
from utp_search.completion import completed
from utp_search.engine import FULL_PRESSURE, Engine, Replica
from utp_search.engine.moves.proposals import KINDS, SWEEP


def week(rng, length=1):
    """Ten events of three sessions share three rooms and 15 starts, and some of them a group."""
    starts = ", ".join(str(length * n) for n in range(5))
    lines = [f"horizon {{ weeks 1 days mon..wed slots {5 * length} }} room a room b room c"]
    for n in range(10):
        rooms = ", ".join(rng.sample("abc", rng.randint(2, 3)))
        own = starts if n or length == 1 else "1, 3"
        lines += [
            f"event e{n} {{ sessions 3 of {length}slots starts slots {{{own}}} rooms 1 of {{{rooms}}} class k{n} }}"
        ]
    for _ in range(5):
        group = " or ".join(f"e{n}" for n in rng.sample(range(10), 3))
        lines += [f"rule no_overlap(all in {group}) prefer sessions_workload(all in {group}, max: 2, per: day)"]
    lines += ["prefer allowed_slots(all, mon..tue) prefer same_rooms(each class)"]
    model = utp.loads("\n".join(lines))
    return presolve(lower(model, flatten(model)))


def is_valid(problem, assignment):
    return problem.allows(assignment) and not any(degree(p, problem, assignment) for p in problem.primitives if p.hard)


@pytest.mark.parametrize(("seed", "rooms"), list(product(SEEDS, range(3))))
def test_sweeps_alone_keep_a_timetable_valid_and_lower_its_cost(machine, seed, rooms):
    engine = Engine(problem := week(Random(seed)), machine)
    first = SearchBackend().solve(problem, utp.plugin.Budget(effort=30), {}).assignment
    (replica := Replica(engine, str(seed))).load(engine.snapshot(first))
    replica.set(price=1e9, least_price=1e9, floor=-1, sweeping=True)
    replica.arrays["menu"][:], totals = SWEEP + KINDS * rooms, []
    for temperature in (9, 9, 3, 1, 0.5, 0.1):
        replica.set(temperature=temperature)
        replica.anneal(50_000)
        assignment = engine.assignment(replica.current())
        assert is_valid(problem, assignment)
        totals.append(replica["total"])
        assert totals[-1] + sum(problem.floor) == sum(cost(problem, assignment))
    assert totals[-1] < min(totals[:2])


def test_sessions_that_may_overlap_in_part_are_not_swept(machine):
    """A swap would send such a partner to some other start than the one that was left."""
    assert [len(Engine(week(Random(0), length), machine).shares) for length in (1, 2)] == [2, 1]


def test_pressure_levels_off_on_what_stays_broken_and_is_no_part_of_the_cost(machine):
    """The first session can never be on a Monday. A rise of 1/8 and a fall of 1/16 meet at twice the weight."""
    events = "event e { sessions 1 of 1slot starts slots {0} on tue class a } event f { sessions 1 of 1slot class b }"
    model = utp.loads(f"horizon {{ weeks 1 days mon..tue slots 2 }} {events} prefer allowed_slots(all, mon) weight 8")
    engine = Engine(problem := lower(model, flatten(model)), machine)
    (replica := Replica(engine, "0")).set(pressed=True, pressure_rise=FULL_PRESSURE // 8, pressure_fall=256)
    replica.load(engine.snapshot(completed(problem, {}, Random(0))))
    replica.set(temperature=0.1, price=1e9, least_price=1e9, floor=-1)
    replica.select_moves()
    replica.anneal(20_000)
    assert replica["total"] == 8
    assert replica.arrays["pressure"][:2] / FULL_PRESSURE == pytest.approx([2, 0], abs=0.001)
