"""Forward-backward splitting with a constant step."""

from problems.declaration import Declaration
from problems.kernels.vectors import add_multiple
from problems.structures import Cocoercive
from problems.types import Positive
from solvers.contract import Iterate, Iterates, require
from solvers.parts.correction import certificate


def forward_backward(problem: Cocoercive, step: Positive | None = None, outside_theory: bool = False) -> Iterates:
    """Forward-backward splitting, which on f + g is the proximal gradient method with a constant step.

    x⁺ = J_γ(x − γFx). It converges for γ < 2β; the default is γ = β, that is 1/L_f.

    Args:
        problem: The problem to solve.
        step: The step γ.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    if step is None:
        step = problem.forward_cocoercivity
    elif not outside_theory:
        require(step < 2 * problem.forward_cocoercivity, f"step < 2β = {2 * problem.forward_cocoercivity:.6g}", False)
    x = problem.start
    at_x = problem.forward(x)
    while True:
        z = add_multiple(x, -step, at_x)
        x = problem.resolvent(z, step)
        at_x = problem.forward(x)
        yield Iterate(x, certificate(z, x, at_x, step), step)


DECLARATIONS = {"forward_backward": Declaration("forward-backward splitting", ("beck",))}
