"""Empties overfull classes by local search, with no new group."""

from math import log
from random import Random

from utp.sectioning.plan import Plan, Team
from utp.sectioning.seating import Route

_HEAT = 0.35  # times the root of a group's size, in students
_SAMPLE = 12  # of a part's classes, from which the emptiest is tried


class Settler:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.seating, self.random, self.work = plan, plan.seating, Random(0), 0

    def settle(self, patience: int, resizing: bool) -> bool:
        """Says whether every class is now within its seats."""
        plan, random, excess = self.plan, self.random, self.plan.excess
        for _ in range(patience if plan.over else 0):
            self.work += 1
            self.seating.pulse()
            klass, mark = random.choice(list(plan.over)), plan.mark()
            team = random.choice(list(plan.of_class[klass]))
            if resizing and len(plan.of_cohort[team.cohort]) > 1 and random.random() < 0.4:
                self._hand_over(team, klass)
            else:
                self._reroute(team, klass)
            if plan.excess > excess - _HEAT * team.size**0.5 * log(1 - random.random()):
                plan.back_to(mark)
            if not (excess := plan.excess):
                break
        return not plan.over

    def _hand_over(self, team: Team, klass: int) -> None:
        plan = self.plan
        other = self.random.choice([each for each in plan.of_cohort[team.cohort] if each is not team])
        amount = min(team.size - 1, self.random.choice([1, -plan.spare(klass), self.random.randint(1, team.size)]))
        plan.set(team, team.size - amount, team.classes)
        plan.set(other, other.size + amount, other.classes)

    def _reroute(self, team: Team, klass: int) -> None:
        """To another class of that part. If that is then too full, another group there may come the other way."""
        plan, part = self.plan, self.seating.part_of[klass]
        classes = self.seating.classes[part]
        sample = self.random.sample(classes, min(len(classes), self.random.choice([2, _SAMPLE])))
        target = max(sample, key=lambda each: (each != klass, plan.spare(each)))
        before = team.classes
        if target != klass and self._send(team, target, {}) and self.random.random() < 0.8:
            full = [each for each in team.classes.values() if plan.spare(each) < 0 and each not in before.values()]
            others = [each for each in plan.of_class[self.random.choice(full)] if each is not team] if full else []
            if others:
                self._send(self.random.choice(others), klass, before)

    def _send(self, team: Team, target: int, liked: Route) -> bool:
        plan, seating, wanted = self.plan, self.seating, self.seating.part_of[target]
        parts = seating.bundles[team.cohort].get(seating.bundle_of[wanted], [])

        def options(part: int) -> list[int]:
            if part == wanted:
                return [target]
            first = liked.get(part, team.classes[part])
            return [first, *sorted(seating.classes[part], key=lambda each: -plan.spare(each))]

        route = seating.route([wanted, *parts], options, lambda _: True) if wanted in parts else None
        if route:
            plan.set(team, team.size, team.classes | route)
        return bool(route)
