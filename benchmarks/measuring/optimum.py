"""f*, computed once for each instance. Whatever method finds the point, the duality gap there is the proof."""

import inspect
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measuring.defects import SECONDS, find_defect
from benchmarks.measuring.instance import Instance
from benchmarks.measuring.meter import Meter
from problems.arrays import as_number
from problems.forms.composite import CompositeForm
from problems.forms.program import ConstrainedProgram
from problems.forms.qcqp import QCQP, QP
from problems.forms.three_terms import Measured
from problems.linalg import EPSILON, norm
from problems.types import Vector
from solvers.auto import auto
from solvers.contract import SolverStopped

CERTIFIED = 1e-6  # the largest duality gap at which a value is taken for f*
CERTIFIED_SHARE = 1e-10  # the same as a share of |f*|, where that allows more
PUBLISHED_SHARE = 1e-7  # published optima have eight digits
MAX_ITERATIONS = 50_000
MAX_MULTIPLY_ADDS = 3e9  # of a method that factors


class Optimum(NamedTuple):
    value: float = math.nan
    gap: float = math.nan
    doubt: str = ""
    kind: str = ""  # certified, published, or uncertified for the best value of a long run


def has_optimum(kind: type) -> bool:
    return hasattr(kind, "optimum") or hasattr(kind, "optimum_bounds") or "optimum" in inspect.get_annotations(kind)


def certified_optimum(instance: Instance) -> tuple[float, float]:
    """f* and its duality gap; NaN where the problem has none, or none could be certified."""
    found = _certified(instance)
    return (found.value, found.gap) if found.kind == "certified" else (math.nan, math.nan)


def settle(instance: Instance) -> None:
    """Give the instance its f*, or what is known of why it has none."""
    instance.optimum, instance.optimum_gap, instance.warning, instance.optimum_kind = _certified(instance)
    if instance.optimum_kind not in ("certified", "published"):
        instance.defect = find_defect(Meter(instance).view)
    if instance.defect:
        instance.optimum, instance.optimum_kind = math.nan, ""


def _certified(instance: Instance) -> Optimum:
    problem = instance.problem
    if getattr(problem, "optimum", None) is not None:
        return Optimum(as_number("the problem's optimum", problem.optimum), 0.0, kind="certified")
    if isinstance(problem, QCQP) and not math.isnan(value := problem.published_optimum):
        return Optimum(value, PUBLISHED_SHARE * abs(value), kind="published")
    if isinstance(problem, ConstrainedProgram | CompositeForm | Measured) and problem.doubt:
        return Optimum(doubt=problem.doubt)
    lower, upper, last, point = -math.inf, math.inf, math.inf, instance.start
    for k, point in _candidates(instance) if hasattr(problem, "optimum_bounds") else ():
        low, high = instance.call("optimum_bounds", point)
        lower, upper = max(lower, low), min(upper, high)
        if upper - lower < max(min(1e-10 * max(1.0, abs(upper)), CERTIFIED / 10), 1e-12 * min(abs(lower), abs(upper))):
            last = min(last, 1.3 * k + 10)  # a little longer, so that plots of the gap do not level off early
        if k >= last or upper <= lower:
            break
    if lower - upper > 1e-9 * (1 + min(abs(lower), abs(upper))):
        return Optimum(doubt=f"its lower bound {lower:.10g} is above its upper bound {upper:.10g}, so one is false")
    gap = abs(upper - lower) + 4 * EPSILON * abs(upper)
    if gap < max(CERTIFIED, CERTIFIED_SHARE * min(abs(lower), abs(upper))):
        return Optimum(lower if instance.is_maximised else upper, gap, kind="certified")
    # A run whose residual hardly fell may be on its way to −∞, and its value then stands for nothing.
    if (
        _has_best_known(instance)
        and upper < math.inf
        and instance.residual(point) <= 1e-2 * instance.residual(instance.start)
    ):
        return Optimum(upper, kind="uncertified")
    return Optimum()


def _has_best_known(instance: Instance) -> bool:
    return isinstance(instance.problem, CompositeForm | Measured)


def _vertex(problem: Any) -> Vector | None:
    """The solution of an LP, by the simplex method of SciPy's HiGHS."""
    if not isinstance(problem, QP) or abs(problem.smooth.matrix).sum():
        return None
    from scipy.optimize import linprog

    data, count = problem.coefficients(False), problem.inequalities
    rows = data.linear[:count], data.limits[:count], data.linear[count:], data.limits[count:]
    options = {"time_limit": SECONDS, "primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    found = linprog(data.objective_vector, *rows, np.column_stack([problem.lower, problem.upper]), options=options)
    return np.concatenate([found.x, -found.ineqlin.marginals, -found.eqlin.marginals]) if found.success else None


def _candidates(instance: Instance) -> Iterator[tuple[int, Vector]]:
    """Iterates at which the bounds are worth their cost, with their numbers."""
    if hasattr(instance.problem, "reference_point"):
        yield 0, instance.call("reference_point")
        return
    if (vertex := _vertex(instance.problem)) is not None:
        yield 0, vertex
    due, last, k, iterate, meter = 1e-4, 0, 0, None, Meter(instance)
    most = (
        int(np.clip(2e8 / instance.start.size, 1500, MAX_ITERATIONS)) if _has_best_known(instance) else MAX_ITERATIONS
    )
    try:
        for k, iterate in zip(range(1, most + 1), auto(meter.view), strict=False):
            if not np.abs(iterate.point).max() < 1e15 or (meter.tally.multiply_adds or 0) > MAX_MULTIPLY_ADDS:
                return
            certificate = iterate.certificate or 0.0
            if certificate < due or (meter.tally.multiply_adds and k > 1.1 * last) or k > 1.2 * last + 20 or k == most:
                due, last = min(due, certificate / 3), k
                yield k, iterate.point
                if _has_best_known(instance) and certificate <= 1e-14 * norm(iterate.point):
                    return
    except (SolverStopped, FloatingPointError):
        if iterate is not None:
            yield k, iterate.point
