"""The best point so far, for a method whose iterates may get worse."""

import math
from collections.abc import Iterable

from problems.kernels.vectors import distance
from problems.linalg import TINY, norm
from problems.structures import Inclusion
from problems.types import Vector
from solvers.contract import Iterate, Iterates

CLEARLY = 100


class Best:
    """Keeps the `point` with the least error, which is a residual of the `problem` or a bound on one.

    A small point, such as the start, may have a small residual far from the solution. So it also gives way to a point
    whose error is a clearly smaller share of its norm.
    """

    def __init__(self, problem: Inclusion) -> None:
        self._problem = problem
        self._error = math.inf
        self._share = 1.0
        self.point: Vector | None = None

    def _residual(self, z: Vector) -> float:
        return distance(z, self._problem.resolvent(z - self._problem.forward(z), 1.0))

    def offer(self, iterate: Iterate, error: float | None = None) -> Iterate:
        """Return the `iterate` with the best point beside it. Without an `error` or a certificate, this evaluates F."""
        error = iterate.certificate if error is None else error
        error = self._residual(iterate.point) if error is None else error
        share = error / max(norm(iterate.point), error, TINY)
        if not (error <= self._error or share <= self._share / CLEARLY):
            return iterate._replace(best=self.point)
        self._error = error
        self._share = share
        self.point = iterate.point
        return iterate

    def among(self, iterates: Iterable[Iterate]) -> Iterates:
        return map(self.offer, iterates)

    def measure_exactly(self) -> None:
        """Replace a bound on the best point's residual by the residual, before another method is held against it."""
        if self.point is not None:
            self._error = self._residual(self.point)
