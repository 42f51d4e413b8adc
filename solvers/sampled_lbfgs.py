"""Proximal L-BFGS for a mean of many terms, where samples of them give it a start and its curvature."""

import math
from collections.abc import Generator
from typing import Protocol

import numpy as np

from problems.linalg import norm
from problems.structures import Classification, Composite, FiniteSum, missing_members
from problems.types import Indices, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.quasi_newton import LONG_MEMORY, Memory
from solvers.parts.sampling import batches
from solvers.proximal_lbfgs import proximal_lbfgs_from

MANY_TERMS = 10  # for each variable; with fewer, the stochastic steps cannot reach a solution in an epoch or two
VARIABLES_FOR_EACH_ROW = 8  # of a batch; a larger batch would gain less from each row
STEP_FACTOR = 1.2  # over the best step for terms that point in all directions alike
STAGE = 32  # steps
ROUNDING = 1e-12  # a stage that moves x by a smaller share shows that the terms agree at the solution

VERY_MANY_TERMS = 2  # for each entry of the Hessian; with fewer, a sampled Hessian costs more than it saves
FIRST_HESSIAN = 5  # the iteration after which it is first sampled
HESSIAN_SPACING = 4  # the factor between the iterations after which it is
HESSIAN_SHARE = 0.5  # it may cost this share of the iterations so far, and read this share of the terms
LEAST_ROWS = 8  # for each free variable
PROBE_LENGTH = 1e-6  # of a finite difference, as a share of x
ENVELOPE_STEP = 1e-3  # as a share of the method's step; the Moreau envelope of g then has about the curvature of g
LEAST_CURVATURE = 1e-6  # as a share of the largest; a sample says little about the flatter directions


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


def _remember_curvature(problem: SampledComposite, at: Iterate, free: Indices, rows: Indices, memory: Memory) -> None:
    """Add the eigenpairs of the Hessian of f + g in the `free` variables to the `memory`.

    The Hessian comes from finite differences `at` an iterate, where only these `rows` stand for f.
    """
    x = at.point
    step = ENVELOPE_STEP * (at.step or 1.0)
    length = PROBE_LENGTH * (np.abs(x).max() or 1.0)

    def slope(v: Vector) -> Vector:
        return (problem.sample_forward(v, rows) + (v - problem.prox(v, step)) / step)[free]

    def along_free(entries: Vector) -> Vector:
        move = np.zeros(x.size)
        move[free] = entries
        return move

    hessian = (np.array([slope(x + along_free(length * unit)) for unit in np.eye(free.size)]) - slope(x)) / length
    if not np.isfinite(hessian).all():
        return
    curvatures, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    for curvature, direction in zip(curvatures, directions.T, strict=True):
        if curvature > LEAST_CURVATURE * curvatures[-1]:
            memory.remember(along_free(direction), along_free(curvature * direction))


def sampled_lbfgs(problem: SampledComposite) -> Iterates:
    """Run `proximal_lbfgs` with a stochastic start and a sampled Hessian, as far as there are enough terms for them."""
    x = problem.start
    terms = problem.samples
    # The terms of a logistic loss never agree at the solution.
    if terms >= MANY_TERMS * x.size and missing_members(Classification, problem):
        x = yield from _stochastic_start(problem)
    has_hessian = terms >= VERY_MANY_TERMS * x.size**2
    memory = Memory(x.size, LONG_MEMORY + (x.size if has_hessian else 0), 1.0)
    due = FIRST_HESSIAN if has_hessian else math.inf
    draw = np.random.default_rng(0)
    for k, iterate in enumerate(proximal_lbfgs_from(problem, x, memory), 1):
        yield iterate
        if k >= due:
            free = np.flatnonzero(iterate.point != x)
            count = int(HESSIAN_SHARE * terms * min(k / (free.size + 1), 1))
            if count >= LEAST_ROWS * free.size > 0:
                _remember_curvature(problem, iterate, free, draw.choice(terms, count, replace=False), memory)
                due = HESSIAN_SPACING * k
        x = iterate.point
