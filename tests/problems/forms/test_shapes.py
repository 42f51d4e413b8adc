"""Variables that are matrices, sums of terms, and what their proximal maps cost."""

import numpy as np
import pylops
import pyproximal
import pytest
import scipy.sparse as sp
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import linprog, minimize
from scipy.sparse.linalg import aslinearoperator
from scipy.special import huber
from support import offered_structures

from problems.terms.spectral import svd_costs
from splitbench import (
    L1,
    QCQP,
    AffineSet,
    Blocks,
    Box,
    EigenvalueBounds,
    Huber,
    InputError,
    L1Ball,
    LeastSquares,
    Linear,
    Logistic,
    Minimise,
    MonotoneInclusion,
    NuclearNorm,
    QuadraticForm,
    SaddlePoint,
    Smooth,
    SquaredL2,
    VariationalInequality,
    solve,
)

RNG = np.random.default_rng(0)
M = RNG.standard_normal((6, 4))
MASK = RNG.random((6, 4)) < 0.7
A = RNG.standard_normal((12, 6))
B = RNG.standard_normal(12)
D = np.diff(np.eye(6), axis=0)
TIGHT = {"residual": 1e-9}


def shrunk(matrix, level):
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return left * (values - level).clip(0) @ right


@pytest.mark.parametrize("role", ["g", "h"])
def test_a_nuclear_norm_shrinks_the_singular_values(role):
    result = solve(Minimise(LeastSquares(None, M), **{role: NuclearNorm(1.5)}, shape=(6, 4)), stop=TIGHT)
    assert_allclose(result.x, shrunk(M, 1.5), atol=1e-8)


@pytest.mark.parametrize(
    "fit",
    [
        (MASK, M),
        (MASK, np.where(MASK, M, np.nan)),
        (MASK, M[MASK]),
        (sp.csr_array(MASK), M),
        (sp.diags_array(1.0 * MASK.ravel()), MASK * M),
    ],
)
def test_every_way_to_write_a_mask_gives_the_fixed_point_of_soft_impute(fit):
    result = solve(Minimise(LeastSquares(*fit), NuclearNorm(0.5), shape=(6, 4)), stop={"gap": 1e-10} | TIGHT)
    assert (result.status, result.row["optimum_kind"]) == ("converged", "certified")
    assert_allclose(result.x, shrunk(np.where(MASK, M, result.x), 0.5), atol=1e-8)


def test_a_matrix_of_targets_is_fitted_by_a_product():
    targets = RNG.standard_normal((12, 3))
    result = solve(Minimise(LeastSquares(A, targets), shape=(6, 3)), stop=TIGHT)
    assert_allclose(result.x, np.linalg.lstsq(A, targets)[0], atol=1e-8)


def test_the_nearest_matrix_with_bounded_eigenvalues():
    values, vectors = np.linalg.eigh((M[:4] + M[:4].T) / 2)
    problem = Minimise(LeastSquares(None, M[:4]), EigenvalueBounds(0, 0.5), shape=(4, 4))
    assert_allclose(solve(problem, stop=TIGHT).x, vectors * values.clip(0, 0.5) @ vectors.T, atol=1e-8)


def test_the_users_functions_all_see_the_shape_and_solvers_a_flat_vector():
    seen = []

    def noting(result):
        return lambda X, *rest: seen.append(X.shape) or result(X, *rest)

    class Own:
        __call__ = staticmethod(noting(lambda X: 0.0))
        prox = staticmethod(noting(lambda X, step: X))

    f = Smooth(noting(lambda X: norm(X - M) ** 2 / 2), noting(lambda X: X - M), 1)
    shown = {"metrics": noting(lambda X: {"corner": X[5, 3]}), "images": noting(lambda X: {"X": X}), "shape": (6, 4)}
    for problem in (
        Minimise(f, Own(), **shown),
        Minimise(f, h=Own(), **shown),
        VariationalInequality(noting(lambda X: X - M), Own(), **shown),
    ):
        result = solve(problem, stop=TIGHT)
        assert problem.start.ndim == 1
        assert_allclose(result.x, M, atol=1e-7)
        assert problem.images(np.append(result.x, result.y))["X"][5, 3] == result.row["metric.corner"]
    assert set(seen) == {(6, 4)}


def test_without_a_shape_everything_is_flat():
    assert solve(Minimise(LeastSquares(None, M), NuclearNorm(1, (6, 4)), start=M)).x.shape == (24,)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Minimise(LeastSquares(None, M), NuclearNorm()), "give shape"),
        (lambda: Minimise(LeastSquares(None, M), NuclearNorm(), shape=(2, 3, 4)), "but x has the shape|a matrix"),
        (lambda: Minimise(LeastSquares(None, M.T), shape=(6, 4)), r"f has the shape \(4, 6\), but x has \(6, 4\)"),
        (lambda: Minimise(Linear(M), Box(M.T), shape=(6, 4)), "g is made for the shape"),
        (lambda: Minimise(Linear(M), NuclearNorm(1, (4, 6)), shape=(6, 4)), "g is made for the shape"),
        (lambda: Minimise(Linear(M), start=M.T, shape=(6, 4)), "start is made for the shape"),
        (lambda: Minimise(Linear(B), shape=(6, 4)), "12 for f, 24 for shape"),
        (lambda: Minimise(Linear(B), shape=(3.0, 4)), "whole numbers"),
        (lambda: Minimise(Linear(M), EigenvalueBounds(), shape=(6, 4)), "square"),
        (lambda: Minimise(Linear(B), EigenvalueBounds()), "square"),
        (lambda: EigenvalueBounds(2, 1), "no point is feasible"),
        (lambda: LeastSquares(np.eye(4), M[:4]), "a mask or a factor"),
        (lambda: LeastSquares(MASK, np.where(MASK, np.nan, M)), r"b\[\d, \d\] is nan"),
        (lambda: AffineSet([[1, 1], [2, 2]], [1, 3]), "contradict"),
        (lambda: Minimise([]), "empty list"),
        (lambda: Minimise([Linear(B), Linear(M)]), r"12 for f\[0\], 24 for f\[1\]"),
        (lambda: Minimise([Linear(B), L1()]), r"f\[1\] must be smooth"),
        (lambda: Minimise(Linear(B), [L1(), Box()]), "g must be one term"),
        (lambda: Minimise(h=[L1(), Box()], L=D), "a list of as many"),
        (lambda: Minimise(h=[L1(), Box(B)], L=[None, D]), r"h\[1\] is a function of 12 entries, but Lx has 5"),
        (lambda: Minimise(Linear(B), images={}), "must be a function"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


@pytest.mark.parametrize("differences", [D, sp.csr_array(D), aslinearoperator(D)])
def test_lists_agree_with_the_same_problem_as_a_quadratic_program(differences):
    c = B[:6]
    lists = Minimise(f=[LeastSquares(A, B), Linear(c)], h=[L1(0.4), Box(0, 1)], L=[differences, None])
    rows = np.block([[D, -np.eye(5)], [-D, -np.eye(5)]])
    bounds = {"lower": 0, "upper": 6 * [1] + 5 * [np.inf]}
    program = QCQP(
        sp.block_diag([A.T @ A, np.zeros((5, 5))]), np.r_[c - B @ A, 5 * [0.4]], [], rows, np.zeros(10), **bounds
    )
    result = solve(lists, stop={"gap": 1e-8} | TIGHT)
    assert result.row["optimum_kind"] == "certified"
    assert_allclose(result.x, solve(program, "clarabel", {"residual": 1e-8}).x[:6], atol=1e-6)


def test_a_sum_keeps_the_structures_of_its_pieces():
    def offered(*pieces, **more):
        return set(offered_structures(Minimise(*pieces, **more)))

    own = Smooth(lambda x: x @ x, lambda x: 2 * x, 2)
    assert {"Polyhedral", "FiniteSum"} <= offered([LeastSquares(A, B), Linear(B[:6])], Box(0, 1))
    assert "Polyhedral" in offered([Linear(B[:6]), QuadraticForm(D.T @ D)], Box(0, 1))
    assert "Regression" not in offered([LeastSquares(A, B), Linear(B[:6])], L1())
    assert "FiniteSum" in offered([Logistic(A, B > 0), SquaredL2(), LeastSquares(A, B), Huber()])
    assert "FiniteSum" in offered(Logistic(A, B > 0), h=Box(0, 1))
    assert "FiniteSum" not in offered([Logistic(A, B > 0), own])
    assert "Separable" in offered(h=[L1(1, B), L1()], L=[A, None])


@pytest.mark.parametrize("solver", ["auto", "svrg"])
def test_a_sum_of_smooth_terms_against_scipy(solver):
    def value(x):
        return (
            np.logaddexp(0, -np.sign(B) * (A @ x)).mean() + norm(D @ x - 1) ** 2 / 2 + huber(0.3, x).sum() + x @ x / 4
        )

    terms = [Logistic(A, B > 0), LeastSquares(D, np.ones(5)), Huber(0.3), SquaredL2(0.5)]
    assert_allclose(solve(Minimise(terms), solver).x, minimize(value, np.zeros(6), tol=1e-9).x, atol=1e-5)


def test_huber_regression_against_scipy():
    reference = minimize(lambda x: huber(0.2, A @ x - B).sum(), np.zeros(6), tol=1e-10)
    assert solve(Minimise(h=Huber(0.2, centre=B), L=A), stop=TIGHT).objective == pytest.approx(reference.fun)


def test_basis_pursuit_and_the_l1_ball_against_highs():
    least = linprog(np.ones(24), A_eq=np.hstack([A.T, -A.T]), b_eq=B[:6]).fun
    for problem in (Minimise(g=L1(), h=AffineSet(A.T, B[:6])), Minimise(g=AffineSet(A.T, B[:6]), h=L1())):
        assert solve(problem, stop=TIGHT).objective == pytest.approx(least)
    fits = [solve(Minimise(LeastSquares(A.T, B[:6]), L1Ball(share * least)), stop=TIGHT) for share in (1, 0.9)]
    assert fits[0].objective < 1e-12 < 1e-4 < fits[1].objective
    assert norm(fits[1].x, 1) == pytest.approx(0.9 * least)


def test_a_block_may_be_a_matrix():
    total = sp.hstack([sp.eye_array(24), sp.eye_array(24)])
    split = Minimise(g=Blocks([((6, 4), NuclearNorm()), (24, L1(0.4))]), h=Box(M, M), L=total, shape=(2, 6, 4))
    whole = Minimise(g=NuclearNorm(), h=L1(0.4, M), shape=(6, 4))
    assert_allclose(solve(split, stop=TIGHT).x[0], solve(whole, stop=TIGHT).x, atol=1e-6)


def price(problem, name, *arguments):
    def one_call(view):
        getattr(view, name)(*arguments)
        yield view.start

    return solve(problem, one_call).work


@pytest.mark.parametrize("term", [NuclearNorm(), pyproximal.Nuclear((6, 4))])
def test_work_counts_an_svd_wherever_one_is_taken(term):
    svd = svd_costs((6, 4))
    x = M.ravel()
    problem = Minimise(LeastSquares(None, M), term, shape=(6, 4))
    assert price(problem, "prox", x, 1.0) == price(problem, "resolvent", x, 1.0) == pytest.approx((24 + svd.prox) / 48)
    assert price(problem, "regulariser", x) == pytest.approx(svd.value / 48)
    assert price(problem, "objective", x) == pytest.approx(0.5 + svd.value / 48)
    for role, dear, cheap in (("g", "prox", "dual_prox"), ("h", "dual_prox", "prox")):
        problem = Minimise(**{"g": L1(), "h": L1()} | {role: term}, shape=(6, 4))
        assert price(problem, cheap, x, 1.0) == 1
        assert price(problem, dear, x, 1.0) == pytest.approx(1 + svd.prox / 48)
    inequality = VariationalInequality(np.tanh, term, shape=(6, 4))
    assert price(inequality, "resolvent", x, 1.0) == pytest.approx(svd.prox / 240)


def test_a_projection_costs_only_where_the_domain_is_not_everything():
    x = M[:4].ravel()
    free, bounded = (Minimise(Linear(M[:4]), g, shape=(4, 4)) for g in (NuclearNorm(), EigenvalueBounds()))
    assert price(free, "project", x) == 1
    assert price(bounded, "project", x) == price(bounded, "prox", x, 1.0) > 20


def test_a_method_that_samples_still_pays_for_each_svd():
    problem = Minimise(LeastSquares(MASK, M), NuclearNorm(), shape=(6, 4))
    expected = 10 * (2 / MASK.sum() + svd_costs((6, 4)).prox / (2 * MASK.sum()))
    assert solve(problem, "sgd", {"max_iterations": 10}, batch=2).work == pytest.approx(expected)


@pytest.mark.parametrize("solver", ["forward_backward", "fista", "auto"])
def test_a_linear_f_alone_needs_no_curvature(solver):
    assert solve(Minimise(Linear(B), Box(0, 1)), solver).objective == pytest.approx(B[B < 0].sum(), abs=1e-5)


class Transposing:
    def __call__(self, X):
        return 0.0

    def prox(self, X, step):
        return X.T


def transposed(X, *_):
    return X.T


@pytest.mark.parametrize(
    "build",
    [
        lambda: VariationalInequality(transposed, shape=(6, 4)),
        lambda: VariationalInequality(lambda x: x.reshape(4, 6), shape=24),
        lambda: VariationalInequality(np.eye(24), offset=M.T, shape=(6, 4)),
        lambda: VariationalInequality(abs, shape=(6, 4), sample_forward=transposed, sample_lipschitz=[1, 1]),
        lambda: MonotoneInclusion(transposed, monotone=abs, shape=(6, 4)),
        lambda: MonotoneInclusion(Box(), monotone=abs, project=transposed, shape=(6, 4)),
        lambda: MonotoneInclusion(cocoercive=transposed, cocoercivity=1, shape=(6, 4)),
        lambda: Minimise(Smooth(np.sum, lambda X: np.ones((4, 6))), shape=(6, 4)),
        lambda: Minimise(LeastSquares(None, M), Transposing(), shape=(6, 4)),
        lambda: Minimise(LeastSquares(None, M), L1(centre=M.T)),
        lambda: Minimise(LeastSquares(None, M), start=M.T),
        lambda: Minimise(LeastSquares(None, M), h=Box(M.T)),
        lambda: Minimise(LeastSquares(pylops.Identity((6, 4)), M.T)),
        lambda: Minimise(LeastSquares(pylops.Identity((6, 4)), M), shape=(4, 6)),
        lambda: Minimise(h=L1(centre=M.T), L=pylops.Identity((6, 4))),
        lambda: SaddlePoint(np.eye(24), h=Box(M), dual_start=M.T),
        lambda: L1(abs(M), centre=M.T),
        lambda: Box(M - 9, M.T + 9),
    ],
)
def test_a_transposed_array_is_named_wherever_it_comes_in(build):
    with pytest.raises(InputError, match=r"\(4, 6\)"):
        solve(build(), stop={"max_iterations": 1})


@pytest.mark.parametrize("form", [(6, 4), (24,), (24, 1), (1, 6, 4)])
def test_a_function_may_give_any_shape_that_keeps_the_order(form):
    result = solve(VariationalInequality(lambda X: (X - M).reshape(form), Box(0, 1), shape=(6, 4)))
    assert result.x == pytest.approx(M.clip(0, 1), abs=1e-6)


def test_a_flat_shape_lets_each_term_fold_x_in_its_own_way():
    norms = [NuclearNorm(0.0, shape) for shape in ((6, 4), (4, 6))]
    assert solve(Minimise(LeastSquares(None, M), h=norms, shape=24)).x == pytest.approx(M.ravel(), abs=1e-6)


@pytest.mark.parametrize("kind", [float, int, np.uint8, sp.csr_array])
def test_zeros_and_ones_are_a_factor(kind):
    X = (np.random.default_rng(3).random((30, 6)) < 0.4).astype(float)
    factor = sp.csr_array(X) if kind is sp.csr_array else X.astype(kind)
    result = solve(Minimise([LeastSquares(factor, X), SquaredL2(2.0)], shape=(6, 6)))
    assert result.x == pytest.approx(np.linalg.solve(X.T @ X + 2 * np.eye(6), X.T @ X), abs=1e-6)


def test_what_looks_like_a_mask_and_is_none_is_named_as_that():
    dummies = np.arange(6)[:, None] % 4 == np.arange(4)
    for A, b in ((dummies, M[dummies]), (1.0 * MASK, M), (1.0 * MASK, M[MASK]), (1 * MASK, np.where(MASK, M, np.nan))):
        with pytest.raises(InputError, match="for a mask"):
            Minimise(LeastSquares(A, b), NuclearNorm(), shape=(6, 4))
    assert solve(Minimise(LeastSquares(dummies, np.arange(6)))).x == pytest.approx([2, 3, 2, 3])


def test_marginals_in_single_precision_give_the_plan_and_a_real_mismatch_its_size():
    cost = np.random.default_rng(1).random((5, 7))
    sums = np.vstack([np.kron(np.eye(5), np.ones(7)), np.kron(np.ones(5), np.eye(7))])
    marginals = np.r_[np.full(5, 1 / 5, np.float32), np.full(7, 1 / 7)]
    result = solve(Minimise(Linear(cost), Box(0), AffineSet(sums, marginals), shape=(5, 7)))
    assert result.objective == pytest.approx(linprog(cost.ravel(), A_eq=sums, b_eq=marginals).fun, abs=1e-6)
    assert (result.status, "b was moved" in result.message) == ("converged", True)
    with pytest.raises(InputError, match=r"contradict each other by 7.1e-04"):
        AffineSet([[1.0], [1.0]], [1, 1.00142])
