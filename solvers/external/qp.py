"""OSQP, PIQP and HiGHS, on the standard form of a program with linear constraints."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.declaration import Declaration
from problems.libraries import peer
from problems.structures import Polyhedral
from problems.types import Count, Positive, Vector
from solvers.contract import OneShot, SolverStopped
from solvers.external.calling import UNLIMITED_STEPS, Options, answers, by_columns, plan, set_options, time_limit

HIGHS_LEAST_TOLERANCE = 1e-10  # HiGHS accepts no tighter one
HIGHS_REGULARISATION = 1e-7  # its default for a QP
REGULARISATION_MARGIN = 100  # the regularisation shifts the solution, so it stays this far below the tolerance


@Declaration("OSQP", ("osqp",), is_one_shot=True, library="osqp")
def osqp(
    problem: Polyhedral,
    accuracy: Positive = 1.0,
    tries: Count = 3,
    tolerance: Positive = 1e-6,
    options: Options | None = None,
) -> OneShot:
    """OSQP's ADMM with polishing, to accuracy × the target tolerance. Each further try goes on from the last.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    form = problem.standard_form()
    solver = peer("osqp").OSQP()
    bounded = np.flatnonzero(np.isfinite(form.lower) | np.isfinite(form.upper))
    rows = by_columns(sp.vstack([form.A, sp.eye_array(form.q.size, format="csr")[bounded]]))
    limits = np.append(form.row_lower, form.lower[bounded]), np.append(form.row_upper, form.upper[bounded])
    set_options("OSQP", options, partial(setattr, solver.ext.OSQPSettings()))  # `setup` would not name a faulty one
    settings = {"verbose": False, "polishing": True, "max_iter": UNLIMITED_STEPS} | (options or {})
    solver.setup(by_columns(sp.triu(form.P)), form.q, rows, *limits, **settings)

    def tolerances(target: float) -> Options:
        return {"eps_abs": target, "eps_rel": target}

    def attempt(own: Options) -> tuple[Vector, str]:
        changing = {"time_limit": time_limit()} | own
        solver.update_settings(**{name: changing[name] for name in ("eps_abs", "eps_rel", "time_limit")})
        result = solver.solve(raise_error=False)
        word = f"OSQP ended with the status {result.info.status!r}"
        if "infeasible" in result.info.status or "non convex" in result.info.status:
            raise SolverStopped(word)
        return form.point(result.x, result.y), word

    return answers(problem, attempt, plan(tolerances, options, accuracy * tolerance, tries))


@Declaration("PIQP", ("piqp",), is_one_shot=True, library="piqp")
def piqp(
    problem: Polyhedral,
    accuracy: Positive = 1e-2,
    tries: Count = 2,
    tolerance: Positive = 1e-6,
    options: Options | None = None,
) -> OneShot:
    """PIQP's proximal interior-point method, to accuracy × the target tolerance.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    form = problem.standard_form()
    solver = peer("piqp").SparseSolver()
    set_options("PIQP", options, partial(setattr, solver.settings))
    is_equality = form.row_lower == form.row_upper
    equalities = by_columns(form.A[is_equality]), form.row_upper[is_equality]
    inequalities = by_columns(form.A[~is_equality]), form.row_lower[~is_equality], form.row_upper[~is_equality]
    solver.setup(by_columns(form.P), form.q, *equalities, *inequalities, form.lower, form.upper)

    def tolerances(target: float) -> Options:
        return dict.fromkeys(("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"), target)

    def attempt(settings: Options) -> tuple[Vector, str]:
        set_options("PIQP", settings, partial(setattr, solver.settings))
        word = f"PIQP ended with the status {solver.solve().name}"
        if "INFEASIBLE" in word:
            raise SolverStopped(word)
        result = solver.result
        multipliers = np.empty(is_equality.size)
        multipliers[is_equality] = result.y
        multipliers[~is_equality] = result.z_u - result.z_l
        return form.point(result.x, multipliers), word

    return answers(problem, attempt, plan(tolerances, options, accuracy * tolerance, tries))


@Declaration("HiGHS", ("highs",), is_one_shot=True, library="highspy")
def highs(
    problem: Polyhedral,
    accuracy: Positive = 0.1,
    tries: Count = 2,
    tolerance: Positive = 1e-6,
    options: Options | None = None,
) -> OneShot:
    """HiGHS: the simplex method for an LP, and an active-set method for a QP.

    Args:
        problem: The problem to solve.
        accuracy: The library's own tolerance, as a multiple of the target.
        tries: How many times the library may run, each time with a tolerance 100 times tighter.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    form = problem.standard_form()
    library = peer("highspy")
    solver = library.Highs()
    model = library.HighsModel()
    solver.silent()

    def set_option(name: str, value: Any) -> None:
        if solver.setOptionValue(name, value) == library.HighsStatus.kError:
            raise ValueError(name)

    lp = model.lp_
    rows = by_columns(form.A)
    curvature = by_columns(sp.tril(form.P))
    lp.num_row_, lp.num_col_ = rows.shape
    lp.col_cost_ = form.q
    lp.col_lower_ = form.lower
    lp.col_upper_ = form.upper
    lp.row_lower_ = form.row_lower
    lp.row_upper_ = form.row_upper
    lp.a_matrix_.start_ = rows.indptr
    lp.a_matrix_.index_ = rows.indices
    lp.a_matrix_.value_ = rows.data
    if curvature.count_nonzero():
        hessian = model.hessian_
        hessian.dim_ = form.q.size
        hessian.value_ = curvature.data
        hessian.start_ = curvature.indptr
        hessian.index_ = curvature.indices
    if solver.passModel(model) == library.HighsStatus.kError:
        raise SolverStopped("HiGHS refused the model")

    def tolerances(target: float) -> Options:
        names = "primal_feasibility_tolerance", "dual_feasibility_tolerance"
        regularisation = min(target / REGULARISATION_MARGIN, HIGHS_REGULARISATION)
        return {**dict.fromkeys(names, max(target, HIGHS_LEAST_TOLERANCE)), "qp_regularization_value": regularisation}

    def attempt(settings: Options) -> tuple[Vector, str]:
        solver.setOptionValue("time_limit", solver.getRunTime() + time_limit())  # its clock runs over all tries
        set_options("HiGHS", settings, set_option)
        solver.run()
        solution = solver.getSolution()
        word = f"HiGHS ended with the status {solver.modelStatusToString(solver.getModelStatus())!r}"
        if "nfeasible" in word or "nbounded" in word or not solution.value_valid:
            raise SolverStopped(word)
        return form.point(np.array(solution.col_value), -np.array(solution.row_dual)), word

    return answers(problem, attempt, plan(tolerances, options, accuracy * tolerance, tries))
