"""Discrete optimal transport."""

import numpy as np
import scipy.sparse as sp
from scipy.spatial.distance import cdist

from problems.declaration import Declaration
from problems.forms.form import Form, extended
from problems.forms.linearly_constrained import QUADRATIC_PROGRAM
from problems.forms.qcqp import QCQP
from problems.types import Count


@Declaration("optimal transport", ("peyre_cuturi",), offers=QUADRATIC_PROGRAM, size=lambda m, n: 600 * m * n)
def optimal_transport(m: Count = 30, n: Count = 30, seed: int = 0) -> Form:
    """Minimise ⟨C, X⟩ over the X ≥ 0 whose rows add up to a, and whose columns add up to b. It is a linear program.

    C holds the squared distances between two sets of uniform points in the unit square. The masses a and b are from
    U[0.5, 1.5], and then scaled to a total of 1.

    Args:
        m: The number of sources.
        n: The number of destinations.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    costs = cdist(rng.random((m, 2)), rng.random((n, 2)), "sqeuclidean")
    masses = [mass / mass.sum() for mass in (rng.uniform(0.5, 1.5, m), rng.uniform(0.5, 1.5, n))]
    sums = sp.vstack([sp.kron(sp.eye_array(m), np.ones((1, n))), sp.kron(np.ones((1, m)), sp.eye_array(n))])
    # The last column's sum follows from the others, and a dependent row would handicap the solvers that factorise.
    equalities = sp.csr_array(sums)[:-1], np.concatenate(masses)[:-1]
    program = QCQP(sp.csr_array((m * n, m * n)), costs.ravel(), [], [], [], equalities=equalities, lower=0)
    return extended(program, primal_shape=(m, n))
