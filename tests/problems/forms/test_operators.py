"""`MonotoneInclusion` and `SaddlePoint`."""

import numpy as np
import pyproximal
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from scipy.sparse.linalg import aslinearoperator
from support import offered_structures

from splitbench import (
    L1,
    Ball,
    Box,
    InputError,
    LeastSquares,
    Linear,
    Minimise,
    MonotoneInclusion,
    SaddlePoint,
    Simplex,
    Smooth,
    SquaredL2,
    solve,
)

RNG = np.random.default_rng(0)
K = RNG.standard_normal((7, 4))
B = RNG.standard_normal(7)
GRAM = K.T @ K
SKEW = K[:4] - K[:4].T
START = np.ones(4)
TIGHT = {"residual": 1e-9}
KNOWN = {"Lipschitz", "GrowthBounded"}


def offered(problem):
    return set(offered_structures(problem)) - {"Inclusion", "Split"}


def shifted(z, step):
    """The resolvent of Az = z − 1."""
    return (z + step) / (1 + step)


FUNCTIONS = {
    "cocoercive": lambda z: GRAM @ z,
    "cocoercivity": 1 / norm(GRAM, 2),
    "monotone": lambda z: SKEW @ z,
    "lipschitz": norm(SKEW, 2),
}


@pytest.mark.parametrize("solver", [{"name": "fbhf", "delta": 3.9}, "fbhf", "afbf", "tseng", "auto"])
@pytest.mark.parametrize("pieces", [FUNCTIONS, {"cocoercive": GRAM, "monotone": SKEW}])
@pytest.mark.parametrize("resolvent", [shifted, SquaredL2(1, 1)])
def test_a_linear_inclusion_has_its_closed_form(resolvent, pieces, solver):
    problem = MonotoneInclusion(resolvent, START, **pieces)
    assert (problem.cocoercivity, problem.monotone_lipschitz) == pytest.approx((1 / norm(GRAM, 2), norm(SKEW, 2)))
    assert_allclose(solve(problem, solver, TIGHT).x, np.linalg.solve(np.eye(4) + GRAM + SKEW, START), atol=1e-8)


def test_an_inclusion_offers_what_its_pieces_allow():
    fit = LeastSquares(K, B)
    assert offered(MonotoneInclusion(shifted, START, **FUNCTIONS)) == KNOWN
    assert offered(MonotoneInclusion(shifted, START, **FUNCTIONS | {"lipschitz": None})) == set()
    assert offered(MonotoneInclusion(shifted, START, monotone=np.tanh, lipschitz=1)) == KNOWN
    assert offered(MonotoneInclusion(shifted, START, np.tanh, 1)) == KNOWN | {"Cocoercive"}
    assert offered(MonotoneInclusion(shifted, cocoercive=fit, monotone=SKEW)) == KNOWN | {"FiniteSum"}
    lasso = MonotoneInclusion(L1(), cocoercive=fit)
    assert offered(lasso) == KNOWN | {"FiniteSum", "Cocoercive", "Composite", "TwoProximal"}
    own = {"sample_forward": lambda z, rows: np.tanh(z), "sample_lipschitz": [1, 1]}
    assert offered(MonotoneInclusion(None, START, monotone=np.tanh, **own)) == {"FiniteSum"}


def test_the_work_of_an_inclusion_is_that_of_its_pieces():
    row = solve(MonotoneInclusion(shifted, START, **FUNCTIONS, resolvent_cost=3), "fbhf", delta=3).row
    resolvents = row["prox_evals"] + row["projection_evals"]
    assert row["work"] == (row["cocoercive_evals"] + row["monotone_evals"]) / 2 + 3 * resolvents


@pytest.mark.parametrize(("constant", "value"), [("lipschitz", 0.1), ("cocoercivity", 10)])
def test_a_wrong_constant_is_named(constant, value):
    problem = MonotoneInclusion(shifted, START, **FUNCTIONS | {constant: value})
    assert f"{constant} = {value} is too" in solve(problem, "tseng").message


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: MonotoneInclusion(shifted, START), "give `cocoercive` or `monotone`"),
        (lambda: MonotoneInclusion(shifted, START, np.tanh), "needs its constant"),
        (lambda: MonotoneInclusion(shifted, START, SKEW), "symmetric"),
        (lambda: MonotoneInclusion(shifted, START, np.tanh, 1, lipschitz=1), "`monotone`, which is not given"),
        (lambda: MonotoneInclusion(shifted, B, monotone=SKEW), "4 for monotone, 7 for start"),
        (lambda: MonotoneInclusion(shifted, monotone=np.tanh), "give `start`"),
        (lambda: MonotoneInclusion(lambda z, step: None, START, monotone=SKEW), "resolvent gave None"),
        (lambda: MonotoneInclusion(Box, START, monotone=SKEW), r"write Box\("),
        (lambda: MonotoneInclusion(shifted, START, Smooth(np.sum, np.ones_like), monotone=SKEW), "smoothness"),
        (lambda: SaddlePoint(K, Box(B)), "4 for K, 7 for g"),
        (lambda: SaddlePoint(K, h=Box(START)), "h is a function of 4 entries, but Kx has 7"),
        (lambda: SaddlePoint(K, dual_start=START), "dual_start has 4"),
        (lambda: SaddlePoint(0 * K), "K is zero"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


@pytest.mark.parametrize("matrix", [K, aslinearoperator(K)])
def test_a_game_has_the_value_of_its_linear_program_and_a_duality_gap(matrix):
    bounds = 4 * [(0, 1)] + [(None, None)]
    value = linprog([0, 0, 0, 0, 1], np.c_[K, -np.ones(7)], 0 * B, [[1, 1, 1, 1, 0]], [1], bounds).fun
    game = SaddlePoint(matrix, g=Simplex(), h=Simplex(), metrics=lambda x: {"first": x[0]})
    assert solve(game, stop={"gap": 1e-9}).row["optimum"] == pytest.approx(value)
    early = solve(game, "extragradient", {"max_iterations": 5})
    assert early.row["metric.duality_gap"] == pytest.approx((K @ early.x).max() - (early.y @ K).min())
    assert early.row["metric.first"] == early.x[0]
    assert solve(game, stop=TIGHT).trace["metric.duality_gap"].iloc[-1] < 1e-8 < early.row["metric.duality_gap"]


@pytest.mark.parametrize(
    ("h", "conjugate"),
    [
        (Box(-0.5, 0.5), L1(0.5)),
        (L1(0.1), Box(-0.1, 0.1)),
        (Box(0), Box(None, 0)),
        (SquaredL2(2), SquaredL2(0.5)),
        (pyproximal.Box(-0.5, 0.5), L1(0.5)),
    ],
)
def test_a_saddle_point_is_the_minimum_with_the_conjugate_of_h(h, conjugate):
    f = LeastSquares(None, 3 * B[:4])
    found, expected = (
        solve(one, stop=TIGHT) for one in (SaddlePoint(K, L1(0.1), h, f), Minimise(f, L1(0.1), conjugate, K))
    )
    assert_allclose(found.x, expected.x, atol=1e-7)
    is_foreign = isinstance(h, pyproximal.Box)  # its conjugate has no known value
    assert found.objective == pytest.approx(np.nan if is_foreign else expected.objective, nan_ok=True, abs=1e-7)


def test_a_linear_h_gives_the_lagrangian_of_an_equation():
    result = solve(SaddlePoint(K.T, SquaredL2(), Linear(START), dual_start=START), stop=TIGHT)
    assert_allclose(result.x, np.linalg.pinv(K.T) @ START, atol=1e-8)
    assert result.trace["feasibility"].iloc[0] == 1


def test_a_saddle_point_offers_what_its_pieces_allow():
    primal_dual = KNOWN | {"PrimalDual"}
    assert offered(SaddlePoint(K, Simplex(), Simplex())) == primal_dual | {"FiniteSum"}
    assert offered(SaddlePoint(K, Simplex(), Box(-1, 1))) == primal_dual | {"FiniteSum", "Separable"}
    assert offered(SaddlePoint(aslinearoperator(K), Simplex(), Box(-1, 1))) == primal_dual
    assert hasattr(SaddlePoint(K, Ball(), SquaredL2()), "metrics")
    assert not hasattr(SaddlePoint(K, L1(), Simplex()), "metrics")  # a best reply is unbounded
