"""`for` blocks with exceptions, whose rules are kept or broken together."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from utp.diagnostics import listing
from utp.model.rules import Loop, Rule

EXCEPT_ANY = "except any"


@dataclass(frozen=True, slots=True)
class Block(Rule):
    """A block with exceptions, as one hard rule with the number of its first.

    Its `sides` are the rules and such blocks in it, and the last of its `loops` is its own.
    """

    def rules(self) -> list[Rule]:
        """List the rules that are written in it."""
        return [rule for side in self.sides for rule in (side.rules() if isinstance(side, Block) else [side])]

    def __str__(self) -> str:
        first, *others = rules = self.rules()
        named = f"rules {listing(rule.number for rule in rules)}" if others else first
        return f"the `for {self.loops[-1].variable}` block of {named}"


def in_blocks(rules: Iterable[Rule], depth: int = 0) -> Iterator[Rule]:
    """Yield the rules, with a `Block` in place of those of each block with exceptions within `depth` others."""

    def head(rule: Rule) -> tuple[Loop, ...]:
        ends = (end for end, loop in enumerate(rule.loops, 1) if end > depth and loop.exceptions)
        return rule.loops[: next(ends, 0)]

    for loops, members in groupby(rules, key=head):
        if loops:
            sides = tuple(in_blocks(members, len(loops)))
            queries = tuple(query for side in sides for query in side.queries)
            yield Block(sides[0].number, EXCEPT_ANY, queries, loops=loops, span=loops[-1].span, sides=sides)
        else:
            yield from members
