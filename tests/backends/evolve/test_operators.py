"""Each evolutionary operator keeps what its paper says. The checker is the judge."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

import utp
from conftest import ROOT
from utp.flatten.constraints import flatten
from utp.kernel.presolve import presolve
from utp.kernel.problem import cost, degree
from utp.lowering import lower
from utp.solving.budget import Budget
from utp_evolve import distances
from utp_evolve.compiled import entry
from utp_evolve.compiled.workspace import TYPES
from utp_evolve.genetic import Genetic, RandomKeys
from utp_evolve.population import Population, evolve
from utp_evolve.settings import settings_of
from utp_evolve.steady_state import SteadyState
from utp_evolve.tuning import Tuner, Tuning
from utp_evolve.universal import Universal
from utp_search.completion import completed
from utp_search.engine import HARD


def kernel(model):
    return lower(model, flatten(model))


FACULTY = presolve(kernel(utp.load(ROOT / "examples" / "papers" / "faculty.utp")))
KINDS = {"steady-state": SteadyState, "ga": Genetic, "rkga": RandomKeys, "brkga": RandomKeys, "universal": Universal}
SPARE = 9  # a row for children


def founded(name, problem=FACULTY, **options):
    settings = {"elitism": name == "brkga"} | settings_of(name, {"population": "10", **options})
    population = Population(problem, completed(problem, {}, Random(0)), Budget(), settings["local_search"])
    method = KINDS[name](population, settings)
    evolve(population, method, 0)
    return population, method


def child(population, row=SPARE):
    population.keep(row)
    return population.assignment(row)


def cells(population, row):
    """In a row, unlike in an assignment, sessions that are alike are not put in order."""
    return population.pool[row, : population.sessions].copy()


def faults(assignment, problem=FACULTY):
    return sum(degree(p, problem, assignment) for p in problem.primitives if p.hard)


def test_construction_gives_different_valid_timetables_at_their_costs():
    population, _ = founded("steady-state")
    assert len({population.pool[row].tobytes() for row in range(10)}) == 10
    for row in range(10):
        population.clear()
        if population.do(entry.CONSTRUCT):
            assert faults(made := child(population, row)) == 0
            assert cost(FACULTY, made) == (population.total[row],)
            return
    pytest.fail("ten dead ends")


@pytest.mark.parametrize("crossover", ["sector", "day", "student", "conflict", "random"])
def test_a_crossover_keeps_a_timetable_valid_and_passes_genes_on(crossover):
    population, method = founded("steady-state", crossover=crossover)
    inherited = 0
    for a, b in combinations(range(7), 2):
        first, second = population.assignment(a), population.assignment(b)
        population.do(entry.BECOME, a)
        method.cross(a, b)
        made = child(population)
        assert (faults(made), cost(FACULTY, made)) == (0, (population.total[SPARE],))
        inherited += sum(first[s] != made[s] == second[s] for s in made)
    assert inherited > 21


def test_the_genes_of_each_crossover():
    def genes(crossover):
        population, method = founded("steady-state", crossover=crossover)
        return [method.genes(0, 1)[0] for _ in range(20)], cells(population, 1), population.rooms(1)

    chosen, times, _ = genes("day")
    for own in chosen:
        assert own.tolist() == np.flatnonzero(np.isin(times // 7, times[own] // 7)).tolist()
    chosen, times, rooms = genes("sector")
    for own in chosen:
        assert own.tolist() == np.flatnonzero(np.isin(times, times[own]) & np.isin(rooms, rooms[own])).tolist()
    # A group has 16 sessions: its faculty's 8 lectures, and 8 of its own. A lecture meets all 32 of its faculty.
    assert 16 in {len(own) for own in genes("student")[0]}
    assert max(len(own) for own in genes("conflict")[0]) >= 32


def test_repair_finds_the_displaced_another_place_but_shuns_a_disliked_one():
    problem = kernel(
        utp.loads("""horizon { weeks 1 days 1 slots 3 } room r
        event a { sessions 1 of 1slot rooms 1 of r class all } event b { sessions 1 of 1slot rooms 1 of r class all }
        prefer forbidden_slots(each class, slot 2)""")
    )
    for chance, cells in (("0", {0}), ("1", {0, 2})):
        population, _ = founded("steady-state", problem, last_slot=chance)
        population.pool[0], population.pool[1] = population.pool[-2], population.pool[-2]
        population.pool[0, :2], population.pool[1, :2], found = (0, 1), (1, 2), set()
        for _ in range(30):
            population.do(entry.BECOME, 0)
            population.workspace.arrays["genes"][0] = 0
            population.do(entry.TRANSFER, 1, 1, 0)
            found.add(tuple(each.cell for each in child(population).values()))
        assert found == {(1, cell) for cell in cells}


def test_a_swap_changes_little_and_keeps_a_timetable_valid():
    population, _ = founded("steady-state")
    population.do(entry.BECOME, 0)
    before = cells(population, 0)
    for _ in range(40):
        population.do(entry.SWAP, a=1)
        assert faults(child(population)) == 0
        assert (before != cells(population, SPARE)).sum() <= 2
        before = cells(population, SPARE)
    assert (before != cells(population, 0)).sum() > 20


@pytest.mark.parametrize(("crossover", "most"), [("two-point", 1), ("multi-point", None)])
def test_the_gas_crossover_has_each_session_once_from_a_parent(crossover, most):
    population, method = founded("ga", crossover=crossover)
    first, second, touched = cells(population, 0), cells(population, 1), set()
    for _ in range(20):
        method.cross(0, 1, SPARE)
        population.keep(SPARE)
        made = cells(population, SPARE)
        assert ((made == first) | (made == second)).all()
        touched.add(sum((made != first)[own].any() for own in population.matrices))
    assert max(touched) == most if most else max(touched) > 1


def test_the_gas_mutation_stays_in_one_matrix():
    population, method = founded("ga", mutation="0.5")
    parent, changes = cells(population, 0), 0
    for _ in range(20):
        method.mutant(0, SPARE)
        population.keep(SPARE)
        moved = set(np.flatnonzero(cells(population, SPARE) != parent).tolist())
        assert any(moved <= set(own.tolist()) for own in population.matrices)
        changes += len(moved)
    assert changes > 20


def test_the_same_keys_decode_to_the_same_whole_timetable_whatever_came_between():
    population, method = founded("rkga")
    before = [population.assignment(row) for row in range(SPARE)]
    for row in reversed(range(SPARE)):
        method.decode(row)
        assert child(population) == before[row]
        assert all(FACULTY.domain[s] >> each.cell & 1 for s, each in before[row].items())


@pytest.mark.parametrize(("name", "biased"), [("rkga", False), ("brkga", True)])
def test_a_generation_has_the_elite_then_children_then_mutants(name, biased):
    population, method = founded(name, population="40", mutation="0.1")
    ranked, parents, cross = sorted(population.total[:40]), [], method.cross
    method.cross = lambda first, second, row: (parents.append((first, second, row)), cross(first, second, row))
    for row in method.generation():
        population.keep(row)
    assert population.total[40:48] == ranked[:8]
    assert all(population.total[first] <= ranked[7] for first, _, _ in parents) == biased
    assert [row for _, _, row in parents] == list(range(48, 76))
    for first, second, row in parents:
        assert ((method.keys[row] == method.keys[first]) | (method.keys[row] == method.keys[second])).all()
    assert not np.isin(method.keys[76:], method.keys[:40]).any()


def test_more_greed_founds_timetables_with_fewer_faults():
    population, method = founded("universal", tuning="0")

    def total(greed):
        return sum(faults(child(population)) for _ in range(8) if method.peck(greed) >= 0)

    assert total(1) > total(3) > total(35)


@pytest.mark.parametrize(("way", "penalty"), [("once", 3), ("each", 5), ("doubling", 9), ("binary", 2)])
def test_the_four_ways_to_penalise(way, penalty):
    """Slot 0 has three unwelcome sessions. Slot 1 has one, and one in an unwelcome room."""
    problem = kernel(
        utp.loads("""horizon { weeks 1 days 1 slots 3 } room r room s
        event a { sessions 1 of 1slot class x class y class z class w }
        event b { sessions 1 of 1slot rooms 1 of {r, s} class x }
        prefer allowed_slots(each class in a, slot 2) prefer forbidden_rooms(each class in b, {r, s})""")
    )
    population, method = founded("universal", problem, tuning="0")
    method.tune(Tuning(way, "pairs", "unified", 1, tuple(range(TYPES))))
    population.pool[0, :5] = 0, 0, 0, 1, 1
    population.do(entry.BECOME, 0)
    population.do(entry.ASSESS)
    assert population.workspace.real("penalty") == pytest.approx(penalty)


def test_automatic_weights_follow_how_often_each_type_is_broken():
    rules = "prefer forbidden_slots(each class in a, slots 0..98) prefer forbidden_rooms(each class in b, {r, s})"
    problem = kernel(
        utp.loads(f"""horizon {{ weeks 1 days 1 slots 99 }} room r room s {rules}
        event a {{ sessions 1 of 1slot class x class y class z }}
        event b {{ sessions 1 of 1slot rooms 1 of {{r, s}} class x }}""")
    )
    assert sorted(founded("universal", problem, tuning="0")[1].automatic) == [1] * (TYPES - 1) + [3]


def test_directed_mutation_mends_faults_and_then_adds_none():
    population, method = founded("universal", tuning="0")
    method.peck(1)
    assert faults(child(population)) > 10
    assert any(population.do(entry.MUTATE, a=10, b=3) < HARD for _ in range(200))
    for _ in range(20):
        population.do(entry.MUTATE, a=10, b=3)
        assert (faults(made := child(population)), cost(FACULTY, made)) == (0, (population.total[SPARE],))


def test_the_three_distances():
    cells = np.array([[0, 0, 0, 1], [2, 2, 1, 1], [0, 1, 0, 1]])
    assert distances.events(cells, cells, 0).tolist() == [4, 1, 3]
    assert distances.pairs(cells, cells, 0).tolist() == [3, 1, 1]
    assert distances.coverage(cells).tolist() == [2 + 1 + 2 + 3, 1 + 1 + 1 + 3, 2 + 1 + 2 + 3]


@pytest.mark.parametrize("distance", ["events", "pairs", "coverage"])
def test_the_best_and_the_most_distant_survive(distance):
    population, method = founded("universal", tuning="0", distance=distance, population="20")
    for row in range(1, 19):
        population.copy(0, row)
    method.penalty[:20] = [5, 1, 2, *[5] * 16, 9]
    kept = method.survivors(np.arange(20)).tolist()
    assert kept[:3] == [1, 2, 19]


def test_the_second_level_keeps_the_best_setting_that_worked_and_what_the_user_fixed():
    tuner, scores = Tuner(settings_of("universal", {"penalty": "once"}), 40, Random(0)), {}
    for tuning in tuner.trials(lambda: True):
        scores[tuning] = None if tuning.weights == "unified" else abs(tuning.greediness - 10)
        tuner.score(tuning, scores[tuning])
    assert len(scores) > 8
    assert {each.penalty for each in scores} == {"once"}
    assert scores[tuner.best] == min(each for each in scores.values() if each is not None)
