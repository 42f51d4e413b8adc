"""Proximal gradient methods whose step follows the local curvature, with no line search."""

import math
from collections.abc import Callable
from typing import Any

from problems.declaration import Declaration
from problems.errors import InputError
from problems.kernels.vectors import add_multiple
from problems.linalg import norm
from problems.structures import Composite
from problems.types import Positive, Vector
from solvers.contract import Iterate, Iterates, require
from solvers.parts.correction import certificate
from solvers.parts.line_search import LARGEST_STEP
from solvers.parts.units import local_step

Limit = Callable[[float, Vector, Vector], float]  # on the next step, from the last step, move of x and change of ∇f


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

    return _iterate(problem, start, initial_step, limit)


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

    return _iterate(problem, problem.start, initial_step, limit, ratio=math.inf)


@Declaration("AdProxGD", ("malitsky_mishchenko_proximal",))
def adprox(problem: Composite, initial_step: Positive | None = None) -> Iterates:
    """Adaptive proximal gradient method (Malitsky and Mishchenko, 2024).

    γ⁺ = γ·min{√(⅔ + γ/γ⁻), 1/√[2γ²L² − 1]₊}, where L = ‖∇f(x) − ∇f(x⁻)‖/‖x − x⁻‖, and γ/γ⁻ is ⅓ at first.

    Args:
        problem: The problem to solve.
        initial_step: The first step. The default is 1/L, for an estimate of L near the start.
    """

    def limit(step: float, move: Vector, change: Vector) -> float:
        squared = float(move.dot(move))
        bracket = 2 * step**2 * float(change.dot(change)) / squared - 1 if squared else 0.0
        return step / math.sqrt(bracket) if bracket > 0 else math.inf

    return _iterate(problem, problem.start, initial_step or local_step(problem), limit, ratio=1 / 3, base=2 / 3)


def _check(q: float, r: float | None, outside_theory: bool, **_: Any) -> None:
    if r is not None and r >= q:
        raise InputError("r must be below q, or else the steps would be 0")
    require((r or q / 2) >= 0.5, "r ≥ ½", outside_theory)


@Declaration("adaPG", ("latafat_themelis_patrinos",), check=_check)
def adapg(
    problem: Composite,
    q: Positive = 1.5,
    r: Positive | None = None,
    initial_step: Positive | None = None,
    outside_theory: bool = False,
) -> Iterates:
    """The family adaPG^(q, r) (Latafat, Themelis and Patrinos, 2024).

    γ⁺ = γ·min{√(1/q + γ/γ⁻), √((1 − r/q)/[γ²L² + 2γℓ(r − 1) − (2r − 1)]₊)}, where s = x − x⁻, y = ∇f(x) − ∇f(x⁻),
    L = ‖y‖/‖s‖ and ℓ = ⟨s, y⟩/‖s‖². With q = 1 and r = ½, it is `adapgm` with a second limit that is √2 times larger.

    Args:
        problem: The problem to solve.
        q: The paper's q. A larger one lets the step grow more slowly, but stay longer.
        r: The paper's r, by default q/2. The theory needs q > r ≥ ½.
        initial_step: The first step. The default is 1/L, for an estimate of L near the start.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    r = r or q / 2

    def limit(step: float, move: Vector, change: Vector) -> float:
        squared = float(move.dot(move))
        curvature = step * float(step * change.dot(change) + 2 * (r - 1) * change.dot(move))
        bracket = curvature / squared - (2 * r - 1) if squared else 0.0
        return step * math.sqrt((1 - r / q) / bracket) if bracket > 0 else math.inf

    return _iterate(problem, problem.start, initial_step or local_step(problem), limit, base=1 / q)


def _iterate(
    problem: Composite, start: Vector, step: float | None, limit: Limit, ratio: float = 1.0, base: float = 1.0
) -> Iterates:
    """Take the steps γ⁺ = min{γ√(base + γ/γ⁻), limit}, where γ/γ⁻ is `ratio` at first."""
    step = step or (1 / problem.smoothness if 0 < problem.smoothness < math.inf else 1.0)
    before = start
    slope_before = problem.gradient(before)
    x = problem.prox(before - step * slope_before, step)
    slope = problem.gradient(x)
    while True:
        gamma = min(step * math.sqrt(base + ratio), limit(step, x - before, slope - slope_before), LARGEST_STEP)
        before, slope_before, step, ratio = x, slope, gamma, gamma / step
        z = add_multiple(x, -step, slope)
        x = problem.prox(z, step)
        slope = problem.gradient(x)
        yield Iterate(x, certificate(z, x, slope, step), step)
