"""The adaptive primal-dual methods."""

import math
from typing import Any

from problems.declaration import Declaration
from problems.linalg import norm, reciprocal
from problems.structures import PrimalDual
from problems.types import Fraction, NonNegative, Positive
from solvers.adapgm import excess
from solvers.contract import Iterates, require
from solvers.parts.line_search import trial_steps
from solvers.parts.primal_dual import Situation, Step, primal_dual_loop

DEFAULT_MARGIN = 1.001  # c must exceed 1 + δ; the paper's experiments take this multiple of it
LEAST_ROOM = 1e-16  # 1 − ξ is positive in theory, but rounding can bring it to zero
ROUNDING = 1e-12  # a step that exceeds its limit by no more than this share is accepted


def _check(delta: float, c: float | None, outside_theory: bool, **_: Any) -> None:
    require(c is None or c > 1 + delta, "c > 1 + delta", outside_theory)


@Declaration("adaPDM", ("adaptive",), check=_check, has_step_ratio=True)
def adapdm(
    problem: PrimalDual,
    t: Positive = 1.0,
    delta: NonNegative = 1e-8,
    c: Positive | None = None,
    outside_theory: bool = False,
) -> Iterates:
    """Adaptive primal-dual method (Latafat, Themelis, Stella and Patrinos, Algorithm 3.1).

    Condat-Vũ with σ = t²γ, and γ from ‖L‖ and the local curvature of f. By default c = 1.001(1 + δ).

    Args:
        problem: The problem to solve.
        t: The square root of the ratio of the dual step to the primal step.
        delta: The paper's δ, a margin in the step rule.
        c: The paper's c. The step never exceeds 1/(2ct‖L‖).
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    return _adaptive(problem, t, delta, c, problem.linear_norm, None)


@Declaration("adaPDM+", ("adaptive",), check=_check, has_step_ratio=True)
def adapdm_plus(
    problem: PrimalDual,
    t: Positive = 1.0,
    delta: NonNegative = 1e-8,
    c: Positive | None = None,
    initial_norm: Positive | None = None,
    shrink: Fraction = 0.5,
    outside_theory: bool = False,
) -> Iterates:
    """adaPDM with a line search on a local estimate η of ‖L‖ (Algorithm 3.2).

    Args:
        problem: The problem to solve.
        t: The square root of the ratio of the dual step to the primal step.
        delta: The paper's δ, a margin in the step rule.
        c: The paper's c, by default 1.001(1 + δ). The step never exceeds 1/(2ctη).
        initial_norm: The first estimate η₀, by default ‖L‖.
        shrink: The paper's 1/r. A rejected estimate is divided by it.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    return _adaptive(problem, t, delta, c, initial_norm or problem.linear_norm, shrink)


def _adaptive(
    problem: PrimalDual, t: float, delta: float, c: float | None, first: float, shrink: float | None
) -> Iterates:
    scale = 2 * t * (c or DEFAULT_MARGIN * (1 + delta))
    step = 1 / (scale * first)
    ratio = 1.0
    eta = first

    def rule(situation: Situation) -> Step:
        nonlocal step, ratio, eta
        curvature = excess(step, situation.move, situation.change)
        room = max(1 - (2 * t * step * eta * (1 + delta)) ** 2, LEAST_ROOM)

        def limit(estimate: float) -> float:
            denominator = 2 * (1 + delta) * (math.sqrt(curvature**2 + (t * estimate * step) ** 2 * room) + curvature)
            return min(reciprocal(scale * estimate), step * math.sqrt(room * reciprocal(max(denominator, 0.0))))

        for trials, factor in trial_steps(1.0, shrink or 0.5):  # noqa: B007
            gamma = min(step * math.sqrt(1 + ratio), limit((eta or first) / factor))
            dual = situation.update(gamma)
            found = eta
            if shrink is None:
                break
            moved = norm(dual.y - situation.dual.y)
            found = norm(dual.pulled - situation.dual.pulled) / moved if moved else 0.0
            if gamma <= limit(found) * (1 + ROUNDING):
                break
        step, ratio, eta = gamma, gamma / step, found
        return Step(gamma, dual, trials if shrink else 0)

    return primal_dual_loop(problem, step, t * t, rule)
