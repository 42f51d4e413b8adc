"""The random QCQPs (5.1) of the AFBF paper."""

from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field

from problems.qcqp import QCQP
from problems.types import Count, needs_bytes


def _size(n: int, p: int | None, m: int, density: float | None) -> float:
    stored = (p or n) * (n * density if density else 2)
    return (m + 1) * (8 * n + 4 * (p or n) + 32 * stored)


@needs_bytes(_size)
def qcqp(
    n: Count = 1000,
    p: Count | None = None,
    m: Count = 250,
    density: Annotated[float, Field(gt=0, le=1)] | None = None,
    seed: int = 0,
) -> QCQP:
    """Random convex QCQP in n free variables with m constraints.

    Q_i = R_iᵀR_i, where R_i is p × n (p = n by default) with a share `density` of entries from U[0, 1]. The paper
    does not state the density; the default is 2/n. b, l_i ~ N(0, 1); r_i and the start ~ U[0, 1].
    """
    rng = np.random.default_rng(seed)
    shape, density = (p or n, n), density or min(2 / n, 1.0)
    factors = [sp.random_array(shape, density=density, format="csr", rng=rng) for _ in range(m + 1)]
    vector, linear, limits = rng.standard_normal(n), rng.standard_normal((m, n)), rng.uniform(size=m)
    return QCQP(
        factors[0].T @ factors[0], vector, factors[1:], linear, limits, start=rng.uniform(size=n + m), factored=True
    )
