"""Newton steps for a program, after methods without a factorisation have had their chance."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

from problems.structures import PrimalDual, missing_members
from solvers.anderson_pd3o import anderson_pd3o_keeping
from solvers.augmented_lagrangian import augmented_lagrangian_from
from solvers.contract import Iterate, Iterates, SolverStopped
from solvers.parts.best import Best
from solvers.parts.quasi_newton import LONG_MEMORY
from solvers.parts.schedule import on_schedule

# A factorisation is dear if it costs more evaluations of F than this share of the length of z, as a dense one does.
DENSE_SHARE = 1 / 15
DEAR_FACTORISATION = 2000  # evaluations of F; this is dear however long z is
NEWTON_STEPS = 15  # about how many the interior-point method needs
NEWTON_STEP_WORK = 8  # what one costs besides its factorisation, in evaluations of F
# Splitting wins only on a well-conditioned QP, which it solves quickly or not at all.
LEAST_SPLITTING_STEPS = 20
MOST_SPLITTING_STEPS = 1000


def staged(problem: Any, newton: Callable[[Any], Iterates]) -> Iterates:
    """Solve a program that has `factorisation_work` by the interior-point method `newton`.

    Where a factorisation is dear, two methods that need none run first. `anderson_pd3o` goes on for as long as it is
    likely to finish with the work of one factorisation, and `augmented_lagrangian` with that of all the Newton steps.
    """
    work = problem.factorisation_work
    z = problem.start
    size = problem.primal_size
    best = Best(problem)
    best.offer(Iterate(z))
    if work > min(DENSE_SHARE * z.size, DEAR_FACTORISATION):
        if not missing_members(PrimalDual, problem) and 0 < problem.smoothness < math.inf:
            budget = min(work + LEAST_SPLITTING_STEPS, MOST_SPLITTING_STEPS)
            z = yield from on_schedule(anderson_pd3o_keeping(problem, best), z, budget, size)
        iterates = augmented_lagrangian_from(problem, z[:size], z[size:], LONG_MEMORY)
        # The augmented Lagrangian can only suspect infeasibility; the ADMM after the Newton steps can prove it.
        with contextlib.suppress(SolverStopped):
            yield from on_schedule(best.among(iterates), z, NEWTON_STEPS * (work + NEWTON_STEP_WORK))
        best.measure_exactly()
    yield from best.among(newton(problem))
