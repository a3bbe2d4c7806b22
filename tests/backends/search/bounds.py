"""Short searches on every predicate, for a process that has UTP_CHECK_INDICES=1. The last must abort it."""

import re
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import archives
import sittings
import utp
from patterned import model_text
from terms import Department, School
from utp.catalog import CATALOG
from utp.conformance.tiny import Term
from utp.flatten.constraints import flatten
from utp.folding import Folding, Unfoldable
from utp.kernel.presolve import Infeasible, presolve
from utp.lowering import lower
from utp.solving.budget import Budget, Progress
from utp_search.annealing.pool import ReplicaPool
from utp_search.completion import completed
from utp_search.engine import Engine
from utp_search.engine.moves.proposals import KINDS, STUDENT
from utp_search.jit.loading import machine_code


def problems(rng):
    """Yields those of some random models. Each kind of model meets every predicate, hard or soft."""
    for seed in range(6):
        with suppress(Unfoldable):
            yield Folding(utp.loads(model_text(seed, 4, 5, 14))).problem
    for rooms in (1, 2, 3):
        yield sittings.with_rules(rng, sittings.problem_of(rng, 7, 2, 4, rooms), 6)
    with TemporaryDirectory() as folder:
        yield from (archives.problem_of(rng, Path(folder)) for _ in range(12))
    for kind in (Term, School, Department):
        names = rng.sample(list(CATALOG), len(CATALOG))
        for first in range(0, len(names), 4):
            term = kind(rng)
            rules = [term.rule(name, rng.random() < 0.75, rng.random() < 0.3) for name in names[first : first + 4]]
            rules += [f"rule periodic(each class in {term.parts[0]}, every: 1day)"] * (first % 3 == 0)
            rules += [f"rule same_daily_start(each class in {term.parts[-1]})"] * (first % 3 == 1)
            rules += [f"{rules[0].split(' weight ')[0]} or same_day(all in {term.parts[0]})"] * ("each" not in rules[0])
            text = re.sub(r"sessions (\d)", r"sessions 0..\1", term.text, count=first % 3) if first % 3 else term.text
            model = utp.loads("\n".join([text, *rules]).replace("priority 2", "priority 1"))
            problem = lower(model, flatten(model))
            with suppress(Infeasible):
                problem = presolve(problem)
            yield problem


def replicas(run):
    for seed, problem in enumerate(problems(rng := Random(0))):
        if (start := completed(problem, {}, rng)) is not None:
            pool = ReplicaPool(Engine(problem, run), 1, seed)
            pool.start(start, floor=-1, weighted=seed % 2)
            pool.restart(pressed=seed % 4 == 0, pressure_rise=9000)
            yield pool.replicas[0]


def main():
    reports, moves = [], set()
    run = machine_code(Budget(report=reports.append), Progress(0, 0))
    print("compiled" if any(each.compiling for each in reports) else "from the cache")
    for replica in replicas(run):
        for price in (12, 2):
            replica.set(temperature=4, price=price, least_price=price, slack=100, focus=40, sweeping=price == 2)
            replica.select_moves()
            moves |= set((replica.arrays["menu"] % KINDS).tolist())
            replica.anneal(30_000)
    assert moves == set(range(STUDENT + 1)), moves
    replica._words[replica._fields["cell"][1] + 1] = 0  # the array's length
    print("all within range", flush=True)
    replica.anneal(1000)


if __name__ == "__main__":
    main()
