"""Other libraries as solvers, on empty, fixed, badly scaled and over-large programs."""

import os
import subprocess

import numpy as np
import programs
import pytest
import scipy.sparse as sp
from conftest import COMMAND
from support import case, drive, solver

import splitbench
from benchmarks.measuring.checking.kkt import kkt_error
from benchmarks.measuring.metering.instance import Instance
from problems.errors import UnavailableError
from problems.ledger import Ledger, seconds_left
from solvers.contract import SolverStopped
from solvers.external import calling
from splitbench import L1, QCQP, LeastSquares, Logistic, Minimise


def linear_program():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((90, 60))
    return QCQP(np.zeros((60, 60)), rng.standard_normal(60), [], rows, rng.random(90), lower=-9, upper=9)


def solved(problem, name, **stop):
    row = drive(problem, name, stop).row
    if row["status"] == "unavailable" and "too large" not in row["message"]:
        pytest.skip(row["message"])
    return row


@pytest.mark.parametrize("name", ["clarabel", "scs", "gurobi", "slsqp", "trust_constr"])
@pytest.mark.parametrize(
    ("build", "expected"), [(programs.no_rows, -10.305556), (programs.all_fixed, -5.375), (programs.one_fixed, 1.0)]
)
def test_empty_and_fixed_programs(name, build, expected):
    row = solved(build(), name, residual=1e-5)
    assert (row["status"], row["objective"]) == ("converged", pytest.approx(expected, abs=1e-5))


@pytest.mark.parametrize("name", ["clarabel", "scs"])
@pytest.mark.parametrize(("build", "expected"), [(programs.wide_ball, -5000), (programs.single_precision, -30.929592)])
def test_badly_scaled_programs(name, build, expected):
    row = solved(build(), name, residual=1e-4)
    assert (row["status"], row["objective"]) == ("converged", pytest.approx(expected, abs=1e-4))


def test_gurobis_free_licence_takes_a_long_linear_program():
    problem = QCQP(np.zeros((201, 201)), np.ones(201), [], np.ones((1, 201)), [1], lower=0)
    row = solved(problem, "gurobi", residual=1e-6)
    assert (row["status"], row["objective"]) == ("converged", 0)


@pytest.mark.parametrize(("size", "rows", "limit"), [(5, 2500, "2000 rows"), (201, 1, "200 variables")])
def test_gurobis_message_names_the_limit_that_is_exceeded(size, rows, limit):
    row = solved(QCQP(np.eye(size), np.ones(size), [], np.ones((rows, size)), np.ones(rows)), "gurobi", residual=1e-6)
    if row["status"] == "converged":
        pytest.skip("this machine has a full licence")
    assert limit in row["message"]


def test_an_expired_licence_file_is_named_in_gurobis_own_words(write):
    pytest.importorskip("gurobipy")
    licence = write("gurobi.lic", "TYPE=NODE\nVERSION=14\nEXPIRATION=2020-01-01\nKEY=AAAAAAAA\n")
    write("study.yaml", "problems: [{name: qcqp, n: 5, m: 1}]\nsolvers: [gurobi]\nstop: {residual: 1e-3}")
    environment = os.environ | {"GRB_LICENSE_FILE": str(licence)}
    subprocess.run([COMMAND, "run", "study.yaml", "--out", "out"], env=environment, capture_output=True, check=True)
    (row,) = splitbench.load_runs("out").itertuples()
    assert row.status == "unavailable"
    assert row.message.startswith("Gurobi says: ")
    assert "expired" in row.message
    assert "overrides the free licence" in row.message


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array], ids=["dense", "sparse"])
@pytest.mark.parametrize(
    ("name", "loss"), [("liblinear", Logistic), case("skglm", Logistic), case("skglm", LeastSquares)]
)
def test_the_libraries_for_linear_models_agree_with_auto_and_report_no_work(name, loss, form):
    rng = np.random.default_rng(0)
    problem = Minimise(loss(form(rng.standard_normal((40, 8))), rng.choice([-1, 1], 40)), L1(0.03))
    row = solved(problem, name, residual=1e-7)
    assert row["status"] == "converged", row["message"]
    assert row["objective"] == pytest.approx(solved(problem, "auto", residual=1e-9)["objective"], abs=1e-10)
    assert np.isnan(row["work"])


@pytest.mark.parametrize("g", [L1([1.0, 2.0]), L1(1.0, centre=1.0), L1(0.0), splitbench.ElasticNet()])
def test_no_other_penalty_passes_for_a_plain_l1(g):
    assert not hasattr(Minimise(LeastSquares(np.eye(2), np.ones(2)), g), "linear_model")


def test_one_class_is_named_as_the_cause():
    row = solved(Minimise(Logistic(np.eye(2), np.ones(2)), L1(0.1)), "liblinear", residual=1e-6)
    assert (row["status"], "two classes" in row["message"]) == ("stopped", True)


@pytest.mark.parametrize(
    ("name", "word", "parameters"),
    [
        ("osqp", "run time limit", {}),
        ("scs", "time_limit", {"tries": 2}),
        ("highs", "Time limit", {}),
        ("clarabel", "MaxTime", {}),
        ("gurobi", "TIME_LIMIT", {}),
        ("slsqp", "callback", {}),
        ("trust_constr", "callback", {}),
    ],
)
def test_a_library_stops_when_the_run_has_no_time_left(name, word, parameters, monkeypatch):
    monkeypatch.setattr(calling, "OVERTIME", 1e-9)
    problem = linear_program()
    ledger = Ledger()
    ledger.seconds_left = lambda: -1.0
    with ledger, pytest.raises((StopIteration, SolverStopped), match=word):
        iterates = solver(name)(problem, **parameters)
        for _ in range(4):
            assert kkt_error(Instance(problem), next(iterates)) > 1e-6


def test_the_time_that_is_left_falls_with_the_runs_clock_and_its_end_is_a_timeout():
    seen = []

    def waiting(problem):
        while seconds_left() > 0:
            seen.append(seconds_left())
        raise SolverStopped("the library has no point")

    assert splitbench.solve(splitbench.make_problem("minimax"), waiting, {"max_seconds": 0.2}).status == "timeout"
    assert max(seen) <= 0.2
    assert seconds_left() == np.inf


@pytest.mark.parametrize(
    ("name", "option", "word"),
    [
        ("osqp", "max_iter", "maximum iterations"),
        ("scs", "max_iters", "max_iters"),
        ("clarabel", "max_iter", "MaxIterations"),
        ("piqp", "max_iter", "MAX_ITER"),
        ("highs", "simplex_iteration_limit", "Iteration limit"),
        ("gurobi", "BarIterLimit", "ITERATION_LIMIT"),
    ],
)
def test_options_reach_the_library_and_a_faulty_one_is_named(name, option, word):
    problem = linear_program()
    row = drive(problem, name, {"kkt": 1e-6}, tries=1, options={option: 2}).row
    assert (row["status"], word in row["message"]) == ("stopped", True), row["message"]
    for options, named in (({"max_itre": 2}, "`max_itre`"), ({option: "many"}, "'many'")):
        row = drive(problem, name, {"kkt": 1e-6}, options=options).row
        assert (row["status"], named in row["message"]) == ("error", True), row["message"]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("osqp", "eps_abs eps_rel"),
        ("piqp", "eps_abs eps_rel eps_duality_gap_abs eps_duality_gap_rel"),
        ("scs", "eps_abs eps_rel"),
        ("clarabel", "tol_gap_abs tol_gap_rel tol_feas"),
        ("gurobi", "BarConvTol"),
        ("slsqp", "ftol"),
        ("liblinear", "tol"),
        case("skglm", "tol"),
    ],
)
def test_the_users_tolerances_come_last_and_are_not_tightened(name, keys):
    rng = np.random.default_rng(0)
    if keys == "tol":
        problem = Minimise(Logistic(rng.standard_normal((40, 8)), rng.choice([-1, 1], 40)), L1(0.01))
    else:
        problem = QCQP(np.eye(20), 5 * rng.standard_normal(20), [], rng.standard_normal((30, 20)), np.ones(30))
    stop = {"residual": 1e-4}
    assert solved(problem, name, **stop)["status"] == "converged"
    options = dict.fromkeys(keys.split(), 1e3 if name == "slsqp" else 0.1) | (
        {"polishing": False} if name == "osqp" else {}
    )
    row = drive(problem, name, stop, options=options).row
    assert (row["status"], row["iterations"]) == ("stopped", 1)


@pytest.mark.parametrize("name", ["slsqp", "trust_constr", "liblinear"])
def test_an_unknown_option_is_named_by_the_other_libraries_too(name):
    problem = Minimise(Logistic(np.eye(2), [1, -1]), L1(0.1)) if name == "liblinear" else programs.one_fixed()
    row = drive(problem, name, {"residual": 1e-6}, options={"max_itre": 2}).row
    assert (row["status"], "max_itre" in row["message"]) == ("error", True)


def test_further_tries_do_not_exceed_the_users_limit():
    assert drive(linear_program(), "osqp", {"kkt": 1e-6}, options={"max_iter": 5}).row["iterations"] == 1


def test_gurobis_accuracy_decides_on_a_linear_program_and_a_second_try_finds_the_vertex():
    pytest.importorskip("gurobipy")
    rows = [
        drive(linear_program(), "gurobi", {"residual": 1e-7}, accuracy=accuracy, tries=tries).row
        for accuracy, tries in ((1e6, 1), (1e-6, 1), (1e6, 2))
    ]
    assert [row["status"] for row in rows] == ["stopped", "converged", "converged"]


def standard(instance):
    try:
        return splitbench.make_problem("maros_meszaros", instance=instance)
    except UnavailableError:
        pytest.skip(f"{instance} is not under SPLITBENCH_DATA")


@pytest.mark.slow
@pytest.mark.parametrize("instance", ["YAO", "POWELL20", "QSHARE1B"])
def test_clarabels_second_try_solves_what_its_first_cannot(instance):
    rows = [drive(standard(instance), "clarabel", {"kkt": 1e-6}, accuracy=1e-2, tries=tries).row for tries in (1, 2)]
    assert [row["status"] for row in rows] == ["stopped", "converged"]


def test_clarabel_still_reports_an_infeasible_program_after_a_second_try():
    problem = QCQP(np.eye(2), np.ones(2), [], [[1, 1], [-1, -1]], [1, -2])
    row = drive(problem, "clarabel", {"kkt": 1e-6}, tries=2).row
    assert (row["status"], "PrimalInfeasible" in row["message"]) == ("stopped", True)
