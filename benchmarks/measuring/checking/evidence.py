"""What a run's last point shows beyond its measures: whether they are only rounding, and what it proves of f*."""

from typing import Any

from benchmarks.measuring.checking.kkt import objective_allowance
from benchmarks.measuring.checking.verification import is_rounding, refutes_optimum
from benchmarks.measuring.diagnosis.trials import has_proofs
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.stop import Stop
from problems.types import Vector


def _bounds(instance: Instance, z: Vector, tolerance: float) -> dict[str, float]:
    """Return what this run knows of f*, by which the other runs on its instance are judged too."""
    lower, upper = instance.bounds
    if instance.optimum_kind in ("", "uncertified") and has_proofs(instance):
        own = instance.call("optimum_bounds", z)
        lower, upper = max(lower, own[0]), min(upper, own[1])
    allowance = objective_allowance(instance, z, tolerance)
    return {"optimum_lower": lower, "optimum_upper": upper, "objective_allowance": allowance}


def evidence(instance: Instance, stop: Stop, z: Vector, measures: dict[str, float], is_solved: bool) -> dict[str, Any]:
    """Return the columns of runs.csv that follow from the last point z and its `measures`."""
    row: dict[str, Any] = {"at_rounding": is_rounding(instance, z, measures["residual"])}
    if tolerance := stop.targets.get("kkt"):
        row |= _bounds(instance, z, tolerance)
    may_refute = is_solved and instance.optimum_kind in ("certified", "assumed", "given")
    if may_refute and refutes_optimum(instance, z, measures["objective"], measures["feasibility"]):
        row["below_optimum"] = instance.beyond_optimum(measures["objective"])
    return row
