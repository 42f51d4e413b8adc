"""Means, profiles and verdicts against values worked out on paper."""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks.reports import ranking
from benchmarks.reports.claims import judge

# Four cases. None is a failure; C never ran the last case.
WORK = {"A": [0, 3, 7, None], "B": [0, 3, None, 15], "C": [None, None, None]}


def table(work):
    rows = [
        {
            "label": label,
            "instance_id": f"i{case}",
            "work": 1 if cost is None else cost,
            "status": "unverified" if cost is None else "converged",
        }
        for label, costs in work.items()
        for case, cost in enumerate(costs)
    ]
    return pd.DataFrame(rows).assign(
        total_seconds=lambda f: f["work"] / 100, seed=0, residual=0.0, machine="m", threads=1, jobs=1
    )


def test_shifted_geometric_means_charge_failures():
    result = ranking.rank(table(WORK)).set_index("label")
    assert list(result.index) == ["A", "B", "C"]
    assert list(result["share"]) == [0.75, 0.75, 0]
    expected = [(1 * 4 * 8 * 151) ** 0.25 - 1, (1 * 4 * 151 * 16) ** 0.25 - 1, 150]  # a failure costs 10 × 15
    assert list(result["work"]) == pytest.approx(expected)
    assert list(result["seconds"]) == pytest.approx([value / 100 for value in expected])


def test_profiles_with_ties_zeros_and_failures():
    costs = ranking.costs(table({"A": [0, 3, 8, None, None], "B": [0, 3, 2, 15, None]}), "work")
    ratios = ranking.performance_ratios(costs, 1.0)
    assert ratios.to_numpy().T.tolist() == [[1, 1, 4, math.inf, math.inf], [1, 1, 1, 1, math.inf]]
    assert ranking.share_within(ratios["A"].to_numpy(), np.array([1, 3.9, 4, 1e9])).tolist() == [0.4, 0.4, 0.6, 0.6]
    assert ranking.share_within(costs["B"].to_numpy(), np.array([0, 2, 14, 15])).tolist() == [0.2, 0.4, 0.6, 0.8]


def test_equal_solvers_share_a_rank_and_zero_costs_stay_finite():
    result = ranking.rank(table({"A": [0], "B": [0], "C": [None]}))
    assert list(result["rank"]) == [1, 1, 3]
    assert list(result["seconds"][:2]) == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("found", "calibrated", "verdict"),
    [
        ([(2, True), (math.nan, False)], False, "reproduced"),
        ([(2, True), (0.5, False)], False, "partly"),
        ([(0.5, False)], True, "not reproduced"),
        ([(1, True), (0.5, False)], True, "calibrated"),
        ([(math.nan, False)], True, "not run"),
    ],
)
def test_verdicts(found, calibrated, verdict):
    assert judge(found, "ratio", calibrated)[0] == verdict
