"""A built problem, and the measures that the harness takes on it, off the clock and uncounted."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from problems.constants import LEDGER, constant
from problems.errors import InputError
from problems.linalg import norm
from problems.structures import Inclusion, missing_members
from problems.types import Vector


@contextmanager
def uncharged() -> Iterator[None]:
    """Constants that the harness reads are no solver's cost."""
    read, LEDGER.read = LEDGER.read, {}
    try:
        yield
    finally:
        LEDGER.read = read


class Instance:
    def __init__(self, problem: Any) -> None:
        if missing := missing_members(Inclusion, problem):
            raise InputError(
                f"the problem's function returned a {type(problem).__name__} without {', '.join(missing)}; it needs "
                "start, forward(x) and resolvent(x, step)"
            )
        self.problem, self.is_bundled = problem, type(problem).__module__.startswith("problems.")
        if not self.is_bundled:
            _charge_cached_properties(type(problem))
        weights = getattr(problem, "weights", None)
        self.weights: dict[str, float] = weights if isinstance(weights, dict) else {}
        self.optimum = self.optimum_gap = math.nan
        self.start: Vector = np.array(problem.start, dtype=float)
        if self.start.ndim != 1 or not np.isfinite(self.start).all():
            raise InputError(f"the problem's start must be a finite 1-D array; its shape is {self.start.shape}")
        if np.shape(image := self._call("forward", self.start)) != self.start.shape:
            raise InputError(
                f"the problem's forward returned shape {np.shape(image)} for a start of {self.start.shape}"
            )

    def _call(self, name: str, z: Vector, *arguments: float) -> Any:
        return getattr(self.problem, name)(z if self.is_bundled else z.copy(), *arguments)

    def project(self, z: Vector) -> Any:
        """A resolvent tends to the projection on dom C as its step vanishes."""
        return self.problem.project(z) if hasattr(self.problem, "project") else self.problem.resolvent(z, 1e-16)

    def residual(self, z: Vector) -> float:
        return norm(z - self._call("resolvent", z - self._call("forward", z), 1.0))

    def feasibility(self, z: Vector) -> float:
        if hasattr(self.problem, "feasibility"):
            return float(self._call("feasibility", z))
        return float(np.abs(z - self.project(z.copy())).max())

    def objective(self, z: Vector) -> float:
        return float(self._call("objective", z)) if hasattr(self.problem, "objective") else math.nan

    def gap(self, z: Vector) -> float:
        return abs(self.objective(z) - self.optimum)

    def measures(self, z: Vector) -> dict[str, float]:
        objective = self.objective(z)
        return {
            "objective": objective,
            "gap": abs(objective - self.optimum),
            "feasibility": self.feasibility(z),
            "residual": self.residual(z),
            "distance": float(self._call("distance", z)) if hasattr(self.problem, "distance") else math.nan,
        }

    def metrics(self, z: Vector) -> dict[str, float]:
        found = self._call("metrics", z) if hasattr(self.problem, "metrics") else {}
        return {f"metric.{name}": float(value) for name, value in found.items()}


def _charge_cached_properties(kind: type) -> None:
    """A plug-in's cached property would otherwise be paid by its first reader and free to the rest."""
    for base in kind.__mro__:
        if not base.__module__.startswith("problems."):
            for name, member in list(vars(base).items()):
                if isinstance(member, cached_property):
                    setattr(base, name, constant(member.func))
