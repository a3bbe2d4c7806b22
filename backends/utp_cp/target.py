"""CP-SAT's model as a target of the standard decomposition."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python.cp_model import CpModel

from utp.plugin.compiling import TRUE, Linear, Literal, Ranges, Target, Task


def _reference(literal: Literal) -> int:
    return literal - 1 if literal > 0 else literal


class CpTarget(Target):
    """Writes the protocol buffer directly, which is several times faster than going through expressions."""

    precision = 61

    def __init__(self, named: bool) -> None:
        self.model, self._named, self._title = CpModel(), named, ""
        self.proto: Any = self.model.proto
        self._intervals: dict[object, int] = {}

    def section(self, title: str) -> None:
        self._title = title

    def _constraint(self) -> Any:
        constraint = self.proto.constraints.add()
        if self._named:
            constraint.name = self._title
        return constraint

    def variable(self, domain: Ranges, name: str) -> None:
        variable = self.proto.variables.add()
        variable.domain.extend([end for each in domain for end in each])
        if self._named:
            variable.name = name

    def clause(self, literals: Sequence[Literal]) -> None:
        self._constraint().bool_or.literals.extend([_reference(literal) for literal in literals])

    def linear(self, terms: dict[int, int], ranges: Ranges, when: Sequence[Literal]) -> None:
        constraint = self._constraint()
        if when:
            constraint.enforcement_literal.extend([_reference(literal) for literal in when])
        linear = constraint.linear
        _fill(linear, terms)
        ends: list[int] = []
        for low, high in ranges:
            if ends and ends[-1] + 1 >= low:  # ranges that touch must be one
                ends[-1] = high
            else:
                ends += [low, high]
        linear.domain.extend(ends)

    def disjoint(self, tasks: Sequence[Task]) -> bool:
        if all(task.size == 1 and task.present == TRUE for task in tasks):
            different = self._constraint().all_diff
            for task in tasks:
                _express(different.exprs.add(), task.start)
        else:
            intervals = self._intervals_of(tasks)
            self._constraint().no_overlap.intervals.extend(intervals)
        return True

    def cumulative(self, tasks: Sequence[Task], capacity: int) -> bool:
        intervals = self._intervals_of(tasks)
        cumulative = self._constraint().cumulative
        cumulative.intervals.extend(intervals)
        cumulative.capacity.offset = capacity
        for task in tasks:
            cumulative.demands.add().offset = task.demand
        return True

    def _intervals_of(self, tasks: Sequence[Task]) -> list[int]:
        """Equal tasks share an interval between constraints, but not within one."""
        found: dict[int, None] = {}
        for start, size, present, _ in tasks:
            key = *start.terms.items(), start.constant, size, present
            if key not in self._intervals or self._intervals[key] in found:
                self._intervals[key] = len(self.proto.constraints)
                constraint = self._constraint()
                if present != TRUE:
                    constraint.enforcement_literal.append(_reference(present))
                interval = constraint.interval
                _express(interval.start, start)
                _express(interval.end, start + size)
                interval.size.offset = size
            found[self._intervals[key]] = None
        return list(found)

    def minimise(self, cost: Linear) -> None:
        """Replace the objective. A constant leaves the model with none."""
        self.proto.clear_objective()
        if cost.terms:
            _fill(self.proto.objective, cost.terms)
            self.proto.objective.offset = cost.constant

    def suggest(self, values: dict[int, int]) -> None:
        """Replace the solution hint."""
        self.proto.clear_solution_hint()
        if values:
            self.proto.solution_hint.vars.extend([variable - 1 for variable in values])
            self.proto.solution_hint.values.extend(list(values.values()))


def _fill(message: Any, terms: dict[int, int]) -> None:
    message.vars.extend([variable - 1 for variable in terms])
    message.coeffs.extend(list(terms.values()))


def _express(message: Any, value: Linear) -> None:
    _fill(message, value.terms)
    message.offset = value.constant
