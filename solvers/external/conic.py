"""Clarabel and SCS, on the second-order cone form of a quadratic program."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.structures import Coefficients, Quadratic
from problems.types import Count, Positive, Vector
from solvers.contract import OneShot, SolverStopped, answer
from solvers.external.calling import UNLIMITED_STEPS, Options, answers, has_limit, plan, set_options, time_limit

LEAST_TOLERANCE = 1e-12  # Clarabel cannot meet a tighter one in double precision
# A tighter tolerance alone mostly ends where the first try did. What holds Clarabel back then is its regularisation, or
# a false alarm of infeasibility. These settings lose more programs than they win, so they come only after its own.
CLARABEL_RETRY: Options = {"static_regularization_constant": 1e-12, "tol_infeas_abs": 1e-16, "tol_infeas_rel": 1e-16}
_CLARABEL_CERTIFICATES = ("PrimalInfeasible", "DualInfeasible", "AlmostPrimalInfeasible", "AlmostDualInfeasible")
_CLARABEL_TOLERANCES = ("tol_gap_abs", "tol_gap_rel", "tol_feas")
_CLARABEL_SOLUTIONS = ("Solved", "AlmostSolved")


class ConeForm:
    """Minimise ½vᵀPv + qᵀv with b − Av in {0} × R₊ × second-order cones, over v = (x, s).

    Each quadratic constraint becomes l_iᵀx + c·s_i = r_i and ‖(R_i x, s_i − c/2)‖ ≤ s_i + c/2. So Q_i is never formed,
    the dense l_i enters once, and the multiplier is that of the equality. With c = √|r_i| for a large r_i, the two
    sides of the cone do not cancel. The objective stays quadratic.
    """

    def __init__(self, data: Coefficients, inequalities: int, lower: Vector, upper: Vector) -> None:
        size = lower.size
        curved = len(data.matrices)
        count = data.limits.size
        widths = np.sqrt(np.maximum(np.abs(data.limits[:curved]), 1.0))
        slacks = sp.csr_array((widths, (np.arange(curved), np.arange(curved))), shape=(count, curved))
        rows = sp.hstack([sp.csr_array(data.linear), slacks], format="csr")
        self._order = np.r_[:curved, inequalities:count, curved:inequalities]
        identity = sp.eye_array(size + curved, format="csr")
        below = np.flatnonzero(np.isfinite(lower))
        above = np.flatnonzero(np.isfinite(upper))
        # The last row says 0 ≤ 1, since SCS takes no program without one.
        blocks = [rows[self._order], -identity[below], identity[above], sp.csr_array((1, size + curved))]
        sides = [data.limits[self._order], -lower[below], upper[above], np.ones(1)]
        self.zeros = curved + count - inequalities
        self.nonnegatives = count - self.zeros + below.size + above.size + 1
        self.cones = []
        for i, factor in enumerate(map(sp.csr_array, data.matrices)):
            factor = factor[np.flatnonzero(np.diff(factor.indptr))]
            factor.resize((factor.shape[0], size + curved))
            blocks += [-identity[[size + i, size + i]], factor]
            sides += [widths[i] * np.array([0.5, -0.5]), np.zeros(factor.shape[0])]
            self.cones.append(factor.shape[0] + 2)
        objective = sp.triu(sp.csr_array(data.objective_matrix), format="csc")
        objective.resize(identity.shape)
        self.P = sp.csc_matrix(objective)
        self.q = np.append(data.objective_vector, np.zeros(curved))
        self.A = sp.csc_matrix(sp.vstack(blocks))
        self.b = np.concatenate(sides)
        self._size = size

    def point(self, primal: Vector, dual: Vector) -> Vector:
        """Return x with its multipliers in the problem's order, from a solution of the cone program."""
        return np.concatenate([primal[: self._size], dual[np.argsort(self._order)]])


def _cone_form(problem: Quadratic) -> ConeForm:
    return ConeForm(problem.coefficients(True), problem.inequalities, problem.lower, problem.upper)


def clarabel_tolerances(target: float) -> Options:
    return dict.fromkeys(_CLARABEL_TOLERANCES, max(target, LEAST_TOLERANCE))


def clarabel_solver(form: ConeForm, seconds: float, options: Options) -> Any:
    """Return a Clarabel solver that is set up for this program, on one thread."""
    import clarabel as library

    settings = library.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.time_limit = seconds
    set_options("Clarabel", options, partial(setattr, settings))
    cones = [library.ZeroConeT(form.zeros), library.NonnegativeConeT(form.nonnegatives)]
    cones += map(library.SecondOrderConeT, form.cones)
    return library.DefaultSolver(form.P, form.q, form.A, form.b, cones, settings)


@Declaration("Clarabel", ("clarabel",), is_one_shot=True, library="clarabel")
def clarabel(
    problem: Quadratic,
    accuracy: Positive = 1e-5,
    tolerance: Positive = 1e-6,
    tries: Count = 1,
    options: Options | None = None,
) -> OneShot:
    """Clarabel's interior-point method. Its own, relative tolerance is accuracy × the target tolerance.

    If a try after the first fails too, it is repeated with less regularisation and a stricter test of infeasibility.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        tries: How many tolerances the library may get, each 100 times tighter than the last.
        options: Further settings, under the library's own names.
    """
    form = _cone_form(problem)
    first, *later = plan(clarabel_tolerances, options, accuracy * tolerance, tries)
    retries = [one for settings in later for one in (settings, CLARABEL_RETRY | settings)]
    if not later and tries > 1 and not has_limit(options):  # no tolerance is left to tighten
        retries = [CLARABEL_RETRY | first]

    def solve(solver: Any) -> OneShot:
        word = ""
        alarm = ""  # its last report that the program has no solution
        for settings in (None, *retries):
            solution = (clarabel_solver(form, time_limit(), settings) if settings else solver).solve()
            word = f"Clarabel ended with the status {solution.status}"
            if str(solution.status) in _CLARABEL_CERTIFICATES:  # it has returned a certificate, and not a point
                alarm = word
            elif not alarm or str(solution.status) in _CLARABEL_SOLUTIONS:
                alarm = ""
                yield from answer(problem, form.point(np.array(solution.x), np.array(solution.z)), word)
        if alarm:
            raise SolverStopped(alarm)
        return word

    return solve(clarabel_solver(form, time_limit(), first))


@Declaration("SCS", ("scs",), is_one_shot=True, library="scs")
def scs(
    problem: Quadratic,
    accuracy: Positive = 1e-3,
    tolerance: Positive = 1e-6,
    tries: Count = 1,
    options: Options | None = None,
) -> OneShot:
    """The splitting conic solver SCS. Its own, relative tolerance is accuracy × the target tolerance.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        options: Further settings, under the library's own names.
    """
    import scs as library

    form = _cone_form(problem)
    if not form.A.nnz:  # SCS takes no matrix without an entry, so one zero is stored
        form.A = sp.csc_matrix(([0.0], ([0], [0])), shape=form.A.shape)
    data = {"P": form.P, "c": form.q, "A": form.A, "b": form.b}
    cones = {"z": form.zeros, "l": form.nonnegatives, "q": form.cones}
    steps = {"max_iters": UNLIMITED_STEPS} if tries > 1 else {}  # each try is then to end on its tolerance
    last: dict[str, Vector] = {}
    smallest = {"c": np.ones(1), "A": sp.csc_matrix([[1.0]]), "b": np.ones(1)}  # a program on which to try the options
    set_options("SCS", options, lambda name, value: library.SCS(smallest, {"l": 1}, **{"verbose": False, name: value}))

    def prepare(settings: Options) -> Any:
        return library.SCS(data, cones, **{"verbose": False, "time_limit_secs": time_limit(), **steps, **settings})

    planned = plan(lambda target: {"eps_abs": target, "eps_rel": target}, options, accuracy * tolerance, tries)
    prepared = [prepare(planned[0])]

    def attempt(settings: Options) -> tuple[Vector, str]:
        solution = (prepared.pop() if prepared else prepare(settings)).solve(**last)
        last.update({key: solution[key] for key in "xys"})
        return form.point(solution["x"], solution["y"]), f"SCS ended with the status {solution['info']['status']!r}"

    return answers(problem, attempt, planned)
