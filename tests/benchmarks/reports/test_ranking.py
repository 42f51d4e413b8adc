"""Means and profiles against values worked out on paper."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.reports import ranking
from benchmarks.reports.intervals import paired_ratio
from problems.errors import InputError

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
        total_seconds=lambda f: f["work"] / 100,
        seed=0,
        residual=0.0,
        machine="m",
        threads=1,
        jobs=1,
        seeded=True,
        tuned=0,
        solver="mine",
        optimum_kind="",
        maximised=False,
        instance="",
    )


def test_means_are_over_the_solved_cases_and_no_penalty_poses_as_one():
    result = ranking.rank(table(WORK | {"D": [3]})).set_index("label")
    assert list(result["share"][["A", "B", "D", "C"]]) == [0.75, 0.75, 0.25, 0]
    expected = [(1 * 4 * 8) ** (1 / 3) - 1, (1 * 4 * 16) ** (1 / 3) - 1, 3, math.nan]
    assert list(result["work"]) == pytest.approx(expected, nan_ok=True)
    assert list(result["seconds"]) == pytest.approx([value / 100 for value in expected], nan_ok=True)
    assert list(result["rank"]) == [1, 1, 3, 4]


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


def test_the_intervals_are_scipys():
    work = {"A": [10, 200, 35, 47, 90], "B": [15, 260, 51, 60, 170], "C": [11, 190, 37, 46, 93]}
    result = ranking.rank(table(work), "work").set_index("label")
    for label in "BC":
        logs = np.log(work[label]), np.log(work["A"])
        expected = np.exp([np.mean(logs[0] - logs[1]), *stats.ttest_rel(*logs).confidence_interval()])
        assert list(result.loc[label, ["ratio", "ratio_low", "ratio_high"]]) == pytest.approx(expected)
    assert result["tied"].to_dict() == {"A": True, "C": True, "B": False}
    assert list(result["rank"]) == [1, 1, 3]
    assert ranking.ranking_table(result.reset_index(), [], "work").bold == {(0, 4), (1, 4)}


@pytest.mark.parametrize("count", [3, 10])
def test_for_equal_solvers_the_interval_covers_one_in_95_percent(count):
    rng = np.random.default_rng(0)
    covered = 0
    names = pd.Series(range(count))
    for _ in range(1000):
        difficulty = rng.lognormal(5, 2, count)
        first, second = (pd.Series(difficulty * rng.gamma(8, 1, count)) for _ in range(2))
        ratio = paired_ratio(first, second, names)
        covered += ratio.low <= 1 <= ratio.high
    assert 930 <= covered <= 970


def test_seeds_that_repeat_one_instance_are_one_case():
    runs = table({"A": [207] * 5, "B": [208] * 5}).assign(instance_id="same", seed=[*range(5)] * 2)
    runs = runs.assign(below_optimum=0.0, seconds=0.0, cpu_seconds=0.0, iterations=1, replayed=False)
    result = ranking.rank(runs, "work")
    assert result[["rank", "tied", "pairs"]].to_numpy().tolist() == [[1, True, 1], [1, True, 1]]
    assert result["ratio_low"].isna().all()
    assert "Too few independent cases (1)" in " ".join(ranking.ranking_notes(runs, result))


def test_by_work_reads_no_clock():
    runs = table({"A": [10, 11, 12], "B": [100, 111, 119]})
    runs["total_seconds"] = 1 / runs["work"]
    assert list(ranking.rank(runs)["label"]) == ["B", "A"]
    assert list(ranking.rank(runs, "work")["label"]) == ["A", "B"]
    with pytest.raises(InputError, match="Did you mean `work`"):
        ranking.rank(runs, "wrok")
