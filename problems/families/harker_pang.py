"""Harker and Pang's affine variational inequality."""

import numpy as np

from problems.declaration import Declaration
from problems.forms.form import Form
from problems.forms.variational import Affine, affine_variational, with_affine_samples
from problems.structures import FiniteSum, GrowthBounded, Lipschitz, Split
from problems.terms.linear import LinearMap
from problems.terms.sets import Simplex
from problems.types import Count


@Declaration(
    "an affine variational inequality",
    ("harker_pang",),
    offers=(Lipschitz, GrowthBounded, Split, FiniteSum),
    has_optimum=False,
    size=lambda n: 48 * n * n,
)
def harker_pang(n: Count = 100, seed: int = 0) -> Form:
    """Fx = (AAᵀ + B + D)x + q on {x ≥ 0, Σx = n}, from a start of ones.

    A and the skew-symmetric B are from U[−5, 5], the diagonal D from U[0, 0.3], and q from U[−500, 0].

    Args:
        n: The number of variables.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    factor = rng.uniform(-5, 5, (n, n))
    upper = np.triu(rng.uniform(-5, 5, (n, n)), 1)
    matrix = factor @ factor.T + upper - upper.T + np.diag(rng.uniform(0, 0.3, n))
    F = Affine(LinearMap(matrix), rng.uniform(-500, 0, n))
    return with_affine_samples(affine_variational(F, Simplex(n), np.ones(n)), F)
