"""Each recipe of the cookbook does what its heading says, and the answer changes without it. All are worked by hand."""

import re
from typing import NamedTuple

import pytest

import utp
from conftest import ROOT, long

PAGE = (ROOT / "docs" / "how-to" / "cookbook.md").read_text(encoding="utf-8")
MODELS = dict(re.findall(r"(?ms)^### ([^\n]*).*?^```utp[^\n]*\n(.*?)^```", PAGE))
SECTIONS = "Students are put into the classes that suit them"
SEVERAL = "A committee wants several timetables to choose from"


class Recipe(NamedTuple):
    """What a recipe gives, and what it costs once the lines with a comment are cut, or `edit` is made."""

    cost: list[int]
    key: str
    values: str  # a pattern for that key's values in the timetable, sorted
    without: list[int] | None  # None if there is then no timetable
    edit: tuple[str, str] = (r"(?m)^.*  #.*\n", "")


RECIPES = {
    "Nobody is in two places at once": Recipe([1], "start", "09:00 10:00", [0]),
    "A teacher is away": Recipe([1], "weekday", "tue", [0]),
    "A teacher has one free day": Recipe([1], "start", "(09:00 ){4}10:00", [0]),
    "A teacher works mornings or afternoons, but not both": Recipe([2], "teachers", "(ada ){4}bao bao", [0]),
    "A teacher has one late lesson a week at most": Recipe([1], "teachers", "ada ada bao", [0]),
    "Whoever teaches on Saturday has Monday off": Recipe([1], "weekday", "sat tue", [0]),
    "A teacher rests for eleven hours overnight": Recipe([1], "start", "09:00 20:00", [0]),
    "A teacher has so many hours for the whole term": Recipe([1], "teachers", "ada ada bao", [0]),
    "Teaching is shared fairly": Recipe([2], "teachers", "ada ada ada bao bao", [0]),
    "One teacher is always free to stand in": Recipe([1], "start", "09:00 09:00 10:00", [0]),
    "Everyone has a lunch break": Recipe([1], "start", "12:00 14:00", [0]),
    "A day has no gaps": Recipe([1], "start", "09:00 10:00", [0]),
    "A day has at most so many hours": Recipe([1], "weekday", "mon mon tue", [0]),
    "A day does not start early and also end late": Recipe([1], "start", "08:00 13:00", [0]),
    "There are at most two lessons in a row": Recipe([1], "start", "09:00 1[01]:00 12:00", [0]),
    "A class meets at the same time every week": Recipe([3], "weekday", "tue tue tue", [1]),
    "A class meets in odd or in even weeks": Recipe([1], "class week", "a1 a3 b2 b4", [0]),
    "A subject comes up once a day at most": Recipe([1], "weekday", "mon tue", [0]),
    "The lecture comes before the lab": Recipe([1], "part weekday", "labtue lecturemon", [0]),
    "A class meets three times briefly, or twice for longer": Recipe([0], "weekday", "thu tue", [1], (" or 2.*", "")),
    "Five hours are taught as singles or doubles": Recipe([0], "length", "1 2 2", [2], ("{1h, 2h}", "1h")),
    "Extra sessions are held if there is room": Recipe([1], "start", "14:00 15:00", None, (r"1\.\.3", "3")),
    "A class keeps the same room": Recipe([2], "rooms", "annex annex", [1]),
    "A room must have two features": Recipe([1], "rooms", "annex annex", [0], (" and ", " or ")),
    "A room needs time to be set up and cleaned": Recipe([1], "start", "09:00 11:00", [0], ("setup 30min", "")),
    "There is time to get to another campus": Recipe([1], "start", "09:00 10:30", [0]),
    "The week begins on Sunday": Recipe([0], "rank weekday", "1sun 2mon", [2], (r"sun\.\.thu", "{mon..thu, sun}")),
    "The term has holidays": Recipe([1], "date", "2026-10-19 2026-11-03", [0]),
    "A holiday is made up on a Saturday": Recipe([0], "date", "2027-04-26 2027-05-08", [1]),
    "Teaching runs past midnight": Recipe(
        [], "date start", "2027-01-1522:00 2027-01-1602:00", None, ("from 06:00", "")
    ),
    "One wish matters more than all the others": Recipe([0, 100], "weekday", "tue", [1], ("priority 2", "")),
}


def solved(text, backend="cp"):
    return utp.solve(utp.loads(text), backend, workers=1)


def test_every_recipe_is_tested_and_listed():
    assert set(MODELS) == {*RECIPES, SECTIONS, SEVERAL}
    assert re.findall(r"\[([^]]*)\]\(#", PAGE) == list(MODELS)


@pytest.mark.parametrize("backend", ["cp", long("auto"), long("asp"), long("milp")])
@pytest.mark.parametrize("heading", RECIPES)
def test_recipe(heading, backend):
    recipe, result = RECIPES[heading], solved(MODELS[heading], backend)
    cells = ([row[key] for key in recipe.key.split()] for row in result.timetable.records())
    values = sorted("".join(each[0] if isinstance(each, list) else str(each) for each in row) for row in cells)
    assert (result.status, result.cost) == ("optimal", recipe.cost)
    assert re.fullmatch(recipe.values, " ".join(values))
    plain = solved(re.sub(*recipe.edit, MODELS[heading]), backend)
    assert (plain.status, plain.cost) == (("infeasible", []) if recipe.without is None else ("optimal", recipe.without))


def test_a_wish_steers_the_choice_of_classes():
    def attended(text):
        return sorted(row["class"] for row in solved(text).timetable.records() if row["groups"])

    assert attended(MODELS[SECTIONS]) == ["a2", "m2"]
    assert attended(MODELS[SECTIONS].replace("max: 1", "min: 2")) != ["a2", "m2"]


def test_several_timetables(utpc, tmp_path):
    (tmp_path / "m.utp").write_text(MODELS[SEVERAL])
    for differ, costs in ((2, [[0], [2]]), (1, [[0], [1]])):
        run = utpc("solve", "m.utp", "--count", 2, "--differ", differ, "--json", "--backend", "cp")
        assert [each["cost"] for each in run.json["timetables"]] == costs
