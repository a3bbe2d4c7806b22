"""Works out the arrays of a `State`, and turns assignments into its snapshots and back."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np
from numpy.typing import NDArray

from utp.plugin import LEFT_OUT, Assignment, Decision, Problem, bits, indexing
from utp.plugin import primitives as k
from utp_search.completion import any_set
from utp_search.engine.state import ABSENT
from utp_search.jit.structures import Fields, lists

Snapshot = NDArray[np.int64]  # a whole timetable, as `store` writes it
_MOST_STARTS = 2**23  # over all chains; beyond that, each tries an even sample of its own
_MOST_COVERED = 24  # checkpoints of one session; beyond that, a day's sessions are fewer


def words(mask: int, size: int) -> NDArray[np.int64]:
    """Cut a set of numbers below `size` into 64-bit words."""
    return np.frombuffer(mask.to_bytes((size + 63) // 64 * 8, "little"), "<i8")


def _unbooked(problem: Problem) -> set[int]:
    """Find the optional sessions that may overlap any other. They cover no checkpoint, and so book no resource."""
    apart = (
        (p for p in problem.primitives if isinstance(p, k.NoOverlap | k.Cumulative | k.Occupancy))
        if problem.optional
        else ()
    )
    return set(problem.optional).difference(*(p.sessions() for p in apart))


class Layout:
    """The fields of a problem's `State`, to which the layers above add theirs."""

    def __init__(self, problem: Problem, check_budget: Callable[[], None]) -> None:
        self.problem, self.check_budget, self.fields = problem, check_budget, Fields()
        self.usual_length = Counter(problem.length).most_common(1)[0][0]
        self.lists: dict[tuple[int, ...], int] = {}
        self.members: dict[int, list[int]] = defaultdict(list)  # by chain
        for session in problem.sessions:
            self.members[problem.anchor[session]].append(session)
        self.options = {  # by choice
            choice: (*sorted(need.required), *(r for r in need.allowed if r not in need.required))
            for choice, need in ((choice, problem.need[choice]) for choice in problem.choice)
        }
        self._add_time()
        self._add_choices()
        self._add_chains()
        self.suspects: list[Sequence[int]] = [(session,) for session in problem.sessions]
        self.suspects += (users := [list[int]() for _ in range(self.resources)])
        self._fault_days = [-1] * len(self.suspects)
        for side, choice in enumerate(problem.choice):
            for resource in self.options[choice]:
                users[resource].append(side // 2)

    def fault(self, sessions: Sequence[int], day: int = -1) -> int:
        """Number one way to break a primitive, which depends on some sessions and may be about one day."""
        self.suspects.append(sessions)
        self._fault_days.append(day)
        return len(self.suspects) - 1

    def add_faults(self) -> None:
        """Add the fields for all the faults that have been numbered."""
        count = len(self.suspects)
        self.fields.update(faults=count, surcharge=count, pressure=count, listed=count)
        self.fields.update(suspects=lists(self.suspects), fault_day=self._fault_days)

    def bit_set(self, members: int, size: int) -> int:
        """Add a set of numbers below `size` to `bit_sets`, and give its index."""
        return self.fields.pooled("bit_sets", (members, size), lambda: words(members & bits.span(0, size), size))

    def absences(self, cells: Iterable[tuple[int, int]]) -> list[int]:
        """List resources, each followed by the bit set of the cells in which it is absent."""
        return [n for resource, own in cells for n in (resource, self.bit_set(own, self.problem.timeline.size))]

    def listed(self, values: Iterable[int]) -> int:
        """Add a list to `lists`, and give its index."""
        return self.lists.setdefault(tuple(values), len(self.lists))

    def _add_time(self) -> None:
        problem, timeline = self.problem, self.problem.timeline
        horizon, marks = timeline.horizon, np.array(timeline.marks)
        day, mark = np.divmod(np.arange(timeline.size), timeline.width)
        moments = marks[indexing.checkpoints(problem)]
        first = np.searchsorted(moments, marks)
        stops = {length: np.searchsorted(moments, marks + length) for length in sorted(set(problem.length))}
        self.checkpoints = horizon.day_count * len(moments)
        self.most_covered = {length: int((stop - first).max()) for length, stop in stops.items()}  # by length
        self.covers_few = max(self.most_covered.values()) <= _MOST_COVERED
        self.unbooked = _unbooked(problem)
        stops |= {0: first} if self.unbooked else {}
        stop_at = {length: number * timeline.size for number, length in enumerate(stops)}
        self.fields.update(cells=timeline.size, width=timeline.width, slots=horizon.slots, days=horizon.day_count)
        self.fields.update(
            weekdays=horizon.days,
            point=day * horizon.slots + marks[mark],
            day=day,
            first_checkpoint=day * len(moments) + first[mark],
            stop_checkpoint=np.concatenate([day * len(moments) + stop[mark] for stop in stops.values()]),
            stop_at=[stop_at[0 if s in self.unbooked else length] for s, length in enumerate(problem.length)],
        )

    def _add_choices(self) -> None:
        problem, needs, rooms = self.problem, self.problem.need, len(self.problem.capacity)
        options = [self.options.get(choice, ()) for choice in range(len(needs))]
        self.most = [min(need.high, len(own)) for need, own in zip(needs, options)]
        self.resources = max(rooms, 1 + max((max(own, default=0) for own in set(options)), default=0))
        pooled = {own: self.fields.pooled("resource", own, lambda: own) for own in sorted(set(options))}  # noqa: B023
        self.first_option, self.first_place = [pooled[own] for own in options], list(accumulate(self.most, initial=0))
        self.fields.update(rooms=rooms, resources=self.resources, seen=self.resources, choice=problem.choice)
        self.fields.update(first_option=self.first_option, first_place=self.first_place, most=self.most)
        self.fields.update(
            capacity=[*problem.capacity, *[0] * (self.resources - rooms)],
            options=list(map(len, options)),
            required=[len(need.required) for need in needs],
            least=[need.low for need in needs],
            seats=[need.seats for need in needs],
            takes=len(needs),
            taken=self.first_place[-1],
        )

    def _add_chains(self) -> None:
        problem, size, count = self.problem, self.problem.timeline.size, len(self.problem.sessions)
        domains, starts = [problem.domain[anchor] for anchor in problem.anchor], {}
        for domain in (distinct := dict.fromkeys(domains)):
            self.check_budget()
            cells = np.flatnonzero(np.unpackbits(words(domain, size).view(np.uint8), bitorder="little"))
            starts[domain] = cells[:: 1 + len(cells) * len(distinct) // _MOST_STARTS]
        self.starts = [starts[domain] for domain in domains]
        self.fields.update(sessions=count, length=problem.length, anchor=problem.anchor, shift=problem.shift)
        self.fields.update(
            optional=[session in problem.optional for session in problem.sessions],
            members=lists(self.members.get(session, ()) for session in problem.sessions),
            domain=[self.bit_set(domain, size) for domain in domains],
            starts=lists(self.starts),
            cell=[ABSENT] * count,
        )

    def snapshot(self, assignment: Assignment) -> Snapshot:
        """Pack a whole assignment that is within the domains and needs."""
        problem = self.problem
        takes, taken = [0] * len(problem.need), [0] * self.first_place[-1]
        for session, decision in assignment.items():
            for choice in problem.choice[2 * session : 2 * session + 2]:
                # A session that is left out keeps rooms and teachers to come back with.
                own = any_set(problem, problem.need[choice], Random(0)) if decision == LEFT_OUT else decision.resources
                options = [n for n, r in enumerate(self.options[choice], self.first_option[choice]) if r in (own or ())]
                takes[choice] = len(options)
                taken[self.first_place[choice] : self.first_place[choice] + len(options)] = options
        return np.array([*(max(assignment[s].cell, ABSENT) for s in problem.sessions), *takes, *taken], np.int64)

    def assignment(self, snapshot: Snapshot) -> Assignment:
        """Unpack a snapshot."""
        count, choice = len(self.problem.sessions), self.problem.choice
        sets, decision = (
            [frozenset[int]()] * (2 * count),
            cache(Decision),
        )  # equal values are one object, to save memory
        cells, takes, taken = (part.tolist() for part in np.split(snapshot, [count, 3 * count]))
        for number, own in ((number, own) for number, own in self.options.items() if takes[number]):
            options = taken[self.first_place[number] : self.first_place[number] + takes[number]]
            sets[number] = frozenset(own[option - self.first_option[number]] for option in options)
        return {
            s: LEFT_OUT if cell == ABSENT else decision(cell, sets[choice[2 * s]] | sets[choice[2 * s + 1]])
            for s, cell in enumerate(cells)
        }
