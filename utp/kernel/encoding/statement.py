"""One primitive while it is encoded: when it applies, and how its degree is paid for."""

from collections.abc import Iterable

from utp.kernel.encoding.linear import Linear, Literal
from utp.kernel.encoding.logic import FALSE, TRUE, count
from utp.kernel.encoding.variables import Variables
from utp.kernel.primitives import Primitive


class Statement:
    """The sum of `penalties` is never less than the degree, and can always be made equal to it."""

    def __init__(self, primitive: Primitive, variables: Variables) -> None:
        self.variables, self.logic, self.problem = variables, variables.logic, variables.problem
        self.timeline, self.hard = variables.timeline, primitive.hard
        self.penalties: list[Linear] = []
        # By set: each term's session, with the literal of its being present.
        self.sets = [[(t.session, variables.present(t)) for t in terms] for terms in primitive.sets]
        self.terms = self.sets[0]
        self.sizes = [term.size for term in primitive.terms]
        needed = (*primitive.stake.when, *(primitive.sets if len(primitive.sets) > 1 else ()))
        # That the primitive applies, provided that a lone set has a term present.
        self.on = self.logic.all_of([self.logic.any_of(map(variables.present, terms)) for terms in needed])

    @property
    def applies(self) -> list[Literal]:
        return [self.on, self.logic.any_of(present for _, present in self.terms)]

    def unless_paid(self, size: int = 1) -> list[Literal]:
        """The conditions of something that must hold, or else adds `size` to the degree."""
        if self.hard:
            return [self.on if size else FALSE]
        paid = self.logic.boolean()
        self.penalties.append(count([paid], [size]))
        return [self.on, -paid]

    def in_range(self, value: Linear, low: int | None, high: int | None, when: Iterable[Literal]) -> None:
        """The amount by which the value is out of range adds to the degree."""
        when = [self.on, *when]
        least, most = self.logic.bounds(value)
        worst = max(0, 0 if low is None else low - least, 0 if high is None else most - high)
        if self.hard:
            self.logic.between(value, low, high, when)
        elif worst and FALSE not in when:
            off = self.logic.integer([(0, worst)])
            self.penalties.append(off)
            self.logic.between(value + off, low, None, when)
            self.logic.between(value - off, None, high, when)

    def may_meet(self, a: int, b: int) -> bool:
        """False only if the two sessions can never be on at the same time."""
        problem = self.problem
        if problem.series[a] == problem.series[b]:
            return False
        if problem.anchor[a] == problem.anchor[b]:
            return problem.shift[a] == problem.shift[b]
        return bool(self.variables.days(a) & self.variables.days(b))

    @property
    def plain(self) -> bool:
        """Hard, and not waiting on anything but its own terms."""
        return self.hard and self.on == TRUE
