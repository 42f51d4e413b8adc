"""Gurobi, through gurobipy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.errors import UnavailableError
from problems.structures import Quadratic
from problems.types import Count, Positive, Vector
from solvers.contract import OneShot, SolverStopped, answer
from solvers.external.calling import Options, has_limit, plan, set_options, time_limit

LEAST_TOLERANCE = 1e-12  # the barrier method cannot meet a tighter one in double precision
BARRIER = 2  # its `Method`; on one thread, its own choice for an LP is the simplex method
_NO_LICENCE = 10009
_TOO_LARGE = 10010
_LIMITS = "the model is too large for Gurobi's free licence ({}); a full licence fills this cell in"


def _licence_fault(error: Any) -> str:
    """Explain a refused licence. Gurobi prefers any licence file to the free licence of gurobipy."""
    return (
        f"Gurobi says: {error}. A licence file (GRB_LICENSE_FILE, or gurobi.lic in your home folder) overrides the "
        "free licence; renew it or move it away"
    )


@contextmanager
def _licence(limit: str = "2000 variables and rows; 200 variables with quadratic terms") -> Iterator[Any]:
    try:
        import gurobipy
    except ImportError:
        raise UnavailableError("gurobipy is not installed; install splitbench with its `gurobi` extra") from None
    try:
        yield gurobipy
    except gurobipy.GurobiError as error:
        if error.errno == _TOO_LARGE:
            raise UnavailableError(_LIMITS.format(limit)) from None
        if error.errno == _NO_LICENCE:
            raise UnavailableError(_licence_fault(error)) from None
        raise


def _probe(environment: Any, size: int, rows: int, is_quadratic: bool) -> None:
    """Learn of a licence's limits from trivial models of the same size, so that the message names the one exceeded."""
    with _licence(f"2000 rows, and this has {rows}") as gp, gp.Model(env=environment) as model:
        model.addMConstr(sp.csr_matrix((rows, 1)), model.addMVar(1), "<", np.ones(rows))
        model.optimize()
    limit = "200 variables with quadratic terms" if is_quadratic else "2000 variables"
    with _licence(limit) as gp, gp.Model(env=environment) as model:
        variables = model.addMVar(size)
        if is_quadratic:
            model.setObjective(variables @ variables)
        model.optimize()


def _tolerances(target: float) -> Options:
    return dict.fromkeys(("BarConvTol", "BarQCPConvTol"), min(max(target, LEAST_TOLERANCE), 1.0))


@Declaration("Gurobi", ("gurobi",), is_one_shot=True)
def gurobi(
    problem: Quadratic,
    accuracy: Positive = 1e-6,
    threads: Count = 1,
    tolerance: Positive = 1e-6,
    tries: Count = 2,
    options: Options | None = None,
) -> OneShot:
    """Gurobi's barrier method, with its multipliers. Its own tolerance is accuracy × the target tolerance.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        threads: How many threads Gurobi may use.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        tries: How many times the library may run. Each further try is 100 times tighter, and ends an LP at a vertex.
        options: Further settings, under the library's own names.
    """
    with _licence() as gp:
        environment = gp.Env(params={"OutputFlag": 0, "Threads": threads})
        data = problem.coefficients(False)
        is_quadratic = any(abs(matrix).sum() for matrix in (data.objective_matrix, *data.matrices))
        _probe(environment, problem.primal_size, data.limits.size, is_quadratic)
        model = gp.Model(env=environment)
        model.Params.QCPDual = 1
        if data.matrices:
            model.Params.PreDual = 1  # on the primal form, the barrier stalls far from the optimum with five kernels
        model.Params.Method = BARRIER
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

    first, *later = plan(_tolerances, options, accuracy * tolerance, tries)
    if not is_quadratic:  # a crossover to a vertex would leave the tolerance without effect, so it is a second resort
        again = later or [first] * (tries > 1 and not has_limit(options))
        first, later = {"Crossover": 0} | first, [{"Crossover": -1} | settings for settings in again]

    def set_option(name: str, value: Any) -> None:
        known = model.getParamInfo(name)  # Gurobi would pass over a wrong name, and move a value into its range
        if not known or (known[1] is not str and not known[3] <= value <= known[4]):
            raise ValueError(name)
        model.setParam(name, value)

    def attempt(settings: Options) -> tuple[Vector | None, str]:
        model.reset()
        model.Params.TimeLimit = time_limit()
        set_options("Gurobi", settings, set_option)
        model.optimize()
        if model.Status == gp.GRB.INF_OR_UNBD and "dualreductions" not in map(str.lower, settings):
            return attempt(settings | {"DualReductions": 0})  # only its presolve cannot tell which
        names = [name for name in dir(gp.GRB.Status) if getattr(gp.GRB.Status, name) == model.Status]
        word = f"Gurobi ended with the status {names[0] if names else model.Status}"
        if not model.SolCount or model.Status == gp.GRB.UNBOUNDED:
            return None, word
        try:
            multipliers = -np.concatenate([[constraint.QCPi for constraint in curved], flat.Pi])
        except (AttributeError, gp.GurobiError):
            multipliers = _fitted_multipliers(problem, x.X)
        return np.concatenate([x.X, multipliers]), word

    def solve() -> OneShot:
        with environment, model, _licence():
            for settings in (first, *later):
                point, word = attempt(settings)
                if point is not None:
                    yield from answer(problem, point, word)
        if point is None:
            raise SolverStopped(word)
        return word

    return solve()


def _fitted_multipliers(problem: Quadratic, x: Vector) -> Vector:
    """Return multipliers that fit stationarity and complementarity in least squares.

    Gurobi can solve a model and still give no duals.
    """
    from scipy.optimize import lsq_linear

    room = np.minimum(np.minimum(x - problem.lower, problem.upper - x), 1.0)
    slack = problem.constraints(x)
    system = np.vstack([(sp.csr_array(problem.jacobian(x)).toarray() * room).T, np.diag(slack)])
    floor = np.where(np.arange(slack.size) < problem.inequalities, 0.0, -np.inf)
    return np.asarray(lsq_linear(system, np.append(-room * problem.gradient(x), 0 * slack), (floor, np.inf), "bvls").x)
