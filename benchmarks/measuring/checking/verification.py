"""Whether a point meets the tolerances, with the checks' own rounding errors counted against it."""

import math

import numpy as np

from benchmarks.measuring.checking.measures import SCALED_RESIDUAL, measure_of
from benchmarks.measuring.checking.rounding import residual_error
from benchmarks.measuring.checking.scaled import scaled_residual
from benchmarks.measuring.diagnosis.trials import is_unreliable
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.outcome import Ending
from benchmarks.measuring.status import Status
from benchmarks.measuring.stop import Stop
from problems.arrays import real_array
from problems.forms.rays import proves_infeasible, proves_unbounded
from problems.linalg import norm
from problems.structures import Polyhedral
from problems.types import Vector
from solvers.contract import NoSolution

RUNAWAY_FACTOR = 1e6  # an iterate this many times larger than the start may have run away
RUNAWAY_ERROR = 1e-3  # it has, if the check's error is this share of the residual at the start
NEAR_ROUNDING = 1e-10  # a residual above this share of ‖z‖ cannot be rounding, so its error is not computed
CERTIFICATE_MARGIN = 2  # a certificate is false if the residual is more than this many times larger
ERROR_MARGIN = 10  # a bound on an error is only an estimate, so nobody is accused within this multiple of it
OBJECTIVE_PRECISION = 1e-7  # the relative amount by which an objective may lie below f* in any case


def _runaway(instance: Instance, z: Vector, error: float) -> Ending | None:
    """Return an ending if z has grown so large that its residual is lost in rounding."""
    is_far = norm(z) > RUNAWAY_FACTOR * (1 + norm(instance.start))
    if not is_far or error < RUNAWAY_ERROR * instance.residual(instance.start):
        return None
    return Ending.advised(
        Status.DIVERGED,
        f"the iterate ran away to a norm of {norm(z):.1e}, where the rounding error of the check is {error:.1e}",
    )


def _too_fine(name: str, tolerance: float, error: float) -> Ending:
    return Ending(
        Status.STOPPED,
        f"{name} = {tolerance:g} is below the rounding error of its own check, {error:.1e}, and cannot be verified",
        "loosen it, or rescale the problem",
    )


def is_rounding(instance: Instance, z: Vector, residual: float) -> bool:
    """Tell whether the `residual` at z is no more than rounding."""
    return residual <= ERROR_MARGIN * residual_error(instance, z) < math.inf


def lost_in_rounding(instance: Instance, stop: Stop, z: Vector, residual: float, has_stalled: bool) -> Ending | None:
    """Return an ending if the residual has sunk into the rounding error, so that the run cannot go on.

    That error costs oracle calls, so it is computed only for a small residual, or one that `has_stalled`.
    """
    is_small = residual <= NEAR_ROUNDING * norm(z)
    if not (is_small or has_stalled or residual <= NEAR_ROUNDING * instance.start_residual):
        return None
    error = residual_error(instance, z)
    if not residual <= (ERROR_MARGIN if has_stalled else 1) * error < math.inf:
        return None
    if runaway := _runaway(instance, z, error):
        return runaway if is_small and residual <= error else None
    is_too_fine = stop.residual_target and stop.residual_target < error
    if is_too_fine:
        return _too_fine("residual", stop.residual_target, error)
    if has_stalled and stop.tolerance and not scaled_residual(instance, z):
        return Ending(Status.STOPPED, "it has reached rounding without meeting its tolerance", "loosen that")
    return None


def false_certificate(instance: Instance, z: Vector, certificate: float, residual: float) -> Ending | None:
    """Return an ending if the `residual` at z refutes the solver's `certificate`, which is never below it if true."""
    allowed = CERTIFICATE_MARGIN * certificate
    if math.isnan(certificate) or residual <= allowed + NEAR_ROUNDING * (1 + norm(z)):
        return None
    if residual <= allowed + ERROR_MARGIN * residual_error(instance, z):
        return None
    cause = f"it claimed a certificate of {certificate:.3g}, but the residual there is {residual:.3g}"
    if is_unreliable(instance):  # the solver is not to blame
        return Ending(Status.STOPPED, cause)
    return Ending.advised(Status.UNVERIFIED, cause)


def verify(instance: Instance, stop: Stop, z: Vector, residual: float) -> Ending | None:
    """Return how the run ends at z, or None if it goes on. The errors cost oracle calls, so they are checked last."""
    values = {}
    for name, target in stop.targets.items():
        measure = measure_of(name)
        values[name] = residual if name == "residual" else measure.value(instance, z)
        if not (values[name] <= target and measure.further_test(instance, z, target)):
            return None
    if not (stop.feasibility or stop.gap):  # the residual's own error then stands for that of the violation
        values.pop("feasibility", None)
    checks = [
        (name, stop.targets[name], value, estimate(instance, z))
        for name, value in values.items()
        if (estimate := measure_of(name).error)
    ]
    for name, tolerance, _, error in checks:
        if error >= tolerance:
            return _runaway(instance, z, error) or _too_fine(name, tolerance, error)
    if any(value + error > tolerance for _, tolerance, value, error in checks):
        return None
    if instance.defect:
        return Ending(Status.STOPPED, "the tolerance is met here, but there is no solution")
    if is_unreliable(instance, min(tolerance for _, tolerance, _, _ in checks)):
        return Ending(Status.STOPPED, "the tolerance is met here, but the problem's own oracles cannot verify it")
    return Ending(Status.CONVERGED)


def is_solution(instance: Instance, stop: Stop, start: Vector) -> bool:
    """Tell whether a `start` leaves a solver nothing to do. A loose `residual` that it meets does not show that."""
    residual = instance.residual(start)
    if stop.relative_residual and not (stop.gap or stop.further):
        return is_rounding(instance, start, residual) and not scaled_residual(instance, start)
    ending = verify(instance, stop, start, residual) if stop.tolerance else None
    if not ending or ending.status != Status.CONVERGED:
        return False
    return SCALED_RESIDUAL in stop.targets or not scaled_residual(instance, start)


def refutes_optimum(instance: Instance, z: Vector, objective: float, violation: float) -> bool:
    """Return whether a verified point lies further below f* than its violations could explain."""
    below = instance.beyond_optimum(objective) - instance.optimum_gap - OBJECTIVE_PRECISION * (1 + abs(objective))
    if not below > 0:
        return False
    if instance.optimum_kind == "certified" and hasattr(instance.problem, "optimum_bounds"):
        # Only another proof can overrule one, since the true multipliers may be huge.
        return instance.beyond_optimum(instance.call("optimum_bounds", z)[not instance.is_maximised]) > 0
    prices = 1 + float(np.abs(z).sum() + np.abs(instance.call("forward", z)).sum())
    return below > ERROR_MARGIN * prices * violation


def judge_claim(instance: Instance, claim: NoSolution) -> Ending:
    """Check the ray with which a solver claims that the program has no solution."""
    if Polyhedral not in instance.structures:
        return Ending(Status.STOPPED, f"{claim}, by a ray that cannot be checked on this problem")
    proves = proves_infeasible if claim.kind == "infeasible" else proves_unbounded
    if not proves(instance.problem.standard_form(), real_array("the ray", claim.ray)):
        return Ending(
            Status.UNVERIFIED, f"it claimed that the program is {claim.kind}, but its ray does not prove that"
        )
    verdict = "infeasible" if claim.kind == "infeasible" else "unbounded, if it is feasible at all"
    return Ending(
        Status.STOPPED, f"the harness checked the solver's ray: the program is {verdict}", no_solution=claim.kind
    )
