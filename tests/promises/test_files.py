"""The second promise: what was stored with a release opens whole in every later one."""

import pytest

import utp

from .releases import RELEASES, recorded
from .stored_files import contents

STORED = [
    pytest.param(release, names, expected, id=f"{release.name}: {names}")
    for release in RELEASES
    for names, expected in recorded(release, "stored").items()
]


@pytest.mark.parametrize(("release", "names", "expected"), STORED)
def test_it_says_what_it_said_to_its_release(release, names, expected):
    paths = [release / name for name in names.split(" + ")]
    # Releases may differ in what they put in quotes, so these are looked for anywhere in the model's text.
    text = utp.dumps(utp.load(paths[0]))
    kept = [each for each in expected["titles and labels"] if each in text]
    assert contents(*paths) | {"titles and labels": kept} == expected


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
@pytest.mark.parametrize("name", ["term.utp", "term.xlsx", "wishes.utp", "wishes.xlsx"])
def test_a_written_model_is_still_the_model_that_it_was_written_from(release, name):
    source = (release / "inputs" / name).with_suffix(".utp")
    assert utp.dumps(utp.load(release / "written" / name)) == utp.dumps(utp.load(source))


@pytest.mark.parametrize("name", ["timetable-1.json", "timetable-1.xml", "timetable-1.utp"])
def test_the_earliest_files(name):
    folder = RELEASES[0] / "earlier"
    model = utp.load(folder / "model-1.utp")
    timetable = utp.load_timetable(model, folder / name)
    assert [(p.klass, p.rank, p.start, p.rooms or (), p.teachers or ()) for p in timetable] == [
        (("algo", "lecture", "all"), 1, 16, ("amphi",), ("Zoé",)),
        (("algo", "lecture", "all"), 2, 5 * 48 + 16, ("amphi",), ("Zoé",)),
        (("fair", "all"), 1, 9 * 48 + 28, (), ()),
    ]
    if not name.endswith(".json"):
        whole = utp.load(folder / name)
        assert (whole.calendar, whole.teachers, utp.check(whole).hard) == (model.calendar, model.teachers, 0)
