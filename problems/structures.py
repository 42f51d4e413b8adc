"""The structures that a problem may offer. A solver asks for one by annotating its first parameter.

Every structure describes the same inclusion 0 ∈ Fz + Cz on the same vector z, so the harness checks all solvers
alike. Where there are multipliers, z = (x, y) with x = z[:primal_size].
"""

import inspect
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from problems.types import Indices, Matrix, Vector


class Inclusion(Protocol):
    """0 ∈ Fz + Cz, with F continuous and C maximally monotone."""

    @property
    def start(self) -> Vector:
        """The starting point, in dom C."""

    def forward(self, z: Vector, /) -> Vector:
        """Return Fz, as a new array that the caller may write into."""

    def resolvent(self, z: Vector, step: float, /) -> Vector:
        """Return (I + step·C)⁻¹z. It may return z itself when that is the answer."""

    def project(self, z: Vector, /) -> Vector:
        """Return the projection of z on dom C. It may return z itself when that is the answer."""


class Lipschitz(Inclusion, Protocol):
    """F is Lipschitz on dom C."""

    @property
    def lipschitz(self) -> float:
        """The Lipschitz constant of F."""


class Cocoercive(Inclusion, Protocol):
    """All of F is cocoercive: ⟨Fz − Fw, z − w⟩ ≥ β‖Fz − Fw‖²."""

    @property
    def forward_cocoercivity(self) -> float:
        """The constant β."""


class Growth(NamedTuple):
    """AFBF's bound (3.12) at z, for F = A + B with B `lipschitz`-Lipschitz.

    ‖Az − Aw‖² ≤ Σ coefficient·‖z − w‖^exponent over `terms`, for all w in dom C, and
    ‖z − J_{γC}(z − γu)‖ ≤ γ(‖u‖ + drift), which is (3.11) with ζ = 1 and τ = `drift`.
    The drift is read only where some exponent is not 2.
    """

    lipschitz: float
    terms: tuple[tuple[float, float], ...] = ()
    drift: float = 0.0


class GrowthBounded(Inclusion, Protocol):
    """F has a known, generalised Lipschitz bound."""

    def forward_with_growth(self, z: Vector, /) -> tuple[Vector, Growth]:
        """Return Fz, and the bound on the growth of F around z."""


class Split(Inclusion, Protocol):
    """F = B₁ + B₂, with B₁ cocoercive and B₂ monotone and continuous."""

    def cocoercive(self, z: Vector, /) -> Vector:
        """Return B₁z."""

    def monotone(self, z: Vector, /) -> Vector:
        """Return B₂z."""

    @property
    def cocoercivity(self) -> float:
        """The cocoercivity constant β of B₁. It is infinite when B₁ is constant."""

    @property
    def monotone_lipschitz(self) -> float:
        """The Lipschitz constant of B₂; infinite when it has none."""


class FiniteSum(Inclusion, Protocol):
    """F = (F_1 + … + F_N)/N, where each F_i is Lipschitz and can be evaluated alone.

    A problem may also have a number `sample_overlap`, which is an ω with Σ ‖F_i z − F_i w‖²/L_i² ≤ ω‖z − w‖². That
    always holds for ω = N, and it holds for ω = 1 if no two terms read the same entry of z.

    Attributes:
        samples: The number N of the terms.
    """

    samples: int

    def sample_forward(self, z: Vector, rows: Indices, /) -> Vector:
        """Return the mean of F_i z over the `rows`, which count from 0 and may repeat. It costs len(rows)/N of F."""

    @property
    def sample_lipschitz(self) -> Vector:
        """The Lipschitz constant L_i of each F_i."""


class Differentiable(Inclusion, Protocol):
    """The objective has a convex, differentiable term f."""

    def value(self, x: Vector, /) -> float:
        """Return f(x)."""

    def gradient(self, x: Vector, /) -> Vector:
        """Return ∇f(x)."""

    def value_and_gradient(self, x: Vector, /) -> tuple[float, Vector]:
        """Return f(x) and ∇f(x)."""

    @property
    def smoothness(self) -> float:
        """The Lipschitz constant of ∇f; infinite when it has none."""


class Composite(Differentiable, Protocol):
    """Minimise f(x) + g(x): F = ∇f and C = ∂g.

    A problem may also have a number `prox_work`. It is what a proximal map costs beyond a pass over x, in gradients.
    """

    def prox(self, x: Vector, step: float, /) -> Vector:
        """Return the proximal map of step·g at x."""

    def regulariser(self, x: Vector, /) -> float:
        """Return g(x)."""


class TwoProximal(Composite, Protocol):
    """f has a proximal map too. Least squares of a matrix and quadratic forms offer one."""

    def smooth_prox(self, x: Vector, step: float, /) -> Vector:
        """Return the proximal map of step·f at x. A step that differs from the last one may cost a factorisation."""


class LinearModel(NamedTuple):
    """Minimise a loss of Ax, plus weight·‖x‖₁, where A is the `matrix`.

    The loss "squares" is ½‖Ax − targets‖², and "logistic" is the mean of log(1 + exp(−targets·Ax)).
    """

    loss: Literal["squares", "logistic"]
    matrix: Matrix
    targets: Vector
    weight: float


class Regression(Composite, Protocol):
    """An ℓ₁-penalised linear model, whose data a library can read."""

    def linear_model(self) -> LinearModel:
        """Return the model's data."""


class Classification(Regression, Protocol):
    """A linear model whose loss is logistic."""

    @property
    def signs(self) -> Vector:
        """The labels, as ±1."""


class PrimalDual(Differentiable, Protocol):
    """Minimise f(x) + g(x) + h(Lx): F(x, y) = (∇f(x) + Lᵀy, −Lx) and C = ∂g × ∂h*.

    A linear part of h*, such as the limits of a program's rows, may stand in `forward` instead of `resolvent`.

    Attributes:
        primal_size: The length of x.
        has_smooth_term: It is False when f = 0, so that no solver pays for that gradient.
    """

    primal_size: int
    has_smooth_term: bool

    def prox(self, x: Vector, step: float, /) -> Vector:
        """Return the proximal map of step·g at x."""

    def dual_prox(self, y: Vector, step: float, /) -> Vector:
        """Return the proximal map of step·h* at y."""

    def linear(self, x: Vector, /) -> Vector:
        """Return Lx."""

    def adjoint(self, y: Vector, /) -> Vector:
        """Return Lᵀy."""

    @property
    def linear_norm(self) -> float:
        """The spectral norm of L."""

    @property
    def linear_matrix(self) -> Matrix:
        """L itself. The work of a solver that reads it is unknown, unless the solver calls `charge`."""


class Separable(PrimalDual, Protocol):
    """h is a sum over the rows of L, so the dual variables can be updated a block at a time."""

    def linear_rows(self, x: Vector, rows: slice, /) -> Vector:
        """Return L[rows] x."""

    def adjoint_rows(self, y: Vector, rows: slice, /) -> Vector:
        """Return L[rows]ᵀ y, where y has an entry for each of these rows."""

    def dual_prox_rows(self, y: Vector, rows: slice, step: float, /) -> Vector:
        """Return the proximal map of step·h* in these rows, where y has an entry for each of them."""

    def sweep(self, x: Vector, u: Vector, primal_step: float, dual_step: float, /) -> tuple[Vector, Vector, Vector]:
        """Make one Gauss-Seidel pass over the rows a_i of L, with τ = `primal_step` and σ = `dual_step`.

        v_i = prox_{σh_i*}(u_i + σa_iᵀ(x − τs_i)), where s_i = Σ_{j<i} (v_j − u_j)a_j. Return v, the numbers a_iᵀs_i,
        and Lᵀ(v − u).
        """


class Lagrangian(NamedTuple):
    """What `Program.lagrangian` returns.

    Attributes:
        value: f(x).
        constraints: g(x).
        multipliers: w = y + penalty·g(x), clipped at 0 for the inequalities.
        gradient: ∇f(x) + Σ w_i∇g_i(x).
    """

    value: float
    constraints: Vector
    multipliers: Vector
    gradient: Vector


class Program(Differentiable, Protocol):
    """Minimise f(x) over lower ≤ x ≤ upper, with g_i(x) ≤ 0 for i < inequalities and g_i(x) = 0 for the rest.

    F(x, y) = (∇f(x) + Σ y_i∇g_i(x), −g(x)), and C is the normal cone of the bounds on x and y.

    Attributes:
        primal_size: The length of x.
        inequalities: How many of the constraints, from the first, are inequalities.
        lower: The lower bounds on x.
        upper: The upper bounds on x.
    """

    primal_size: int
    inequalities: int
    lower: Vector
    upper: Vector

    def lagrangian(self, x: Vector, y: Vector, penalty: Vector, /) -> Lagrangian:
        """Return what an augmented Lagrangian needs at x, at the price of one evaluation of F.

        Both the multipliers y and the `penalty` have an entry for each constraint.
        """

    def constraints(self, x: Vector, /) -> Vector:
        """Return g_i(x) for each i."""

    def constraint_norms(self, x: Vector, /) -> Vector:
        """Return ‖∇g_i(x)‖ for each i."""

    def jacobian(self, x: Vector, /) -> Matrix:
        """Return the matrix whose rows are the ∇g_i(x)."""

    def hessian(self, x: Vector, /) -> Matrix:
        """Return ∇²f(x)."""

    def constraint_hessian(self, x: Vector, y: Vector, /) -> Matrix:
        """Return Σ y_i∇²g_i(x)."""


class Coefficients(NamedTuple):
    """½xᵀQ₀x + bᵀx, and g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i. Rows of `linear` beyond the last Q_i have none."""

    objective_matrix: Matrix
    objective_vector: Vector
    matrices: list[Matrix]  # Q_i, or R_i with Q_i = R_iᵀR_i when asked for factors
    linear: Matrix
    limits: Vector


class Quadratic(Program, Protocol):
    """A program whose functions are quadratic, with coefficients that a modelling interface can read.

    A problem may also have the number `factorisation_work` of `Polyhedral`, for the system of Newton's method.
    """

    def coefficients(self, factored: bool, /) -> Coefficients:
        """Return the coefficients. If `factored`, each Q_i is given as an R_i with Q_i = R_iᵀR_i."""


class StandardForm(NamedTuple):
    """Minimise ½vᵀPv + qᵀv with row_lower ≤ Av ≤ row_upper and lower ≤ v ≤ upper. Both matrices are sparse.

    v is x, followed by any auxiliary variables. A row's multiplier is positive at its upper limit.
    """

    P: Matrix
    q: Vector
    A: Matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    primal_size: int
    rows: Matrix  # for each multiplier of z, its row of A
    sides: Vector  # and 1 for that row's upper limit, −1 for its lower one, or 0 for an equality

    def point(self, v: Vector, multipliers: Vector) -> Vector:
        """Return the problem's z, from a solution v of this form and the `multipliers` of its rows."""
        y = multipliers[self.rows]
        return np.concatenate([v[: self.primal_size], np.where(self.sides, np.maximum(self.sides * y, 0), y)])


class Polyhedral(Program, Protocol):
    """f is quadratic and the constraints are linear, so that a QP solver can read it."""

    def standard_form(self) -> StandardForm:
        """Return the program in the form that QP solvers take."""

    def charge(self, multiply_adds: float, /) -> None:
        """Count a solver's own arithmetic on the standard form as `work`, which is otherwise left empty."""

    @property
    def factorisation_work(self) -> float:
        """Roughly what a factorisation of [P, Aᵀ; A, 0] costs, in evaluations of F."""


class Network(Inclusion, Protocol):
    """Minimise Σ f_i(x_i) subject to x_1 = … = x_n, over a sequence of graphs. z = (x, w), where Σ w_i = 0.

    Attributes:
        primal_size: The length of x.
    """

    primal_size: int

    def prox(self, x: Vector, step: float, /) -> Vector:
        """Return the proximal map of step·f_i at x_i, for each agent by itself."""

    def exchange(self, x: Vector, time: int, /) -> Vector:
        """Return the product of x with the Laplacian of the graph at this `time`. It reads only neighbours."""

    @property
    def laplacian_norm(self) -> float:
        """The largest norm among the Laplacians."""


STRUCTURES = (
    Inclusion,
    Lipschitz,
    Cocoercive,
    GrowthBounded,
    Split,
    FiniteSum,
    Composite,
    TwoProximal,
    Regression,
    Classification,
    PrimalDual,
    Separable,
    Program,
    Quadratic,
    Polyhedral,
    Network,
)


def members_of(kind: type) -> set[str]:
    """Return the public names that the class `kind` defines or annotates."""
    names = {name for base in kind.__mro__ for name in (*vars(base), *inspect.get_annotations(base))}
    return {name for name in names if not name.startswith("_")}


def empty_members(problem: Any) -> set[str]:
    """Return the members that the class of `problem` inherits from a structure, and that nothing has filled in."""
    bases = type(problem).__mro__
    inherited = set().union(*(members_of(base) for base in bases if base in STRUCTURES))
    own = {name for base in bases if base.__module__ != __name__ for name in vars(base)} if inherited else set()
    return inherited - own - getattr(problem, "__dict__", {}).keys()


def missing_members(structure: type, problem: Any) -> list[str]:
    """Return what `problem` lacks of `structure`. No property is evaluated."""
    offered = (members_of(type(problem)) | set(dir(problem))) - empty_members(problem)
    # The harness derives the projection from the resolvent where a problem has none.
    return sorted(members_of(structure) - offered - {"project"})
