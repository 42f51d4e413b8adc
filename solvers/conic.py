"""Clarabel and SCS, on the second-order cone form of a quadratic program."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from problems.structures import Quadratic
from problems.types import Positive, Vector
from solvers.contract import one_shot


class ConeForm:
    """Minimise ½vᵀPv + qᵀv with b − Av in {0} × R₊ × second-order cones, over v = (x, s).

    Each quadratic constraint becomes l_iᵀx + s_i = r_i and ‖(R_i x, s_i − ½)‖ ≤ s_i + ½. So Q_i is never formed,
    the dense l_i enters once, and the multiplier is that of the equality. The objective stays quadratic.
    """

    def __init__(self, problem: Quadratic) -> None:
        data, size = problem.coefficients(True), problem.primal_size
        curved, count = len(data.matrices), data.limits.size
        rows = sp.hstack([sp.csr_array(data.linear), sp.eye_array(count, curved)], format="csr")
        self._order = np.r_[:curved, problem.inequalities : count, curved : problem.inequalities]
        identity = sp.eye_array(size + curved, format="csr")
        below, above = np.flatnonzero(np.isfinite(problem.lower)), np.flatnonzero(np.isfinite(problem.upper))
        blocks = [rows[self._order], -identity[below], identity[above]]
        sides = [data.limits[self._order], -problem.lower[below], problem.upper[above]]
        self.zeros = curved + count - problem.inequalities
        self.nonnegatives, self.cones = count - self.zeros + below.size + above.size, []
        for i, factor in enumerate(map(sp.csr_array, data.matrices)):
            factor = factor[np.flatnonzero(np.diff(factor.indptr))]
            factor.resize((factor.shape[0], size + curved))
            blocks += [-identity[[size + i, size + i]], factor]
            sides += [np.array([0.5, -0.5]), np.zeros(factor.shape[0])]
            self.cones.append(factor.shape[0] + 2)
        objective = sp.triu(sp.csr_array(data.objective_matrix), format="csc")
        objective.resize(identity.shape)
        self.P, self.q = sp.csc_matrix(objective), np.append(data.objective_vector, np.zeros(curved))
        self.A, self.b, self._size = sp.csc_matrix(sp.vstack(blocks)), np.concatenate(sides), size

    def point(self, primal: Vector, dual: Vector) -> Vector:
        return np.concatenate([primal[: self._size], dual[np.argsort(self._order)]])


@one_shot
def clarabel(problem: Quadratic, accuracy: Positive = 1e-5, tolerance: Positive = 1e-6) -> Iterator[Vector]:
    """Clarabel's interior-point method. Its own, relative tolerance is accuracy × the target tolerance."""
    import clarabel as library

    form, settings = ConeForm(problem), library.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = max(accuracy * tolerance, 1e-12)
    cones = [library.ZeroConeT(form.zeros), library.NonnegativeConeT(form.nonnegatives)]
    cones += map(library.SecondOrderConeT, form.cones)
    solver = library.DefaultSolver(form.P, form.q, form.A, form.b, cones, settings)

    def solve() -> Iterator[Vector]:
        solution = solver.solve()
        yield problem.project(form.point(np.array(solution.x), np.array(solution.z)))

    return solve()


@one_shot
def scs(problem: Quadratic, accuracy: Positive = 1e-3, tolerance: Positive = 1e-6) -> Iterator[Vector]:
    """The splitting conic solver SCS. Its own, relative tolerance is accuracy × the target tolerance."""
    import scs as library

    form = ConeForm(problem)
    data = {"P": form.P, "c": form.q, "A": form.A, "b": form.b}
    cones = {"z": form.zeros, "l": form.nonnegatives, "q": form.cones}
    solver = library.SCS(data, cones, eps_abs=accuracy * tolerance, eps_rel=accuracy * tolerance, verbose=False)

    def solve() -> Iterator[Vector]:
        solution = solver.solve()
        yield problem.project(form.point(solution["x"], solution["y"]))

    return solve()
