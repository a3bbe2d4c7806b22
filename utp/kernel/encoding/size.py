"""Estimates how large an encoding will be, before any of it is built."""

from typing import Literal

from utp.diagnostics import Diagnostic, ModelError
from utp.kernel import indexing
from utp.kernel.decisions import Terms
from utp.kernel.encoding.statement import decomposition_of
from utp.kernel.primitives import Primitive
from utp.kernel.problem import Problem

# How time is encoded: with something for each start; in integers, pair by pair; in integers, with no-overlap built in.
Style = Literal["indexed", "paired", "native"]


class TooLarge(ModelError):
    """An encoding would fill the memory."""


def enforce_size(problem: Problem, style: Style, limit: int, units: str) -> None:
    """Refuse a problem whose encoding would be over the limit, and name the rule that accounts for most of it."""
    estimate = Estimate(problem, style)
    sizes = [estimate.of(primitive) for primitive in problem.primitives]
    total = sum(sizes) + sum(estimate.starts[s] for s in problem.sessions if problem.anchor[s] == s) * 3
    if total > limit:
        largest = max(sizes, default=0)
        origin = problem.primitives[sizes.index(largest)].penalty.origin if 2 * largest > total else None
        message = f"this would take about {float(f'{total:.2g}'):,.0f} {units}, over the limit of {limit:,}"
        general = "give parts fewer `starts`, or use `--backend auto`"
        hint = f"most come from {origin.text}: narrow it" if origin else general
        raise TooLarge([Diagnostic("error", "limit", message, origin.span if origin else None, hint)])


class Estimate:
    """What the decompositions need in order to say how large they will be."""

    def __init__(self, problem: Problem, style: Style) -> None:
        self.problem, self.style = problem, style
        counts = {cells: cells.bit_count() for cells in {problem.domain[s] for s in problem.sessions}}
        self.starts = {s: counts[problem.domain[s]] for s in problem.sessions}

    def of(self, p: Primitive) -> int:
        """Estimate how many constraints a primitive takes."""
        return int(decomposition_of(type(p)).size(p, self))

    def positions(self, terms: Terms) -> int:
        """Estimate what it takes to say something of each term's start."""
        return sum(self.starts[term.session] for term in terms) if self.style == "indexed" else len(terms)

    def sharing_time(self, p: Primitive) -> int:
        """Estimate what it takes to limit the terms that are on at once: by moments if it is hard, or else by pairs."""
        if not p.hard or len(p.sets) > 1 or self.style == "paired":
            return sum(map(len, p.sets)) * sum(map(self.positions, p.sets))
        bundles = indexing.bundles(self.problem, p.terms) if self.style == "indexed" else ()
        whole = self.problem.timeline.size
        return len(p.terms) + sum(min(whole, sum(self.starts[s] for s in sessions)) for _, sessions in bundles)
