"""The choice of a method from a problem's structure alone."""

from typing import Any

from problems.structures import Inclusion, PrimalDual, Program, missing_members
from solvers.anderson import anderson
from solvers.augmented_lagrangian import augmented_lagrangian
from solvers.contract import Iterates
from solvers.restarted_pdhg import restarted_pdhg


def auto(problem: Inclusion) -> Iterates:
    """The fastest method that we have for the problem's structure, with nothing to tune."""
    offered: Any = problem
    if not missing_members(Program, problem):
        return augmented_lagrangian(offered)
    if not missing_members(PrimalDual, problem):
        return restarted_pdhg(offered)
    return anderson(problem)
