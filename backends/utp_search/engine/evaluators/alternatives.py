"""Evaluates `AnyOf` by keeping the degree of each branch, to which its members add theirs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Protocol, get_args

from utp.plugin import primitives as k
from utp_search.engine.state import State, put
from utp_search.jit.language import compiled, inlined
from utp_search.jit.structures import Fields, Ints, Longs, Mutable

NO_BRANCH = -1
MOST_DEGREE, _MOST_SQUARED = 2**48, 2**24  # of a member, and of what is squared
_MOST_PRODUCT = 2**62
LINEAR, SQUARE = map(get_args(k.CostFunction).index, ("linear", "square"))


class Alternatives(Protocol):
    """A node for each `AnyOf`. One that lies within another adds its cost to a branch of that one."""

    first_branch: Ints
    stop_branch: Ints
    function: Ints
    allowance: Longs
    factor: Longs
    divisor: Longs
    most: Longs  # beyond which the factor would take it over its cap
    weight: Longs
    cap: Longs
    parent: Ints  # a branch, or NO_BRANCH
    cost: Mutable
    node: Ints  # by branch, as are the next two
    root: Ints  # the outermost node
    degree: Mutable


@inlined
def most_saved(own: Alternatives, branch: int) -> int:
    """Give the most that a change to a branch can save."""
    return own.cost[own.root[branch]]


@compiled
def update(state: State, own: Alternatives, branch: int, change: int) -> int:
    """Add to the degree of a branch, and give the change of cost. With NO_BRANCH, that is the change itself."""
    while change and branch != NO_BRANCH:
        put(state, own.degree, branch, own.degree[branch] + change)
        node, least = own.node[branch], MOST_DEGREE
        for each in range(own.first_branch[node], own.stop_branch[node]):
            least = min(least, own.degree[each])
        over = max(0, least - own.allowance[node])
        if own.function[node] != LINEAR:
            over = min(over, _MOST_SQUARED) * min(over, _MOST_SQUARED) if own.function[node] == SQUARE else min(over, 1)
        cost = own.weight[node] * min(own.factor[node] * min(over, own.most[node]) // own.divisor[node], own.cap[node])
        change, branch = cost - own.cost[node], own.parent[node]
        put(state, own.cost, node, cost)
    return change


def members_of(
    fields: Fields, p: k.Primitive, weight: int, cap: int, branch: int = NO_BRANCH, root: int | None = None
) -> Iterator[tuple[k.Primitive, int, int, int]]:
    """Add the nodes of a primitive. Yields each member that is no `AnyOf`, with its weight, cap and branch."""
    if not isinstance(p, k.AnyOf):
        yield p, weight, cap, branch
        return
    first, function = len(fields.get("node", ())), get_args(k.CostFunction).index(p.function)
    fields.append(first_branch=first, stop_branch=first + len(p.branches), function=function, parent=branch)
    fields.append(allowance=p.allowance, factor=p.factor, divisor=p.divisor)
    fields.append(most=min(cap * p.divisor, _MOST_PRODUCT) // max(p.factor, 1) + 1)
    node = fields.append(weight=weight, cap=cap, cost=0)
    root = node if root is None else root
    for number, members in [(fields.append(node=node, root=root, degree=0), own) for own in p.branches]:
        for member in members:  # where the conditions of the whole are not met, every member holds
            when = (*p.penalty.when, *member.penalty.when)
            inner = replace(member, penalty=replace(member.penalty, when=when))
            yield from members_of(fields, inner, 1, MOST_DEGREE, number, root)
