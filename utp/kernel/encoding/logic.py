"""Says things to a target, leaving out what the variables' bounds already decide."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, repeat

from utp.kernel.encoding.linear import Linear, Literal, Ranges, Target, Task

TRUE, FALSE = 1, -1
FAR = 2**62
_CHECK_EVERY = 256


class Logic:
    """Posts variables and constraints to a target. A constraint binds only if all the literals of `when` hold."""

    def __init__(self, target: Target, check_budget: Callable[[], None] = lambda: None) -> None:
        self.target, self.check_budget, self._said = target, check_budget, 0
        self._bounds = [(0, 0), (1, 1)]
        self._conjunctions: dict[frozenset[Literal], Literal] = {}
        target.variable([(1, 1)], "true")

    @property
    def variables(self) -> int:
        """The number of variables so far."""
        return len(self._bounds) - 1

    def integer(self, domain: Ranges, name: str = "") -> Linear:
        """Make an integer variable, or a constant if it has one value. An empty domain makes the model infeasible."""
        if not domain:
            self.clause([])
            return Linear()
        return Linear(constant=domain[0][0]) if domain[0][0] == domain[-1][1] else Linear({self._new(domain, name): 1})

    def boolean(self, name: str = "") -> Literal:
        """Make a variable of 0..1."""
        return self._new([(0, 1)], name)

    def _new(self, domain: Ranges, name: str) -> int:
        self._bounds.append((domain[0][0], domain[-1][1]))
        self.target.variable(domain, name)
        return len(self._bounds) - 1

    def bounds(self, value: Linear) -> tuple[int, int]:
        """Return the least and the greatest value that an expression can take."""
        low = high = value.constant
        for variable, factor in value.terms.items():
            least, most = self._bounds[variable]
            low += factor * (least if factor > 0 else most)
            high += factor * (most if factor > 0 else least)
        return low, high

    def _count(self) -> None:
        self._said += 1
        if not self._said % _CHECK_EVERY:
            self.check_budget()

    def clause(self, literals: Iterable[Literal], when: Iterable[Literal] = ()) -> None:
        """Require at least one of the literals to hold."""
        self._count()
        kept = [literal for literal in dict.fromkeys([*literals, *(-each for each in when)]) if literal != FALSE]
        if TRUE not in kept:
            self.target.clause(kept or [FALSE])

    def within(self, value: Linear, ranges: Ranges, when: Iterable[Literal] = ()) -> None:
        """Require a value to be in one of the ranges."""
        self._count()
        low, high = self.bounds(value)
        kept = [(max(a, low), min(b, high)) for a, b in ranges if a <= high and b >= low and a <= b]
        when = [literal for literal in dict.fromkeys(when) if literal != TRUE]
        if not kept:
            self.clause([], when)
        elif kept != [(low, high)] and FALSE not in when:
            self.target.linear(value.terms, [(a - value.constant, b - value.constant) for a, b in kept], when)

    def between(self, value: Linear, low: int | None, high: int | None, when: Iterable[Literal] = ()) -> None:
        """Require a value to be from `low` to `high`. None is no bound."""
        self.within(value, [(-FAR if low is None else low, FAR if high is None else high)], when)

    def equal(self, a: Linear, b: Linear, when: Iterable[Literal] = ()) -> None:
        """Require two values to be equal."""
        self.between(a - b, 0, 0, when)

    def holds(self, value: Linear, ranges: Ranges) -> Literal:
        """Return a literal that is true exactly when the value is in the ranges."""
        literal = self.boolean()
        self.within(value, ranges, [literal])
        self.within(value, _outside(ranges), [-literal])
        return literal

    def all_of(self, literals: Iterable[Literal]) -> Literal:
        """Return a literal for the conjunction. Equal conjunctions share one."""
        kept = frozenset(literals) - {TRUE}
        if FALSE in kept or len(kept) < 2:
            return FALSE if FALSE in kept else next(iter(kept), TRUE)
        if kept not in self._conjunctions:
            whole = self._conjunctions[kept] = self.boolean()
            self.clause([whole], sorted(kept))
            for literal in sorted(kept):
                self.clause([literal], [whole])
        return self._conjunctions[kept]

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        """Return a literal for the disjunction."""
        return -self.all_of(-literal for literal in literals)

    def apart(self, a: Task, b: Task, when: Sequence[Literal]) -> None:
        """Require two tasks not to overlap if both are present."""
        self.within(b.start - a.start, [(-FAR, -b.size), (a.size, FAR)], [a.present, b.present, *when])

    def disjoint(self, tasks: Sequence[Task]) -> None:
        """Require that no two tasks overlap: natively if the target can, and otherwise pair by pair."""
        tasks = [task for task in tasks if task.present != FALSE]
        if len(tasks) > 1 and not self.target.disjoint(tasks):
            for a, b in combinations(tasks, 2):
                self.apart(a, b, ())


def _outside(ranges: Ranges) -> Ranges:
    """All that is in none of the ranges."""
    gaps, low = [], -FAR
    for first, last in ranges:
        if low < first:
            gaps.append((low, first - 1))
        low = last + 1
    return [*gaps, (low, FAR)]


def count(literals: Iterable[Literal], sizes: Iterable[int] | None = None) -> Linear:
    """Return the sum of the sizes, each 1 unless given, of the literals that hold."""
    terms, constant = dict[int, int](), 0
    for literal, size in zip(literals, repeat(1) if sizes is None else sizes):
        if literal < FALSE or literal == TRUE:
            constant += size
        if abs(literal) != TRUE:
            terms[abs(literal)] = terms.get(abs(literal), 0) + (size if literal > 0 else -size)
    return Linear({variable: factor for variable, factor in terms.items() if factor}, constant)
