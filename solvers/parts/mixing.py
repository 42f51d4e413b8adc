"""Anderson's extrapolation of a fixed-point iteration."""

import numpy as np
from scipy.linalg.lapack import dposv

from problems.kernels.vectors import distance
from problems.types import Vector


class Mixing:
    """Type-II Anderson mixing: the combination of recent images whose residuals combine to the least norm.

    Attributes:
        regularisation: What is added to the diagonal of the Gram matrix, whose columns are often almost dependent.
    """

    def __init__(self, image_size: int, residual_size: int, depth: int, regularisation: float) -> None:
        self.regularisation = regularisation
        self.images = np.zeros((depth, image_size))
        self.residuals = np.zeros((depth, residual_size))
        self.gram = np.zeros((depth, depth))
        self.count = 0
        self.last: tuple[Vector, Vector] | None = None

    def forget(self) -> None:
        self.count = 0
        self.last = None

    def shift(self, image: Vector, residual: Vector) -> Vector | None:
        """Return what to subtract from the newest image, or None if the history gives nothing."""
        last = self.last
        self.last = (image, residual)
        length = distance(residual, last[1]) if last else 0.0
        if last is None or length == 0:
            return None
        slot = self.count % len(self.gram)
        self.count += 1
        kept = min(self.count, len(self.gram))
        self.images[slot] = (image - last[0]) / length
        self.residuals[slot] = (residual - last[1]) / length
        self.gram[slot, :kept] = self.gram[:kept, slot] = self.residuals[:kept] @ self.residuals[slot]
        self.gram[slot, slot] += self.regularisation
        _, weights, failed = dposv(self.gram[:kept, :kept], self.residuals[:kept] @ residual)
        return None if failed else np.dot(weights, self.images[:kept])
