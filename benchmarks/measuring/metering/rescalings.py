"""What becomes of a problem's member when the inclusion is multiplied by c."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from problems.errors import UnsupportedError
from problems.structures import Coefficients, Growth, Lagrangian, LinearModel, StandardForm
from problems.types import Vector


def times(value: Any, c: float) -> Any:
    return c * value


def over(value: Any, c: float) -> Any:
    return value / c


def same(value: Any, c: float) -> Any:
    return value


def result_times(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    return lambda *arguments, **keywords: c * oracle(*arguments, **keywords)


def step_times(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    """Rescale a resolvent or a proximal map, whose step is its last argument, and the only number among them."""

    def rescaled(*arguments: Any, **keywords: Any) -> Any:
        for name in (name for name, value in keywords.items() if np.ndim(value) == 0 and not isinstance(value, slice)):
            return oracle(*arguments, **keywords | {name: c * keywords[name]})
        return oracle(*arguments[:-1], c * arguments[-1], **keywords)

    return rescaled


def value_and_gradient(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    return lambda *arguments, **keywords: tuple(c * part for part in oracle(*arguments, **keywords))


def forward_with_growth(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(*arguments: Any, **keywords: Any) -> tuple[Vector, Growth]:
        image, growth = oracle(*arguments, **keywords)
        terms = tuple((c * c * coefficient, exponent) for coefficient, exponent in growth.terms)
        return c * image, Growth(c * growth.lipschitz, terms, c * growth.drift)

    return rescaled


def lagrangian(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, constraints, multipliers, gradient = oracle(x, y, c * penalty)
        return Lagrangian(c * value, c * constraints, multipliers, c * gradient)

    return rescaled


def sweep(oracle: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(x: Vector, u: Vector, primal_step: float, dual_step: float) -> tuple[Vector, Vector, Vector]:
        v, products, moved = oracle(x, u, c * primal_step, c * dual_step)
        return v, c * c * products, c * moved

    return rescaled


def coefficients(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled(factored: bool) -> Coefficients:
        matrix, vector, matrices, linear, limits = read(factored)
        factor = math.sqrt(c) if factored else c
        return Coefficients(c * matrix, c * vector, [factor * one for one in matrices], c * linear, c * limits)

    return rescaled


def standard_form(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled() -> StandardForm:
        form: StandardForm = read()
        return form._replace(**{name: c * getattr(form, name) for name in ("P", "q", "A", "row_lower", "row_upper")})

    return rescaled


def linear_model(read: Callable[..., Any], c: float) -> Callable[..., Any]:
    def rescaled() -> LinearModel:
        loss, matrix, targets, weight = read()
        if loss != "squares":
            raise UnsupportedError(f"a linear model cannot state the {loss} loss in other units")
        return LinearModel(loss, math.sqrt(c) * matrix, math.sqrt(c) * targets, c * weight)

    return rescaled
