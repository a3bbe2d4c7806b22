"""About how large an encoding will be, worked out before any of it is built."""

from itertools import pairwise
from typing import Literal

from utp.diagnostics import Diagnostic, ModelError
from utp.kernel import indexing
from utp.kernel import primitives as k
from utp.kernel.problem import Problem

# How time is encoded: with something for each start; in integers, pair by pair; in integers, with no-overlap built in.
Style = Literal["indexed", "paired", "native"]


class TooLarge(ModelError):
    """An encoding would fill the memory."""


def enforce_size(problem: Problem, style: Style, limit: int, units: str) -> None:
    estimate = _Estimate(problem, style)
    sizes = [estimate.of(primitive) for primitive in problem.primitives]
    total = sum(sizes) + sum(estimate.starts[s] for s in problem.sessions if problem.anchor[s] == s) * 3
    if total > limit:
        largest = max(sizes, default=0)
        origin = problem.primitives[sizes.index(largest)].stake.origin if 2 * largest > total else None
        message = f"this would take about {float(f'{total:.2g}'):,.0f} {units}, over the limit of {limit:,}"
        hint = (
            f"most come from {origin.text}: narrow it"
            if origin
            else "give parts fewer `starts`, or use `--backend auto`"
        )
        raise TooLarge([Diagnostic("error", "limit", message, origin.span if origin else None, hint)])


class _Estimate:
    def __init__(self, problem: Problem, style: Style) -> None:
        self.problem, self.style = problem, style
        counts = {cells: cells.bit_count() for cells in {problem.domain[s] for s in problem.sessions}}
        self.starts = {s: counts[problem.domain[s]] for s in problem.sessions}

    def of(self, p: k.Primitive) -> int:
        terms = [term for terms in p.sets for term in terms]
        count, days = len(terms), self.problem.timeline.horizon.day_count
        weight = self._weight(terms)
        match p:
            case k.NoOverlap() | k.Cumulative() if p.hard and len(p.sets) == 1 and self.style != "paired":
                bundles = indexing.bundles(self.problem, p.terms) if self.style == "indexed" else ()
                whole = self.problem.timeline.size
                return count + sum(min(whole, sum(self.starts[s] for s in sessions)) for _, sessions in bundles)
            case k.Steps() if p.spaced and self.style == "native":
                return count
            case k.Steps() if p.by_time:
                return count * weight * 3 + count**3 * (self.style != "native" and not p.spaced)
            case k.Views() | k.Resources() if not p.hard or (not p.same and self.style != "native"):
                return count * count * (1 if isinstance(p, k.Views) else len(self.problem.capacity) // 4 + 1) + weight
            case k.NoOverlap() | k.Cumulative():
                return count * weight
            case k.Pairs() | k.Reach():
                return sum(len(a) * self._weight(b) for a, b in pairwise(p.sets if len(p.sets) > 1 else p.sets * 2))
            case k.Connected():
                return sum(len(self.problem.need_of(term.session, k.ROOMS).allowed) for term in terms) ** 2
            case k.Runs() | k.Gaps() if isinstance(p, k.Runs) or not p.apart:
                return sum(self.starts[term.session] for term in terms) * 16
            case k.Sharing():
                visits = sum(min(days, self.starts[term.session]) for term in terms)
                return visits * (3 if isinstance(p, k.Load | k.Days) else 12)
        return weight if isinstance(p, k.Steps | k.Views) else count

    def _weight(self, terms: k.Terms | list[k.Term]) -> int:
        """What it takes to say something of each one's start."""
        return sum(self.starts[term.session] for term in terms) if self.style == "indexed" else len(terms)
