"""Gurobi, through gurobipy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.errors import UnavailableError
from problems.structures import Quadratic
from problems.types import Count, Positive, Vector
from solvers.contract import SolverStopped, one_shot

_LICENCE_ERRORS = {
    10009: "Gurobi has no valid licence here",
    10010: "the model is too large for Gurobi's free licence (200 variables); a full licence fills this cell in",
}


@contextmanager
def _licence() -> Iterator[Any]:
    try:
        import gurobipy
    except ImportError:
        raise UnavailableError("gurobipy is not installed; install splitbench with its `gurobi` extra") from None
    try:
        yield gurobipy
    except gurobipy.GurobiError as error:
        if error.errno in _LICENCE_ERRORS:
            raise UnavailableError(_LICENCE_ERRORS[error.errno]) from None
        raise


@one_shot
def gurobi(
    problem: Quadratic, accuracy: Positive = 1e-6, threads: Count = 1, tolerance: Positive = 1e-6
) -> Iterator[Vector]:
    """Gurobi's barrier method, with its multipliers. Its own tolerance is accuracy × the target tolerance."""
    with _licence() as gp:
        environment = gp.Env(params={"OutputFlag": 0, "Threads": threads})
        with gp.Model(env=environment) as probe:  # learn of a licence's limit before building a large model
            variables = probe.addMVar(problem.primal_size)
            probe.setObjective(variables @ variables)
            probe.optimize()
        data, model = problem.coefficients(False), gp.Model(env=environment)
        model.Params.QCPDual = 1
        if data.matrices:
            model.Params.PreDual = 1  # on the primal form, the barrier stalls far from the optimum with five kernels
        model.Params.BarConvTol = model.Params.BarQCPConvTol = min(max(accuracy * tolerance, 1e-12), 1.0)
        x = model.addMVar(problem.primal_size, lb=problem.lower, ub=problem.upper)
        model.setMObjective(sp.csr_matrix(data.objective_matrix / 2), data.objective_vector, 0.0, x, x, x)
        curved = [
            model.addMQConstr(sp.csr_matrix(matrix / 2), row, "<", limit, x, x, x)
            for matrix, row, limit in zip(data.matrices, data.linear, data.limits, strict=False)
        ]
        count = len(curved)
        senses = np.where(np.arange(count, data.limits.size) < problem.inequalities, "<", "=")
        flat = model.addMConstr(sp.csr_matrix(data.linear[count:]), x, senses, data.limits[count:])
        model.update()

    def solve() -> Iterator[Vector]:
        with environment, model, _licence():
            model.optimize()
            if not model.SolCount:
                raise SolverStopped(f"Gurobi ended with status {model.Status} and no solution")
            try:
                multipliers = -np.concatenate([[constraint.QCPi for constraint in curved], flat.Pi])
            except (AttributeError, gp.GurobiError):
                multipliers = _fitted_multipliers(problem, x.X)
            point = np.concatenate([x.X, multipliers])
        yield problem.project(point)

    return solve()


def _fitted_multipliers(problem: Quadratic, x: Vector) -> Vector:
    """Gurobi can solve a model and still give no duals. These fit stationarity and complementarity in least squares."""
    from scipy.optimize import lsq_linear

    room = np.minimum(np.minimum(x - problem.lower, problem.upper - x), 1.0)
    slack = problem.constraints(x)
    system = np.vstack([(sp.csr_array(problem.jacobian(x)).toarray() * room).T, np.diag(slack)])
    floor = np.where(np.arange(slack.size) < problem.inequalities, 0.0, -np.inf)
    return np.asarray(lsq_linear(system, np.append(-room * problem.gradient(x), 0 * slack), (floor, np.inf), "bvls").x)
