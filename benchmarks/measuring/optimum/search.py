"""The search for the tightest bounds on f*, within a limit on its time."""

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.measuring.checking.scaled import Scales
from benchmarks.measuring.metering.clock import Clock
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.metering.meter import Meter
from benchmarks.measuring.optimum.exact_points import exact_points
from problems.forms.form import Form
from problems.forms.qcqp import QCQP
from problems.ledger import Ledger
from problems.linalg import norm
from problems.types import Vector
from solvers.auto import auto
from solvers.contract import Iterate, SolverStopped

CERTIFIED = 1e-6  # the largest duality gap at which a value is taken for f*
CERTIFIED_SHARE = 1e-10  # the same as a share of |f*|, where that allows more
SMALL_OBJECTIVE = 1e-3  # below this, that gap shrinks with the objective
ROUNDING_SHARE = 1e-12  # of |f*|; a smaller gap cannot be asked for
LIBRARY_SECONDS = 20.0  # no call of a library gets more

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


class Bounds(NamedTuple):
    """The best `lower` and `upper` bound on f*, the last `point` that was tried, and whether the time ran out."""

    lower: float
    upper: float
    point: Vector
    is_cut_short: bool = False


def tightest_bounds(instance: Instance, seconds: float, most_iterations: float = math.inf) -> Bounds:
    """Return the best bounds along a run of at most `seconds`, without compilation, and `most_iterations`."""
    lower = -math.inf
    upper = math.inf
    point = instance.start
    last_iteration = most_iterations
    clock = Clock(Ledger())
    candidates = _candidates(instance, min(seconds, LIBRARY_SECONDS))
    while True:
        with clock:
            iteration, point, is_due = next(candidates, (math.inf, point, False))
            is_last = iteration >= last_iteration or clock.seconds > seconds
            if is_due or is_last:
                low, high = instance.call("optimum_bounds", point)
                lower = max(lower, low)
                upper = min(upper, high)
        if last_iteration == most_iterations and is_due and _is_tight(instance, lower, upper, point):
            last_iteration = min(last_iteration, OVERRUN_FACTOR * iteration + OVERRUN_OFFSET)
        if is_last or upper <= lower:
            return Bounds(lower, upper, point, iteration < last_iteration and lower < upper)


def objective_unit(instance: Instance, z: Vector) -> float:
    """Return 1, or less for an objective whose values and whose terms near z are all far smaller."""
    size = np.nanmax(np.abs([0.0, instance.objective(instance.start), instance.objective(z)]))
    if size < SMALL_OBJECTIVE:
        size = max(size, Scales(instance, z).size ** 2)
    return float(min(size / SMALL_OBJECTIVE, 1.0)) or 1.0


def _is_tight(instance: Instance, lower: float, upper: float, z: Vector) -> bool:
    def is_within(unit: float) -> bool:
        wanted = min(CERTIFIED_SHARE * max(unit, abs(upper)), CERTIFIED * unit / 10)
        return upper - lower < max(wanted, ROUNDING_SHARE * min(abs(lower), abs(upper)))

    return is_within(1.0) and is_within(objective_unit(instance, z))


def has_best_known(instance: Instance) -> bool:
    """Return whether the best value of a long run may stand in for f*."""
    return isinstance(instance.problem, Form) and instance.problem.has_best_known


def _candidates(instance: Instance, library_seconds: float) -> Iterator[tuple[float, Vector, bool]]:
    """Yield points, each after the number of its iteration, and before whether its bounds are worth their cost."""
    if hasattr(instance.problem, "reference_point"):
        yield 0, instance.call("reference_point"), True
        return
    if isinstance(instance.problem, QCQP):
        yield from ((0, point, True) for point in exact_points(instance.problem, library_seconds))
    yield from _iterates_of_auto(instance)


def _is_stationary(instance: Instance, iterate: Iterate) -> bool:
    error = instance.residual(iterate.point) if iterate.certificate is None else iterate.certificate
    return error <= STATIONARY_SHARE * norm(iterate.point)


def _iterates_of_auto(instance: Instance) -> Iterator[tuple[float, Vector, bool]]:
    most = MAX_ITERATIONS
    if has_best_known(instance):
        most = int(np.clip(MAX_ENTRY_UPDATES / instance.start.size, LEAST_ITERATIONS, MAX_ITERATIONS))
    meter = Meter(instance)
    may_factor = "factorisation_work" in instance.names
    due_certificate = FIRST_CERTIFICATE
    last_due = 0
    with contextlib.suppress(SolverStopped, FloatingPointError):
        for k, iterate in zip(range(1, most + 1), auto(meter.view), strict=False):
            multiply_adds = (meter.tally.multiply_adds or 0) if may_factor else 0
            if not np.abs(iterate.point).max() < DIVERGED or multiply_adds > MAX_MULTIPLY_ADDS:
                return
            certificate = iterate.certificate or 0.0
            is_overdue = k > SPACING_FACTOR * last_due + SPACING_OFFSET
            is_overdue |= bool(multiply_adds) and k > FACTORING_SPACING_FACTOR * last_due
            is_due = certificate < due_certificate or is_overdue
            yield k, iterate.point, is_due
            if is_due:
                due_certificate = min(due_certificate, certificate / CERTIFICATE_FALL)
                last_due = k
                if has_best_known(instance) and _is_stationary(instance, iterate):
                    return
