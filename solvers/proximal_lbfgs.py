"""L-BFGS for f + g, on the variables that the proximal map of g leaves free."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from problems.declaration import Declaration
from problems.linalg import norm
from problems.structures import Composite
from problems.types import Count, Vector
from solvers.adapgm import adapgm_from
from solvers.contract import Iterate, Iterates
from solvers.parts.line_search import grown, trial_steps
from solvers.parts.quasi_newton import Memory

PAIRS = 20
PAIRS_FOR_EACH_FREE = 2  # beyond PAIRS, older pairs mostly describe variables that a kink now holds
DECREASE = 1e-4  # Armijo's usual constant
ROUNDING = 1e-11  # a smaller relative change of f + g may be noise
SUBGRADIENT_ROUNDING = 1e-13  # of the argument of a proximal map, such as one by an SVD
SHARES = (1.0, 0.3, 0.1, 0.01)  # the trials of c
SHRINK = 0.25  # of γ, when no quasi-Newton step is accepted
SHORT_WAY = 1e-3
STALL = 1e-8  # where no quasi-Newton step is accepted, a smaller relative move of x is a stall
MOST_STALLS = 10  # in a row; a few also happen just before a badly scaled problem is solved
# A kink is detected by moving z this far, relatively and absolutely.
NUDGE = 1e-12
NUDGE_AT_ZERO = 1e-300


class Point(NamedTuple):
    x: Vector
    slope: Vector  # ∇f(x)
    normal: Vector  # an element of ∂g(x)
    free: Vector
    value: float
    penalty: float


class Trial(NamedTuple):
    argument: Vector  # the trial point is the proximal map of this
    step: float
    decrease: float  # ‖x − t‖²/γ


def _free(problem: Composite, z: Vector, image: Vector, step: float) -> Vector:
    """Return 1 where the proximal map moves with z, and 0 where a kink of g holds it."""
    return np.where(problem.prox(z + NUDGE * np.abs(z) + NUDGE_AT_ZERO, step) == image, 0.0, 1.0)


def _at(problem: Composite, x: Vector, normal: Vector, free: Vector) -> Point:
    value, slope = problem.value_and_gradient(x)
    return Point(x, slope, normal, free, value, problem.regulariser(x))


def _estimated_rise(here: Point, there: Point) -> float:
    return float(((here.slope + there.slope) / 2 + there.normal).dot(there.x - here.x))


def _rise(here: Point, there: Point, step: float) -> float:
    """Return the rise of f + g. Where rounding would hide it, estimate it from the gradients and subgradient."""
    rise = there.value - here.value + there.penalty - here.penalty
    # By convexity, the true rise is at most this. Values that say more are noise, as from an inexact oracle.
    move = there.x - here.x
    most = float((there.slope + there.normal).dot(move))
    most += SUBGRADIENT_ROUNDING * move.dot(move) / step  # after a huge trial, rounding is all that is left of `normal`
    if rise > most or abs(rise) <= ROUNDING * (abs(here.value) + abs(here.penalty)):
        return _estimated_rise(here, there)
    return rise


def _is_inexact(here: Point, there: Point, step: float) -> bool:
    """Return whether the two subgradients of g fail to be monotone, which an exact proximal map never lets them."""
    move = there.x - here.x
    excess = -float((there.normal - here.normal).dot(move))
    if excess <= 0 or not here.normal.any():  # the start has no subgradient
        return False
    reach = norm(there.x) + norm(move)
    return excess > ROUNDING * reach * (norm(here.normal) + norm(there.normal) + norm(move) / step)


def _trials(problem: Composite, here: Point, step: float, memory: Memory) -> Iterator[Trial]:
    """Yield quasi-Newton steps that approach the proximal-gradient step, and then that step with shrinking γ."""
    if memory.count:
        z = here.x - step * here.slope
        t = problem.prox(z, step)
        free = _free(problem, z, t, step)
        move = t - here.x
        useful = max(PAIRS_FOR_EACH_FREE * int(np.count_nonzero(free)), PAIRS)
        beyond = memory.direction(-move / step, free, useful) - free * move
        for share in SHARES:
            yield Trial(z + share * beyond, step, move.dot(move) / step)
    for _, shorter in trial_steps(step, SHRINK):
        z = here.x - shorter * here.slope
        yield Trial(z, shorter, norm(problem.prox(z, shorter) - here.x) ** 2 / shorter)


def _first_step(here: Point) -> float:
    """Return the step that moves x by 1, unless the way to f = 0 shows that x has far smaller units."""
    slope = norm(here.slope)
    if not 0 < slope < math.inf:
        return 1.0
    way = abs(here.value) / slope
    return (way if STALL * norm(here.x) < way < SHORT_WAY else 1.0) / slope


@Declaration("proximal L-BFGS", ("liu_nocedal", "barzilai_borwein", "splitbench"))
def proximal_lbfgs(problem: Composite, pairs: Count = PAIRS) -> Iterates:
    """Limited-memory BFGS between the kinks of g. It needs no L_f.

    z = x − γ∇f(x), and t = prox(z). Where the proximal map moves with z, w = x − H(x − t)/γ; elsewhere w = t.
    x⁺ = prox(z + c(w − t)), which stops at a kink, for the first c that lowers f + g by a share of ‖x − t‖²/γ. If none
    does, c = 0 and γ shrinks. H is from L-BFGS on ∇f, plus ∂g where x and x⁺ are both free. The next γ is the
    Barzilai-Borwein step. An inexact proximal map would mislead H and γ, so once one shows, adaPGM takes over. It also
    does so if γ has become so small that x hardly moves, short of a solution. That happens where g is not separable.

    Args:
        problem: The problem to solve.
        pairs: How many pairs of vectors L-BFGS keeps. Beyond 20, it uses at most two for each free variable.
    """
    x = problem.start
    yield from proximal_lbfgs_from(problem, x, Memory(x.size, pairs, 1.0))


def proximal_lbfgs_from(problem: Composite, x: Vector, memory: Memory) -> Iterates:
    """Run `proximal_lbfgs` from `x`. The `memory` may hold pairs from an earlier run."""
    zeros = np.zeros(x.size)
    here = _at(problem, x, zeros, zeros)
    step = memory.scale = _first_step(here)
    stalls = 0
    while True:
        for count, (z, tried, decrease) in enumerate(_trials(problem, here, step, memory), 1):  # noqa: B007
            x = problem.prox(z, tried)
            there = _at(problem, x, (z - x) / tried, _free(problem, z, x, tried))
            if _is_inexact(here, there, tried):
                yield from adapgm_from(problem, here.x, step)
            if _rise(here, there, tried) <= -DECREASE * decrease:
                break
        certificate = norm(there.slope + there.normal)
        yield Iterate(x, certificate, tried, count)
        move = x - here.x
        stalls = stalls + 1 if count > len(SHARES) and norm(move) <= STALL * norm(x) else 0
        is_stuck = not move.any() or stalls >= MOST_STALLS
        if is_stuck and certificate > ROUNDING * norm(there.slope):  # γ would never grow again
            yield from adapgm_from(problem, x, step)
        change = there.slope - here.slope + here.free * there.free * (there.normal - here.normal)
        if (curvature := float(move.dot(change))) > 0 and change.dot(change) > 0:  # its square may underflow
            memory.remember(move, change)
            step = curvature / float(change.dot(change))
        elif count == 1 and move.any():  # f is linear along the move
            step = grown(tried, 2)
        here = there
