"""A two-person zero-sum game."""

import math

import numpy as np

from problems.declaration import Declaration
from problems.forms.bilinear import BILINEAR, Terms
from problems.forms.form import Form
from problems.forms.three_terms import three_terms
from problems.terms.linear import LinearMap
from problems.terms.prox import project_simplex
from problems.terms.proximable import ProxTerm
from problems.terms.sets import Simplex
from problems.terms.smooth import Zero
from problems.types import Count, Vector


class Largest(ProxTerm):
    """max_i u_i, whose conjugate is the indicator of the simplex."""

    floor = -math.inf

    def value(self, x: Vector) -> float:
        return float(x.max())

    def prox(self, x: Vector, step: float) -> Vector:
        return x - project_simplex(x, step)

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return project_simplex(y)


def matrix_game(m: Count = 100, n: Count = 100, seed: int = 0) -> Form:
    """min_x max_y yᵀAx over two simplices, with A (m × n) from U[−1, 1]. Both players start uniform.

    Args:
        m: The number of strategies of the maximising player.
        n: The number of strategies of the minimising player.
        seed: The seed of the random numbers.
    """
    payoffs = np.random.default_rng(seed).uniform(-1, 1, (m, n))
    return three_terms(Terms(Zero(), Simplex(), Largest(), LinearMap(payoffs)), np.full(n, 1 / n))


DECLARATIONS = {
    "matrix_game": Declaration("a matrix game", ("malitsky_pock",), offers=BILINEAR, size=lambda m, n: 16 * m * n)
}
