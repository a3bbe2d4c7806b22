"""Decomposes `Rest`: for two days that are near, a bound on the last end of one and the first start of the other."""

from utp import bits
from utp.kernel import primitives as k
from utp.kernel.encoding.linear import Literal
from utp.kernel.encoding.logic import FALSE
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Member, Statement


def encode(p: k.Rest, s: Statement) -> None:
    """Bound each night that can be too short. One that spans a busy day is no night, and costs nothing."""
    by_day, slots = s.by_day(), s.timeline.horizon.slots
    for day in sorted(by_day):
        idle: list[Literal] = []  # that each day between has no session
        for later in (each for each in p.within_reach(day, slots) if each in by_day):
            apart = (later - day) * slots + p.pauses[later] - p.pauses[day]
            _night(s, (day, by_day[day]), (later, by_day[later]), p.least - apart, idle)
            if not s.hard and later + 1 in p.within_reach(day, slots):
                idle.append(-s.logic.any_of(s.present_in(t, s.timeline.having("day", later)) for t in by_day[later]))


def size(p: k.Rest, estimate: Estimate) -> int:
    """Estimate the size by the terms' days, and the nights that begin on each."""
    horizon = estimate.problem.timeline.horizon
    nights = 1 + min(p.least // horizon.slots, horizon.day_count)
    return 8 * nights * sum(min(horizon.day_count, estimate.starts[term.session]) for term in p.terms)


def _night(
    s: Statement, evening: tuple[int, list[Member]], morning: tuple[int, list[Member]], lead: int, when: list[Literal]
) -> None:
    """By the clock, the morning must begin `lead` slots after the evening ends. Only starts that may offend count."""
    logic, length, slots = s.logic, s.problem.length, s.timeline.horizon.slots
    latest = max(_slots(s, session, evening[0])[1] + length[session] for session, _ in evening[1])
    earliest = min(_slots(s, session, morning[0])[0] for session, _ in morning[1])
    if latest + lead <= earliest:
        return
    late = {t[0]: s.starts_between(t, evening[0], earliest - lead - length[t[0]] + 1, slots) for t in evening[1]}
    early = {t[0]: s.starts_between(t, morning[0], 0, latest + lead) for t in morning[1]}
    last = logic.integer([(max(0, earliest - lead + 1), latest)])
    first = logic.integer([(earliest, min(latest + lead, slots) - 1)])
    for session in (each for each in late if late[each] != FALSE):
        logic.between(last - s.variables.slot(session), length[session], None, [late[session]])
    for session in (each for each in early if early[each] != FALSE):
        logic.between(s.variables.slot(session) - first, 0, None, [early[session]])
    s.in_range(first - last, lead, None, [logic.any_of(late.values()), logic.any_of(early.values()), *when])


def _slots(s: Statement, session: int, day: int) -> tuple[int, int]:
    """The first and the last slot in which a session may start on one of its days."""
    timeline = s.timeline
    marks = s.problem.domain[session] >> day * timeline.width & bits.span(0, timeline.width)
    return timeline.marks[bits.lowest(marks)], timeline.marks[marks.bit_length() - 1]
