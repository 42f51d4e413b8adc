"""The general convex quadratically constrained quadratic program."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.arrays import as_bounds, as_number
from problems.errors import InputError
from problems.forms.bilinear import Bilinear, RowBlocks, Terms
from problems.forms.form import Form, FromParts, extended
from problems.forms.operator_parts import LipschitzOperator
from problems.forms.program import ConstrainedProgram, program_parts
from problems.forms.qcqp_input import Constraints, Rows, read_constraints, read_objective, read_start
from problems.forms.quadratic_constraints import QuadraticConstraints, QuadraticOracles, SparseNewton
from problems.forms.quadratic_measures import QuadraticMeasures
from problems.forms.standard import LinearRows, StandardFormPart
from problems.kernels.scattered_forms import ScatteredForms
from problems.linalg import dense
from problems.structures import GrowthBounded, Program, Quadratic, Split
from problems.terms.convexity import check_convex, is_cone, is_only_searched
from problems.terms.linear import LinearMap
from problems.terms.prox import DualBox
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix

QUADRATICALLY_CONSTRAINED = (Program, Quadratic, GrowthBounded, Split)
BY_CONSTRUCTION: Any = "by construction"  # as `assume_convex`, for a bundled program


def _is_convex_row(rows: Constraints, i: int) -> bool:
    """Return what `check_convex` says of the quadratic row i. A cone is convex although its function is not."""
    try:
        return check_convex(f"matrices[{i}]", rows.matrices[i])
    except InputError:
        if is_cone(rows.matrices[i], dense(rows.linear[[i]])[0], rows.limits[i]):
            raise InputError(
                f"matrices[{i}] has a negative eigenvalue, and its constraint has the form of a second-order cone. "
                "Cones are not supported; the matrix of each quadratic constraint must be positive semidefinite"
            ) from None
        raise


def _convexity_warning(objective: Matrix, rows: Constraints, factored: bool) -> str:
    """Refuse an indefinite matrix. Name one that is only slightly indefinite, or return an empty string."""
    doubtful = [] if check_convex("objective_matrix", objective) else ["objective_matrix"]
    doubtful += [f"matrices[{i}]" for i in range(0 if factored else len(rows.matrices)) if not _is_convex_row(rows, i)]
    return f"{doubtful[-1]} is slightly indefinite, so no duality gap proves anything" if doubtful else ""


class QCQP(Form):
    """Minimise ½xᵀQ₀x + bᵀx subject to ½xᵀQ_i x + l_iᵀx ≤ r_i, Ex = e and lower ≤ x ≤ upper.

    Every Q is symmetric and positive semidefinite, and every matrix may be dense or sparse. The problem offers
    `Quadratic`, `GrowthBounded` and `Split`. With no `matrices`, it also offers `Polyhedral` and `PrimalDual`.

    Args:
        objective_matrix: Q₀.
        objective_vector: b.
        matrices: The list of the Q_i.
        linear: The matrix whose rows are the l_i. Rows beyond the last Q_i are linear inequalities.
        limits: The r_i. An infinite limit is no constraint.
        equalities: The pair (E, e).
        lower: The lower bound on x, as a number or a vector. None is no bound.
        upper: The upper bound on x, likewise.
        start: The first x, or x followed by all the multipliers. The default is 0, projected on the bounds.
        factored: Whether `matrices` holds R_i with Q_i = R_iᵀR_i. This is faster where the R_i are sparse.
        assume_convex: Whether to skip the test that each Q is positive semidefinite. f* is then `assumed`.
        lower_limits: Lower limits on the rows that are linear.
        constant: A number that is added to the objective.
    """

    forward = FromParts()
    forward_with_growth = FromParts()
    cocoercive = FromParts()
    cocoercivity = FromParts()
    monotone = FromParts()
    monotone_lipschitz = FromParts()
    resolvent = FromParts()
    project = FromParts()
    value = FromParts()
    gradient = FromParts()
    value_and_gradient = FromParts()
    smoothness = FromParts()
    hessian = FromParts()
    lagrangian = FromParts()
    constraints = FromParts()
    constraint_norms = FromParts()
    jacobian = FromParts()
    constraint_hessian = FromParts()
    coefficients = FromParts()
    objective = FromParts()
    feasibility = FromParts()
    optimum_bounds = FromParts()

    def __init__(
        self,
        objective_matrix: Matrix,
        objective_vector: Any,
        matrices: Sequence[Matrix],
        linear: Matrix,
        limits: Any,
        *,
        equalities: tuple[Matrix, Any] | None = None,
        lower: Any = -math.inf,
        upper: Any = math.inf,
        start: Any = None,
        factored: bool = False,
        assume_convex: bool = False,
        lower_limits: Any = None,
        constant: Any = 0.0,
    ) -> None:
        matrix, vector = read_objective(objective_matrix, objective_vector)
        size = vector.size
        rows = read_constraints(size, matrices, Rows(linear, limits, lower_limits, equalities), factored)
        bounds = as_bounds(lower, upper, size, f"objective_vector has {size}")
        point = read_start(start, size, rows.limits.size)
        warning = "" if assume_convex else _convexity_warning(matrix, rows, factored)
        is_assumed = assume_convex != BY_CONSTRUCTION and (
            assume_convex or any(map(is_only_searched, [matrix, *([] if factored else rows.matrices)]))
        )
        f = QuadraticTerm(matrix, vector)
        self._functions = QuadraticConstraints(rows, factored)
        program = ConstrainedProgram(f, self._functions, bounds, point)
        super().__init__(
            *program_parts(program, self._functions),
            QuadraticOracles(f, self._functions),
            QuadraticMeasures(program, self._functions, as_number("constant", constant)),
            monotone_lipschitz=math.inf,
            warning=warning,
            assumed_convex={"f": f.value} if is_assumed else {},
        )
        if not rows.matrices:
            self._add_linear_structures(program)
        elif isinstance(self._functions.kernel, ScatteredForms):
            self._add(SparseNewton(f, self._functions.kernel))

    def _add_linear_structures(self, program: ConstrainedProgram) -> None:
        """Offer a QP as three terms too, where g and h are the indicators of the bounds and of the rows' limits."""
        kernel = self._functions.kernel
        linear = LinearMap(kernel.linear)
        limits = DualBox(kernel.limits, self._functions.floor, np.full(kernel.limits.size, np.inf))
        given_norm = None if abs(kernel.linear).sum() else 1.0  # step sizes divide by ‖L‖
        terms = Terms(program.smooth, Box(program.lower, program.upper), limits, linear, given_norm)
        self._add(
            Bilinear(terms, program.start[: program.primal_size]),
            program,  # its start, B₂ and resolvent win over those of the three terms
            RowBlocks(linear.matrix(), limits),
            LipschitzOperator(self.forward, terms.lipschitz),
            _standard_form(self, self._functions.two_sided),
        )


def _standard_form(problem: QCQP, two_sided: Matrix) -> StandardFormPart:
    kernel = problem._functions.kernel
    rows = LinearRows(kernel.linear, kernel.limits, problem.inequalities, two_sided)
    return StandardFormPart(problem.smooth, problem.lower, problem.upper, rows)


def constraint_functions(problem: QCQP) -> QuadraticConstraints:
    """Return the constraint functions of the `problem`, for a part that is built on them."""
    return problem._functions


def with_two_sided(problem: QCQP, two_sided: Matrix) -> QCQP:
    """Tell the `problem` that its last inequalities are the negatives of the rows `two_sided`."""
    return extended(problem, _standard_form(problem, two_sided)) if hasattr(problem, "standard_form") else problem
