"""Douglas-Rachford splitting, which takes the proximal maps of both terms."""

from typing import Any

from problems.declaration import Declaration
from problems.structures import TwoProximal
from problems.types import Positive
from solvers.contract import Iterate, Iterates, at_most_one, require
from solvers.parts.line_search import LARGEST_STEP
from solvers.parts.units import local_step

DELTA = 10.0  # the best step of a quadratic is 1/√(μL), so this suits a condition number of 100


def _check(step: float | None, delta: float | None, relaxation: float, outside_theory: bool, **_: Any) -> None:
    at_most_one(step=step, delta=delta)
    require(relaxation < 2, "relaxation < 2", outside_theory)


@Declaration(
    "Douglas-Rachford splitting",
    ("lions_mercier", "eckstein_bertsekas"),
    check=_check,
    fair_setting="delta: [1, 10, 100, 1000]",
    fair_if_set=("delta", "step"),
)
def douglas_rachford(
    problem: TwoProximal,
    step: Positive | None = None,
    delta: Positive | None = None,
    relaxation: Positive = 1.0,
    outside_theory: bool = False,
) -> Iterates:
    """Douglas-Rachford splitting (Lions and Mercier, 1979), with Eckstein and Bertsekas' relaxation.

    u = prox_γf(z); x = prox_γg(2u − z); z⁺ = z + λ(x − u). It converges for every γ, and on the lasso it is ADMM with
    the penalty 1/γ. It reports x, and has no certificate, which would cost a gradient.

    Args:
        problem: The problem to solve.
        step: The step γ.
        delta: Sets γ = δ/L, for an estimate of the Lipschitz constant L near the start. The default is 10.
        relaxation: The factor λ.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    gamma = step or min((delta or DELTA) * local_step(problem), LARGEST_STEP)
    z = problem.start
    while True:
        u = problem.smooth_prox(z, gamma)
        x = problem.prox(2 * u - z, gamma)
        z = z + relaxation * (x - u)
        yield Iterate(x, None, gamma)
