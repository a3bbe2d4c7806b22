"""Measures whether large neighbourhoods, solved by CP-SAT, lower a model's cost faster than more annealing does.

Each model is annealed first. Every method then goes on from that timetable, for the same time and on one core.
"""

import time
from argparse import ArgumentParser
from dataclasses import replace
from random import Random

from inputs import add_time_limit, data_file
from measure import heading, row

import utp
from utp.flatten.constraints import flatten
from utp.folding import Folding
from utp.kernel.blocks import Block, BlockExtractor
from utp.lowering import lower
from utp.plugin import Assignment, Budget, Outcome, Problem, cost, degree, judged, presolve
from utp.sectioning import with_groups
from utp.solving import blocks
from utp.solving.backend import find_backend
from utp.solving.blocks.neighbourhoods import around

KINDS = ("rooms", "classes", "days")  # with times fixed; that share people, at any time; and the sessions of two days
_EFFORT, _FIRST_SIZE, _GROWTH = 4000, 24, 1.2


def problem_of(model: utp.Model) -> Problem:
    """State a model as `solve` would."""
    if any(part.patterns for part in model.index.part_of):
        return Folding(model).problem
    return presolve(lower(model := with_groups(model), flatten(model)))


def block_of(extractor: BlockExtractor, kind: str, assignment: Assignment, size: float, rng: Random) -> Block:
    """Free about so many chains around a preference that is broken."""
    problem = extractor.problem
    soft = [n for n, p in enumerate(problem.primitives) if not p.hard and (kind != "rooms" or p.reads_resources)]
    rng.shuffle(soft)
    broken = next((n for n in soft if degree(problem.primitives[n], problem, assignment)), 0)
    if kind == "classes":
        return extractor.extract(around(extractor, broken, assignment, size, True, rng), assignment)
    related = around(extractor, broken, assignment, 3 * size, True, rng)
    if kind == "rooms":
        return extractor.extract(related, assignment, radius=0)
    timeline = problem.timeline
    first = timeline.value("day", assignment[rng.choice(problem.primitives[broken].sessions())].cell)
    cells = timeline.with_values("day", 1 << first | 1 << rng.randrange(timeline.horizon.day_count))
    block = extractor.extract([s for s in related if cells >> assignment[s].cell & 1], assignment)
    domain = [own & cells or own for own in block.problem.domain]
    return replace(block, problem=replace(block.problem, domain=domain))


def improved(problem: Problem, start: Outcome, kind: str, budget: Budget) -> Outcome:
    """Solve blocks of one kind, which grow while they are solved to the end and shrink while they are not."""
    engine, extractor, rng = blocks.Engine(find_backend("cp")), BlockExtractor(problem), Random(budget.seed)
    assignment, size = dict(start.assignment), float(_FIRST_SIZE)
    while not budget.exhausted:
        block = block_of(extractor, kind, assignment, size, rng)
        found = engine.solve(block, assignment, budget.share(effort=_EFFORT, seed=rng.randrange(1000)))
        if found.solved and found.cost <= cost(block.problem, block.inward(assignment)):
            assignment |= block.outward(found.assignment)
        size = min(size * _GROWTH, len(assignment)) if found.status == "optimal" else max(size / _GROWTH, 2)
    return judged(problem, assignment)


def main() -> None:
    """Print a row for each model on the command line."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("models", type=data_file, nargs="+", metavar="MODEL")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=[], help="of block, beside those of `auto`")
    add_time_limit(parser)
    options = parser.parse_args()

    def budget(seed: int) -> Budget:
        return Budget(deadline=time.monotonic() + options.time_limit, seed=seed)

    heading("Model", "Annealed", "Then CP-SAT", *(f"By {kind}" for kind in options.kinds), "Or annealed again")
    for path in options.models:
        first = find_backend("search").solve(problem := problem_of(utp.load(path)), budget(0), {})
        outcomes = [first]
        if first.solved:
            outcomes.append(blocks.Improver(blocks.Engine(find_backend("cp")), problem, 1).run(budget(1), first))
            outcomes += [improved(problem, first, kind, budget(1)) for kind in options.kinds]
            outcomes.append(find_backend("search").solve(problem, budget(1), first.assignment))
        row(path.stem, *(sum(each.cost) if each.solved else each.status for each in outcomes))


if __name__ == "__main__":
    main()
