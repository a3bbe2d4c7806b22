"""Short searches on every predicate, for a process that has NUMBA_BOUNDSCHECK=1. Numba reads that when it starts."""

from contextlib import suppress
from random import Random

import utp
from terms import Department, School
from utp.catalog import CATALOG
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.kernel.presolve import Infeasible, presolve
from utp.lowering import lower
from utp.solving.budget import Budget, Progress
from utp_search.annealing.crew import Crew
from utp_search.annealing.filling import filled
from utp_search.annealing.layout import Layout
from utp_search.compiled import loop
from utp_search.compiled.native import offsets_of
from utp_search.compiled.world import World
from utp_search.machine import machine_code


def replicas(run):
    """Yields a replica for each of some random models. Each kind of model meets every predicate, hard or soft."""
    rng = Random(0)
    for kind in (Term, School, Department):
        names = rng.sample(list(CATALOG), len(CATALOG))
        for first in range(0, len(names), 4):
            term = kind(rng)
            rules = [term.rule(name, rng.random() < 0.75, rng.random() < 0.3) for name in names[first : first + 4]]
            rules += [f"rule periodic(each class in {term.parts[0]}, every: 1day)"] * (first % 3 == 0)
            rules += [f"rule same_daily_start(each class in {term.parts[-1]})"] * (first % 3 == 1)
            model = utp.loads("\n".join([term.text, *rules]).replace("priority 2", "priority 1"))
            problem = lower(model, flatten(model))
            with suppress(Infeasible):
                problem = presolve(problem)
            if (start := filled(problem, {}, rng)) is not None:
                crew = Crew(Layout(problem, lambda: None), run, 1, first)
                crew.start(start, floor=-1)
                yield crew.replicas[0]


def main():
    reports, moves = [], set()
    run = machine_code(Budget(report=reports.append), Progress(0, 0))
    print("compiled" if any(each.compiling for each in reports) else "from the cache")
    for replica in replicas(run):
        replica.deal()
        moves |= set((replica.arrays["deck"] % loop.KINDS).tolist())
        for price in (12, 2):
            replica.set(temperature=4, price=price, least_price=price, slack=100, focus=40)
            replica.anneal(30_000)
    assert moves == set(range(loop.UNITE + 1)), moves
    replica._words[offsets_of(World)["cell"] + 1] = 0  # the array's length
    try:
        replica.anneal(1000)
    except IndexError:
        print("an index out of range is caught")


if __name__ == "__main__":
    main()
