"""Variational inequalities: 0 ∈ Fx + ∂g(x)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from problems.arrays import as_flat, as_number, require_length, returned_vector
from problems.constants import constant
from problems.errors import InputError
from problems.forms.composite import AllMonotone
from problems.forms.minimise import common_length, primal_metrics
from problems.structures import Growth
from problems.terms.adapters import as_prox_term
from problems.terms.linear import LinearMap, as_linear_map
from problems.terms.proximable import ProxTerm
from problems.types import Vector


class Variational(AllMonotone):
    start: Vector

    def __init__(self, operator: Callable[[Vector], Any], g: ProxTerm, start: Vector) -> None:
        self._operator, self._g, self.start = operator, g, g.prox(start, 0.0)
        self.weights = {"cocoercive": 0.0, "monotone": 1.0}

    def forward(self, z: Vector) -> Vector:
        return returned_vector("F", self._operator(z.copy()), z.size)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return self._g.prox(z, step)

    def project(self, z: Vector) -> Vector:
        return self._g.prox(z, 0.0) if self._g.is_restricted else z


class LipschitzVariational(Variational):
    _lipschitz = 0.0

    @property
    def lipschitz(self) -> float:
        return self._lipschitz

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)


class CocoerciveVariational(LipschitzVariational):
    """B₁ = F and B₂ = 0."""

    forward_cocoercivity: float
    monotone_lipschitz = 0.0

    def __init__(self, operator: Callable[[Vector], Any], g: ProxTerm, start: Vector, cocoercivity: float) -> None:
        super().__init__(operator, g, start)
        self.cocoercivity = self.forward_cocoercivity = cocoercivity
        self._lipschitz, self.weights = 1 / cocoercivity, {"cocoercive": 1.0, "monotone": 0.0}

    def cocoercive(self, z: Vector) -> Vector:
        return self.forward(z)

    def monotone(self, z: Vector) -> Vector:
        return np.zeros(z.size)


@dataclass(frozen=True)
class Affine:
    linear: LinearMap
    offset: Vector

    def __call__(self, x: Vector) -> Vector:
        return self.linear.apply(x) + self.offset


class AffineVariational(LipschitzVariational):
    _operator: Affine

    def __init__(self, operator: Affine, g: ProxTerm, start: Vector) -> None:
        super().__init__(operator, g, start)
        self.weights["prox"] = start.size / max(operator.linear.cost, 1)

    def forward(self, z: Vector) -> Vector:
        return self._operator(z)

    @constant
    def _norm(self) -> float:
        return self._operator.linear.norm()

    @property
    def lipschitz(self) -> float:
        return self._lipschitz or self._norm


def _affine(matrix: Any, offset: Any) -> Affine:
    linear = as_linear_map("F", matrix)
    size = linear.shape[1]
    require_length("F", linear.shape[0], f"it has {size} columns", size, "rows")
    vector = np.zeros(size) if offset is None else as_flat("offset", offset)
    require_length("offset", vector.size, f"F has {size} rows", size)
    return Affine(linear, vector)


def VariationalInequality(
    F: Any,
    g: Any = None,
    start: Any = None,
    lipschitz: Any = None,
    *,
    offset: Any = None,
    cocoercivity: Any = None,
    metrics: Callable[[Vector], dict[str, float]] | None = None,
) -> Any:
    """0 ∈ Fx + ∂g(x), with F monotone. It is a function, or the matrix or operator M of Fx = Mx + offset.

    `lipschitz` is the Lipschitz constant of F, which is computed for a matrix.
    """
    g, x = as_prox_term("g", g), None if start is None else as_flat("start", start)
    is_function = callable(F) and not hasattr(F, "matvec")
    if is_function and offset is not None:
        raise InputError("offset goes with a matrix F; add it inside your function")
    affine = None if is_function else _affine(F, offset)
    size = common_length(
        {"F": affine.offset.size if affine else None, "g": g.size, "start": None if x is None else x.size}
    )
    g.require_size("g", size, "x has")
    x = np.zeros(size) if x is None else x
    problem: Any
    if cocoercivity is not None:
        problem = CocoerciveVariational(affine or F, g, x, as_number("cocoercivity", cocoercivity, 1e-300))
    elif affine:
        problem = AffineVariational(affine, g, x)
    else:
        problem = Variational(F, g, x) if lipschitz is None else LipschitzVariational(F, g, x)
    if lipschitz is not None:
        problem._lipschitz = as_number("lipschitz", lipschitz, 1e-300)
    if metrics is not None:
        problem.metrics = partial(primal_metrics, metrics, size)
    return problem
