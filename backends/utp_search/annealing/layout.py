"""A problem, with all its weights in a single cost, as the arrays of a `World`."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from utp.plugin import ROOMS, TEACHERS, Assignment, Decision, Problem, indexing, links
from utp.plugin import primitives as k
from utp_search.annealing.symmetry import ranked, unranked
from utp_search.annealing.tables import Column, Tables, words
from utp_search.annealing.trackers import Trackers

_MOST_STARTS = 2**23  # over all chains; beyond that, each tries an even sample of its own
_LARGEST_BUNDLE = 64


class Layout:
    def __init__(self, problem: Problem, pulse: Callable[[], None]) -> None:
        self.problem, self._series = unranked(problem)
        self.tables = Tables(problem.timeline)
        self.members: dict[int, list[int]] = defaultdict(list)
        for session in problem.sessions:
            self.members[problem.anchor[session]].append(session)
        self.options = {
            choice: (*sorted(need.required), *(r for r in need.allowed if r not in need.required))
            for choice, need in ((choice, problem.need[choice]) for choice in problem.choice)
        }
        spots, widest = self._time()
        self._choices()
        self._chains(pulse)
        self._bundles()
        self.trackers = Trackers(self.problem, self.tables, self.options, spots, widest, pulse)

    def _time(self) -> tuple[int, dict[int, int]]:
        """Gives the number of spots, and by length the most that a session covers."""
        problem, timeline, tables = self.problem, self.problem.timeline, self.tables
        horizon, marks = timeline.horizon, np.array(timeline.marks)
        day, mark = np.divmod(np.arange(timeline.size), timeline.width)
        moments = marks[indexing.checkpoints(problem)]
        first, widest, stop_at = np.searchsorted(moments, marks), {}, {}
        for length in set(problem.length):
            stop = np.searchsorted(moments, marks + length)
            widest[length] = int((stop - first).max())
            stop_at[length] = tables.pooled("stop", length, day * len(moments) + stop[mark])
        tables.columns |= {
            "point": day * horizon.slots + marks[mark],
            "day": day,
            "bit": 1 << np.minimum(mark, 30),
            "spot": day * len(moments) + first[mark],
            "stop_at": [stop_at[length] for length in problem.length],
        }
        tables.numbers |= {"cells": timeline.size, "width": timeline.width, "slots": horizon.slots}
        tables.numbers |= {"days": horizon.day_count, "weekdays": horizon.days, "sessions": len(problem.sessions)}
        return horizon.day_count * len(moments), widest

    def _choices(self) -> None:
        problem, tables = self.problem, self.tables
        needs = list(enumerate(problem.need))
        options = [self.options.get(choice, ()) for choice, _ in needs]
        most = [min(need.high, len(own)) for (_, need), own in zip(needs, options)]
        rooms = len(problem.capacity)
        resources = max(rooms, 1 + max((max(own, default=0) for own in set(options)), default=0))
        self.option_from = [tables.pooled("resource", own, own) for own in options]
        self.taken_from = list(accumulate(most, initial=0))
        tables.numbers |= {"rooms": rooms, "resources": resources}
        tables.columns |= {
            "capacity": [*problem.capacity, *[0] * (resources - rooms)],
            "choice": list(problem.choice),
            "option_from": self.option_from,
            "options": list(map(len, options)),
            "required": [len(need.required) for _, need in needs],
            "least": [need.low for _, need in needs],
            "most": most,
            "seats": [need.seats for _, need in needs],
            "taken_from": self.taken_from,
        }

    def _chains(self, pulse: Callable[[], None]) -> None:
        problem, tables, size = self.problem, self.tables, self.problem.timeline.size
        domains = {problem.domain[anchor]: (0, 0) for anchor in self.members}
        for domain in domains:
            pulse()
            cells = np.flatnonzero(np.unpackbits(words(domain, size).view(np.uint8), bitorder="little"))
            cells = cells[:: 1 + len(cells) * len(domains) // _MOST_STARTS]
            domains[domain] = tables.pooled("start", domain, cells), len(cells)
        own = [problem.domain[problem.anchor[session]] for session in problem.sessions]
        movable = [
            anchor
            for anchor, sessions in self.members.items()
            if domains[own[anchor]][1] > 1
            or any(not problem.need_of(s, kind).decided for s in sessions for kind in (ROOMS, TEACHERS))
        ]
        tables.grouped("member", (self.members.get(session, ()) for session in problem.sessions))
        tables.numbers["movables"] = len(movable) or 1
        tables.columns |= {
            "anchor": list(problem.anchor),
            "shift": list(problem.shift),
            "domain": list(map(tables.cells, own)),
            "start_from": [domains[domain][0] for domain in own],
            "starts": [domains[domain][1] for domain in own],
            "movable": movable or [problem.anchor[0]],
        }

    def _bundles(self) -> None:
        bundles = [own for own in dict.fromkeys(self._tied()) if 1 < len(own) <= _LARGEST_BUNDLE]
        of: list[list[int]] = [[] for _ in self.problem.sessions]
        for number, chains in enumerate(bundles):
            for chain in chains:
                of[chain].append(number)
        self.tables.grouped("mate", bundles)
        self.tables.grouped("bundle", of)
        self.bundled = bool(bundles)

    def _tied(self) -> Iterator[tuple[int, ...]]:
        """The chains of each primitive that keeps them in step, and then those that such primitives join."""
        anchor, joined = self.problem.anchor, dict[int, set[int]]()
        for p in self.problem.primitives:
            same = isinstance(p, k.Count) and p.view and p.all_same
            near = isinstance(p, k.PairCost) and p.distance.high is not None and not p.frame
            if same or near or (isinstance(p, k.PairCost) and p.pairing == "listed" and links(p)):
                chains = {anchor[session] for session in p.sessions()}
                yield tuple(sorted(chains))
                if (same or near) and len(chains) <= _LARGEST_BUNDLE:
                    chains = chains.union(*(joined.get(chain, ()) for chain in chains))
                    joined |= dict.fromkeys(chains, chains) if len(chains) <= _LARGEST_BUNDLE else {}
        yield from (tuple(sorted(chains)) for chains in joined.values())

    def inward(self, assignment: Assignment) -> dict[str, Column]:
        """A whole assignment within the domains and needs, as the columns that a load starts from."""
        takes, taken = [0] * len(self.problem.need), [0] * self.taken_from[-1]
        for session, (_, resources) in assignment.items():
            for choice in self.problem.choice[2 * session : 2 * session + 2]:
                own = [n for n, r in enumerate(self.options[choice], self.option_from[choice]) if r in resources]
                takes[choice] = len(own)
                taken[self.taken_from[choice] : self.taken_from[choice] + len(own)] = own
        cells = [assignment[session].cell for session in self.problem.sessions]
        return {"best_cell": cells, "best_takes": takes, "best_taken": taken}

    def outward(self, cells: list[int], takes: list[int], taken: list[int]) -> Assignment:
        sets = {
            choice: frozenset(
                own[option - self.option_from[choice]]
                for option in taken[self.taken_from[choice] : self.taken_from[choice] + takes[choice]]
            )
            for choice, own in self.options.items()
        }
        choice = self.problem.choice
        decided = {s: Decision(cells[s], sets[choice[2 * s]] | sets[choice[2 * s + 1]]) for s in self.problem.sessions}
        return ranked(decided, self._series)
