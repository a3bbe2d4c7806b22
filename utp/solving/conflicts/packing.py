"""Bounds how many sessions fit side by side, where their starts leave gaps that a count of hours cannot see.

A linear program places as many jobs as it can, in fractions. Its dual gives each moment a price, such that any start of
a job covers much and all the moments together are worth little. The bound is worked out again from those prices in
whole numbers, so no rounding in the solver can make it wrong.
"""

from collections import Counter, defaultdict
from itertools import accumulate, zip_longest

from utp import bits
from utp.kernel.timeline import Timeline
from utp.solving.conflicts.proof import Proof
from utp.solving.conflicts.workloads import Job

_MOST_ENTRIES = 60_000  # in the program's matrix
_UNIT = 10**6  # the price of one job
_Start = list[int]  # the moments that it covers, by number


def most_that_fit(timeline: Timeline, batches: list[list[Job]]) -> Proof | None:
    """Prove that not all of some jobs fit, if that can be done. Those of a batch have the same length and lanes."""
    if not (laid_out := _starts(timeline, [batch[0] for batch in batches])):
        return None
    (starts, moments), uses = laid_out, [sum(job.uses for job in batch) for batch in batches]
    prices = _prices(starts, uses, moments)
    least = [min(sum(prices[moment] for moment in start) for start in own) for own in starts]
    crowded = [number for number, price in enumerate(least) if price]
    # A job that is placed pays its `least` or more, and no moment is paid for twice.
    worth = sum(price * days for price, days in zip(prices, moments))
    most = (worth + sum(uses[number] * max(0, _UNIT - least[number]) for number in crowded)) // _UNIT
    if most >= (needed := sum(uses[number] for number in crowded)):
        return None
    sessions = sorted({session for number in crowded for job in batches[number] for session in job.sessions})
    resources = {resource for number in crowded for resource, cells in batches[number][0].lanes if cells}
    return Proof("packing", sessions, tuple(sorted(resources - {-1})), needed, most)


def _starts(timeline: Timeline, jobs: list[Job]) -> tuple[list[list[_Start]], list[int]] | None:
    """List each job's starts, and for each moment on how many days it comes. None if they are many.

    A moment is a time of day at which something can start in a lane, on all the days that are alike for every job.
    """
    lanes: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by resource: the jobs' numbers, and their cells
    for number, job in enumerate(jobs):
        for resource, cells in job.lanes:
            lanes[resource].append((number, cells))
    starts, moments, entries = [list[_Start]() for _ in jobs], list[int](), 0
    for own in lanes.values():
        days = Counter(zip_longest(*(bits.rows(cells, timeline.width) for _, cells in own), fillvalue=0))
        for rows, count in days.items():
            marks = [bits.members(row) for row in rows]
            numbers = {mark: n for n, mark in enumerate(sorted({m for each in marks for m in each}), len(moments))}
            moments += [count] * len(numbers)
            for (number, _), each in zip(own, marks):
                for mark in each:
                    covered = range(mark, mark + timeline.covers(mark, jobs[number].length))
                    starts[number].append([numbers[m] for m in covered if m in numbers])
                    entries += len(starts[number][-1])
                if entries > _MOST_ENTRIES:
                    return None
    return starts, moments


def _prices(starts: list[list[_Start]], uses: list[int], capacities: list[int]) -> list[int]:
    """Solve the linear program, and give the price of each moment."""
    import highspy

    columns = [[*start, len(capacities) + job] for job, own in enumerate(starts) for start in own]
    program, solver = highspy.HighsLp(), highspy.Highs()  # type: ignore[no-untyped-call]
    program.num_col_, program.num_row_ = len(columns), len(capacities) + len(uses)
    program.col_cost_ = [-1.0] * len(columns)
    program.col_lower_, program.col_upper_ = [0.0] * len(columns), [highspy.kHighsInf] * len(columns)
    program.row_lower_, program.row_upper_ = [-highspy.kHighsInf] * program.num_row_, [*capacities, *uses]
    program.a_matrix_.start_ = [0, *accumulate(map(len, columns))]
    program.a_matrix_.index_ = (rows := [row for column in columns for row in column])
    program.a_matrix_.value_ = [1.0] * len(rows)
    solver.setOptionValue("output_flag", False)
    solver.passModel(program)
    solver.run()
    duals = solver.getSolution().row_dual[: len(capacities)]
    return [max(0, round(-dual * _UNIT)) for dual in duals] or [0] * len(capacities)
