"""`Minimise`: from the pieces of f(x) + g(x) + h(Lx) to the form that offers the most structures."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from problems.arrays import as_flat, as_number, returned_number
from problems.errors import Caution, InputError
from problems.forms.bilinear import Terms
from problems.forms.box_qp import box_quadratic
from problems.forms.composite import composite
from problems.forms.form import Form, extended
from problems.forms.regression import l1_least_squares, l1_logistic
from problems.forms.three_terms import three_terms
from problems.terms import probes
from problems.terms.adapters import as_prox_term, as_smooth_term, size_of_smooth
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import Identity, LinearMap, Operator, as_linear_map
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.terms.prox import DualBox
from problems.terms.proximable import ProxTerm
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm, Smooth, SmoothTerm
from problems.types import Vector

LARGEST_GRAM = 5000  # the most variables for which a least-squares term is handed to a QP solver

Metrics = Callable[[Vector], dict[str, float]]


def common_length(sizes: dict[str, int | None]) -> int:
    """Return the length of x. `sizes` has the length that each piece fixes, or None, and they must agree."""
    known = {name: size for name, size in sizes.items() if size is not None}
    if not any(known.values()):
        raise InputError("no piece fixes the length of x; give `start`")
    if len(set(known.values())) > 1:
        lengths = ", ".join(f"{size} for {name}" for name, size in known.items())
        raise InputError(f"the pieces disagree on the length of x: {lengths}")
    return next(iter(known.values()))


def _two_terms(f: SmoothTerm, g: ProxTerm, x: Vector) -> Form:
    if isinstance(g, Box):
        if isinstance(f, QuadraticTerm):
            return box_quadratic(f, g, x)
        if isinstance(f, LeastSquares) and type(f.map) is not Operator and x.size <= LARGEST_GRAM:
            return box_quadratic(f, g, x)
    if type(g) is L1 and g.size is None and g.weight[0] > 0 and not g.centre.any():
        if type(f) is Logistic:
            return l1_logistic(f, g, x)
        if type(f) is LeastSquares and f.is_explicit:
            return l1_least_squares(f, g, x)
    return composite(f, g, x)


def _outer_term(f: SmoothTerm, h: ProxTerm, linear: LinearMap) -> ProxTerm:
    """Return h, after a check that it fits L. An ℓ₁ norm becomes a `DualBox`, so that solvers can take it by rows."""
    rows, columns = linear.shape
    h.require_size("h", rows, "Lx has")
    if not linear.apply(np.random.default_rng(0).standard_normal(columns)).any():
        raise InputError("L is zero, so h(Lx) is a constant; leave both out")
    if f.is_lipschitz and type(h) is L1 and type(linear) is not Operator:
        weight = np.full(rows, h.weight)
        return DualBox(np.full(rows, h.centre), -weight, weight)
    return h


def _tried_terms(f: SmoothTerm, g: ProxTerm, h: ProxTerm, x: Vector) -> tuple[Caution, ...]:
    """Refuse a term whose value would give a wrong objective, and return what else trials near x have found."""
    if fault := g.value_fault or h.value_fault:
        raise InputError(f"{fault}, so the objective would be wrong")
    cautions = g.cautions + h.cautions
    if isinstance(f, Smooth):
        if fault := probes.wrong_gradient(f.value, f.gradient, x, g.project):
            raise InputError(f"the gradient of f is not that of its value: {fault}")
        if f.given_smoothness < math.inf:
            cautions += probes.too_small(
                "smoothness", f.given_smoothness, probes.least_lipschitz(f.gradient, x, g.project)
            )
    return cautions


def Minimise(
    f: Any = None,
    g: Any = None,
    h: Any = None,
    L: Any = None,
    start: Any = None,
    *,
    linear_norm: Any = None,
    optimum: Any = None,
    metrics: Metrics | None = None,
) -> Any:
    """Return the problem of minimising f(x) + g(x) + h(Lx), where all three terms are convex.

    For example, `Minimise(LeastSquares(A, b), L1(0.1))` is a lasso. A term that is left out is 0.

    Args:
        f: A smooth term, such as `LeastSquares`, `Logistic`, `QuadraticForm` or `Smooth`.
        g: A term with a proximal map, such as `L1` or `Box`, or an operator of PyProximal.
        h: Another such term, which is applied to Lx.
        L: A matrix, or an operator with `matvec` and `rmatvec`. The default is the identity.
        start: The first x. It is projected on the domain of g, and the default is 0.
        linear_norm: ‖L‖, if it is known. Otherwise it is computed.
        optimum: The optimal value f*, if it is known. Results label it as `given`.
        metrics: A function that returns named numbers for a point x. They become columns of runs.csv.
    """
    if f is None and h is None:
        raise InputError("give f or h; the minimum of g alone needs no splitting")
    if h is None and L is not None:
        raise InputError("L is given, but no h to apply it in; for ½‖Ax − b‖², write f=LeastSquares(A, b)")
    g = as_prox_term("g", g)
    outer = as_prox_term("h", h)
    linear = None if L is None else as_linear_map("L", L)
    x = None if start is None else as_flat("start", start)
    sizes = {"f": size_of_smooth(f), "g": g.size, "start": None if x is None else x.size}
    size = common_length(sizes | ({"L": linear.shape[1]} if linear else {"h": outer.size}))
    g.require_size("g", size, "x has")
    smooth = as_smooth_term(f, size)
    x = g.prox(np.zeros(size) if x is None else x, 0.0)
    if h is None:
        problem = extended(_two_terms(smooth, g, x), cautions=_tried_terms(smooth, g, outer, x))
    else:
        linear = linear or Identity(size)
        outer = _outer_term(smooth, outer, linear)
        cautions = _tried_terms(smooth, g, outer, x)
        given_norm = None if linear_norm is None else as_number("linear_norm", linear_norm, 0.0)
        if given_norm:
            cautions += probes.too_small(
                "linear_norm", given_norm, probes.least_norm(linear.apply, linear.adjoint, size)
            )
        problem = extended(three_terms(Terms(smooth, g, outer, linear, given_norm), x), cautions=cautions)
    if optimum is not None:
        problem = extended(problem, optimum=as_number("optimum", optimum), is_optimum_given=True)
    return with_metrics(problem, metrics, size)


def with_metrics(problem: Form, metrics: Metrics | None, size: int) -> Form:
    """Return the `problem` with the user's `metrics`, if any. They are given x, the first `size` entries of z."""
    return problem if metrics is None else extended(problem, metrics=partial(_checked_metrics, metrics, size))


def _checked_metrics(metrics: Metrics, size: int, z: Vector) -> dict[str, float]:
    return {name: returned_number(f"the metric {name}", value) for name, value in metrics(z[:size].copy()).items()}
