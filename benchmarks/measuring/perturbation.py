"""A problem that the solver sees in other units, or from a far start, while the harness judges it as it was stated."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.measuring.instance import Instance
from benchmarks.measuring.meter import View
from benchmarks.measuring.outcome import Perturbation
from problems.errors import UnsupportedError
from problems.linalg import norm
from problems.structures import Coefficients, Growth, Lagrangian, LinearModel, StandardForm
from problems.types import Vector


def _times(value: Any, c: float) -> Any:
    return c * value


def _over(value: Any, c: float) -> Any:
    return value / c


def _same(value: Any, c: float) -> Any:
    return value


def _result_times(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    return lambda *arguments: c * oracle(*arguments)


def _step_times(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    """Rescale a resolvent or a proximal map, whose last argument is the step."""
    return lambda *arguments: oracle(*arguments[:-1], c * arguments[-1])


def _value_and_gradient(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    return lambda x: tuple(c * part for part in oracle(x))


def _forward_with_growth(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(z: Vector) -> tuple[Vector, Growth]:
        image, growth = oracle(z)
        terms = tuple((c * c * coefficient, exponent) for coefficient, exponent in growth.terms)
        return c * image, Growth(c * growth.lipschitz, terms, c * growth.drift)

    return rescaled


def _lagrangian(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, constraints, multipliers, gradient = oracle(x, y, c * penalty)
        return Lagrangian(c * value, c * constraints, multipliers, c * gradient)

    return rescaled


def _sweep(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(x: Vector, u: Vector, primal_step: float, dual_step: float) -> tuple[Vector, Vector, Vector]:
        v, products, moved = oracle(x, u, c * primal_step, c * dual_step)
        return v, c * c * products, c * moved

    return rescaled


def _coefficients(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(factored: bool) -> Coefficients:
        matrix, vector, matrices, linear, limits = read(factored)
        factor = math.sqrt(c) if factored else c
        return Coefficients(c * matrix, c * vector, [factor * one for one in matrices], c * linear, c * limits)

    return rescaled


def _standard_form(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled() -> StandardForm:
        form: StandardForm = read()
        return form._replace(**{name: c * getattr(form, name) for name in ("P", "q", "A", "row_lower", "row_upper")})

    return rescaled


def _linear_model(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled() -> LinearModel:
        loss, matrix, targets, weight = read()
        if loss != "squares":
            raise UnsupportedError(f"a linear model cannot state the {loss} loss in other units")
        return LinearModel(loss, math.sqrt(c) * matrix, math.sqrt(c) * targets, c * weight)

    return rescaled


# What becomes of each member when the inclusion is multiplied by c.
RESCALINGS: dict[str, Callable[[Any, float], Any]] = {
    **dict.fromkeys(("forward", "cocoercive", "monotone", "sample_forward"), _result_times),
    **dict.fromkeys(("value", "gradient", "hessian", "regulariser", "objective"), _result_times),
    **dict.fromkeys(("linear", "adjoint", "linear_rows", "adjoint_rows"), _result_times),
    **dict.fromkeys(("constraints", "constraint_norms", "jacobian", "constraint_hessian"), _result_times),
    **dict.fromkeys(("resolvent", "prox", "dual_prox", "dual_prox_rows"), _step_times),
    **dict.fromkeys(("lipschitz", "monotone_lipschitz", "smoothness", "sample_lipschitz"), _times),
    **dict.fromkeys(("linear_norm", "linear_matrix"), _times),
    **dict.fromkeys(("forward_cocoercivity", "cocoercivity"), _over),
    **dict.fromkeys(("start", "project", "feasibility", "lower", "upper", "signs", "has_smooth_term"), _same),
    **dict.fromkeys(("primal_size", "primal_shape", "inequalities", "samples", "sample_overlap"), _same),
    **dict.fromkeys(("charge", "factorisation_work", "prox_work"), _same),
    "value_and_gradient": _value_and_gradient,
    "forward_with_growth": _forward_with_growth,
    "lagrangian": _lagrangian,
    "sweep": _sweep,
    "coefficients": _coefficients,
    "standard_form": _standard_form,
    "linear_model": _linear_model,
}


def perturbed_start(instance: Instance, perturbation: Perturbation) -> Vector:
    """Return the start, moved in a random direction that is the same in every run, and projected on dom C."""
    start = instance.start
    if not perturbation.start:
        return start
    direction = np.random.default_rng(0).standard_normal(start.size)
    length = perturbation.start * max(norm(start), 1.0)
    moved: Vector = instance.call("project", start + length / norm(direction) * direction)
    return moved


def perturbed_view(view: View, perturbation: Perturbation, start: Vector) -> View:
    """Return the `view` of a problem with the `perturbation`, whose start is `start`. Calls are counted as before."""

    def fetch(name: str) -> Any:
        member = start.copy() if name == "start" else getattr(view, name)
        if perturbation.units == 1:
            return member
        if name not in RESCALINGS:
            raise UnsupportedError(f"it is not known what the problem's `{name}` would be in other units")
        return RESCALINGS[name](member, perturbation.units)

    return view if perturbation == Perturbation() else View(set(dir(view)), fetch)
