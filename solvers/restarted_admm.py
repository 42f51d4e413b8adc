"""ADMM for QPs, with Halpern anchoring, restarts, a penalty for each row, and polishing."""

import math

import numpy as np

from problems.declaration import Declaration
from problems.forms.rays import proves_infeasible, proves_unbounded
from problems.structures import Polyhedral, StandardForm
from problems.types import Vector
from solvers.contract import Iterate, Iterates, NoSolution
from solvers.parts import polishing
from solvers.parts.halpern import LOOK_EVERY, Point, Progress, advance, begin_epoch, shifts
from solvers.parts.saddle_system import SaddleSystem, ZeroPivot

# The penalty of a row is a common level times the row's weight.
FIRST_LEVEL = 0.1  # as in OSQP
LEAST_LEVEL = 1e-10
LARGEST_LEVEL = 1e12
EQUALITY = 1e7  # the weight of an equality
FREE = 1e-12  # the weight of a row without limits
INEQUALITY_SPAN = 1e3  # the weight of an inequality stays within this factor of 1
WEIGHT_CHANGE = 5  # at a restart, it is multiplied by this if it is active, and divided by it otherwise
LEAST_MOVE = 1e-14  # a shorter move of y or z is rounding, and says nothing of the level

POLISHING_ROUNDS = 6
POLISHING_GAIN = 10  # a polished point is kept if it divides the residual by this
POLISHING_SPACING = 10  # polishing waits until the steps since the last attempt are one in ten of all steps
RAY_THRESHOLDS = (1e-12, 1e-7)  # the entries of a ray below each share of the largest are set to zero
STALL = 0.7  # rays are sought after an epoch that leaves this share of the residual
RAY_SPACING = 1.5  # and only if the number of steps has grown by this factor since the last search
EPOCH_DIVISOR = 9  # an epoch of a ninth of the earlier steps is a tenth of all
BATCH_GROWTH = 100  # a batch grows by LOOK_EVERY steps after each so many steps

# What a step costs beyond its arithmetic, as multiply-adds, when polishing is timed and when a batch is sized.
STEP_OVERHEAD = 100
BATCH_STEP_OVERHEAD = 1000
CALL_COST = 2e4  # of a factorisation's calls, as multiply-adds
LONGEST_BATCH = 5e7  # multiply-adds between two iterates
_BEGUN = Progress(0, 0.0, 0.0)


class _Splitting:
    """The equilibrated QP, its penalties ρ_i = level·weight_i, and their factors."""

    def __init__(self, problem: Polyhedral, form: StandardForm) -> None:
        self.form = form
        self.charge = problem.charge
        self.system = SaddleSystem(self.form, problem.charge)
        self.qp = self.system.qp
        self.size = self.system.size
        self.is_limited = np.isfinite(self.qp.lower) | np.isfinite(self.qp.upper)
        self.is_inequality = self.is_limited & (self.qp.lower < self.qp.upper)
        self.level = FIRST_LEVEL
        self.weights = np.where(self.is_inequality, 1.0, np.where(self.is_limited, EQUALITY, FREE))
        self._factor()

    def _factor(self) -> None:
        self.rho = self.level * self.weights
        self.factors = self.system.factor(shifts(self.rho, self.size))

    def start(self, x: Vector) -> Point:
        z = np.zeros(self.rho.size)
        z[: x.size] = x / self.system.columns[: x.size]
        return Point(z[: self.size], np.clip(z, self.qp.lower, self.qp.upper), np.zeros(z.size))

    def near(self, v: Vector, multipliers: Vector) -> Point:
        """Return a point near an interior one. A limit counts as active if it is nearer than its multiplier is to 0."""
        n = self.size
        x = v / self.system.columns
        y = multipliers / self.system.prices
        image = self.system.linearise(np.concatenate([x, y]))
        w = np.concatenate([x, image[n:]])
        y = np.concatenate([-image[:n] - self.qp.q, y])
        z = np.clip(w + y, self.qp.lower, self.qp.upper)
        is_active = z != w + y
        return Point(x, np.where(is_active, z, np.clip(w, self.qp.lower, self.qp.upper)), np.where(is_active, y, 0.0))

    def iterate(self, point: Point) -> Iterate:
        return Iterate(self.form.point(*self.system.unscaled(point.z[: self.size], point.y)), None, self.level)

    def rebalance(self, before: Point, after: Point) -> None:
        """Adapt the penalties to how far y and z have moved in an epoch, and factorise again."""
        across = math.sqrt(float(((after.y - before.y) ** 2 / self.weights).dot(self.is_limited)))
        along = math.sqrt(float(((after.z - before.z) ** 2 * self.weights).dot(self.is_limited)))
        if min(across, along) > LEAST_MOVE:
            self.level = min(max(math.sqrt(self.level * across / along), LEAST_LEVEL), LARGEST_LEVEL)
        factors = np.where(after.y != 0, WEIGHT_CHANGE, 1 / WEIGHT_CHANGE)
        moved = np.clip(self.weights * factors, 1 / INEQUALITY_SPAN, INEQUALITY_SPAN)
        self.weights = np.where(self.is_inequality, moved, self.weights)
        self._factor()

    def polished(self, point: Point, residual: float) -> Point:
        """Return the best solution on a few guesses at the active limits, or `point` if none is much better."""
        guess = point
        best = residual / POLISHING_GAIN
        last = math.inf
        for _ in range(POLISHING_ROUNDS):
            firm = polishing.penalties(self.qp, guess)
            try:
                factors = self.system.factor(shifts(firm, self.size))
            except ZeroPivot:  # this guess is of no use, but the iteration has factors of its own
                break
            guess, solves, changes = polishing.refine(self.qp, factors, firm, guess)
            epoch = begin_epoch(self.qp, guess, self.rho)
            found = advance(self.qp, self.factors, self.rho, epoch, _BEGUN, 1, 1)[1].first
            self.charge((solves + 2) * (self.system.step_cost + self.system.product_cost))
            if found < best:
                point = guess
                best = found
            if not 0 < changes < last:
                break
            last = changes
        return point

    def look_for_rays(self, before: Point, after: Point) -> None:
        """Raise NoSolution if the move between two points proves that the program has none.

        Without a solution, the iterates drift along a ray. The small entries of the move are left over from the start,
        so they are set to zero.
        """
        form = self.form
        n = self.size
        y = after.y[n:] - before.y[n:]
        d = after.x - before.x
        y[np.isinf(np.where(y > 0, form.row_upper, form.row_lower))] = 0
        d[np.isfinite(np.where(d > 0, form.upper, form.lower))] = 0
        for share in RAY_THRESHOLDS:
            self.charge(4 * self.system.product_cost)
            if proves_infeasible(form, ray := _without_small(y, share) * self.system.prices):
                raise NoSolution("infeasible", ray)
            if proves_unbounded(form, ray := _without_small(d, share) * self.system.columns):
                raise NoSolution("unbounded", ray)


def _without_small(v: Vector, share: float) -> Vector:
    return np.where(np.abs(v) > share * np.abs(v).max(initial=0), v, 0.0)


@Declaration("restarted ADMM", ("osqp", "halpern", "lu_yang", "splitbench"))
def restarted_admm(problem: Polyhedral, polish: bool = True) -> Iterates:
    """Peaceman-Rachford on OSQP's splitting, with Halpern anchoring, restarts and a penalty for each row.

    An epoch ends when the fixed-point residual has fallen fivefold, or has fallen and risen again, or after a tenth
    of all steps. The penalties' level then moves halfway, in logarithms, to ‖Δy‖/‖Δz‖, and an inequality's weight
    grows fivefold where it is active and shrinks elsewhere. That and polishing wait until the steps have cost as
    much as their factorisations will. An iteration is a batch of steps. It has no proof as a whole.

    Args:
        problem: The problem to solve.
        polish: Whether to try solving the program on a guess at its active limits.
    """
    yield from admm_from(problem, problem.standard_form(), None, polish)


def admm_from(
    problem: Polyhedral, form: StandardForm, guess: tuple[Vector, Vector] | None, polish: bool = True
) -> Iterates:
    """Run `restarted_admm` from a `guess` at the variables and the rows' multipliers of the `form`, if there is one."""
    split = _Splitting(problem, form)
    point = split.near(*guess) if guess else split.start(problem.start[: problem.primal_size])
    costs = split.system
    factoring = costs.factor_cost / costs.step_cost
    polishing_wait = POLISHING_ROUNDS / 2 * (costs.factor_cost + CALL_COST) / (costs.step_cost + STEP_OVERHEAD)
    most = max(LOOK_EVERY, int(LONGEST_BATCH / (costs.step_cost + BATCH_STEP_OVERHEAD)))
    steps = factored_at = polished_at = looked_at = 0
    while True:
        anchor = point
        epoch = begin_epoch(split.qp, point, split.rho)
        progress = _BEGUN
        is_over = False
        longest = max(2 * LOOK_EVERY, steps // EPOCH_DIVISOR)
        while not is_over:
            before = progress.steps
            batch = min(most, LOOK_EVERY * (1 + steps // BATCH_GROWTH))
            point, progress, is_over = advance(split.qp, split.factors, split.rho, epoch, progress, batch, longest)
            steps += progress.steps - before
            problem.charge((progress.steps - before) * costs.step_cost + (0 if before else costs.product_cost))
            yield split.iterate(point)
        if progress.last > STALL * progress.first and steps >= RAY_SPACING * looked_at:
            looked_at = steps
            split.look_for_rays(anchor, point)
        if polish and steps - polished_at >= max(polishing_wait, steps / POLISHING_SPACING):
            polished_at = steps
            rough = point
            point = split.polished(rough, progress.last)
            if point is not rough:
                yield split.iterate(point)
        if steps - factored_at >= factoring:
            factored_at = steps
            split.rebalance(anchor, point)
