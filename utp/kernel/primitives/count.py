"""Sums over bins of times or of resources, and numbers of bins in use."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

from utp.kernel.decisions import Decision, Domains, Term
from utp.kernel.primitives.base import Frame, Penalty, Placed, Primitive
from utp.kernel.timeline import View, excess


@dataclass(frozen=True, slots=True)
class TimeBins:
    """A bin for each value of a view of the start, such as each day, numbered from 0."""

    view: View

    def of(self, domains: Domains, decision: Decision) -> Iterable[Hashable]:
        """Return the bins that a session falls in."""
        return (domains.timeline.value(self.view, decision.cell),)

    def number(self, domains: Domains) -> int:
        """Count the bins."""
        return domains.timeline.digit(self.view)[1]


@dataclass(frozen=True, slots=True)
class ResourceBins:
    """A bin for each of some rooms or teachers. A session falls in those of all that it uses."""

    resources: frozenset[int]

    def of(self, domains: Domains, decision: Decision) -> Iterable[Hashable]:
        """Return the bins that a session falls in."""
        return self.resources & decision.resources

    def number(self, domains: Domains) -> int:
        """Count the bins."""
        return len(self.resources)


@dataclass(frozen=True, slots=True)
class SetBins:
    """A bin for each set of rooms, or of teachers, that a session may take. There are too many for a lower bound."""

    kind: int

    def of(self, domains: Domains, decision: Decision) -> Iterable[Hashable]:
        """Return the bin that a session falls in."""
        return (domains.taken(decision, self.kind),)

    def number(self, domains: Domains) -> int:
        """Count the bins that a lower bound would apply to."""
        return 0


@dataclass(frozen=True, slots=True)
class Count(Primitive):
    """Adds up how far totals are out of range, or with `counted` how many are.

    Each bin has a total: the sizes of its terms. With `active`, an empty bin is not judged.
    With `distinct`, the total is instead the number of bins in use: among all, or in each `group` of so many.
    """

    bins: TimeBins | ResourceBins | SetBins
    low: int = 0
    high: int | None = None
    distinct: bool = False
    group: int | None = None
    active: bool = False
    counted: bool = False

    @staticmethod
    def held(penalty: Penalty, term: Term) -> "Count":
        """State that a term is present. Its degree is 1 if it is not."""
        return Count(penalty, ((term,),), TimeBins("horizon"), low=1)

    def _measure(self, placed: Placed) -> int:
        domains, totals = placed.domains, Counter[Hashable]()
        for session, _, size in placed.terms:
            for each in self.bins.of(domains, placed.assignment[session]):
                totals[each] += size
        judged = self.bins.number(domains)
        if self.distinct:
            group, judged = self.group, judged // self.group if self.group else 1
            totals = Counter(each // group if group and isinstance(each, int) else 0 for each in totals)
        offs = [excess(total, self.low, self.high) for total in totals.values()]
        empty = 0 if self.active or not self.low else judged - len(totals)
        return sum(map(bool, offs)) + empty if self.counted else sum(offs) + empty * self.low

    def partial(self) -> "Count | None":
        return None if self.high is None else replace(self, low=0) if self.low else self

    @property
    def all_same(self) -> bool:
        """Whether it asks no more than that all terms fall in one bin, of which each has exactly one."""
        one_each = not isinstance(self.bins, ResourceBins)
        return self.distinct and one_each and (self.low, self.high, self.group, self.counted) == (0, 1, None, False)

    @property
    def all_different(self) -> bool:
        """Whether it asks no more than that no two terms share a bin."""
        at_most_one = not self.distinct and (self.low, self.high, self.counted) == (0, 1, False)
        return at_most_one and all(term.size == 1 for term in self.terms)

    @property
    def view(self) -> View | None:
        """The view of the start that gives its bins, if they are of time."""
        return self.bins.view if isinstance(self.bins, TimeBins) else None

    @property
    def resource(self) -> int | None:
        """The room or teacher, if all that it does is bound the number of terms that use that one."""
        if not isinstance(self.bins, ResourceBins) or len(self.bins.resources) != 1 or self.distinct or self.active:
            return None
        return min(self.bins.resources) if all(term.size == 1 for term in self.terms) else None

    @property
    def holds_if_empty(self) -> bool:
        return self.active or not self.low

    @property
    def frame(self) -> Frame | None:
        view = self.view if self.holds_if_empty and not self.distinct else None
        return view if view in ("day", "week") else None

    @property
    def ties_sessions(self) -> bool:
        return self.view in (None, "horizon") or self.all_same or self.all_different

    @property
    def reads_resources(self) -> bool:
        return self.view is None
