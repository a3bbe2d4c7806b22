"""Four published families of evolutionary timetablers, on any model. They prove nothing."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

from utp.plugin import Assignment, Backend, Budget, Outcome, OutOfBudget, Problem, judged
from utp.plugin import primitives as k
from utp_evolve.learning import needing_libraries
from utp_evolve.settings import COMMON, METHODS, settings_of
from utp_search import SearchBackend
from utp_search.completion import completed
from utp_search.size import fits


class EvolveBackend(Backend):
    """Evolves a population of timetables by one of the methods, with its settings as options."""

    description = "evolutionary algorithms, by --method: steady-state, ga, rkga, brkga, universal or crowding"
    exact = False
    takes_optional_sessions = True
    options = ("method", *dict.fromkeys(key for own in (COMMON, *METHODS.values()) for key in own))

    def __init__(self, method: str = "steady-state", **options: str) -> None:
        self._method, self._settings = method, settings_of(method, options)
        if name := self._settings.get("improve"):
            with needing_libraries("`improve`"):
                from utp_evolve.learning import improvement, weights
            self._settings["improve"] = partial(improvement.fitted, weights.read(Path(name)), Path(name))

    def takes(self, primitive: k.Primitive) -> bool:
        return SearchBackend().takes(primitive)

    def solve(self, problem: Problem, budget: Budget, hint: Assignment) -> Outcome:
        if not problem.sessions:
            return judged(problem, {})
        mended = SearchBackend().construct(problem, budget.share(0.25), hint, 0) if hint else Outcome("unknown")
        known = mended.assignment if mended.solved else {}
        if fits(problem) and (start := completed(problem, known, Random(budget.seed))) is not None:
            with suppress(OutOfBudget):
                return self._evolved(problem, start, budget, mended.solved)
        return mended if mended.solved else Outcome("unknown")

    def train(
        self, examples: Iterable[tuple[Problem, Assignment]], budget: Budget, tell: Callable[[str], None]
    ) -> bytes:
        """Train a network for the option `improve` on problems with their best timetables, and give its file."""
        with needing_libraries("training"):
            from utp_evolve.learning import training, weights
        return weights.dump(training.train(examples, budget, tell))

    def _evolved(self, problem: Problem, start: Assignment, budget: Budget, hinted: bool) -> Outcome:
        from utp_evolve.crowding import Crowding
        from utp_evolve.genetic import Genetic, RandomKeys
        from utp_evolve.population import Method, Population, evolve
        from utp_evolve.steady_state import SteadyState
        from utp_evolve.universal import Universal

        kinds: dict[str, type[Method]] = {"steady-state": SteadyState, "ga": Genetic, "universal": Universal}
        kinds["crowding"] = Crowding
        population = Population(problem, start, budget, self._settings["local_search"])
        settings = {"elitism": self._method == "brkga"} | self._settings
        method = kinds.get(self._method, RandomKeys)(population, settings)
        if hinted:  # it is no founder, but the answer is no worse than it
            population.record(population.rows)
        method.conclude(evolve(population, method, settings["generations"]))
        return population.outcome()
