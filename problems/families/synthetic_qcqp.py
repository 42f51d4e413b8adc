"""The random QCQPs (5.1) of the AFBF paper."""

from typing import Annotated, Any

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.declaration import Declaration
from problems.errors import InputError
from problems.forms.qcqp import BY_CONSTRUCTION, QCQP, QUADRATICALLY_CONSTRAINED
from problems.types import Count, Positive


def _density(n: int, p: int | None, density: float | None, per_column: float | None) -> float:
    if per_column is None:
        return density or min(2 / n, 1.0)
    if density is not None:
        raise InputError("give only one of density and per_column")
    if per_column > (p or n):
        raise InputError(f"per_column is {per_column:g}, but a column of R_i has only p = {p or n} entries")
    return per_column / (p or n)


def _size(n: int, p: int | None, m: int, density: float | None, per_column: float | None) -> float:
    stored = (p or n) * n * _density(n, p, density, per_column)
    return (m + 1) * (8 * n + 4 * (p or n) + 32 * stored)


def _canonical(n: int, p: int | None, density: float | None, per_column: float | None, **_: Any) -> dict[str, Any]:
    share = _density(n, p, density, per_column)
    return {"p": None if p == n else p, "density": None if share == min(2 / n, 1.0) else share, "per_column": None}


@Declaration("random QCQPs", ("afbf",), offers=QUADRATICALLY_CONSTRAINED, canonical=_canonical, size=_size)
def qcqp(
    n: Count = 1000,
    p: Count | None = None,
    m: Count = 250,
    density: Annotated[float, Field(gt=0, le=1)] | None = None,
    per_column: Positive | None = None,
    seed: int = 0,
) -> QCQP:
    """Random convex QCQP in n free variables with m constraints.

    Q_i = R_iᵀR_i, where R_i is p × n (p = n by default) with a share `density` of entries from U[0, 1], or with
    `per_column` of them in a column on average. The default is the density 2/n. The paper states none; its Table 1
    fits per_column = 5. b, l_i ~ N(0, 1); r_i and the start ~ U[0, 1].

    Args:
        n: The number of variables.
        p: The number of rows of each R_i.
        m: The number of constraints.
        density: The share of the entries of R_i that are not zero.
        per_column: The mean number of such entries in a column. Give this or `density`.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    shape = (p or n, n)
    density = _density(n, p, density, per_column)
    factors = [sp.random_array(shape, density=density, format="csr", rng=rng) for _ in range(m + 1)]
    vector = rng.standard_normal(n)
    linear = rng.standard_normal((m, n))
    limits = rng.uniform(size=m)
    return QCQP(
        factors[0].T @ factors[0],
        vector,
        factors[1:],
        linear,
        limits,
        start=rng.uniform(size=n + m),
        factored=True,
        assume_convex=BY_CONSTRUCTION,
    )
