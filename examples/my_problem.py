"""A plug-in problem: a monotone linear complementarity problem, 0 ≤ x ⊥ Mx + q ≥ 0."""

import numpy as np

from splitbench import Vector


class Complementarity:
    def __init__(self, matrix: Vector, vector: Vector) -> None:
        self.matrix = matrix
        self.vector = vector
        self.start = np.zeros(vector.size)

    def forward(self, x: Vector) -> Vector:
        return self.matrix @ x + self.vector

    def resolvent(self, x: Vector, step: float) -> Vector:
        return np.maximum(x, 0)


def build(n: int = 50, seed: int = 0) -> Complementarity:
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal((n, n)) / np.sqrt(n)
    return Complementarity(np.eye(n) / 2 + noise - noise.T, rng.standard_normal(n))
