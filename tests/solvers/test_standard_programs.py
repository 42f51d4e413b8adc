"""`restarted_admm`, `kkt`, rays and f*, against Clarabel, HiGHS and the published optima."""

import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import programs
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from support import drive, optimum, shared_file

from benchmarks.measuring.checking.kkt import kkt_error
from benchmarks.measuring.metering.instance import Instance
from problems.data.program_sources import MAROS_MESZAROS, NETLIB
from solvers.contract import SolverStopped
from solvers.parts.saddle_system import SaddleSystem
from splitbench import QCQP, InputError, NoSolution, make_problem, solve

STOP = {"kkt": 1e-6, "max_iterations": 20_000}


def two_sided(seed, curvature=0.0, kind=sp.csr_array):
    """A feasible program with one-sided, two-sided, level and free rows, and its arrays."""
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((12, 9)) * (rng.random((12, 9)) < 0.4)
    x = rng.random(9)
    low = A @ x - np.tile([np.inf, 0.3, 0.2, 0, np.inf, 0.1], 2)
    high = A @ x + np.tile([0.3, np.inf, 0.2, 0, np.inf, 0.1], 2)
    q = rng.standard_normal(9)
    P = curvature * np.diag(np.arange(9) % 2)
    return QCQP(P, q, [], kind(A), high, lower_limits=low, lower=-1, upper=2, constant=5), (P, q, A, low, high)


@pytest.mark.parametrize("kind", [sp.csr_array, np.array])
@pytest.mark.parametrize(
    "name", ["auto", "osqp", "piqp", "highs", "scs", "clarabel", "afbf", "fbhf", "adapdm", "fbhf_blocks", "fbhf_metric"]
)
def test_two_sided_rows_and_a_constant_give_the_optimum_of_linprog(name, kind):
    problem, (_, q, A, low, high) = two_sided(4, kind=kind)
    rows = np.vstack([A, -A])
    limits = np.append(high, -low)
    best = 5 + linprog(q, rows[np.isfinite(limits)], limits[np.isfinite(limits)], bounds=(-1, 2)).fun
    row = drive(problem, name, {"kkt": 1e-5, "max_iterations": 50_000}, is_settled=True).row
    if row["status"] == "unavailable":
        pytest.skip(row["message"])
    assert row["status"] == "converged", row["message"]
    assert row["objective"] == pytest.approx(best, abs=1e-3)
    assert row["optimum"] == pytest.approx(best, abs=1e-8)


def test_bad_lower_limits_are_refused():
    for matrices, lows, message in [
        ([], [2], "is above limits"),
        ([np.eye(2)], [0], "not convex"),
        ([], [0, 0], "has 2"),
    ]:
        with pytest.raises(InputError, match=message):
            QCQP(np.eye(2), [0, 0], matrices, [[1, 1]], [1], lower_limits=lows)


@pytest.mark.parametrize("seed", range(5))
def test_kkt_is_the_formula_on_the_rows_as_given(seed):
    _, (P, q, A, low, high) = two_sided(seed, 1.0)
    rng = np.random.default_rng(seed)
    problem = QCQP(P, q, [], sp.csr_array(A), high, lower_limits=low, constant=9)
    form = problem.standard_form()
    for size in (1e-3, 1, 1e3):
        x = size * rng.standard_normal(9)
        y = rng.standard_normal(12) / size
        y[np.isinf(np.where(y > 0, form.row_upper, form.row_lower))] = 0
        y[form.A @ np.ones(9) == 0] = 0
        image = form.A @ x
        pulled = form.A.T @ y
        z = image.clip(form.row_lower, form.row_upper)
        p = x @ P @ x / 2 + q @ x
        d = -x @ P @ x / 2 - y[y > 0] @ form.row_upper[y > 0] - y[y < 0] @ form.row_lower[y < 0]
        errors = [
            abs(image - z).max() / (1 + abs(np.r_[image, z]).max()),
            abs(P @ x + q + pulled).max() / (1 + abs(np.r_[P @ x, q, pulled]).max()),
            abs(p - d) / (1 + max(abs(p), abs(d))),
        ]
        assert kkt_error(Instance(problem), form.point(x, y)) == pytest.approx(max(errors), rel=1e-9)


def test_kkt_prices_a_bound_that_is_not_reached():
    kkt = partial(kkt_error, Instance(QCQP([[0]], [1], [], [], [], lower=0)))
    assert [kkt(np.array([x])) for x in (0.0, 1e-3, -1e-3)] == pytest.approx([0, 1e-3 / 1.001, 1e-3 / 1.001])


def test_kkt_is_refused_where_it_has_no_meaning(run):
    with pytest.raises(InputError, match="`kkt` needs a quadratic program"):
        run({"problems": ["lasso"], "solvers": ["auto"], "stop": {"kkt": 1e-6}})
    with pytest.raises(InputError, match="quadratic programs only"):
        solve(make_problem("lasso"), stop={"kkt": 1e-6})


@pytest.mark.parametrize("factored", [False, True])
def test_sparse_constraints_give_the_oracles_of_dense_ones(factored):
    rng = np.random.default_rng(0)
    factors = [sp.random_array((4, 30), density=0.1, rng=rng) for _ in range(3)]
    matrices = factors if factored else [R.T @ R for R in factors]
    linear = sp.random_array((6, 30), density=0.1, rng=rng)
    sparse, dense = (
        QCQP(np.eye(30), np.ones(30), matrices, rows, np.ones(6), factored=factored)
        for rows in (linear, linear.toarray())
    )
    z = rng.random(36)
    assert sp.issparse(sparse.coefficients(False).linear)
    assert_allclose(sparse.forward(z), dense.forward(z), atol=1e-12)
    assert_allclose(sparse.jacobian(z[:30]).toarray(), dense.jacobian(z[:30]), atol=1e-12)
    assert_allclose(sparse.forward_with_growth(z)[1].terms, dense.forward_with_growth(z)[1].terms, rtol=1e-6)
    assert optimum(sparse) == pytest.approx(
        drive(dense, "clarabel", {"kkt": 1e-5}, accuracy=1e-3).row["objective"], abs=1e-6
    )
    assert drive(sparse, "clarabel", {"kkt": 1e-5}, accuracy=1e-3).row["status"] == "converged"


def test_memory_follows_the_nonzeros():
    n = 50_000
    differences = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(n - 1, n))
    balls = [sp.coo_array(([2.0], ([j], [j])), (n, n)) for j in range(300)]
    tracemalloc.start()
    for matrices in ([], balls):
        problem = QCQP(sp.eye_array(n), np.ones(n), matrices, differences, np.ones(n - 1))
        problem.forward(problem.start)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6


def covariance():
    returns = np.random.default_rng(0).standard_normal((5, 20))
    budget = np.ones((1, 20)), [1]
    return QCQP(returns.T @ returns, np.linspace(-1, 0, 20), [], [], [], equalities=budget, lower=0)


@pytest.mark.parametrize(
    ("build", "value"),
    [
        (programs.small_lp, -3600),
        (programs.packing_lp, -224.42923),
        (covariance, None),
        (lambda: make_problem("dual_svm", data="breast_cancer"), -48.8757256),
    ],
)
def test_auto_solves_flat_singular_and_unscaled_programs_to_a_certified_optimum(build, value):
    row = drive(build(), "auto", {"gap": 1e-6, "residual": 1e-6, "max_iterations": 2000}).row
    assert (row["status"], row["optimum_kind"]) == ("converged", "certified")
    assert row["optimum"] == pytest.approx(value or drive(build(), "clarabel", STOP).row["objective"], abs=1e-5)


def test_the_augmented_lagrangian_lengthens_its_step_where_f_is_flat():
    row = drive(programs.small_lp(), "augmented_lagrangian", {"kkt": 1e-6, "max_iterations": 500}).row
    assert row["objective"] == pytest.approx(-3600, rel=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_admm_reaches_the_precision_of_the_arithmetic(seed):
    problem = two_sided(seed, seed % 2)[0]
    row = drive(problem, "restarted_admm", {"residual": 1e-11, "max_iterations": 500}, polish=seed < 5).row
    assert row["status"] == "converged"
    assert row["objective"] == pytest.approx(drive(problem, "clarabel", STOP).row["objective"], abs=1e-7)


def test_the_work_of_admm_counts_its_factorisations():
    rng = np.random.default_rng(0)
    factor = rng.standard_normal((150, 150))
    problem = QCQP(factor.T @ factor, np.ones(150), [], np.ones((1, 150)), [1])
    work = drive(problem, "restarted_admm", {"max_iterations": 1}).row["work"]
    assert work * 150**2 > 150**3 / 6 + 10 * 150**2  # a dense factorisation, and ten solves
    assert drive(problem, "restarted_admm", {"max_work": 10}).row["status"] == "max_work"


@pytest.mark.parametrize("kind", ["infeasible", "unbounded"])
def test_a_ray_is_checked_by_the_harness(kind):
    row = drive(getattr(programs, kind)(), "auto", STOP).row
    assert (row["status"], row["no_solution"]) == ("stopped", kind)
    problem = two_sided(0)[0]
    rng = np.random.default_rng(0)

    def liar(problem, ray):
        yield problem.start
        raise NoSolution(kind, ray)

    for size in (0, 1, 9, 12):
        for ray in (np.zeros(size), np.full(size, np.nan), *rng.standard_normal((20, size))):
            row = drive(problem, liar, STOP, ray=ray).row
            assert (row["status"], row["no_solution"]) == ("unverified", "")


@pytest.mark.parametrize("name", ["bgprtr", "galenet", "itest2", "itest6", "klein1", "woodinfe"])
def test_netlibs_infeasible_programs(name):
    problem = make_problem("program", file=shared_file(f"{name}.mps"))
    assert drive(problem, "auto", STOP).row["no_solution"] == "infeasible"
    assert solve(problem, "clarabel", {"kkt": 1e-1}).status == "stopped"


@pytest.mark.slow
@pytest.mark.parametrize("name", [*NETLIB.names("all"), *MAROS_MESZAROS.names("small")])
def test_auto_finds_the_published_optimum(name):
    shared_file(f"{name}.m*")
    row = drive(
        make_problem("netlib" if name.islower() else "maros_meszaros", instance=name), "auto", STOP, 1, True
    ).row
    assert (row["status"], row["optimum_kind"]) == ("converged", "published")
    # The large constant of these objectives cancels the rest, to which the error is relative.
    assert row["gap"] <= (0.03 if name in ("HS268", "S268", "GOULDQP3") else 1e-4 * (1 + abs(row["optimum"])))


@pytest.mark.parametrize("name", ["QPLIB_2482", "QPLIB_2676", "QPLIB_3088"])
def test_clarabel_reproduces_qplib(name):
    path = shared_file(f"{name}.mps.xz")
    row = drive(make_problem("program", file=path), "clarabel", {"kkt": 1e-6}).row
    assert row["status"] == "converged"
    assert row["objective"] == pytest.approx(pd.read_csv(path.with_name("optima.csv"), index_col=0)["optimum"][name])


def test_equilibration_helps_a_plain_method_and_is_measured_in_the_files_units(write):
    text = "ROWS\n N o\n L a\n L b\n"
    text += "COLUMNS\n x o -1e3 a 1e4\n x b 1\n y o -1e-2 a 0.2\n y b -1e-5\nRHS\n r a 3e4 b 1\nENDATA"
    plain, scaled = (make_problem("program", file=write("m.mps", text), equilibrate=flag) for flag in (False, True))
    stop = {"kkt": 1e-6, "max_iterations": 3000}
    assert solve(plain, "vu_condat", stop, t=1).status == "max_iterations"
    result = solve(scaled, "vu_condat", stop, t=1)
    assert result.status == "converged"
    assert_allclose(result.x, [5 / 3, 2e5 / 3], rtol=1e-4)
    assert result.row["kkt"] == kkt_error(Instance(plain), np.append(result.x, result.y))


@pytest.mark.slow
@pytest.mark.parametrize(("config", "file"), [("maros_meszaros", "HS21.mat"), ("netlib", "afiro.mps.gz")])
def test_the_bundled_configs_rank_an_added_solver(run, tmp_path, config, file):
    shared_file(file)
    runs = run(config, scale="smoke", solvers=["restarted_admm"], with_report=True).query("status != 'unavailable'")
    assert (runs["kkt"] <= 1e-6).all()
    assert r"restarted\_admm" in (tmp_path / "out/tables/ranking.md").read_text()
    assert list((tmp_path / "out/figures").glob("performance*"))
    assert f"{{{config}," in (tmp_path / "out/references.bib").read_text()


def test_a_zero_pivot_is_reported_by_a_later_factorisation_too():
    system = SaddleSystem(QCQP(np.zeros((1, 1)), [1], [], [[1]], [1]).standard_form(), lambda _: None)
    assert np.isfinite(system.factor(np.array([1.0, -1.0])).inverse_pivots).all()
    with pytest.raises(SolverStopped, match="zero pivot"):
        system.factor(np.zeros(2))
