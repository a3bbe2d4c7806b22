"""Finds the conflicts of a model among its whole classes, around those that mending cannot satisfy."""

from contextlib import suppress
from itertools import count

from utp.flatten.constraints import flatten
from utp.kernel.pieces import without_preferences
from utp.kernel.primitives import Origin
from utp.kernel.problem import Problem
from utp.lowering import lower
from utp.model.model import Model
from utp.solving.budget import Budget, OutOfBudget
from utp.solving.conflicts.conflict import Conflict
from utp.solving.conflicts.narrowing import Core, narrowed
from utp.solving.conflicts.oracle import Oracle
from utp.solving.conflicts.quick import culprits_of
from utp.solving.conflicts.subproblems import Subproblem, whole_subproblem
from utp.solving.conflicts.wording import worded
from utp.solving.folded import folding_of, is_large

_SEARCH_SHARE, _MENDING_SHARE = 0.7, 0.4
_MOST_SUSPECTS = 16  # classes, in the first turn


def folded_conflicts(model: Model, budget: Budget) -> tuple[list[Conflict], bool]:
    """List conflicts, and say whether the model has a timetable without one constraint of each."""
    if not (is_large(model) and (folding := folding_of(model, budget))):
        return [], False
    hard, oracle = without_preferences(folding.problem), Oracle(budget.share(_SEARCH_SHARE))
    left, cores, complete = Subproblem(hard, tuple(hard.sessions), tuple(hard.primitives)), list[Core](), False
    with suppress(OutOfBudget):
        for attempt in count():
            oracle.budget.check()
            turn, share = attempt - len(cores), oracle.budget.share(_MENDING_SHARE, seed=attempt)
            outcome = oracle.search.mend(left.problem, share, {}, turn)
            if (complete := outcome.solved) or not (outcome.strain or share.exhausted):
                break
            worst = sorted(
                (s for s in outcome.strain if s < len(model.index.classes)), key=lambda s: -outcome.strain[s]
            )
            suspects = (left.only(worst[: 2**power]) for power in range(1, _MOST_SUSPECTS.bit_length() + turn))
            if refuted := next((each for each in suspects if each.sessions and oracle.feasible(each) is False), None):
                cores.append(narrowed(refuted, oracle))
                if not (culprits := culprits_of(cores[-1])):
                    break
                left = left.without(culprits)
    return _by_meetings(model, hard, cores), complete


def _by_meetings(model: Model, folded: Problem, cores: list[Core]) -> list[Conflict]:
    """Words each core as one of meetings. The rules that folding has turned into domains are all taken to be in it."""

    def key(origin: Origin) -> object:
        return origin.rule or (origin.name, origin.text)

    def was_tried(origin: Origin) -> bool:
        return key(origin) in stated or any(kind == "room" for kind, _ in origin.about)  # no domain has a guard

    def rooms_of(core: Core) -> set[object]:  # a rule that restates a room's use is not among the meetings' origins
        return {origin.about for origin in core.subproblem.origins if origin.double_booking}

    if not cores:
        return []
    stated = {key(p.penalty.origin) for p in folded.primitives}
    hard = model.but(rules=tuple(rule for rule in model.rules if not rule.preference))
    whole, found = whole_subproblem(model, lower(hard, flatten(hard))), []
    for core in cores:
        own = whole.only(session for klass in core.subproblem.sessions for session in model.index.sessions_of[klass])
        needed = set(map(key, core.subproblem.origins))
        needed |= {key(x) for x in own.origins if x.name == "room_use" and x.about in rooms_of(core)}
        own = own.without({origin for origin in own.origins if key(origin) not in needed and was_tried(origin)})
        minimal = core.minimal and all(origin.rule in needed for origin in own.origins if origin.rule)
        found.append(worded(model, core := Core(own, minimal, None, True), culprits_of(core), False))
    return found
