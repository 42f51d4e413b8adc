"""A regularised primal-dual interior-point method, for programs whose functions are linear or quadratic."""

import math
from collections.abc import Generator

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import distance
from problems.linalg import norm
from problems.structures import Polyhedral, Quadratic
from problems.types import Vector
from solvers.augmented_lagrangian import augmented_lagrangian_from
from solvers.contract import Iterate, Iterates, charge_of
from solvers.parts import barrier
from solvers.parts.barrier import Point, Residuals
from solvers.parts.curved_rows import CurvedSystem
from solvers.parts.saddle_system import SaddleSystem, ZeroPivot
from solvers.restarted_admm import admm_from

# The regularisation ε follows the gap down. It grows where a factorisation is too inexact to be refined.
FIRST_REGULARISATION = 1e-8
LEAST_REGULARISATION = 1e-9
LARGEST_REGULARISATION = 1e-3
REGULARISATION_GROWTH = 10
SLOWEST_FALL = 0.7
LARGEST_SOLVE_ERROR = 1e-3
LEAST_MOVE = 1e-9  # is added to the moves of x and y, so that their ratio exists
START_MARGIN = 1.5  # Mehrotra's shift of the first slacks and multipliers, in units of the most negative one

# The steps end when the error has not halved in so many of them. Near a solution, a few show that rounding has won.
PATIENCE = 100
PATIENCE_AT_SOLUTION = 3
SOLVED = 1e-10
ROUNDING = 1e-15
RUNAWAY = 1e12  # x or y grows by this factor only if the program has no solution
WORTH_KEEPING = 1e-4  # the method that follows starts afresh unless the error fell below this


class _Newton:
    """The Newton systems of one program, with the regularisation εω of x and ε/ω of y."""

    def __init__(self, system: SaddleSystem) -> None:
        self.system = system
        self.limits = barrier.limits_of(system.qp)
        self.regularisation = FIRST_REGULARISATION
        self.balance = 1.0  # ω

    def multipliers(self, point: Point) -> Vector:
        return barrier.multipliers(self.limits, point, self.system.qp.lower.size)

    def residuals(self, point: Point, y: Vector) -> Residuals:
        """Return the residuals at the `point`, whose multipliers are `y`, and linearise the program there."""
        image = self.system.linearise(np.concatenate([point.x, y[point.x.size :]]))
        return barrier.residuals(self.system.qp, self.limits, point, y, image)

    def predictor(self, point: Point, at: Residuals) -> Point | None:
        """Factorise, and return the direction towards sz = 0. Return None if no regularisation makes it accurate."""
        while self.regularisation <= LARGEST_REGULARISATION:
            self._delta = self.regularisation / self.balance
            size = self.system.qp.lower.size
            self._shifts = barrier.diagonal(self.limits, point, size, self.regularisation * self.balance, self._delta)
            try:
                self._factors = self.system.factor(self._shifts)
                move, error = self._direction(point, at, np.zeros(point.s.size))
            except ZeroPivot:
                error = math.inf
            if error < LARGEST_SOLVE_ERROR:
                return move
            self.regularisation *= REGULARISATION_GROWTH
        return None

    def corrector(self, point: Point, at: Residuals, move: Point) -> Point:
        """Return Mehrotra's direction, which adds centring and the second-order terms of the predictor `move`."""
        step = barrier.longest_step(point, move)
        gap = point.s.dot(point.z)
        centring = min((point.s + step * move.s).dot(point.z + step * move.z) / gap, 1.0) ** 3
        if isinstance(self.system, CurvedSystem):
            bend = self.system.second_order(step * np.concatenate([move.x, self.multipliers(move)[move.x.size :]]))
            at = barrier.bent(self.limits, at, bend)
        return self._direction(point, at, centring * gap / point.s.size - move.s * move.z)[0]

    def _direction(self, point: Point, at: Residuals, aim: Vector) -> tuple[Point, float]:
        system = self.system
        move, error, solves = barrier.direction(
            system.qp, self._factors, self._shifts, self.limits, point, at, aim, self._delta
        )
        system.charge(solves * (system.step_cost + system.product_cost))
        return move, error


def _start(newton: _Newton) -> Point | None:
    """Return Mehrotra's start: a solution with quadratic penalties for the limits, moved well inside them."""
    ones = np.ones(newton.limits.entries.size)
    origin = Point(np.zeros(newton.system.size), np.zeros(newton.limits.equalities.size), ones, ones)
    move = newton.predictor(origin, newton.residuals(origin, newton.multipliers(origin)))
    if move is None or not ones.size:
        return move
    s, z = (v - START_MARGIN * min(v.min(), 0.0) for v in (ones + move.s, ones + move.z))
    s = np.maximum(s, 1.0)  # from smaller ones, a quadratic constraint can throw the first steps far out
    z = np.maximum(z, 1.0)
    return move._replace(s=s + s.dot(z) / (2 * z.sum()), z=z + s.dot(z) / (2 * s.sum()))


def _steps(system: SaddleSystem) -> Generator[Iterate, None, tuple[Vector, Vector] | None]:
    """Yield iterates while they gain. Return the best variables and multipliers of the rows, if any are good."""
    newton = _Newton(system)
    point = _start(newton)
    if point is None:
        return None
    y = newton.multipliers(point)
    newton.balance = (1 + np.abs(y).max()) / (1 + np.abs(point.x).max())
    farthest = RUNAWAY * (1 + norm(point.x) + norm(y))
    best = None
    least = mark = math.inf
    idle = 0
    while idle < (PATIENCE if least > SOLVED else PATIENCE_AT_SOLUTION) and least > ROUNDING:
        at = newton.residuals(point, y)
        if not (math.isfinite(at.error) and norm(point.x) + norm(y) < farthest):
            break
        estimate = system.unscaled(point.x, y)
        yield Iterate(system.form.point(*estimate))
        if at.error < least:
            best = estimate
            least = at.error
        idle += 1
        if at.error < mark / 2:
            mark = at.error
            idle = 0
        move = newton.predictor(point, at)
        if move is None:
            break
        if point.s.size:
            move = newton.corrector(point, at, move)
        after = barrier.moved(point, move)
        y_after = newton.multipliers(after)
        fall = after.s.dot(after.z) / point.s.dot(point.z) if point.s.size else 0.0
        newton.regularisation = max(newton.regularisation * min(fall, SLOWEST_FALL), LEAST_REGULARISATION)
        moves = (LEAST_MOVE + distance(y_after, y)) / (LEAST_MOVE + distance(after.x, point.x))
        newton.balance = math.sqrt(newton.balance * moves)
        point = after
        y = y_after
    return best if least < WORTH_KEEPING else None


@Declaration("an interior-point method", ("mehrotra", "splitbench"))
def interior_point(problem: Polyhedral) -> Iterates:
    """Mehrotra's predictor-corrector method, with proximal terms in x and y that keep its linear system solvable.

    The proximal weights are εω and ε/ω. After each step, ω moves halfway, in logarithms, to ‖Δy‖/‖Δx‖. It does not
    use the problem's start. When the steps gain no more, `restarted_admm` goes on from the best point, since that
    method can reach the bounds exactly, and can prove that there is no solution.

    Args:
        problem: The problem to solve.
    """
    form = problem.standard_form()
    best = yield from _steps(SaddleSystem(form, problem.charge))
    yield from admm_from(problem, form, best)


@Declaration("an interior-point method for QCQPs", ("mehrotra", "splitbench"))
def interior_point_qcqp(problem: Quadratic) -> Iterates:
    """The method of `interior_point`, where the constraints may be quadratic.

    The corrector also holds the second-order terms of the constraints. When the steps gain no more,
    `augmented_lagrangian` goes on from the best point.

    Args:
        problem: The problem to solve.
    """
    best = yield from _steps(CurvedSystem(problem, charge_of(problem)))
    size = problem.primal_size
    z = problem.start if best is None else problem.project(np.concatenate(best))
    yield from augmented_lagrangian_from(problem, z[:size], z[size:])
