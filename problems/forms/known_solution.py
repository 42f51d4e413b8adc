"""The part of a problem that was built around its solution."""

from problems.linalg import norm
from problems.types import Vector


class KnownSolution:
    """Offers the `optimum` f*, and the distance of a point from the `solution`."""

    def __init__(self, solution: Vector, optimum: float) -> None:
        self._solution = solution
        self.optimum = optimum

    def distance(self, z: Vector) -> float:
        return norm(z - self._solution)
