"""Primitives whose degree follows from sums in bins, each of which a move changes by one term."""

from utp.plugin import Problem
from utp.plugin import primitives as k
from utp_search.annealing.hooks import Hooks
from utp_search.annealing.tables import Tables
from utp_search.compiled.world import ACTIVE_SUMS, DISTINCT, FAR, SUMS, TALLY

_MOST_BINS = 512  # or a few for each term


class Tallies:
    def __init__(self, problem: Problem, tables: Tables, hooks: Hooks) -> None:
        self.problem, self.tables, self.hooks = problem, tables, hooks
        self.bins = 0
        self.empty = 0  # their cost while every session is absent

    def take(self, p: k.Primitive, weight: int, cap: int) -> bool:
        if not isinstance(p, k.Count) or p.penalty.when or any(len(term.guard) > 1 for term in p.terms):
            return False
        timeline, self._weight, self._cap = self.problem.timeline, weight, cap
        # A least amount would have to be waived when no term is present.
        always = not all(term.guard for term in p.terms)
        plain = not any(term.guard for term in p.terms)
        mode = DISTINCT if p.distinct else ACTIVE_SUMS if p.active else SUMS
        match p.bins:
            case k.TimeBins(view) if always or p.holds_if_empty:
                size, count = timeline.digit(view)
                frames = (size * p.group, count // p.group) if p.group else (1, 1)
                return self._by_time(p, (size, count), mode, p.low, p.high, frames)
            case k.ResourceBins(resources) if plain:
                self._cap = 1 if p.counted and not p.hard else cap
                return self._by_resource(p, sorted(resources), mode, p.low, p.high)
            case k.SetBins(kind) if plain:
                needs = {self.problem.need_of(term.session, kind) for term in p.terms}
                if all(need.low == need.high == 1 for need in needs):
                    return self._by_resource(p, sorted({r for need in needs for r in need.allowed}), mode, 0, 1)
        return False

    def _add(
        self, mode: int, low: int, high: int | None, bins: int, digit: tuple[int, int], frames: tuple[int, int]
    ) -> tuple[int, int]:
        """Gives the tally and its first bin."""
        first, tables = self.bins, self.tables
        self.bins += bins + frames[1]
        self.empty += {SUMS: bins, ACTIVE_SUMS: 0, DISTINCT: frames[1]}[mode] * min(low, self._cap) * self._weight
        tally = tables.row(
            tally_mode=mode,
            tally_bins=tables.digits(*digit),
            tally_frames=tables.digits(*frames),
            tally_first_frame=first + bins,
            tally_low=low,
            tally_high=FAR if high is None else high,
            tally_cap=self._cap,
            tally_weight=self._weight,
        )
        return tally, first

    def _by_time(
        self,
        p: k.Primitive,
        digit: tuple[int, int],
        mode: int,
        low: int,
        high: int | None,
        frames: tuple[int, int] = (1, 1),
    ) -> bool:
        if digit[1] > max(_MOST_BINS, 8 * len(p.terms)):
            return False
        tally, first = self._add(mode, low, high, digit[1], digit, frames)
        for session, guard, size in p.terms:
            self.hooks.add(session, guard[0] if guard else None, TALLY, tally, first, size)
        return True

    def _by_resource(self, p: k.Primitive, resources: list[int], mode: int, low: int, high: int | None) -> bool:
        tally, first = self._add(mode, low, high, len(resources), (1, 1), (1, 1))
        for term in p.terms:
            for place, resource in enumerate(resources, first):
                self.hooks.add(term.session, resource, TALLY, tally, place, 1)
        return True
