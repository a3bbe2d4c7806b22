"""One primitive while it is encoded: when it applies, and how its degree is paid for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from importlib import import_module
from types import ModuleType

from utp import bits
from utp.kernel.encoding.linear import Linear, Literal
from utp.kernel.encoding.logic import FALSE, TRUE, count
from utp.kernel.encoding.variables import Variables
from utp.kernel.primitives import Primitive

Member = tuple[int, Literal]  # a term's session, and the literal of its being present


@cache
def decomposition_of(kind: type[Primitive]) -> ModuleType:
    """Find the module of `decompositions` that is named after a primitive: `pair_cost` for `PairCost`."""
    return import_module(f"{__package__}.decompositions.{re.sub('(?<=.)(?=[A-Z])', '_', kind.__name__).lower()}")


class Statement:
    """One primitive being encoded. The sum of `penalties` is never less than its degree, and can be made equal to it.

    The primitive binds only where `condition` holds, which is how a branch of alternatives is stated.
    """

    def __init__(self, primitive: Primitive, variables: Variables, condition: Literal = TRUE) -> None:
        self.primitive, self.variables = primitive, variables
        self.logic, self.problem = variables.logic, variables.problem
        self.timeline, self.hard, self._condition = variables.timeline, primitive.hard, condition
        self.sizes = [term.size for term in primitive.terms]
        self.penalties: list[Linear] = []
        self._required = set[object]()

    def decompose(self) -> None:
        """State the primitive by its standard decomposition."""
        decomposition_of(type(self.primitive)).encode(self.primitive, self)

    @cached_property
    def sets(self) -> list[list[Member]]:
        """The members of each of its sets."""
        return [[(term.session, self.variables.present(term)) for term in terms] for terms in self.primitive.sets]

    @property
    def terms(self) -> list[Member]:
        """The members of its first set."""
        return self.sets[0]

    @cached_property
    def on(self) -> Literal:
        """The literal that says that the primitive applies."""
        met = (self.logic.any_of(map(self.variables.present, terms)) for terms in self.primitive.penalty.when)
        return self.logic.all_of([self._condition, *met])

    @property
    def plain(self) -> bool:
        """Whether it is hard, and applies whatever is decided."""
        return self.hard and self.on == TRUE

    def unless_paid(self, size: int = 1) -> list[Literal]:
        """Return the conditions on which something must hold.

        If it is soft, it may add `size` to the degree instead.
        """
        if self.hard:
            return [self.on if size else FALSE]
        paid = self.logic.boolean()
        self.penalties.append(count([paid], [size]))
        return [self.on, -paid]

    def in_range(
        self,
        value: Linear,
        low: int | None,
        high: int | None,
        when: Iterable[Literal] = (),
        counted: bool = False,
        times: int = 1,
    ) -> None:
        """Add to the degree, so many times, the amount by which a value is out of range, or with `counted` 1."""
        when = [self.on, *when]
        least, most = self.logic.bounds(value)
        worst = max(0, 0 if low is None else low - least, 0 if high is None else most - high)
        if not worst or FALSE in when:
            return
        if self.hard:  # weekly classes ask the same of a day in week after week
            if (key := (frozenset(value.terms.items()), value.constant, low, high, times, *when)) in self._required:
                return
            self._required.add(key)
        if self.hard or counted:
            self.logic.between(value, low, high, [*when, *self.unless_paid(times)])
        else:
            off = self.logic.integer([(0, worst)])
            self.penalties.append(off * times)
            self.logic.between(value + off, low, None, when)
            self.logic.between(value - off, None, high, when)

    def present_in(self, member: Member, cells: int) -> Literal:
        """Return the literal that a term is present and starts in one of the cells."""
        return self.logic.all_of([member[1], self.variables.starts_in(member[0], cells)])

    def starts_between(self, member: Member, day: int, first: int, stop: int) -> Literal:
        """Return the literal that a term is present, and starts from one slot of a day up to but not at another."""
        slots = self.timeline.horizon.slots
        cells = (self.timeline.first_from(day * slots + min(max(slot, 0), slots)) for slot in (first, stop))
        return self.present_in(member, bits.span(*cells))

    def may_meet(self, a: int, b: int) -> bool:
        """Say whether two sessions may be on at the same time. False is certain, and True is not."""
        problem = self.problem
        if problem.series[a] == problem.series[b]:
            return False
        if problem.anchor[a] == problem.anchor[b]:
            return problem.shift[a] == problem.shift[b]
        return bool(self.variables.days(a) & self.variables.days(b))

    def by_day(self) -> dict[int, list[Member]]:
        """List for each day the terms that may fall on it."""
        days = defaultdict(list)
        for member in self.terms:
            for day in bits.members(self.variables.days(member[0])):
                days[day].append(member)
        return days

    def neighbours(self) -> Iterator[tuple[int, int, list[Literal]]]:
        """Yield each two sessions that may follow each other as listed, with the conditions on which they do."""
        for place, (a, waiting) in enumerate(self.terms):  # `waiting`: it is present, and none since
            for b, present in self.terms[place + 1 :]:
                yield a, b, [waiting, present]
                if present == TRUE:
                    break
                waiting = self.logic.all_of([waiting, -present])
