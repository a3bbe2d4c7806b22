"""The cheapest set that has a member of each of some lists."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Generic, TypeVar

from utp.partitions import merged

Item = TypeVar("Item", bound=Hashable)
_MOST_STEPS = 20_000  # for one group of lists; the best so far is then taken


def cheapest_hitting_set(lists: list[list[Item]], price: Mapping[Item, int]) -> set[Item]:
    """Choose an item from each list, at the least total price. A long search ends with the best so far."""
    groups = ([each for each in lists if not items.isdisjoint(each)] for items in merged(lists))  # that share no item
    return {item for own in groups for item in _Search(own, price).best}


class _Search(Generic[Item]):
    """Branch and bound, depth first. The first dive is the greedy answer."""

    def __init__(self, lists: list[list[Item]], price: Mapping[Item, int]) -> None:
        self.best: tuple[Item, ...] = ()
        self._price, least, steps = price, None, 0
        stack: list[tuple[list[list[Item]], tuple[Item, ...], int]] = [(lists, (), 0)]
        while stack and (least is None or steps < _MOST_STEPS):
            left, taken, paid = stack.pop()
            steps += 1 + len(left) // 20
            if not all(left) or (least is not None and paid + self._bound(left) >= least):
                continue
            if not left:
                self.best, least = taken, paid
                continue
            uses = Counter(item for each in left for item in each)
            options = sorted(min(left, key=len), key=lambda item: price[item] / uses[item])
            for place, item in reversed(list(enumerate(options))):
                rest = [[x for x in each if x not in options[:place]] for each in left if item not in each]
                stack.append((rest, (*taken, item), paid + price[item]))

    def _bound(self, lists: list[list[Item]]) -> int:
        seen, total = set[Item](), 0
        for each in sorted(lists, key=len):
            if seen.isdisjoint(each):
                seen.update(each)
                total += min(self._price[item] for item in each)
        return total
