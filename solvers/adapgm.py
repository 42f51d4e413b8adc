"""Proximal gradient methods whose step follows the local curvature, with no line search."""

import math
from collections.abc import Callable

from problems.declaration import Declaration
from problems.kernels.vectors import add_multiple
from problems.linalg import norm
from problems.structures import Composite
from problems.types import Positive, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.correction import certificate
from solvers.parts.line_search import LARGEST_STEP


def excess(step: float, move: Vector, change: Vector) -> float:
    """Return Δ = γL(γC − 1), from the last move of x and the change of ∇f. The quotient 0/0 counts as 0."""
    squared = float(move.dot(move))
    return step * float(step * change.dot(change) - change.dot(move)) / squared if squared else 0.0


@Declaration("adaPGM", ("adaptive",))
def adapgm(problem: Composite, initial_step: Positive | None = None) -> Iterates:
    """Adaptive proximal gradient method (Latafat, Themelis, Stella and Patrinos, Algorithm 2.1).

    γ⁺ = γ·min{√(1 + γ/γ⁻), 1/(2√[Δ]₊)}. The first step is 1/L_f, or 1 where there is no L_f.

    Args:
        problem: The problem to solve.
        initial_step: The first step, in place of the default.
    """
    return adapgm_from(problem, problem.start, initial_step)


def adapgm_from(problem: Composite, start: Vector, initial_step: float | None) -> Iterates:
    """Run `adapgm` from this `start`, for a solver that hands over to it."""

    def limit(step: float, move: Vector, change: Vector) -> float:
        delta = excess(step, move, change)
        return step / (2 * math.sqrt(delta)) if delta > 0 else math.inf

    return _iterate(problem, start, initial_step, 1.0, limit)


@Declaration("adaPGM-MM", ("malitsky_mishchenko", "adaptive"))
def adapgm_mm(problem: Composite, initial_step: Positive | None = None) -> Iterates:
    """Malitsky and Mishchenko's adaptive rule, with a proximal step (Corollary 2.5 of the adaptive paper).

    γ⁺ = min{γ√(1 + γ/γ⁻), ‖x − x⁻‖/(2‖∇f(x) − ∇f(x⁻)‖)}, with γ/γ⁻ infinite at first.

    Args:
        problem: The problem to solve.
        initial_step: The first step. The default is 1/L_f, or 1 where there is no L_f.
    """

    def limit(step: float, move: Vector, change: Vector) -> float:
        return norm(move) / (2 * norm(change)) if change.any() else step

    return _iterate(problem, problem.start, initial_step, math.inf, limit)


def _iterate(
    problem: Composite, start: Vector, step: float | None, ratio: float, limit: Callable[[float, Vector, Vector], float]
) -> Iterates:
    step = step or (1 / problem.smoothness if 0 < problem.smoothness < math.inf else 1.0)
    before = start
    slope_before = problem.gradient(before)
    x = problem.prox(before - step * slope_before, step)
    slope = problem.gradient(x)
    while True:
        gamma = min(step * math.sqrt(1 + ratio), limit(step, x - before, slope - slope_before), LARGEST_STEP)
        before, slope_before, step, ratio = x, slope, gamma, gamma / step
        z = add_multiple(x, -step, slope)
        x = problem.prox(z, step)
        slope = problem.gradient(x)
        yield Iterate(x, certificate(z, x, slope, step), step)
