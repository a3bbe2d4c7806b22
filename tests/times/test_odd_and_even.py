"""`odd` and `even`, against the same numbers written out."""

from pathlib import Path

import pytest

import utp
from conftest import long
from utp.builder import Builder, Window, each

HORIZON = "horizon { weeks 5 days 3 slots 4 } "
EVENT = "event e { sessions 5 of 1slot class a } "


def selected(model):
    return [emap["sessions"] for constraint in utp.flatten(model) for emap in constraint["emaps"]]


@pytest.mark.parametrize("backend", ["auto", "cp", long("asp"), long("milp")])
def test_two_fortnightly_classes_share_an_hour(backend):
    result = utp.solve(utp.load(Path(__file__).parent / "cases" / "odd-even-weeks.utp"), backend)
    weeks = [row["week"] for row in sorted(result.timetable.records(), key=lambda row: row["session"])]
    assert (result.status, result.cost, weeks) == ("optimal", [3], [1, 3, 5, 2, 4, 6])


@pytest.mark.parametrize(
    ("short", "spelt"),
    [
        ("starts weeks odd", "starts weeks {1, 3, 5}"),
        ("starts in even", "starts weeks {2, 4}"),
        ("starts weeks {1, even} days odd slots even", "starts weeks {1, 2, 4} days {1, 3} slots {0, 2}"),
        ("starts odd on even except week odd", "starts weeks {2, 4} day 2 slots {1, 3}"),
        ("starts in fortnightly", "starts weeks {1, 3, 5}"),
    ],
)
def test_they_pick_times(short, spelt):
    text = HORIZON + "let fortnightly = odd event e { sessions 1 of 1slot %s class a }"
    assert utp.loads(text % short) == utp.loads(text % spelt)


@pytest.mark.parametrize(
    ("query", "ranks"),
    [("all ranks odd", "135"), ("all ranks {even, last}", "245"), ("all in not e:even and a:2..", "35")],
)
def test_they_pick_ranks_in_every_format(utpc, query, ranks):
    Path("m.utp").write_text(f"{HORIZON}{EVENT}rule same_day({query})")
    for kind in ("utp", "xml"):
        assert utpc("convert", "m.utp", "-o", f"copy.{kind}").status == 0
        assert "".join(session[-1] for session in selected(utp.load(f"copy.{kind}"))[0]) == ranks


def test_a_let_or_an_entity_may_take_the_name():
    text = HORIZON + "let odd = 2 event even { sessions 4 of 1slot class a } rule same_day(all in even ranks {odd, 3})"
    assert selected(utp.loads(text)) == [["a:2", "a:3"]]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("allowed_slots(all, odd)", "as in `weeks odd`"),
        ("allowed_slots(all, even weeks)", "write `weeks even`"),
        ("allowed_slots(all, weeks evne)", "did you mean `even`?"),
        ("sessions_workload(all, max: odd, per: day)", "expected a whole number, found `odd`"),
    ],
)
def test_misuse(rule, said):
    with pytest.raises(utp.ModelError) as caught:
        utp.loads(f"horizon {{ weeks 2 days 5 slot 1h }} {EVENT} rule {rule}")
    assert said in str(caught.value)


def test_the_builder_and_the_sheets_say_them(tmp_path):
    builder = Builder(weeks=5, days=3, slots=4)
    builder.part(None, "e", sessions=5, length=1)
    builder.klass(None, "e", "a")
    builder.rule("allowed_slots", each("class", ranks="even"), windows=Window(weeks="odd"))
    written = utp.loads(f"{HORIZON}{EVENT}rule allowed_slots(each class ranks even, weeks {{1, 3, 5}})")
    assert builder.build().rules == written.rules
    (tmp_path / "m.csv").write_text("course,sessions,length,weeks\nArt,1 per week,1h,Even weeks")
    assert [row["week"] for row in utp.solve(utp.load(tmp_path / "m.csv")).timetable.records()] == [2, 4, 6, 8, 10, 12]
