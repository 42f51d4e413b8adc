"""A built problem, and the measures that the harness takes on it, off the clock and uncounted."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from benchmarks.measuring.kkt import KKT, has_kkt
from benchmarks.measuring.oracles import Shapes
from problems.arrays import real_array, require_finite
from problems.constants import LEDGER, constant
from problems.errors import InputError
from problems.forms.equilibrated import Equilibrated
from problems.forms.qcqp import QCQP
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
        self.optimum_kind = ""
        self.doubt = ""  # why it has no f*, where one would be expected
        self.defect = ""  # why it has no solution, if that is known
        self.start = real_array("the problem's start", problem.start)
        if self.start.ndim != 1 or not self.start.size:
            raise InputError(f"the problem's start must be a finite 1-D array; its shape is {self.start.shape}")
        require_finite("the problem's start", self.start)
        self.is_maximised = isinstance(problem, QCQP) and problem.is_maximised
        self._shapes = Shapes(problem, self.start.size)
        self.call("forward", self.start)
        self.call("resolvent", self.start, 1.0)

    def member(self, name: str) -> Any:
        """An oracle or an attribute. A plug-in's results are checked and copied, since it may reuse a buffer."""
        if name == "project" and not hasattr(self.problem, name):
            resolvent = self.member("resolvent")
            return lambda z: resolvent(z, 1e-16)  # it tends to the projection on dom C as its step vanishes
        member = getattr(self.problem, name)
        if self.is_bundled:
            return member
        return self._shapes.checking(name, member) if callable(member) else self._shapes.checked(name, member)

    def call(self, name: str, z: Vector, *arguments: float) -> Any:
        return self.member(name)(z if self.is_bundled else z.copy(), *arguments)

    def _optional(self, name: str, z: Vector) -> float:
        return float(self.call(name, z)) if hasattr(self.problem, name) else math.nan

    def residual(self, z: Vector) -> float:
        return norm(z - self.call("resolvent", z - self.call("forward", z), 1.0))

    def feasibility(self, z: Vector) -> float:
        if hasattr(self.problem, "feasibility"):
            return self._optional("feasibility", z)
        return float(np.abs(z - self.call("project", z)).max())

    def objective(self, z: Vector) -> float:
        return self._optional("objective", z)

    def gap(self, z: Vector) -> float:
        return abs(self.objective(z) - self.optimum)

    def beyond_optimum(self, objective: float) -> float:
        return objective - self.optimum if self.is_maximised else self.optimum - objective

    def in_own_units(self, z: Vector) -> Vector:
        return self.problem.units * z if isinstance(self.problem, Equilibrated) else z

    @cached_property
    def _kkt(self) -> KKT | None:
        stated = self.problem.original if isinstance(self.problem, Equilibrated) else self.problem
        return KKT(stated) if has_kkt(stated) else None

    def kkt(self, z: Vector) -> float:
        return self._kkt(self.in_own_units(z)) if self._kkt else math.nan

    def measures(self, z: Vector) -> dict[str, float]:
        objective = self.objective(z)
        return {
            "objective": objective,
            "gap": abs(objective - self.optimum),
            "feasibility": self.feasibility(z),
            "residual": self.residual(z),
            "distance": self._optional("distance", z),
        }

    def metrics(self, z: Vector) -> dict[str, float]:
        found = self.call("metrics", z) if hasattr(self.problem, "metrics") else {}
        return {f"metric.{name}": float(value) for name, value in found.items()}


def _charge_cached_properties(kind: type) -> None:
    """A plug-in's cached property would otherwise be paid by its first reader and free to the rest."""
    for base in kind.__mro__:
        if not base.__module__.startswith("problems."):
            for name, member in list(vars(base).items()):
                if isinstance(member, cached_property):
                    setattr(base, name, constant(member.func))
