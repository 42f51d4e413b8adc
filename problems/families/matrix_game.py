"""Two-person zero-sum games, min_x max_y yᵀAx over two simplices. Both players start uniform."""

from functools import partial

import numpy as np

from problems.declaration import Declaration
from problems.forms.bilinear import BILINEAR
from problems.forms.form import Form, extended
from problems.forms.saddle_point import SaddlePoint
from problems.linalg import HIGHS_OPTIONS
from problems.structures import FiniteSum
from problems.terms.sets import Simplex
from problems.types import Count, Matrix, Several, Vector

WATCH_DECAY = 0.8  # how fast the policeman's chance falls with the distance


def _game(payoffs: Matrix) -> Form:
    game: Form = SaddlePoint(payoffs, Simplex(), Simplex())
    return game


def _equilibrium(game: Form, payoffs: Matrix) -> Vector:
    """Return a solution from HiGHS, which minimises t with Ax ≤ t. The multipliers of those rows are y."""
    from scipy.optimize import linprog

    m, n = payoffs.shape
    result = linprog(
        np.append(np.zeros(n), 1),
        np.hstack([payoffs, -np.ones((m, 1))]),
        np.zeros(m),
        [np.append(np.ones(n), 0)],
        [1],
        bounds=[*n * [(0, None)], (None, None)],
        options=HIGHS_OPTIONS,
    )
    return np.concatenate([result.x[:n], -result.ineqlin.marginals]) if result.success else np.array(game.start)


def _hard_game(payoffs: Matrix) -> Form:
    """Return a game on which a first-order method is too slow to certify f*."""
    game = _game(payoffs)
    return extended(game, reference_point=partial(_equilibrium, game, payoffs))


def _distances(n: int) -> Matrix:
    return np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


def _bytes(n: int, m: int | None = None) -> float:
    return 24 * (m or n) * n


_declared = partial(Declaration, offers=(*BILINEAR, FiniteSum), size=_bytes)


@_declared("a matrix game", ("malitsky_pock",))
def matrix_game(m: Count = 100, n: Count = 100, seed: int = 0) -> Form:
    """min_x max_y yᵀAx over two simplices, with A (m × n) from U[−1, 1]. Both players start uniform.

    Args:
        m: The number of strategies of the maximising player.
        n: The number of strategies of the minimising player.
        seed: The seed of the random numbers.
    """
    return _game(np.random.default_rng(seed).uniform(-1, 1, (m, n)))


@_declared("the game of the policeman and the burglar", ("alacaoglu_malitsky",))
def burglar_game(n: Several = 100, seed: int = 0) -> Form:
    """The game of the policeman and the burglar: A_ij = |w_i|(1 − exp(−0.8|i − j|)), where the wealth w is normal.

    Args:
        n: The number of houses. The burglar chooses house i, and the policeman stands at house j.
        seed: The seed of the random numbers.
    """
    wealth = np.abs(np.random.default_rng(seed).standard_normal(n))
    return _hard_game(wealth[:, None] * (1 - np.exp(-WATCH_DECAY * _distances(n))))


@_declared("Nemirovski's game of sums", ("alacaoglu_malitsky",))
def sum_game(n: Count = 100) -> Form:
    """The matrix game with A_ij = (i + j − 1)/(2n − 1), where i and j count from 1.

    Args:
        n: The number of strategies of each player.
    """
    return _hard_game((np.add.outer(np.arange(n), np.arange(n)) + 1) / (2 * n - 1))


@_declared("Nemirovski's game of distances", ("alacaoglu_malitsky",))
def distance_game(n: Count = 100) -> Form:
    """The matrix game with A_ij = ((|i − j| + 1)/(2n − 1))².

    Args:
        n: The number of strategies of each player.
    """
    return _hard_game(((_distances(n) + 1) / (2 * n - 1)) ** 2)
