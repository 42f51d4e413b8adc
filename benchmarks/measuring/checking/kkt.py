"""The relative KKT error of a quadratic program, in its own units. docs/programs.md has the formula."""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from benchmarks.measuring.metering.instance import Instance
from problems.linalg import EPSILON
from problems.structures import Polyhedral, Quadratic, missing_members
from problems.types import Vector

AT_BOUND = 1e-6  # a variable within this relative distance of a bound may be held by it
SUM_ROUNDING = 4 * EPSILON  # the relative error of subtracting a row's limit and adding it again
# The objective may miss f* by this share of f*, and by this many tolerances of the size of its terms.
OBJECTIVE_SHARE = 1e-4
TERMS_MARGIN = 10
AT_ORIGIN = 1e-14  # of the slope: an f* that is nearer to the objective at x = 0 may be attained there
KKT_STRUCTURES = (Quadratic, Polyhedral)  # either says that a problem is a quadratic program


def has_kkt(problem: Any) -> bool:
    """Return whether the KKT error is defined for a built `problem`."""
    return any(not missing_members(structure, problem) for structure in KKT_STRUCTURES)


def _largest(*vectors: Vector) -> float:
    return float(np.max([np.abs(vector).max(initial=0) for vector in vectors]))


class KKT:
    """Computes the error of a point z of the `problem`, when it is called."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._size = problem.primal_size
        count = problem.start.size - problem.primal_size
        self._lower = problem.lower
        self._upper = problem.upper
        self._no_penalty = np.zeros(count)
        self._is_bounded = np.isfinite(self._lower) | np.isfinite(self._upper)
        self._floor = np.where(np.arange(count) < problem.inequalities, 0.0, -np.inf)
        origin = problem.lagrangian(np.zeros(self._size), self._no_penalty, self._no_penalty)
        self._constant = origin.value
        self._vector = origin.gradient
        self._limits = -origin.constraints

    def __call__(self, z: Vector) -> float:
        x = z[: self._size].copy()
        y = np.maximum(z[self._size :], self._floor)
        at = self._problem.lagrangian(x, y, self._no_penalty)
        slope = self._problem.gradient(x)
        primal = self._primal_error(x, at.constraints)
        value = at.value - self._constant
        scale = _largest(slope - self._vector, self._vector)
        pulled = at.gradient - slope
        bound = np.where(at.gradient > 0, self._lower, self._upper)
        can_hold = np.isfinite(bound)
        bound = np.where(can_hold, bound, 0.0)

        def error(w: Vector) -> float:
            """Return the error when the bounds have the multipliers −w."""
            dual = _largest(at.gradient - w) / (1 + max(scale, _largest(pulled - w)))
            gap = float(x.dot(at.gradient - w) - y.dot(at.constraints) + w.dot(x - bound))
            return _largest(np.array([primal, dual, gap / (1 + max(abs(value), abs(value - gap)))]))

        # z has no multipliers for the bounds. Any with the right signs are valid, so the best of a few is taken.
        everything = np.where(can_hold, at.gradient, 0.0)
        least = error(everything)
        if least <= primal or not everything.any():
            return least
        is_near = np.abs(x - bound) * (1 + scale) <= 1 + abs(value)
        level = max(_largest(at.gradient - everything), primal * (1 + scale))
        choices = [is_near, np.abs(everything) > level, np.abs(x - bound) <= AT_BOUND * (1 + np.abs(x))]
        return min(least, *(error(everything * choice) for choice in choices))

    def worst_row(self, z: Vector) -> float:
        """Return the largest violation of a row or a bound, over 1 plus the sizes of that row's own terms.

        The KKT error divides by the largest row of all, which can hide that a small one is broken.
        """
        x = z[: self._size].copy()
        excess = np.maximum(self._problem.constraints(x), self._floor)
        sizes = abs(self._problem.jacobian(x)) @ np.abs(x) + np.abs(self._limits) if excess.any() else 0.0
        return _largest(excess / (1 + sizes), (x - np.clip(x, self._lower, self._upper)) / (1 + np.abs(x)))

    def objective_terms(self, z: Vector) -> tuple[float, float, float]:
        """Return the size of the objective without its constant, and the largest entries of its slope and of x."""
        x = z[: self._size].copy()
        value = self._problem.lagrangian(x, self._no_penalty, self._no_penalty).value - self._constant
        return abs(value), _largest(self._problem.gradient(x), self._vector), _largest(x)

    def _primal_error(self, x: Vector, constraints: Vector) -> float:
        inside = np.clip(x, self._lower, self._upper)
        excess = np.maximum(constraints, self._floor)
        rows = constraints + self._limits
        rounding = SUM_ROUNDING * np.abs(self._limits)
        size = np.maximum(np.maximum(np.abs(rows), np.abs(rows - excess)) - rounding, 0)
        return _largest(excess, x - inside) / (1 + _largest(size, x[self._is_bounded], inside[self._is_bounded]))


_BY_INSTANCE = WeakKeyDictionary[Instance, KKT | None]()


def _kkt_of(instance: Instance) -> KKT | None:
    if instance not in _BY_INSTANCE:
        _BY_INSTANCE[instance] = KKT(instance.stated) if has_kkt(instance.stated) else None
    return _BY_INSTANCE[instance]


def kkt_error(instance: Instance, z: Vector) -> float:
    """Return the relative KKT error at z, or NaN if the problem is not a quadratic program."""
    kkt = _kkt_of(instance)
    return kkt(instance.in_own_units(z)) if kkt else math.nan


def keeps_each_row(instance: Instance, z: Vector, tolerance: float) -> bool:
    """Tell whether z breaks no row by more than the root of the `tolerance`, as a share of that row."""
    kkt = _kkt_of(instance)
    return kkt is not None and kkt.worst_row(instance.in_own_units(z)) <= math.sqrt(tolerance)


def objective_allowance(instance: Instance, z: Vector, tolerance: float) -> float:
    """Return how far the objective at z may be from f*. Its terms count too, since a constant may cancel them."""
    kkt = _kkt_of(instance)
    if kkt is None:
        return math.inf
    varying, slope, size = kkt.objective_terms(instance.in_own_units(z))
    lower, upper = np.subtract(instance.bounds, instance.objective(0 * z))
    may_be_0 = max(lower, -upper) <= AT_ORIGIN * slope and upper - lower < math.inf  # then x has no size of its own
    reach = slope * max(size, 1.0) if may_be_0 else min(slope * size, 1.0)
    whole = abs(instance.objective(z))
    return OBJECTIVE_SHARE * min(whole, varying) + TERMS_MARGIN * tolerance * max(varying, reach)


def has_likely_objective(instance: Instance, z: Vector, tolerance: float) -> bool:
    """Tell whether the objective of a quadratic program at z is near all that is known of f*.

    Where the multipliers are huge, a point can meet every condition to six digits and still be far from the solution.
    """
    allowed = objective_allowance(instance, z, tolerance)
    if allowed == math.inf:
        return True
    objective = instance.objective(z)
    lower, upper = instance.bounds
    if not (objective < lower - allowed or objective > upper + allowed):
        return True
    if instance.optimum_kind != "given" or not hasattr(instance.problem, "optimum_bounds"):
        return False
    lower, upper = instance.call("optimum_bounds", z)  # a point that proves itself optimal overrules the user's f*
    return bool(upper - lower <= allowed)
