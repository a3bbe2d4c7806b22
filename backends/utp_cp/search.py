"""Minimises the priorities one after another, on CP-SAT."""

from utp.plugin import Budget, Status
from utp.plugin.compiling import Encoding, LexicographicSearch, Linear, Logic, Mode, Names, Variables
from utp_cp import runner
from utp_cp.target import CpTarget


class CpSearch(LexicographicSearch):
    """Keeps one CP-SAT model, and gives it a new objective and hint for each run."""

    def encode(self) -> Encoding:
        self.target = CpTarget(named=False)
        return Encoding(Variables(self.problem, Logic(self.target, self.budget.check), Names()))

    def solve(self, objective: Linear, hint: dict[int, int], mode: Mode, budget: Budget) -> Status:
        self.target.minimise(objective)
        self.target.suggest(hint)
        status, least = runner.run(self.target.model, budget, mode, self.offer)
        if least is not None:
            self.least = least if self.least is None else max(least, self.least)
        return status
