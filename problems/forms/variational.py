"""Variational inequalities: 0 ∈ Fx + ∂g(x)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from problems.arrays import as_flat, as_number, require_length, returned_vector
from problems.constants import constant
from problems.errors import InputError
from problems.forms.form import Form, extended
from problems.forms.minimise import Metrics, common_length, with_metrics
from problems.forms.operator_parts import AllCocoercive, AllMonotone, LipschitzOperator, Modulus, Operator
from problems.linalg import TINY
from problems.terms import probes
from problems.terms.adapters import as_prox_term
from problems.terms.linear import LinearMap, as_linear_map
from problems.terms.proximable import ProxTerm
from problems.types import Vector


@dataclass(frozen=True)
class Affine:
    """The operator x ↦ Mx + offset."""

    M: LinearMap
    offset: Vector

    def __call__(self, x: Vector) -> Vector:
        return self.M.apply(x) + self.offset

    @constant
    def _norm(self) -> float:
        return self.M.norm()

    def lipschitz(self) -> float:
        return self._norm


def variational(F: Operator, g: ProxTerm, start: Vector, lipschitz: Modulus | None = None) -> Form:
    """Return the inclusion 0 ∈ Fx + ∂g(x) from `start`. `lipschitz()` is the Lipschitz constant of F, if it has one."""
    form = Form(AllMonotone(F, lipschitz), start=g.prox(start, 0.0), forward=F, resolvent=g.prox, project=g.project)
    return extended(form, LipschitzOperator(F, lipschitz)) if lipschitz else form


def affine_variational(F: Affine, g: ProxTerm, start: Vector, lipschitz: Modulus | None = None) -> Form:
    """Return `variational(F, g, start, lipschitz)` for an affine F, whose cost and Lipschitz constant are known."""
    form = variational(F, g, start, lipschitz or F.lipschitz)
    return extended(form, weights={"prox": start.size / max(F.M.cost, 1)})


def _affine(matrix: Any, offset: Any) -> Affine:
    linear = as_linear_map("F", matrix)
    size = linear.shape[1]
    require_length("F", linear.shape[0], f"it has {size} columns", size, "rows")
    vector = np.zeros(size) if offset is None else as_flat("offset", offset)
    require_length("offset", vector.size, f"F has {size} rows", size)
    return Affine(linear, vector)


def _checked_call(function: Callable[[Vector], Any], z: Vector) -> Vector:
    return returned_vector("F", function(z.copy()), z.size)


def VariationalInequality(
    F: Any,
    g: Any = None,
    start: Any = None,
    lipschitz: Any = None,
    *,
    offset: Any = None,
    cocoercivity: Any = None,
    metrics: Metrics | None = None,
) -> Any:
    """Return the problem of finding x with 0 ∈ Fx + ∂g(x), where F is monotone.

    Args:
        F: A function of x. It may also be the matrix or the operator M of Fx = Mx + offset.
        g: A term with a proximal map, such as `Box`. The default is 0.
        start: The first x. It is projected on the domain of g, and the default is 0.
        lipschitz: The Lipschitz constant of F, if it is known. For a matrix it is computed otherwise.
        offset: The vector that is added to Mx.
        cocoercivity: A number β with ⟨Fx − Fw, x − w⟩ ≥ β‖Fx − Fw‖², if F has one.
        metrics: A function that returns named numbers for a point x. They become columns of runs.csv.
    """
    g = as_prox_term("g", g)
    x = None if start is None else as_flat("start", start)
    is_function = callable(F) and not hasattr(F, "matvec")
    if is_function and offset is not None:
        raise InputError("offset goes with a matrix F; add it inside your function")
    affine = None if is_function else _affine(F, offset)
    sizes = {"F": affine.offset.size if affine else None, "g": g.size, "start": None if x is None else x.size}
    size = common_length(sizes)
    g.require_size("g", size, "x has")
    x = np.zeros(size) if x is None else x
    forward = affine or partial(_checked_call, F)
    modulus = None if lipschitz is None else partial(float, as_number("lipschitz", lipschitz, TINY))
    domain = g.prox(x, 0.0), g.project
    cautions = () if g.value_fault else g.cautions  # the value of g is not needed here
    if modulus:
        cautions += probes.too_small("lipschitz", modulus(), probes.least_lipschitz(forward, *domain))
    if cocoercivity is not None:
        beta = as_number("cocoercivity", cocoercivity, TINY)
        cautions += probes.too_large("cocoercivity", beta, probes.most_cocoercivity(forward, *domain))
        problem = variational(forward, g, x, modulus or partial(float, 1 / beta))
        problem = extended(problem, AllCocoercive(forward, partial(float, beta)))
    elif affine:
        problem = affine_variational(affine, g, x, modulus)
    else:
        problem = variational(forward, g, x, modulus)
    return with_metrics(extended(problem, cautions=cautions), metrics, size)
