"""The extragradient method."""

import math

from problems.prox import add_multiple
from problems.structures import Inclusion
from problems.types import Fraction, Positive
from solvers.contract import Iterate, Iterates
from solvers.correction import certificate
from solvers.line_search import LARGEST_STEP, lipschitz_search


def extragradient(
    problem: Inclusion, step: Positive | None = None, theta: Fraction = 0.9, shrink: Fraction = 0.5
) -> Iterates:
    """Extragradient method (Korpelevich, 1976).

    p = J_γ(x − γFx); x⁺ = J_γ(x − γFp). Without `step`, γ is the first to give γ‖Fx − Fp‖ ≤ θ‖x − p‖, backtracking
    from 1.1 times the last step.
    """
    x, first = problem.start, step or 1.0
    while True:
        at_x = problem.forward(x)
        trials, gamma, z, p, at_p = lipschitz_search(
            problem, problem.forward, x, at_x, at_x, first, shrink, math.inf if step else theta
        )
        x, first = problem.resolvent(add_multiple(x, -gamma, at_p), gamma), step or min(1.1 * gamma, LARGEST_STEP)
        yield Iterate(p, certificate(z, p, at_p, gamma), gamma, trials, x)
