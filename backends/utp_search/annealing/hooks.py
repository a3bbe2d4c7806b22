"""What is hung on each presence: a session, or a session with one of its rooms or teachers."""

from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from utp.plugin import Problem
from utp_search.annealing.tables import Tables
from utp_search.compiled.world import HARD, WISH

Options = Mapping[int, tuple[int, ...]]


class Hooks:
    def __init__(self, problem: Problem, tables: Tables, options: Options) -> None:
        self.problem, self.tables, self.options = problem, tables, options
        sizes = (len(options[choice]) for choice in problem.choice)
        self._first = list(accumulate(sizes, initial=len(problem.sessions)))  # by 2 * session + kind
        self._hooks: list[tuple[int, int, int, int, int]] = []
        self.picky: set[int] = set()
        self._wary: set[int] = set()

    def add(self, session: int, resource: int | None, kind: int, item: int = 0, place: int = 0, size: int = 0) -> None:
        """On the session's use of a resource, if it can use that, or with None on the session itself."""
        presence = session
        if resource is not None:
            side = 2 * session + self.problem.kind_of(resource)
            choice = self.problem.choice[side]
            if resource not in self.options[choice]:
                return
            presence = self._first[side] + self.options[choice].index(resource)
            self.picky.add(choice)
            if kind == WISH and size >= HARD:
                self._wary.add(choice)
        self._hooks.append((presence, kind, item, place, size))

    def finish(self, exclusive: set[int]) -> None:
        problem, tables = self.problem, self.tables
        hooks = np.array(self._hooks, np.int64).reshape(-1, 5)
        hooks = hooks[np.argsort(hooks[:, 0], kind="stable")]
        tables.columns["hook_at"] = np.searchsorted(hooks[:, 0], np.arange(self._first[-1] + 1))
        for column, name in enumerate(("hook_kind", "hook_item", "hook_place", "hook_size"), 1):
            tables.columns[name] = hooks[:, column]
        matter = {c for c, own in self.options.items() if c in self.picky or not exclusive.isdisjoint(own)}
        sharers: list[list[int]] = [[] for _ in problem.need]
        counts, option_from = [0] * len(problem.sessions), tables.columns["option_from"]
        for side, choice in enumerate(problem.choice):
            if choice in matter:
                presence = self._first[side] - option_from[choice]
                sharers[choice].append(tables.row(holder=side // 2, held=choice, presence=presence))
                counts[side // 2] += 1
        tables.grouped("sharer", sharers)
        tables.columns["holding_at"] = list(accumulate(counts, initial=0))
        tables.columns["picky"] = [choice in self.picky for choice in range(len(problem.need))]
        tables.columns["wary"] = [choice in self._wary for choice in range(len(problem.need))]
