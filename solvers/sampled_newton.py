"""A proximal quasi-Newton method for a mean of many terms, where samples give it a start and its curvature."""

import itertools
import math
from collections.abc import Generator
from typing import Any, Protocol

import numpy as np

from problems.linalg import norm
from problems.structures import Classification, Composite, FiniteSum, missing_members
from problems.types import Matrix, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.quasi_newton import LONG_MEMORY, Memory
from solvers.parts.sampling import batches
from solvers.parts.schedule import on_schedule
from solvers.proximal_lbfgs import proximal_lbfgs_from

MANY_TERMS = 10  # for each variable; with fewer, the stochastic steps cannot reach a solution in an epoch or two
VARIABLES_FOR_EACH_ROW = 8  # of a batch; a larger batch would gain less from each row
STEP_FACTOR = 1.2  # over the best step for terms that point in all directions alike
STAGE = 32  # steps
ROUNDING = 1e-12  # a stage that moves x by a smaller share shows that the terms agree at the solution

VERY_MANY_TERMS = 2  # for each entry of the Hessian; with fewer, a sampled Hessian costs more than it saves
FIRST_STEPS = 3  # of L-BFGS, since the curvature at the start may be unlike that at the solution
HESSIAN_EPOCHS = 1.5  # what the Hessian costs
LEAST_ROWS = 8  # of its sample, for each variable
PROBE_LENGTH = 1e-6  # of a finite difference, as a share of x
LEAST_CURVATURE = 1e-6  # as a share of the mean; a sample says little about the flatter directions
INNER_ACCURACY = 0.1  # a model is solved until its error is this share of the change in its gradient
MOST_INNER_STEPS = 50
MOST_RISES = 3  # of the objective, before the model is given up
NEWTON_BUDGET = 40  # steps for six digits; if it needs more, the sample was misleading


class SampledComposite(Composite, FiniteSum, Protocol):
    """Minimise f + g, where ∇f is a mean of many terms."""


def _stochastic_start(problem: SampledComposite) -> Generator[Iterate, None, Vector]:
    """Take stochastic proximal gradient steps while each stage travels half as far as the last. Return the last point.

    That goes on to the solution if the terms agree there, and ends after a few stages if they do not.
    """
    x = kept = problem.start
    batch = max(x.size // VARIABLES_FOR_EACH_ROW, 1)
    step = STEP_FACTOR / ((float(problem.sample_lipschitz.mean()) or 1.0) * (1 / batch + 1 / x.size))
    draws = batches(np.random.default_rng(0), problem.samples, batch)
    last = math.inf
    while True:
        travelled = 0.0
        for _ in range(STAGE):
            before = x
            x = problem.prox(x - step * problem.sample_forward(x, next(draws)), step)
            travelled += norm(x - before)
        if not travelled < last / 2:
            return x if travelled < last else kept
        if travelled <= ROUNDING * norm(x):
            x = problem.prox(x - step * problem.gradient(x), step)  # no term that was never drawn is left out
            yield Iterate(x, None, step)
            return x
        if last < math.inf:  # the first stage may have diverged
            kept = x
            yield Iterate(x, None, step)
        last = travelled


def _sampled_hessian(problem: SampledComposite, x: Vector) -> Matrix:
    """Return the Hessian at `x` of the mean of some terms, from finite differences."""
    count = max(int(HESSIAN_EPOCHS * problem.samples / x.size), LEAST_ROWS * x.size)
    rows = np.random.default_rng(0).choice(problem.samples, min(count, problem.samples), replace=False)
    length = PROBE_LENGTH * (np.abs(x).max() or 1.0)
    moved = np.array([problem.sample_forward(x + length * unit, rows) for unit in np.eye(x.size)])
    hessian = (moved - problem.sample_forward(x, rows)) / length
    return (hessian + hessian.T) / 2 + LEAST_CURVATURE * np.trace(hessian) / x.size * np.eye(x.size)


class _Model:
    """g plus a quadratic with this `slope` and `hessian` at the `centre`. To solve it reads none of the terms."""

    def __init__(self, problem: Composite, centre: Vector, slope: Vector, hessian: Matrix) -> None:
        self.prox = problem.prox
        self.regulariser = problem.regulariser
        self._centre = centre
        self._slope = slope
        self._hessian = hessian

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        move = x - self._centre
        change = self._hessian @ move
        return float((self._slope + change / 2).dot(move)), self._slope + change

    def gradient(self, x: Vector) -> Vector:
        return self.value_and_gradient(x)[1]

    def minimiser(self: Any, memory: Memory) -> Vector:
        for iterate in itertools.islice(proximal_lbfgs_from(self, self._centre, memory), MOST_INNER_STEPS):
            if (iterate.certificate or 0.0) <= INNER_ACCURACY * norm(self.gradient(iterate.point) - self._slope):
                break
        return iterate.point


def _newton_steps(problem: SampledComposite, x: Vector) -> Iterates:
    """Minimise a model with the whole gradient and a sampled Hessian, which BFGS corrects, until that fails."""
    hessian = _sampled_hessian(problem, x)
    if not 0 < np.trace(hessian) < math.inf:
        return
    value, slope = problem.value_and_gradient(x)
    value += problem.regulariser(x)
    memory = Memory(x.size, LONG_MEMORY, 1.0)
    rises = 0
    while rises < MOST_RISES:
        after = _Model(problem, x, slope, hessian).minimiser(memory)
        value_after, slope_after = problem.value_and_gradient(after)
        value_after += problem.regulariser(after)
        move = after - x
        change = slope_after - slope
        expected = hessian @ move
        if not min(move.dot(change), move.dot(expected)) > 0:
            return
        hessian += np.outer(change, change) / move.dot(change) - np.outer(expected, expected) / move.dot(expected)
        if value_after > value + ROUNDING * abs(value):
            rises += 1
            continue
        x = after
        value = value_after
        slope = slope_after
        yield Iterate(x)


def sampled_newton(problem: SampledComposite) -> Iterates:
    """Take stochastic steps and then Newton steps, as far as there are enough terms. `proximal_lbfgs` goes on."""
    x = problem.start
    # The terms of a logistic loss never agree at the solution.
    if problem.samples >= MANY_TERMS * x.size and missing_members(Classification, problem):
        x = yield from _stochastic_start(problem)
    memory = Memory(x.size, LONG_MEMORY, 1.0)
    if problem.samples >= VERY_MANY_TERMS * x.size**2:
        for iterate in itertools.islice(proximal_lbfgs_from(problem, x, memory), FIRST_STEPS):
            yield iterate
        x = yield from on_schedule(_newton_steps(problem, iterate.point), iterate.point, NEWTON_BUDGET)
    yield from proximal_lbfgs_from(problem, x, memory)
