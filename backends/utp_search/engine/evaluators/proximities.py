"""Evaluates soft `Proximity` by pairs of sessions, so that a move costs the same however many students share them.

A *layer* is a weight for each pair and a cost for each two cells. Primitives that weigh the pairs alike make one layer.
For each layer and cell, a session knows the weight of its neighbours who are there.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations
from math import gcd
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from utp.plugin import primitives as k
from utp_search.engine.evaluators import Builder, unguarded
from utp_search.engine.evaluators.measures.proximity import numbered
from utp_search.engine.layout import Layout
from utp_search.engine.state import State, put
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Ints, Lists, Longs, Mutable, lists

_MOST_ENTRIES, _MOST_TERMS, _MOST_SCALES = 2**22, 400, 16
_Scale = tuple[int, tuple[int, ...], bool]  # a primitive's sittings, its costs and `same_day`
_Pairs = tuple[tuple[tuple[int, int], int], ...]  # of sessions, with their weights


class Proximities(Protocol):
    """A node is a session in one layer."""

    nodes: Lists  # by session
    first_row: Ints  # by node, as is the next: its layer's row for cell 0
    first_edge: Ints
    neighbour: Ints  # by edge, as is the next
    weight: Longs
    first_near: Ints  # by row, as is the next: the range of cells beyond which it has no cost
    stop_near: Ints
    costs: Longs  # by `row * cells + cell`
    load: Mutable  # by `node * cells + cell`


@inlined
def _cost(state: State, own: Proximities, node: int, cell: int) -> int:
    total, row = 0, own.first_row[node] + cell
    loads, costs = node * state.cells, row * state.cells
    for near in range(own.first_near[row], own.stop_near[row]):
        total += own.load[loads + near] * own.costs[costs + near]
    return total


@compiled
def cost_at(state: State, own: Proximities, session: int, cell: int) -> int:
    """Give what a session's pairs would cost if it alone went to a cell."""
    total = 0
    for node in own.nodes[session]:
        total += _cost(state, own, node, cell)
    return total


@inlined
def estimate(state: State, own: Proximities, session: int, old: int, new: int, swapping: bool) -> int:
    """Give the change of cost if a session moves. With `swapping`, the neighbours that it lands on take its place."""
    change = 0
    for node in own.nodes[session]:
        change += _cost(state, own, node, new) - _cost(state, own, node, old)
        if swapping:
            row = (own.first_row[node] + new) * state.cells
            change += own.load[node * state.cells + new] * (own.costs[row + old] - own.costs[row + new])
        state.work += 1
    return change


@compiled
def update(state: State, own: Proximities, session: int, old: int, new: int) -> int:
    """Move a session from one cell to another, and give the change of cost."""
    for node in own.nodes[session]:
        for edge in range(own.first_edge[node], own.first_edge[node + 1]):
            loads = own.neighbour[edge] * state.cells
            if old >= 0:
                put(state, own.load, loads + old, own.load[loads + old] - own.weight[edge])
            if new >= 0:
                put(state, own.load, loads + new, own.load[loads + new] + own.weight[edge])
        state.work += (own.first_edge[node + 1] - own.first_edge[node]) // 4
    entered = cost_at(state, own, session, new) if new >= 0 else 0
    return entered - (cost_at(state, own, session, old) if old >= 0 else 0)


class ProximitiesBuilder(Builder):
    """Takes those that have no guard, if the term is short enough for a table of each two cells."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._pairs = defaultdict[_Scale, Counter[tuple[int, int]]](Counter)
        size = self.timeline.size
        self._most_scales = min(_MOST_SCALES, _MOST_ENTRIES // (size * max(size, len(self.problem.sessions))))

    def take(self, p: k.Primitive) -> Iterable[k.Primitive]:
        if not (isinstance(p, k.Proximity) and p.penalty.weight and unguarded(p) and len(p.terms) <= _MOST_TERMS):
            return [p]
        if (scale := (p.sittings, p.costs, p.same_day)) not in self._pairs and len(self._pairs) >= self._most_scales:
            return [p]
        weights = self._pairs[scale]
        for both in combinations(sorted({term.session for term in p.terms}), 2):
            weights[both] += p.penalty.weight
        return []

    def _table(self, scale: _Scale) -> NDArray[np.int64]:
        (sittings, costs, same_day), cells = scale, np.arange(self.timeline.size)
        sitting, day = np.array(numbered(sittings, len(cells))), cells // self.timeline.width
        table: NDArray[np.int64] = np.array([*costs, 0], np.int64)[
            np.minimum(abs(sitting[:, None] - sitting), len(costs))
        ]
        return np.where(day[:, None] == day, table, 0) if same_day else table

    def _layers(self) -> dict[_Pairs, NDArray[np.int64]]:
        layers: dict[_Pairs, NDArray[np.int64]] = {}
        for scale, weights in self._pairs.items():
            if unit := gcd(*weights.values()):
                pairs = tuple((both, weight // unit) for both, weight in sorted(weights.items()))
                layers[pairs] = unit * self._table(scale) + layers.get(pairs, 0)
        return layers

    def finish(self) -> None:
        fields, size, layers = self.fields, self.timeline.size, self._layers()
        nodes, edges = [list[int]() for _ in self.problem.sessions], list[list[tuple[int, int]]]()
        for layer, (pairs, table) in enumerate(layers.items()):
            node_of = {s: len(edges) + n for n, s in enumerate(sorted({s for both, _ in pairs for s in both}))}
            for session, node in node_of.items():
                nodes[session].append(node)
                edges.append([])
                fields.append(first_row=layer * size)
            for (a, b), weight in pairs:
                edges[node_of[a]].append((node_of[b], weight))
                edges[node_of[b]].append((node_of[a], weight))
            for near in map(np.flatnonzero, table):
                fields.append(first_near=int(near.min(initial=size)), stop_near=int(near.max(initial=-1)) + 1)
            fields.pooled("costs", layer, table.ravel)
        fields["neighbour"], fields["weight"] = np.array([e for own in edges for e in own], np.int64).reshape(-1, 2).T
        fields.update(nodes=lists(nodes), first_edge=np.cumsum([0, *map(len, edges)]), load=len(edges) * size)
        self.writes = 2 * len(fields["neighbour"])
