"""Merges sets that overlap, by union-find."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item", bound=Hashable)


def merged(sets: Iterable[Iterable[Item]]) -> list[set[Item]]:
    """Merge sets until no two share an item. The first call imports networkx, which an easy model must not wait for."""
    from networkx.utils import UnionFind

    joined: UnionFind[Item] = UnionFind()
    for items in sets:
        joined.union(*items)
    return list(joined.to_sets())
