"""f + g in variables of like curvature, for data whose columns differ widely in size."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from problems.structures import Composite
from problems.types import Vector
from solvers.contract import Iterate, Iterates

PATIENCE = 100  # iterations in the given variables, within which a well-scaled problem is mostly solved
ROUNDS = 4
PROBES = 3
PROBE_LENGTH = 1e-6  # as a share of x
WIDE = 100  # scales that differ by a smaller factor are not worth a fresh start
WIDEST = 1e12
SCALE_RATIO = 4.0  # the scales are powers of this, since each distinct one costs a proximal map
SPLITS = 8  # two variables that g ties together stay on one side in all of these once in 256 times


class Rescaled:
    """The `problem` in the variables u = x/`scales`. Its g must be a sum over the entries."""

    def __init__(self, problem: Composite, scales: Vector, x: Vector) -> None:
        self._problem = problem
        self._scales = scales
        self._groups = [(scale, scales == scale) for scale in np.unique(scales).tolist()]
        self.start = x / scales

    def value_and_gradient(self, u: Vector) -> tuple[float, Vector]:
        value, slope = self._problem.value_and_gradient(self._scales * u)
        return value, self._scales * slope

    def gradient(self, u: Vector) -> Vector:
        return self._scales * self._problem.gradient(self._scales * u)

    def regulariser(self, u: Vector) -> float:
        return self._problem.regulariser(self._scales * u)

    def prox(self, u: Vector, step: float) -> Vector:
        result = np.empty(u.size)
        for scale, is_member in self._groups:
            result[is_member] = self._problem.prox(self._scales * u, step * scale**2)[is_member] / scale
        return result


def _is_separable(problem: Composite, x: Vector, step: float) -> bool:
    """Tell whether some entries of the proximal point near `x` stay exactly as they are when the others change."""
    rng = np.random.default_rng(0)
    z = x + np.abs(x).max() * rng.standard_normal(x.size)
    image = problem.prox(z.copy(), step)
    halves = rng.random((SPLITS, x.size)) < 1 / 2
    return all((problem.prox(np.where(half, z, 2 * z), step) == image)[half].all() for half in halves)


def _scales(problem: Composite, x: Vector) -> Vector:
    """Return Ruiz's scaling of the Hessian at `x`, from differences of the gradient along random directions."""
    rng = np.random.default_rng(0)
    slope = problem.gradient(x)
    scales = np.ones(x.size)
    for _ in range(ROUNDS):
        length = PROBE_LENGTH * np.abs(x / scales).max()
        moved = [problem.project(x + length * scales * rng.standard_normal(x.size)) for _ in range(PROBES)]
        rows = scales * np.sqrt(np.mean([(problem.gradient(one) - slope) ** 2 for one in moved], axis=0))
        is_known = (rows > 0) & (rows < np.inf)
        if not is_known.any():
            break
        scales = scales / np.sqrt(np.where(is_known, rows / np.median(rows[is_known]), 1.0))
        if np.ptp(np.log(scales)) < np.log(WIDE) / 2:
            break
    scales = np.maximum(scales / scales.max(), 1 / WIDEST)
    return np.asarray(SCALE_RATIO ** np.round(np.log(scales) / np.log(SCALE_RATIO)))


def rescaled_if_slow(problem: Composite, iterates: Iterates, method: Callable[[Any], Iterates]) -> Iterates:
    """Pass on the `iterates`. If they are slow, and rescaling can help, go on with the `method` in other variables."""
    for last in itertools.islice(iterates, PATIENCE):
        yield last
    x = last.point
    if x.any() and _is_separable(problem, x, last.step or 1.0):
        scales = _scales(problem, x)
        if scales.min() < 1 / WIDE:
            iterates = (Iterate(scales * one.point, trials=one.trials) for one in method(Rescaled(problem, scales, x)))
    yield from iterates
