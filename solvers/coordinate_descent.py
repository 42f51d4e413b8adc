"""Coordinate descent for the lasso, on a working set of columns."""

import math
from collections.abc import Generator

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.kernels.compiling import kernel
from problems.linalg import norm
from problems.structures import LinearModel, Regression
from problems.types import Indices, Matrix, Vector
from solvers.contract import Iterate, Iterates, charge_of
from solvers.parts.mixing import Mixing
from solvers.parts.quasi_newton import LONG_MEMORY, Memory
from solvers.proximal_lbfgs import proximal_lbfgs_from

LEAST_SET = 100  # columns; to choose a set costs more than to sweep over a few that are not needed
GROWTH = 2  # a larger set has this many columns for each nonzero entry of x
INNER_ACCURACY = 0.1  # the sweeps over one set end when their move is this share of the first one
MOST_SWEEPS = 200  # over one set
MOST_FAILURES = 3  # so many sets use up their sweeps only if the columns are nearly parallel
ROUNDING = 1e-14  # of x, as a move of a sweep
DEPTH = 10  # of Anderson's mixing
REGULARISATION = 1e-10


@kernel
def _thresholded(x: float, slope: float, curvature: float, weight: float) -> float:
    """Return the minimiser along one coordinate."""
    pull = curvature * x - slope
    return math.copysign(abs(pull) - weight, pull) / curvature if abs(pull) > weight else 0.0


@kernel
def _sweep(starts: Matrix, rows: Matrix, values: Vector, curvatures: Vector, weight: float, state: Vector) -> int:
    """Update the `state` (x, Ax − b) in each entry of x, and return the multiply-adds. Dense columns have no `rows`."""
    residual = state[curvatures.size :]
    cost = values.size
    for j, curvature in enumerate(curvatures):
        column = values[starts[j] : starts[j + 1]]
        places = rows[starts[j] : starts[j + 1]]
        slope = 0.0
        if rows.size:
            for k in range(column.size):
                slope += column[k] * residual[places[k]]
        else:
            for k in range(column.size):
                slope += column[k] * residual[k]
        after = _thresholded(state[j], slope, curvature, weight)
        move = after - state[j]
        if move == 0:
            continue
        state[j] = after
        cost += column.size
        if rows.size:
            for k in range(column.size):
                residual[places[k]] += move * column[k]
        else:
            for k in range(column.size):
                residual[k] += move * column[k]
    return cost


@kernel
def _rise(state: Vector, shift: Vector, size: int, weight: float) -> float:
    """Return the rise of the objective if `shift` is subtracted from the `state`, whose x has this `size`."""
    penalty = (np.abs(state[:size] - shift[:size]) - np.abs(state[:size])).sum()
    return float(weight * penalty + (shift[size:] * (shift[size:] / 2 - state[size:])).sum())


class _WorkingSet:
    """The lasso on the `chosen` columns of the `model`.

    Attributes:
        cost: The multiply-adds that have not yet been declared.
    """

    def __init__(self, model: LinearModel, chosen: Indices) -> None:
        self.chosen = chosen
        self._model = model
        if sp.issparse(model.matrix):
            columns = model.matrix[:, chosen]
            layout = columns.indptr.astype(np.int64), columns.indices.astype(np.uint32), columns.data
            self._curvatures = (columns * columns).sum(axis=0)
        else:
            columns = np.asfortranarray(model.matrix.take(chosen, axis=1))
            layout = np.arange(chosen.size + 1) * len(columns), np.zeros(0, np.uint32), columns.T.ravel()
            self._curvatures = np.einsum("ij,ij->j", columns, columns)
        self._columns = columns
        self._layout = layout
        self.cost = columns.size

    def descend(self, x: Vector) -> tuple[Vector, bool]:
        """Sweep from `x`. Return the new x, and whether the sweeps converged."""
        size = self.chosen.size
        weight = self._model.weight
        state = np.concatenate([x[self.chosen], self._columns @ x[self.chosen] - self._model.targets])
        self.cost += self._columns.size
        mixing = Mixing(state.size, size, DEPTH, REGULARISATION)
        goal = 0.0
        for _ in range(MOST_SWEEPS):
            image = state.copy()
            self.cost += _sweep(*self._layout, self._curvatures, weight, image)
            move = self._curvatures * (image[:size] - state[:size])
            goal = goal or max(INNER_ACCURACY * norm(move), ROUNDING * norm(self._curvatures * image[:size]))
            if norm(move) <= goal:
                break
            shift = mixing.shift(image, move)
            state = image - shift if shift is not None and _rise(image, shift, size, weight) < 0 else image
        after = np.zeros(x.size)
        after[self.chosen] = image[:size]
        return after, norm(move) <= goal


def _excess(problem: Regression, x: Vector, weight: float) -> Vector:
    """Return how far each entry is from optimality. It is negative where a zero could bear a larger slope."""
    slope = problem.gradient(x)
    return np.where(x, np.abs(slope + weight * np.sign(x)), np.abs(slope) - weight)


def _sweeps(problem: Regression, model: LinearModel, x: Vector) -> Generator[Iterate, None, Vector]:
    """Yield an iterate for each working set, until the sweeps prove too slow. Return the last point."""
    charge = charge_of(problem)
    if sp.issparse(model.matrix):
        model = model._replace(matrix=sp.csc_array(model.matrix))
    excess = _excess(problem, x, model.weight)
    columns = None
    failures = 0
    while failures < MOST_FAILURES:
        count = min(max(GROWTH * int(np.count_nonzero(x)), LEAST_SET), x.size)
        chosen = np.sort(np.argpartition(np.where(x, -np.inf, -excess), count - 1)[:count])
        if columns is None or not np.array_equal(chosen, columns.chosen):
            columns = _WorkingSet(model, chosen)
        x, has_converged = columns.descend(x)
        failures += not has_converged
        charge(columns.cost)
        columns.cost = 0
        excess = _excess(problem, x, model.weight)
        yield Iterate(x, norm(np.maximum(excess, 0)))
    return x


@Declaration("coordinate descent on working sets", ("skglm", "anderson", "splitbench"))
def coordinate_descent(problem: Regression) -> Iterates:
    """Cyclic coordinate descent with Anderson acceleration, on the nonzero entries and the most promising others.

    An iteration takes one gradient, chooses the working set by it, and sweeps over that set. An extrapolation is kept
    if it lowers the objective. Where the sweeps are slow, and for the logistic loss, `proximal_lbfgs` takes over.

    Args:
        problem: The problem to solve.
    """
    model = problem.linear_model()
    charge_of(problem)(0)
    x = problem.start
    if model.loss == "squares":
        x = yield from _sweeps(problem, model, x)
    yield from proximal_lbfgs_from(problem, x, Memory(x.size, LONG_MEMORY, 1.0))
