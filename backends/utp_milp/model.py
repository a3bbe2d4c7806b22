"""The rows and columns as a Pyomo model, and that as a file."""

import re
import unicodedata
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from utp.plugin.compiling import Linear
from utp_milp.target import MilpTarget

_LONGEST = 70  # characters of users' text in a name; CBC takes 100 in all


class PyomoModel:
    """A target's rows and columns in Pyomo: `x[n]` is the encoding's variable n, and `rows[n]` its nth row."""

    def __init__(self, target: MilpTarget) -> None:
        self.target, self.live = target, pyo.ConcreteModel("timetable")
        columns = target.columns
        self.live.x = pyo.Var(list(columns), domain=pyo.Integers, bounds=lambda _, n: columns[n][:2])
        self.variables: dict[int, Any] = dict(self.live.x.items())
        self.live.rows = pyo.ConstraintList(starting_index=0)
        self.live.cost = pyo.Objective(expr=0)
        self.update(Linear())

    def update(self, objective: Linear) -> None:
        """Set the objective, and take in the rows that have been added since the last call."""
        add = self.live.rows.add
        for terms, low, high, _ in self.target.rows[len(self.live.rows) :]:
            add((self._sum(terms), low) if low == high else (low, self._sum(terms), high))
        self.objective = objective
        self.live.cost.set_value(self.expression(objective))

    def expression(self, value: Linear) -> Any:
        """Translate an expression. The variable that is always 1 carries the constant, which some formats lack."""
        return self._sum({**value.terms, 1: value.constant})

    def _sum(self, terms: dict[int, int]) -> Any:
        x = self.variables
        return LinearExpression(
            [x[n] if factor == 1 else MonomialTermExpression((factor, x[n])) for n, factor in terms.items()]
        )

    def write(self, path: Path) -> None:
        """Write the model to a file.

        Names lead back to sessions and rules, and end in a number that is theirs alone.
        """
        columns, rows = self.target.columns, self.target.rows
        labels = {id(x): f"x{_plain(columns[n].name)}_v{n}" for n, x in self.variables.items()}
        titles = {title: _plain(title) for title in {row.title for row in rows}}
        labels |= {id(row): f"r{titles[rows[n].title]}_{n}" for n, row in self.live.rows.items()}
        self.live.write(str(path), io_options={"labeler": lambda part: labels.get(id(part)) or part.local_name})


def _plain(text: str) -> str:
    if not text:
        return ""
    ascii = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = "_" + "_".join(re.findall(r"[A-Za-z0-9]+", ascii))
    return plain if len(plain) <= _LONGEST else plain[: _LONGEST // 2] + plain[-_LONGEST // 2 :]
