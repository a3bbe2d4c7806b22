"""When a solver's "optimal" is a proof. Solvers work in floating point, and stop within a gap of the optimum."""

from math import ceil, gcd, isfinite

from utp.plugin.compiling import Linear

_GLPK_TOLERANCE = 1e-7  # its `tol_obj`, which glpsol has no option for
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-5, 1e-13  # that a bound may have from rounding
_BOUND_ERROR = 1e-7  # relative, in one from a search that was cut short


def glpk_bound(objective: float) -> float:
    """Return what GLPK has proved of an optimum. Even at a gap of 0, it drops branches that could gain little."""
    return objective - _GLPK_TOLERANCE * (1 + abs(objective))


def whole_bound(bound: float) -> int | None:
    """Return the least whole number that a solver's lower bound allows, if it has one."""
    return ceil(bound - _ABSOLUTE_ERROR - _BOUND_ERROR * abs(bound)) if isfinite(bound) else None


def leaves_no_room(objective: Linear, values: dict[int, float], bound: float | None) -> bool:
    """Say whether a lower bound rules out every value that the objective could take below its value here."""
    if not objective.terms:
        return True
    if bound is None or not isfinite(bound):
        return False
    value = objective.constant + sum(factor * round(values.get(n, 0)) for n, factor in objective.terms.items())
    return bound > value - gcd(*objective.terms.values()) + _ABSOLUTE_ERROR + _RELATIVE_ERROR * abs(value)
