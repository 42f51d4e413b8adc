"""The choice of a method from a problem's structure alone."""

import contextlib
import itertools
import math
from typing import Any

from problems.declaration import Declaration
from problems.structures import Composite, Inclusion, Polyhedral, PrimalDual, Program, missing_members
from solvers.anderson import anderson
from solvers.augmented_lagrangian import augmented_lagrangian
from solvers.contract import Iterates, SolverStopped
from solvers.proximal_lbfgs import proximal_lbfgs
from solvers.restarted_admm import restarted_admm
from solvers.restarted_pdhg import restarted_pdhg

FACTORISATIONS = 20
LEAST_PATIENCE = 200


def _linearly_constrained(problem: Polyhedral) -> Iterates:
    """Where a factorisation is dear, the method that needs none runs first, for as long as ADMM is likely to take."""
    if problem.factorisation_work:
        with contextlib.suppress(SolverStopped):  # ADMM can prove what that only suspects
            patience = math.ceil(FACTORISATIONS * problem.factorisation_work)
            yield from itertools.islice(augmented_lagrangian(problem), max(patience, LEAST_PATIENCE))
    yield from restarted_admm(problem)


def auto(problem: Inclusion) -> Iterates:
    """The fastest method that we have for the problem's structure, with nothing to tune."""
    offered: Any = problem
    if not missing_members(Polyhedral, problem):
        return _linearly_constrained(offered)
    if not missing_members(Program, problem):
        return augmented_lagrangian(offered)
    if not missing_members(PrimalDual, problem) and offered.smoothness < math.inf:
        return restarted_pdhg(offered)
    if not missing_members(Composite, problem):
        return proximal_lbfgs(offered)
    return anderson(problem)


DECLARATIONS = {"auto": Declaration("splitbench's default solver", ("splitbench",))}
