"""Which chain is placed first, and where in the term it aims."""

from collections.abc import Callable, Iterator
from random import Random

from utp.plugin import Problem, bits
from utp_search.construction.structures import Chain


def by_difficulty(
    problem: Problem, chains: list[Chain], random: Random, check_budget: Callable[[], None]
) -> list[Chain]:
    """Order the chains: the class with the fewest starts for its size first, and its chains in rank order."""
    ease: dict[int, float] = {}
    for chain in _watching(chains, check_budget):
        series = problem.series[chain.sessions[0]]
        own = chain.domain.bit_count() / sum(map(problem.length.__getitem__, chain.sessions))
        ease[series] = min(own, ease.get(series, own))
    ease = {series: value * random.uniform(0.9, 1.1) for series, value in ease.items()}
    return sorted(chains, key=lambda chain: (ease[problem.series[chain.sessions[0]]], chain.sessions[0]))


def aim(chains: list[Chain], check_budget: Callable[[], None]) -> None:
    """Spread each run of ordered chains evenly over their domains, so that none crowds out the next."""
    before, after = _depths(chains, leads=True), _depths(chains, leads=False)
    for chain, earlier, later in zip(_watching(chains, check_budget), before, after):
        first, steps = bits.lowest(chain.domain), earlier + later + 1
        room = chain.domain.bit_length() - first
        chain.target = first + room * (2 * earlier + 1) // (2 * steps)
        chain.leeway = room // (2 * steps) + 1


def _watching(chains: list[Chain], check_budget: Callable[[], None]) -> Iterator[Chain]:
    for first in range(0, len(chains), 64):
        check_budget()
        yield from chains[first : first + 64]


def _depths(chains: list[Chain], leads: bool) -> list[int]:
    """By chain, the longest run of ties that ends in it. A cycle cuts the count short."""
    depth = [0] * len(chains)
    onward = [[tie.other for tie in chain.ties if tie.leads == leads] for chain in chains]
    waiting = [len(chain.ties) - len(others) for chain, others in zip(chains, onward)]
    ready = [chain for chain in chains if not waiting[chain.number]]
    stuck = iter(chains if leads else reversed(chains))
    while chain := ready.pop() if ready else next((each for each in stuck if waiting[each.number] > 0), None):
        waiting[chain.number] = -1
        for other in onward[chain.number]:
            if waiting[other.number] > 0:
                depth[other.number] = max(depth[other.number], depth[chain.number] + 1)
                waiting[other.number] -= 1
                if not waiting[other.number]:
                    ready.append(other)
    return depth
