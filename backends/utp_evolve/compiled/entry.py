"""The one function that Python calls."""

from collections.abc import Callable
from pathlib import Path

from utp_evolve.compiled import blind, building, decoding, directed, feasible, placing
from utp_evolve.compiled.herd import herd_at
from utp_search.compiled.cache import kept
from utp_search.compiled.native import world_at

BECOME, CLEAR, STORE, CONSTRUCT, TRANSFER, SWAP, PECK, ASSESS, MUTATE, PERMUTE, DECODE = range(11)


def assemble(announce: Callable[[], None]) -> Callable[..., int]:
    """The function takes the addresses of a world and a herd, an operator, a row and two numbers."""

    def enter(world: int, herd: int, operator: int, row: int, a: int, b: int) -> int:
        w, h = world_at(world), herd_at(herd)
        if operator <= CLEAR:
            placing.become(w, h, row * h.width, operator == CLEAR)
        elif operator == STORE:
            placing.store(w, h, row * h.width)
        elif operator == CONSTRUCT:
            return int(building.construct(w, h))
        elif operator == TRANSFER:
            feasible.transfer(w, h, row * h.width, a, b)
        elif operator == SWAP:
            for _ in range(a):
                feasible.swap(w)
        elif operator == PECK:
            directed.peck(w, h, a)
        elif operator == ASSESS:
            directed.assess(w, h)
        elif operator == MUTATE:
            for _ in range(a):
                directed.mutate(w, h, b)
        elif operator == PERMUTE:
            blind.permute(w, h, a)
        else:
            decoding.decode(w, h)
        return w.total

    return kept(enter, "int64(int64, int64, int64, int64, int64, int64)", announce, Path(__file__).parent)
