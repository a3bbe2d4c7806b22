"""The roster and its generator, against the paper's own formulas."""

import re
from itertools import product
from random import Random

import pytest

import utp
from conftest import ROOT, SEEDS, long
from shifts import WEEKS, broken, judged, least_cost, objective, wishes_of
from utp.generating.roster import roster
from utp.model.timetable import Placement, Timetable

EXAMPLE = ROOT / "examples" / "papers" / "roster.utp"


def timetable_of(model, weeks):
    starts = {name: [3 * d + s for d, s in enumerate(week) if s is not None] for name, week in weeks.items()}
    paths = {path[-1]: path for path in model.index.paths["class"]}
    return Timetable(tuple(Placement(paths[n], r, t, (), ()) for n in starts for r, t in enumerate(starts[n], 1)))


@pytest.mark.parametrize("every", [False, long(True)])
def test_a_week_breaks_the_rules_that_the_paper_says_and_has_its_cost(every):
    rng, model = Random(0), roster(32, 0)
    shapes = [tuple(rng.randrange(3) if works else None for works in days) for days in product((0, 1), repeat=7)]
    wishes, weeks = wishes_of(model), WEEKS if every else shapes
    for first in range(0, len(weeks), 32):
        given = dict(zip(wishes, weeks[first : first + 32]))
        report = utp.check(model, timetable_of(model, given))
        found = {(model.rules[v.rule - 1].title, re.search(r"p\d+", v.message)[0]) for v in report.violations}
        assert found == {(title, name) for name, week in given.items() for title in broken(week)}
        assert report.cost == [objective(given, wishes)]


def test_two_shifts_on_a_day_are_refused():
    model = roster(3, 0)
    valid = timetable_of(model, dict.fromkeys(wishes_of(model), (0, 0, 0, 0, None, None, None)))
    extra = Placement(valid.placements[0].klass, 5, 3 * 3 + 2, (), ())
    assert utp.check(model, valid).hard == 0
    assert utp.check(model, Timetable((*valid, extra))).violations[0].predicate == "different_day"


def test_the_example_has_the_generators_rules():
    rules = [[each for each in utp.dumps(m).splitlines() if "rule " in each] for m in (utp.load(EXAMPLE), roster(9, 0))]
    assert rules[0] == rules[1]


@pytest.mark.parametrize(("backend", "seed"), [*product(["cp", "search"], SEEDS)])
def test_solving_reaches_the_optimum_that_brute_force_finds(backend, seed):
    model = roster(3, seed)
    least = least_cost(wishes_of(model))
    result = utp.solve(model, backend, effort=20_000, workers=1, on_timetable=lambda each: each.cost == [least])
    assert result.cost == [judged(model, result.timetable)] == [least]


@pytest.mark.parametrize("people", [None, long(100)])
def test_auto_reaches_the_optimum(people):
    model = roster(people, 1) if people else utp.load(EXAMPLE)
    least = least_cost(wishes_of(model))
    result = utp.solve(model, effort=2000, workers=1, comfort=False, on_timetable=lambda each: each.cost == [least])
    assert judged(model, result.timetable) == least


def test_the_command_makes_one_roster_for_each_seed(utpc, tmp_path):
    (tmp_path / "recipe.toml").write_text("roster = 30\nseed = 1")
    first, other = (utpc("generate", "--roster", 30, "--seed", seed).out for seed in (1, 2))
    assert first == utpc("generate", "recipe.toml").out != other
    wishes = wishes_of(utp.loads(first))
    assert len(wishes) == 30
    assert 80 < sum(map(len, wishes.values())) < 130


@pytest.mark.parametrize(
    ("words", "message"),
    [([2], "`roster` must be a whole number from 3"), ([9, "--pack", "heavy"], "a roster takes no `pack`")],
)
def test_what_makes_no_roster_is_named(utpc, words, message):
    run = utpc("generate", "--roster", *words)
    assert (run.status, message in run.err) == (2, True)
