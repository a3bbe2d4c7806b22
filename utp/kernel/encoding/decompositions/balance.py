"""Decomposes `Balance`: two numbers between which every load lies."""

from utp.kernel import primitives as k
from utp.kernel.encoding.logic import count
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.Balance, s: Statement) -> None:
    """Bound the distance between a number below all the loads and one above them."""
    logic = s.logic
    loads = [
        count((present for _, present in members), (term.size for term in terms))
        for members, terms in zip(s.sets, p.sets)
    ]
    lows, highs = zip(*map(logic.bounds, loads))
    least, most = logic.integer([(min(lows), min(highs))]), logic.integer([(max(lows), max(highs))])
    for load in loads:
        logic.between(load - least, 0, None)
        logic.between(most - load, 0, None)
    s.in_range(most - least, None, p.spread)


def size(p: k.Balance, estimate: Estimate) -> int:
    """Estimate the size by the terms, each of which is in two sums."""
    return 2 * sum(map(len, p.sets))
