"""f*, computed once for each instance. Whatever method finds the point, the duality gap there is the proof."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measuring.defects import SECONDS, find_defect
from benchmarks.measuring.instance import Instance
from benchmarks.measuring.meter import Meter
from problems.arrays import as_number
from problems.forms.form import Form
from problems.forms.qcqp import QCQP
from problems.linalg import EPSILON, norm
from problems.types import Vector
from solvers.auto import auto
from solvers.contract import SolverStopped

CERTIFIED = 1e-6  # the largest duality gap at which a value is taken for f*
CERTIFIED_SHARE = 1e-10  # the same as a share of |f*|, where that allows more
ROUNDING_SHARE = 1e-12  # of |f*|; a smaller gap cannot be asked for
CROSSING_SHARE = 1e-9  # of 1 + |f*|; bounds that cross by more are not explained by rounding
PUBLISHED_SHARE = 1e-7  # published optima have eight digits
CONVERGING_SHARE = 1e-2  # a run whose residual fell less may be on its way to −∞, and its value stands for nothing
SIMPLEX_TOLERANCE = 1e-10

MAX_ITERATIONS = 50_000
MAX_MULTIPLY_ADDS = 3e9  # of a method that factors
# Where the best value of a long run may stand in for f*, a large problem gets fewer iterations.
MAX_ENTRY_UPDATES = 2e8
LEAST_ITERATIONS = 1500
DIVERGED = 1e15  # the size of an entry at which the search is given up
STATIONARY_SHARE = 1e-14  # of ‖z‖; below this certificate, further iterations change nothing

# The bounds cost more than an iteration. They are taken when the certificate first falls below FIRST_CERTIFICATE,
# whenever it has fallen by CERTIFICATE_FALL since, and otherwise at iterations that grow by a factor.
FIRST_CERTIFICATE = 1e-4
CERTIFICATE_FALL = 3
SPACING_FACTOR = 1.2
SPACING_OFFSET = 20
FACTORING_SPACING_FACTOR = 1.1  # the iterations of a method that factors cost more, so the bounds are taken sooner
# Once the gap is small enough the run goes on a little, so that plots of the gap do not level off early.
OVERRUN_FACTOR = 1.3
OVERRUN_OFFSET = 10


class Optimum(NamedTuple):
    """What is known of f*.

    Attributes:
        value: f*, or NaN.
        gap: The duality gap that certifies it.
        warning: Why there is no f*, where one would be expected.
        kind: `certified`, `published`, `uncertified` for the best value of a long run, or empty.
    """

    value: float = math.nan
    gap: float = math.nan
    warning: str = ""
    kind: str = ""


def certified_optimum(instance: Instance) -> tuple[float, float]:
    """Return f* and its duality gap. Both are NaN where the problem has none, or none could be certified."""
    found = _find_optimum(instance)
    return (found.value, found.gap) if found.kind == "certified" else (math.nan, math.nan)


def settle(instance: Instance) -> None:
    """Give the instance its f*, or what is known of why it has none."""
    found = _find_optimum(instance)
    instance.optimum = found.value
    instance.optimum_gap = found.gap
    instance.optimum_kind = found.kind
    instance.warning = found.warning
    if found.kind not in ("certified", "published"):
        instance.defect = find_defect(Meter(instance).view)
    if instance.defect:
        instance.optimum = math.nan
        instance.optimum_kind = ""


def _find_optimum(instance: Instance) -> Optimum:
    problem = instance.problem
    if getattr(problem, "optimum", None) is not None:
        return Optimum(as_number("the problem's optimum", problem.optimum), 0.0, kind="certified")
    if isinstance(problem, Form) and not math.isnan(problem.published_optimum):
        return Optimum(problem.published_optimum, PUBLISHED_SHARE * abs(problem.published_optimum), kind="published")
    if isinstance(problem, Form) and problem.warning:
        return Optimum(warning=problem.warning)
    if not hasattr(problem, "optimum_bounds"):
        return Optimum()
    lower, upper, point = _tightest_bounds(instance)
    size = min(abs(lower), abs(upper))
    if lower - upper > CROSSING_SHARE * (1 + size):
        return Optimum(warning=f"its lower bound {lower:.10g} is above its upper bound {upper:.10g}, so one is false")
    gap = abs(upper - lower) + 4 * EPSILON * abs(upper)
    if gap < max(CERTIFIED, CERTIFIED_SHARE * size):
        return Optimum(lower if instance.is_maximised else upper, gap, kind="certified")
    if (
        _has_best_known(instance)
        and upper < math.inf
        and instance.residual(point) <= CONVERGING_SHARE * instance.residual(instance.start)
    ):
        return Optimum(upper, kind="uncertified")
    return Optimum()


def _tightest_bounds(instance: Instance) -> tuple[float, float, Vector]:
    """Return the best lower and upper bound on f* along a run, and the last point at which they were taken."""
    lower = -math.inf
    upper = math.inf
    last_iteration = math.inf
    point = instance.start
    for iteration, point in _candidates(instance):
        low, high = instance.call("optimum_bounds", point)
        lower = max(lower, low)
        upper = min(upper, high)
        wanted_gap = min(CERTIFIED_SHARE * max(1.0, abs(upper)), CERTIFIED / 10)
        if upper - lower < max(wanted_gap, ROUNDING_SHARE * min(abs(lower), abs(upper))):
            last_iteration = min(last_iteration, OVERRUN_FACTOR * iteration + OVERRUN_OFFSET)
        if iteration >= last_iteration or upper <= lower:
            break
    return lower, upper, point


def _has_best_known(instance: Instance) -> bool:
    return isinstance(instance.problem, Form) and instance.problem.has_best_known


def _vertex(problem: Any) -> Vector | None:
    """Solve an LP by the simplex method of SciPy's HiGHS. Return None for any other problem."""
    if not isinstance(problem, QCQP) or not hasattr(problem, "standard_form") or abs(problem.smooth.matrix).sum():
        return None
    from scipy.optimize import linprog

    data = problem.coefficients(False)
    count = problem.inequalities
    rows = data.linear[:count], data.limits[:count], data.linear[count:], data.limits[count:]
    options = {
        "time_limit": SECONDS,
        "primal_feasibility_tolerance": SIMPLEX_TOLERANCE,
        "dual_feasibility_tolerance": SIMPLEX_TOLERANCE,
    }
    found = linprog(data.objective_vector, *rows, np.column_stack([problem.lower, problem.upper]), options=options)
    return np.concatenate([found.x, -found.ineqlin.marginals, -found.eqlin.marginals]) if found.success else None


def _candidates(instance: Instance) -> Iterator[tuple[int, Vector]]:
    """Yield the points at which the bounds are worth their cost, each with the number of its iteration."""
    if hasattr(instance.problem, "reference_point"):
        yield 0, instance.call("reference_point")
        return
    if (vertex := _vertex(instance.problem)) is not None:
        yield 0, vertex
    yield from _iterates_of_auto(instance)


def _iterates_of_auto(instance: Instance) -> Iterator[tuple[int, Vector]]:
    most = MAX_ITERATIONS
    if _has_best_known(instance):
        most = int(np.clip(MAX_ENTRY_UPDATES / instance.start.size, LEAST_ITERATIONS, MAX_ITERATIONS))
    meter = Meter(instance)
    due_certificate = FIRST_CERTIFICATE
    last_yield = 0
    k = 0
    iterate = None
    try:
        for k, iterate in zip(range(1, most + 1), auto(meter.view), strict=False):
            multiply_adds = meter.tally.multiply_adds or 0
            if not np.abs(iterate.point).max() < DIVERGED or multiply_adds > MAX_MULTIPLY_ADDS:
                return
            certificate = iterate.certificate or 0.0
            is_overdue = k > SPACING_FACTOR * last_yield + SPACING_OFFSET
            is_overdue |= bool(multiply_adds) and k > FACTORING_SPACING_FACTOR * last_yield
            if certificate < due_certificate or is_overdue or k == most:
                due_certificate = min(due_certificate, certificate / CERTIFICATE_FALL)
                last_yield = k
                yield k, iterate.point
                if _has_best_known(instance) and certificate <= STATIONARY_SHARE * norm(iterate.point):
                    return
    except (SolverStopped, FloatingPointError):
        if iterate is not None:
            yield k, iterate.point
