"""Rules with alternatives, from Python values."""

from functools import reduce
from operator import or_

import pytest

import utp
from utp.builder import Builder, all_sessions, call, each

A, B, C = (call(name, all_sessions()) for name in ("same_day", "same_start", "no_overlap"))


def term():
    builder = Builder(weeks=1, days=2, slots=2)
    builder.teacher("ada")
    builder.part(None, "e", sessions=2, length="1slot", teachers="ada")
    builder.klass(None, "e", "a")
    builder.klass(None, "e", "b")
    return builder


def test_operators_join_calls_as_the_words_do():
    builder = term()
    builder.rule(A | B & C, title="t")
    with builder.for_each("teacher") as teacher:
        builder.prefer((A | call("sessions_workload", teacher, max=1, per="day")) & C, weight=2)
    assert " ".join(utp.dumps(builder.build()).split()).endswith(
        'rule "t": same_day(all) or same_start(all) and no_overlap(all) for each-teacher-1 in teacher { prefer '
        "(same_day(all) or sessions_workload(teacher each-teacher-1, max: 1, per: day)) and no_overlap(all) weight 2 }"
    )


def test_a_long_run_is_flat_and_deep_nesting_is_an_error():
    builder = term()
    builder.rule(reduce(or_, [A] * 200))
    assert len(utp.flatten(builder.build())[0]["sides"]) == 200
    builder.rule(reduce(lambda inner, _: (inner | A) & B, range(2000), C))
    with pytest.raises(utp.ModelError, match="nesting is over the limit"):
        builder.build()


def test_several_e_maps_are_an_error_at_the_callers_line():
    builder = term()
    builder.rule(A | call("same_day", each("class")))
    with pytest.raises(utp.ModelError, match=r"test_formulas\.py:\d+.*gives 2 e-maps"):
        builder.build()


@pytest.mark.parametrize(
    "misuse", [lambda: A or B, lambda: A | "gap", lambda: call("gap", "all"), lambda: term().rule(A | B, max=1)]
)
def test_what_would_lose_a_side_or_an_argument_is_refused(misuse):
    with pytest.raises(TypeError):
        misuse()
