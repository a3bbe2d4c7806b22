"""Hands rows and columns straight to HiGHS. That is many times quicker than through Pyomo, and shows each solution."""

from itertools import accumulate
from math import inf

import highspy

from utp.plugin import Budget, InternalError, Status
from utp.plugin.compiling import Linear
from utp_milp.gaps import leaves_no_room, whole_bound
from utp_milp.solver import NODES_PER_EFFORT, Offer, Solver, most_nodes

_SLOW_PRESOLVE = 1 << 15 | 1 << 16  # probing and enumeration take far longer than the search
# With no objective there is no bound to raise, and cuts and symmetry cost more than they find.
_FOR_ANY_SOLUTION = {"mip_pool_soft_limit": 1, "mip_detect_symmetry": False}
_INFEASIBLE = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible


class Highs(Solver):
    """Runs HiGHS in this process."""

    def run(self, objective: Linear, hint: dict[int, int], fixed: bool, budget: Budget, offer: Offer) -> Status:
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        numbers = list(self.target.columns)
        with budget.stating():
            highs.passModel(self._model(objective, hint if fixed else {}))
        options = {
            "time_limit": budget.seconds,
            "random_seed": budget.seed % 2**31,
            "mip_rel_gap": 0.0,
            "mip_max_nodes": most_nodes(budget),
            "presolve_rule_off": _SLOW_PRESOLVE,
        }
        options |= {} if objective.terms else _FOR_ANY_SOLUTION
        for key, value in options.items():
            highs.setOptionValue(key, value)
        if given := [(column, hint[number]) for column, number in enumerate(numbers) if number in hint]:
            highs.setSolution(len(given), *map(list, zip(*given)))
        highs.cbMipImprovingSolution.subscribe(lambda event: offer(dict(zip(numbers, event.data_out.mip_solution))))
        highs.run()
        status, facts = highs.getModelStatus(), highs.getInfo()
        budget.spend(1 + max(facts.mip_node_count, 0) / NODES_PER_EFFORT + max(facts.simplex_iteration_count, 0) / 20)
        if status in _INFEASIBLE:
            return "infeasible"  # every variable is bounded
        if facts.primal_solution_status == highspy.kSolutionStatusFeasible:
            offer(values := dict(zip(numbers, highs.getSolution().col_value)))
            self.least = whole_bound(facts.mip_dual_bound)
            closed = leaves_no_room(objective, values, facts.mip_dual_bound)
            # Times a large weight, what its tolerances let pass can be a whole unit of an earlier priority.
            proved = status == highspy.HighsModelStatus.kOptimal and closed
            return "optimal" if proved and (not objective.terms or self.target.holds(values)) else "feasible"
        if "Error" in status.name or status == highspy.HighsModelStatus.kModelEmpty:
            raise InternalError(f"HiGHS fails: {highs.modelStatusToString(status)}")
        return "unknown"

    def _model(self, objective: Linear, fixed: dict[int, int]) -> highspy.HighsLp:
        columns, rows, model = self.target.columns, self.target.rows, highspy.HighsLp()
        place = {number: place for place, number in enumerate(columns)}
        model.num_col_, model.num_row_, model.offset_ = len(columns), len(rows), objective.constant
        model.col_cost_ = [objective.terms.get(number, 0) for number in columns]
        model.col_lower_ = [fixed.get(number, column.low) for number, column in columns.items()]
        model.col_upper_ = [fixed.get(number, column.high) for number, column in columns.items()]
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(columns)
        model.row_lower_ = [-inf if row.low is None else row.low for row in rows]
        model.row_upper_ = [inf if row.high is None else row.high for row in rows]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = [0, *accumulate(len(row.terms) for row in rows)]
        matrix.index_ = [place[number] for row in rows for number in row.terms]
        matrix.value_ = [factor for row in rows for factor in row.terms.values()]
        return model
