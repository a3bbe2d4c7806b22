"""Decomposes `During`: as its inner primitive, in which a term is present only if it also starts in time."""

from dataclasses import replace

from utp.kernel import primitives as k
from utp.kernel.encoding.size import Estimate
from utp.kernel.encoding.statement import Statement


def encode(p: k.During, s: Statement) -> None:
    """Decompose the inner primitive, with other literals for its members."""
    variables, inner = s.variables, replace(p.inner, penalty=replace(p.penalty, when=()))
    own = Statement(inner, variables, s.on)
    own.sets = [
        [
            (term.session, s.logic.any_of(s.present_in((t.session, variables.present(t)), cells) for t, cells in ways))
            for term, ways in zip(terms, each)
        ]
        for terms, each in zip(p.sets, p.ways(s.problem))
    ]
    own.decompose()
    s.penalties += own.penalties


def size(p: k.During, estimate: Estimate) -> int:
    """Add a test of each start to the size of the inner primitive, which no back end then has a better form for."""
    inner = p.inner if estimate.style == "native" else p.inner.priced(1)
    return estimate.of(inner) + sum(map(len, p.sets))
