"""The standard decomposition as ground rules, for the primitives that kernel.lp does not know.

A Boolean variable is an atom `v(N)`, and an integer is the sum of the bits `v(N,WEIGHT)` that are set. Those that speak
of starts and resources are defined by kernel.lp's own atoms, and all others are free.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

from utp.plugin import Problem, bits
from utp.plugin.compiling import (
    FALSE,
    TRUE,
    Encoding,
    Linear,
    Literal,
    Logic,
    Names,
    Ranges,
    TabulatedVariables,
    Target,
    count,
)
from utp_asp.limits import within_range


def rules_of(problem: Problem) -> Iterator[str]:
    """State the problem's primitives, and their costs as weak constraints."""
    target = _Rules()
    costs = Encoding(_Atoms(problem, target)).costs
    yield from target.lines()
    for level, total in enumerate(costs):
        for atom, weight in target.atoms(total.terms)[0].items():
            within_range(weight, "a preference")
            yield f":~ {atom}. [{weight}@{-level},{atom}]"


class _Rules(Target):
    precision = 31

    def __init__(self) -> None:
        self._lowest, self._widths = [0], [0]  # by variable
        self._rules, self._defined, self._title = ["v(1)."], {TRUE}, ""

    def lines(self) -> Iterator[str]:
        """Yield a choice rule for each free variable, and then all other rules."""
        free = (number for number in range(1, len(self._widths)) if number not in self._defined)
        yield from ("{" + ";".join(self.atoms({number: 1})[0]) + "}." for number in free)
        yield from self._rules

    def atoms(self, terms: dict[int, int]) -> tuple[dict[str, int], int]:
        """Return a sum of variables as the weights of atoms, and a constant."""
        weights = {
            f"v({number})" if self._widths[number] == 1 else f"v({number},{1 << place})": factor << place
            for number, factor in terms.items()
            for place in range(self._widths[number])
        }
        return weights, sum(factor * self._lowest[number] for number, factor in terms.items())

    def define(self, literal: Literal, bodies: Iterable[str], facts: Iterable[str] = ()) -> None:
        """Make a variable true exactly when one of the bodies holds, so that it is not free."""
        self._defined.add(literal)
        self._rules.append(" ".join([*facts, *(f"v({literal}) :- {body}." for body in bodies)]))

    def section(self, title: str) -> None:
        self._title = title

    def variable(self, domain: Ranges, name: str) -> None:
        low, high = domain[0][0], domain[-1][1]
        self._lowest.append(low)
        self._widths.append((high - low).bit_length())
        if len(domain) > 1 or (high - low + 1).bit_count() > 1:
            self.linear({len(self._widths) - 1: 1}, domain, ())

    def clause(self, literals: Sequence[Literal]) -> None:
        self._rules.append(f":- {', '.join(_atom(-literal) for literal in literals)}.")

    def linear(self, terms: dict[int, int], ranges: Ranges, when: Sequence[Literal]) -> None:
        # The variable that is always 1 has no bits, so it is a part of the constant.
        weights, constant = self.atoms(terms)
        within_range(sum(map(abs, weights.values())), self._title)
        total = "#sum{" + ";".join(f"{weight},{atom}:{atom}" for atom, weight in weights.items()) + "}"
        outside = (f"not {low - constant} {total} {high - constant}" for low, high in ranges)
        self._rules.append(f":- {', '.join([*map(_atom, when), *outside])}.")


def _atom(literal: Literal) -> str:
    return f"v({literal})" if literal > 0 else f"not v({-literal})"


class _Atoms(TabulatedVariables):
    """The decisions are kernel.lp's, so a literal is made only when it is asked for."""

    def __init__(self, problem: Problem, target: _Rules) -> None:
        self._target, self._uses = target, dict[tuple[int, int, bool], Literal]()
        super().__init__(problem, Logic(target), Names())

    def _add_decisions(self, names: Names) -> None:
        pass

    def uses(self, session: int, resource: int) -> Literal:
        problem, optional = self.problem, session in self.problem.optional
        need = problem.need[problem.choice_of(session, resource)]
        if resource >= 0 and resource not in need.allowed:
            return FALSE
        if not optional and (resource < 0 or resource in need.required):
            return TRUE
        key = session if optional else problem.choice_of(session, resource) // 2, resource, optional
        if key not in self._uses:
            self._uses[key] = self.logic.boolean()
            self._target.define(self._uses[key], [f"uses({session},_,{resource})"])
        return self._uses[key]

    def restrict(self, session: int, cells: int, when: list[Literal]) -> None:
        self.logic.clause([self.starts_in(session, cells)], when)

    def _test(self, anchor: int, cells: int) -> Literal:
        literal, point = self.logic.boolean(), self.timeline.point
        windows = [f"({anchor},{point(first)},{point(stop - 1)})" for first, stop in self._runs(anchor, cells)]
        self._target.define(literal, (f"inside{each}" for each in windows), (f"window{each}." for each in windows))
        return literal

    def _function(self, name: str, session: int, of: Callable[[int], int]) -> Linear:
        """The least value, and each step up to the next that the session has reached."""
        if (name, session, 0) not in self._made:
            by_value: dict[int, int] = defaultdict(int)
            for cell in bits.members(self.problem.domain[session]):
                by_value[of(cell)] |= 1 << cell
            values, reached, steps = sorted(by_value, reverse=True) or [0], 0, []
            for value, lower in pairwise(values):
                reached |= by_value[value]
                steps.append(count([self.starts_in(session, reached)], [value - lower]))
            self._made[name, session, 0] = Linear.total(steps) + values[-1]
        return self._made[name, session, 0]
