"""`Minimise`: from the pieces of f(x) + g(x) + h(Lx) to the form that offers the most structures."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from problems.arrays import as_flat, as_number, returned_number
from problems.errors import InputError
from problems.forms.box_qp import BoxQuadratic
from problems.forms.composite import AllMonotone, CompositeForm, LipschitzComposite
from problems.forms.regression import L1LeastSquares, L1Logistic
from problems.forms.three_terms import LocalThreeTerms, Measured, SeparableThreeTerms, ThreeTerms
from problems.terms.adapters import as_prox_term, as_smooth_term, size_of_smooth
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import Identity, LinearMap, Operator, as_linear_map
from problems.terms.logistic import Logistic
from problems.terms.norms import L1
from problems.terms.prox import DualBox
from problems.terms.proximable import ProxTerm
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm, SmoothTerm
from problems.types import Vector

LARGEST_GRAM = 5000  # the most variables for which a least-squares term is handed to a QP solver


class LocalComposite(AllMonotone, CompositeForm):
    """∇f has no known Lipschitz constant."""


def common_length(sizes: dict[str, int | None]) -> int:
    """Of x, on which every piece that fixes one must agree."""
    known = {name: size for name, size in sizes.items() if size is not None}
    if not any(known.values()):
        raise InputError("no piece fixes the length of x; give `start`")
    if len(set(known.values())) > 1:
        raise InputError(
            f"the pieces disagree on the length of x: {', '.join(f'{n} for {k}' for k, n in known.items())}"
        )
    return next(iter(known.values()))


def _two_terms(f: SmoothTerm, g: ProxTerm, x: Vector) -> CompositeForm:
    is_small = isinstance(f, LeastSquares) and type(f.map) is not Operator and x.size <= LARGEST_GRAM
    if (
        isinstance(g, Box)
        and isinstance(f, LeastSquares | QuadraticTerm)
        and (is_small or isinstance(f, QuadraticTerm))
    ):
        return BoxQuadratic(f, g, x)
    if type(g) is L1 and g.size is None and g.weight[0] > 0 and not g.centre.any():
        if type(f) is Logistic:
            return L1Logistic(f, g, x)
        if type(f) is LeastSquares and f.is_explicit:
            return L1LeastSquares(f, g, x)
    return LipschitzComposite(f, g, x) if f.is_lipschitz else LocalComposite(f, g, x)


def _three_terms(f: SmoothTerm, g: ProxTerm, h: ProxTerm, linear: LinearMap, x: Vector) -> Measured:
    if not f.is_lipschitz:
        return LocalThreeTerms(f, g, h, linear, x)
    if type(h) is L1 and type(linear) is not Operator:
        centre, weight = (np.full(linear.shape[0], array) for array in (h.centre, h.weight))
        return SeparableThreeTerms(f, g, DualBox(centre, -weight, weight), linear, x)
    return ThreeTerms(f, g, h, linear, x)


def Minimise(
    f: Any = None,
    g: Any = None,
    h: Any = None,
    L: Any = None,
    start: Any = None,
    *,
    linear_norm: Any = None,
    optimum: Any = None,
    metrics: Callable[[Vector], dict[str, float]] | None = None,
) -> Any:
    """Minimise f(x) + g(x) + h(Lx), with f smooth, g and h proximable, and all convex. None is 0, or the identity.

    ‖L‖ is computed unless `linear_norm` gives it. `optimum` is f*, if it is known, and `metrics` a function of x.
    """
    if f is None and h is None:
        raise InputError("give f or h; the minimum of g alone needs no splitting")
    if h is None and L is not None:
        raise InputError("L is given, but no h to apply it in; for ½‖Ax − b‖², write f=LeastSquares(A, b)")
    g, outer = as_prox_term("g", g), as_prox_term("h", h)
    linear, x = None if L is None else as_linear_map("L", L), None if start is None else as_flat("start", start)
    sizes = {"f": size_of_smooth(f), "g": g.size, "start": None if x is None else x.size}
    size = common_length(sizes | ({"L": linear.shape[1]} if linear else {"h": outer.size}))
    g.require_size("g", size, "x has")
    smooth, x = as_smooth_term(f, size), g.prox(np.zeros(size) if x is None else x, 0.0)
    problem: Any
    if h is None:
        problem = _two_terms(smooth, g, x)
    else:
        linear = linear or Identity(size)
        outer.require_size("h", linear.shape[0], "Lx has")
        if not linear.apply(np.random.default_rng(0).standard_normal(size)).any():
            raise InputError("L is zero, so h(Lx) is a constant; leave both out")
        problem = _three_terms(smooth, g, outer, linear, x)
        problem._given_norm = None if linear_norm is None else as_number("linear_norm", linear_norm, 0.0)
    if not smooth.is_lipschitz:
        problem.weights |= {"cocoercive": 0.0, "monotone": 1.0}
    if optimum is not None:
        problem.optimum = as_number("optimum", optimum)
    if metrics is not None:
        problem.metrics = partial(primal_metrics, metrics, size)
    return problem


def primal_metrics(metrics: Callable[[Vector], dict[str, float]], size: int, z: Vector) -> dict[str, float]:
    return {name: returned_number(f"the metric {name}", value) for name, value in metrics(z[:size].copy()).items()}
