"""The recovery of a matrix of low rank, by its nuclear norm."""

import math
from functools import partial
from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.errors import InputError
from problems.forms.bilinear import SEPARABLE
from problems.forms.composite import LEAST_SQUARES
from problems.forms.minimise import Minimise
from problems.structures import FiniteSum
from problems.terms.least_squares import LeastSquares
from problems.terms.norms import L1
from problems.terms.spectral import NuclearNorm
from problems.types import Count, Matrix, NonNegative, Positive, Probability, Several, Share

OUTLIER_SIZE = 10  # the largest corruption, where the true entries are about 1


def _low_rank(rng: np.random.Generator, m: int, n: int, rank: int) -> Matrix:
    """Return a product of two normal factors, scaled so that its entries are about 1."""
    return rng.standard_normal((m, rank)) @ rng.standard_normal((rank, n)) / math.sqrt(rank)


def _recovery(truth: Matrix, X: Matrix) -> dict[str, float]:
    return {"recovery_error": float(np.linalg.norm(X - truth) / np.linalg.norm(truth))}


def _bytes(m: int, n: int, **_: Any) -> float:
    return 200 * m * n


@Declaration("matrix completion", ("mazumder",), offers=LEAST_SQUARES, size=_bytes)
def matrix_completion(
    m: Several = 50,
    n: Several = 50,
    rank: Count = 3,
    seen: Probability = 0.4,
    noise: NonNegative = 0.01,
    share: Positive = 0.02,
    seed: int = 0,
) -> Any:
    """½‖P(X − M)‖² + λ‖X‖_*, where P keeps the entries that were seen, and M is a noisy matrix of low rank.

    Args:
        m: The number of rows.
        n: The number of columns.
        rank: The rank of M without its noise. Its entries are about 1.
        seen: The probability that an entry is seen.
        noise: The standard deviation of the noise.
        share: λ as a share of the smallest λ at which X = 0 is optimal.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    truth = _low_rank(rng, m, n, rank)
    mask = rng.random((m, n)) < seen
    if not mask.any():
        raise InputError(f"no entry was seen at seen = {seen:g}; raise it")
    observed = mask * (truth + noise * rng.standard_normal((m, n)))
    penalty = NuclearNorm(share * np.linalg.norm(observed, 2))
    return Minimise(LeastSquares(mask, observed), penalty, shape=(m, n), metrics=partial(_recovery, truth))


@Declaration("robust principal components", ("candes",), offers=(*SEPARABLE, FiniteSum), size=_bytes)
def robust_pca(
    m: Several = 50,
    n: Several = 50,
    rank: Count = 3,
    corrupted: Share = 0.05,
    weight: Positive | None = None,
    seed: int = 0,
) -> Any:
    """‖X‖_* + weight·‖X − M‖₁, where M is a matrix of low rank with some entries grossly wrong.

    Args:
        m: The number of rows.
        n: The number of columns.
        rank: The rank of M without its errors. Its entries are about 1.
        corrupted: The probability that an entry has an error, which is from U[−10, 10].
        weight: The weight of the errors. The default is 1/√max(m, n).
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    truth = _low_rank(rng, m, n, rank)
    observed = truth + (rng.random((m, n)) < corrupted) * rng.uniform(-OUTLIER_SIZE, OUTLIER_SIZE, (m, n))
    errors = L1(weight or 1 / math.sqrt(max(m, n)), observed)
    return Minimise(g=NuclearNorm(), h=errors, shape=(m, n), metrics=partial(_recovery, truth))
