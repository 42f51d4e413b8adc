"""f*, computed once for each instance. Whatever method finds the point, the duality gap there is the proof."""

import inspect
import math
from collections.abc import Iterator

from benchmarks.instance import Instance
from benchmarks.meter import Meter
from problems.types import Vector
from solvers.auto import auto
from solvers.contract import SolverStopped

CERTIFIED = 1e-6  # the largest duality gap at which a value is taken for f*
MAX_ITERATIONS = 50_000


def has_optimum(kind: type) -> bool:
    return hasattr(kind, "optimum") or hasattr(kind, "optimum_bounds") or "optimum" in inspect.get_annotations(kind)


def certified_optimum(instance: Instance) -> tuple[float, float]:
    """f* and its duality gap; NaN where the problem has none, or none could be certified."""
    problem = instance.problem
    if getattr(problem, "optimum", None) is not None:
        return float(problem.optimum), 0.0
    lower, upper, last = -math.inf, math.inf, math.inf
    for k, point in _candidates(instance) if hasattr(problem, "optimum_bounds") else ():
        low, high = problem.optimum_bounds(point)
        lower, upper = max(lower, low), min(upper, high)
        if upper - lower <= min(1e-10 * max(1.0, abs(upper)), CERTIFIED / 10):
            last = min(last, 1.3 * k + 10)  # a little longer, so that plots of the gap do not level off early
        if k >= last or upper <= lower:
            break
    return (upper, max(upper - lower, 0.0)) if upper - lower < CERTIFIED else (math.nan, math.nan)


def _candidates(instance: Instance) -> Iterator[tuple[int, Vector]]:
    """Iterates at which the bounds are worth their cost, with their numbers."""
    if hasattr(instance.problem, "reference_point"):
        yield 0, instance.problem.reference_point()
        return
    due, last = 1e-4, 0
    try:
        for k, iterate in zip(range(1, MAX_ITERATIONS + 1), auto(Meter(instance).view), strict=False):
            certificate = iterate.certificate or 0.0
            if certificate < due or k > 1.2 * last + 20:
                due, last = min(due, certificate / 3), k
                yield k, iterate.point
    except (SolverStopped, FloatingPointError):
        return
