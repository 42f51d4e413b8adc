"""The cost of a run to the two coarser accuracies on its way to `relative_residual`."""

import math
from dataclasses import replace

from benchmarks.measuring.checking.verification import verify
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.status import Status
from benchmarks.measuring.stop import Stop
from problems.types import Vector

_SHARES_OF_DIGITS = {"coarse": 1 / 3, "medium": 2 / 3}


def coarser_accuracies(relative_residual: float) -> dict[str, float]:
    """Return the accuracies with a third and two thirds of the digits, by name: 1e-2 and 1e-4 for 1e-6."""
    return {name: float(f"{relative_residual**share:.12g}") for name, share in _SHARES_OF_DIGITS.items()}


def coarser_rules(stop: Stop) -> dict[str, Stop]:
    """Return the rules that ask for those accuracies, if `stop` has any. Its `feasibility` is loosened in step."""
    if not (finest := stop.relative_residual):
        return {}
    return {
        name: replace(stop, relative_residual=value, feasibility=stop.feasibility and stop.feasibility / finest * value)
        for name, value in coarser_accuracies(finest).items()
    }


class Milestones:
    """Notes the first iterate at which a run on `instance` would have ended, had `stop` asked for less.

    Attributes:
        ahead: The stopping rules of the accuracies that have not been reached, by name.
    """

    def __init__(self, instance: Instance, stop: Stop) -> None:
        self._instance = instance
        asked = Stop(relative_residual=stop.relative_residual, feasibility=stop.feasibility)
        self.ahead = {name: instance.absolute(rule) for name, rule in coarser_rules(asked).items()}
        self._work: dict[str, float] = {}
        self._seconds: dict[str, float] = {}

    def reached(self, point: Vector, residual: float) -> list[str]:
        """Return the accuracies ahead that the `point` with this `residual` is verified to meet."""
        endings = {name: verify(self._instance, rule, point, residual) for name, rule in self.ahead.items()}
        return [name for name, ending in endings.items() if ending and ending.status == Status.CONVERGED]

    def note(self, name: str, work: float, seconds: float) -> None:
        del self.ahead[name]
        self._work[f"work_{name}"] = work
        self._seconds[f"seconds_{name}"] = seconds

    def columns(self, is_work_known: bool) -> dict[str, float]:
        """Return the columns of runs.csv. Unless `is_work_known` at the end, the earlier work is left empty too."""
        return self._seconds | (self._work if is_work_known else dict.fromkeys(self._work, math.nan))
