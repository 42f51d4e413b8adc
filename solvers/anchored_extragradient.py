"""The extragradient method with an anchor."""

import itertools
import math

import numpy as np

from problems.declaration import Declaration
from problems.linalg import norm, reciprocal
from problems.structures import Lipschitz
from problems.types import Positive
from solvers.contract import Iterate, Iterates, require

ROUNDING = 1e-12  # the product of 1/L and L can exceed 1 by this much


@Declaration("the anchored extragradient method", ("lee_kim",), fair_setting="restart: true", fair_if_set=("restart",))
def anchored_extragradient(
    problem: Lipschitz, step: Positive | None = None, outside_theory: bool = False, restart: bool = False
) -> Iterates:
    """Anchored extragradient (Lee and Kim's fast extragradient, 2021), with a resolvent in its second step.

    c = x + (x₀ − x)/(k + 1); y = c − γu·k/(k + 1); x⁺ = J_γ(c − γFy), where u is the element of (F + C)x that the last
    step gave, and γ = 1/L. For C = 0, ‖u‖ ≤ 2‖x₀ − x*‖/(γk). Without `restart` it is no faster than this bound, even
    on problems where other methods converge linearly.

    Args:
        problem: The problem to solve.
        step: The step γ, by default 1/L.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        restart: Whether to begin again from x whenever ‖u‖ has been divided by e.
    """
    gamma = step or 1 / (problem.lipschitz or 1.0)
    require(
        gamma * problem.lipschitz <= 1 + ROUNDING, f"step ≤ 1/L = {reciprocal(problem.lipschitz):.6g}", outside_theory
    )
    x = problem.start
    u = np.zeros(x.size)
    at_x = problem.forward(x)
    while True:
        anchor = x
        first = 0.0
        for k in itertools.count():
            centre = x + (anchor - x) / (k + 1)
            z = centre - gamma * (problem.forward(centre - gamma * k / (k + 1) * u) if k else at_x)
            x = problem.resolvent(z, gamma)
            at_x = problem.forward(x)
            u = (z - x) / gamma + at_x
            size = norm(u)
            yield Iterate(x, size, gamma)
            first = first or size
            if restart and size <= first / math.e:
                break
