"""Explains why each of some models has no timetable, and then solves it with `--relax`."""

from argparse import ArgumentParser
from pathlib import Path
from statistics import median_low

from inputs import add_count, add_time_limit, data_file
from measure import checked, heading, row, utpc

import utp
from utp.kernel.decisions import ROOMS
from utp.lowering import lower
from utp.sectioning import with_groups
from utp.solving.conflicts.packing import most_that_fit
from utp.solving.conflicts.unary_domains import UnaryDomains
from utp.solving.conflicts.workloads import batched, workloads


def short_of_rooms(path: Path) -> int:
    """Count sessions that no timetable gives a free room with enough seats on their grid, even with no rules."""
    problem = lower(with_groups(utp.load(path)), [])
    left, taken = UnaryDomains(problem), set[int]()
    needs = (left.usable(session, ROOMS) for session in problem.sessions if session not in problem.optional)
    least = sum(need.low > len(need.allowed) for need in needs)
    for jobs in reversed(list(workloads(left))):  # the largest pools first
        pool = {room for job in jobs for room, _ in job.lanes}
        if pool.isdisjoint(taken) and (proof := most_that_fit(problem.timeline, batched(jobs))):
            least, taken = least + proof.needed - proof.available, taken | pool
    return least


def main() -> None:
    """Explain and relax each model on the command line, and print a table of medians."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("models", type=data_file, nargs="+", metavar="FILE", help="a model with no timetable")
    add_count(parser, "--seeds", 1, "how many runs of each")
    add_time_limit(parser)
    options = parser.parse_args()
    flags = [("--time-limit", options.time_limit, "--seed", seed) for seed in range(options.seeds)]
    heading("File", "Conflicts", "Minimal", "All found", "Seconds", "Relaxed", "Seconds", "Short of rooms")
    for model in options.models:
        explanations = [utpc("explain", model, *each) for each in flags]
        relaxations = [checked("solve", model, "--relax", *each, extension="json") for each in flags]
        explained = sorted(explanations, key=lambda run: (not run.result["complete"], run.seconds))[len(flags) // 2]
        relaxed = sorted(relaxations, key=lambda run: (not run.report, run.result["hard"]))[len(flags) // 2]
        conflicts, complete = explained.result["conflicts"], "yes" if explained.result["complete"] else "no"
        found = len(conflicts), sum(each["minimal"] for each in conflicts), complete, f"{explained.seconds:.1f}"
        seconds = median_low(run.seconds for run in relaxations)
        row(model.stem, *found, relaxed.verdict, f"{seconds:.1f}", short_of_rooms(model))


if __name__ == "__main__":
    main()
