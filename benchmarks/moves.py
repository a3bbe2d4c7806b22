"""Counts the moves that annealing tries in a second, on one core, over a whole run."""

import time
from argparse import ArgumentParser
from typing import Any

from inputs import data_file
from measure import heading, row

import utp
from utp.flatten.constraints import flatten
from utp.kernel.pieces import without_preferences
from utp.kernel.presolve import presolve
from utp.kernel.problem import cost
from utp.lowering import lower
from utp.solving.budget import Budget, Progress
from utp_search import SearchBackend
from utp_search.annealing.cooling import Cooling
from utp_search.annealing.pool import ReplicaPool, Sample
from utp_search.annealing.stages import staged
from utp_search.engine import GRAIN, Engine
from utp_search.jit.loading import machine_code


class CountingPool(ReplicaPool):
    """A pool that counts the moves of its runs."""

    moves = 0.0  # of all pools

    def cool(self, *arguments: Any) -> list[Sample]:
        samples = super().cool(*arguments)
        CountingPool.moves += len(self.replicas) * sum(sample.moves for sample in samples)
        return samples


def main() -> None:
    """Print the table."""
    parser = ArgumentParser(description=__doc__)
    kind = "one with preferences, of one priority, that cannot all be met"
    parser.add_argument("models", type=data_file, nargs="+", metavar="MODEL", help=kind)
    parser.add_argument("--seconds", type=float, default=5, help="the length of each run (default: 5)")
    options = parser.parse_args()
    heading("Model", "Sessions", "Million moves a second")
    run = machine_code(Budget(), Progress(0, 0))
    for path in options.models:
        model = utp.load(path)
        problem = presolve(lower(model, flatten(model)))
        first = SearchBackend().solve(without_preferences(problem), Budget(deadline=time.monotonic() + 60), {})
        cooling, CountingPool.moves = (
            Cooling(
                staged(problem, cost(problem, first.assignment), 0, GRAIN).problem,
                lambda own: CountingPool(Engine(own, run), 1, 0),
            ),
            0,
        )
        cooling.start(first.assignment, 0)
        budget = Budget(deadline=(began := time.monotonic()) + options.seconds)
        cooling.pilots(budget, lambda *_: None)
        cooling.finish(budget, lambda *_: None)
        row(path.name, len(problem.sessions), f"{CountingPool.moves / (time.monotonic() - began) / 1e6:.1f}")


if __name__ == "__main__":
    main()
