"""Values from independent implementations, the papers, and the adaptive paper's authors' recorded traces."""

import numpy as np
import pytest
from support import drive, on_shared_data, optimum, shared_file, stand_in

from splitbench import make_problem


@pytest.mark.slow
def test_table_1_first_row_at_the_default_density():
    problem = make_problem("qcqp", n=1000, p=1000, m=250)
    afbf, tseng = (drive(problem, name, {"certificate": 1e-2}).row for name in ("afbf", "tseng"))
    assert (afbf["status"], tseng["status"]) == ("converged", "converged")
    assert afbf["iterations"] == pytest.approx(3914, rel=0.3)
    assert (tseng["iterations"], tseng["operator_evals"], tseng["line_search_evals"]) == (77, 651, 574)
    assert afbf["objective"] == pytest.approx(tseng["objective"], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "m", "expected", "variance"),
    [
        ("ozone-level-8hr", 3, -231.10753, 5.05),
        ("ozone-level-8hr", 5, -228.13382, 2.575),
        ("mfeat-fourier", 3, -269.29789, 5.05),
        ("mfeat-fourier", 5, -248.83213, 2.575),
        ("USPS", 3, -526.65040, 10),
        ("USPS", 5, -502.55542, 10),
        ("isolet", 3, -215.48182, 10),
        ("isolet", 5, -202.23120, 10),
        ("semeion", 3, -121.62249, 10),
        ("semeion", 5, -118.13307, 10),
    ],
)
def test_table_2(data, m, expected, variance):
    row = drive(stand_in(data, m=m), "auto", {"gap": 1e-4, "feasibility": 1e-4}).row
    assert row["optimum"] == pytest.approx(expected, abs=1e-4)
    assert row["optimum_gap"] < 1e-6
    assert row["metric.variance"] == pytest.approx(variance)
    assert row["metric.multiplier"] == pytest.approx(m, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters", "expected"), [("afbf", {}, 3172), ("tseng", {"theta": 0.99, "shrink": 0.1}, 3880)]
)
def test_iterations_on_isolet(name, parameters, expected):
    row = drive(stand_in("isolet"), name, {"gap": 1e-4, "feasibility": 1e-4}, **parameters).row
    assert row["iterations"] == pytest.approx(expected, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("data", ["digits_3_8", "ozone-level-8hr", "mfeat-fourier", "USPS", "isolet", "semeion"])
@pytest.mark.parametrize("m", [3, 5])
def test_gurobi_agrees_on_cut_sets(data, m):
    row = drive(
        on_shared_data("mkl_svm", data=data, m=m, max_train=199), "gurobi", {"gap": 1e-4, "feasibility": 1e-4}
    ).row
    if row["status"] == "unavailable" and "too large" not in row["message"]:
        pytest.skip(row["message"])
    assert row["status"] == "converged"
    assert row["metric.multiplier"] == pytest.approx(m, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("linear_inequalities", {"p": 20}, 2.289193),
        ("entropy", {"level": -0.6}, 71.30170),
        ("entropy", {"level": -0.8}, 681.3759),
    ],
)
def test_fbhf_optimal_values(name, parameters, expected):
    problem = make_problem(name, m=100, **parameters)
    assert optimum(problem) == pytest.approx(expected, rel=1e-6)
    row = drive(problem, "fbhf", {"change": 1e-9}, theta=0.707, outside_theory=True).row
    assert row["status"] == "stopped"
    assert row["objective"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "data", "expected", "gradients"),
    [
        ("logistic", "mushrooms", 0.2287234851, 611),
        ("logistic", "a5a", 0.4415348791, 168),
        ("logistic", "phishing", 0.5156517027, 478),
        ("cubic", "mushrooms", -0.2343426091, 19),
        ("cubic", "a5a", -0.1739855759, 18),
        ("cubic", "phishing", -0.0226673582, 9),
    ],
)
def test_adapgm(name, data, expected, gradients):
    row = drive(on_shared_data(name, data=data), "adapgm", {"gap": 1e-8}).row
    assert row["optimum"] == pytest.approx(expected, rel=1e-7)
    assert row["operator_evals"] == pytest.approx(gradients, rel=0.15)


def test_the_authors_looser_constant():
    tight, loose = (on_shared_data("logistic", data="mushrooms", norms=norms) for norms in ("spectral", "frobenius"))
    assert tight.smoothness == pytest.approx(2.834543122)
    assert loose.smoothness / tight.smoothness == pytest.approx(7678, abs=1)


@pytest.mark.parametrize(
    ("name", "weight", "expected"),
    [
        ("sqrt_lasso", 0.1, 111.58729212),
        ("sqrt_lasso", 10, 406.82830690),
        ("lad", 0.1, 1565.6001050),
        ("lad", 10, 2096.1854661),
    ],
)
def test_housing_optimal_values(name, weight, expected):
    assert optimum(on_shared_data(name, data="housing_scale", weight=weight)) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("file", "name", "parameters", "exact_until", "tolerance"),
    [
        ("Vu-Condat", "vu_condat", {"smoothness": 0.1}, 496, 1e-9),
        ("MP", "malitsky_pock", {"fixed_growth": True}, 496, 1e-8),
        ("AdaPD+", "adapdm_plus", {"initial_norm": 1, "delta": 0, "c": 1.001}, 201, 1e-7),
    ],
)
def test_the_authors_traces(file, name, parameters, exact_until, tolerance):
    counts, residuals = np.loadtxt(shared_file(f"{file}_506_13_10_1000.txt")).T
    problem = on_shared_data("sqrt_lasso", data="housing_scale", weight=0.1, norms="frobenius")
    trace = drive(problem, name, {"max_iterations": 496}, trace=1000, **parameters).trace
    ours = np.array(trace["certificate"][1::5])
    products = np.array(trace["linear_ops"][1::5])
    early = np.arange(1, 497, 5) <= exact_until
    assert np.array_equal(products[early], counts[early])
    np.testing.assert_allclose(ours[early], residuals[early], rtol=tolerance)
    np.testing.assert_allclose([ours, products], [residuals, counts], rtol=0.05)
