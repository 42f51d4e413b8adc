"""Means and profiles against values worked out on paper."""

import math

import numpy as np
import pytest
from made_up import runs_of, table
from scipy import stats

from benchmarks.analysis import ranking
from benchmarks.analysis.cases import with_distinct_labels
from benchmarks.analysis.intervals import paired_ratio
from benchmarks.reports.tables.ranking import ranking_notes, ranking_table
from problems.errors import InputError

WORK = {"A": [0, 3, 7, None], "B": [0, 3, None, 15], "C": 4 * [None], "D": [3, None, None, None]}


def shown(runs, by="work"):
    ranked = ranking.standings(runs, by)
    return ranking_table(ranked, ranking_notes(runs, ranked, by), by)


def note_on(word, runs):
    (note,) = [note for note in shown(runs).notes if word in note]
    return note


def test_means_are_over_the_solved_cases_and_no_penalty_poses_as_one():
    result = ranking.rank(table(WORK)).set_index("label")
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
    assert shown(table(work)).bold == {(0, 5), (1, 5)}


@pytest.mark.parametrize("count", [3, 10])
def test_for_equal_solvers_the_interval_covers_one_in_95_percent(count):
    rng = np.random.default_rng(0)
    covered = 0
    names = np.arange(count)
    for _ in range(1000):
        difficulty = rng.lognormal(5, 2, count)
        first, second = (difficulty * rng.gamma(8, 1, count) for _ in range(2))
        ratio = paired_ratio(first, second, names)
        covered += ratio.low <= 1 <= ratio.high
    assert 930 <= covered <= 970


def test_seeds_that_repeat_one_instance_are_one_case():
    runs = table({"A": [207] * 5, "B": [208] * 5}).assign(instance_id="same", seed=[*range(5)] * 2)

    result = ranking.rank(runs, "work")
    assert result[["rank", "tied", "pairs"]].to_numpy().tolist() == [[1, True, 1], [1, True, 1]]
    assert result["ratio_low"].isna().all()
    assert "Too few independent cases (1)" in note_on("few", runs)


def test_by_work_reads_no_clock():
    runs = table({"A": [10, 11, 12], "B": [100, 111, 119]})
    runs["total_seconds"] = 1 / runs["work"]
    assert list(ranking.rank(runs)["label"]) == ["B", "A"]
    assert list(ranking.rank(runs, "work")["label"]) == ["A", "B"]
    with pytest.raises(InputError, match="Did you mean `work`"):
        ranking.rank(runs, "wrok")


def test_on_a_budget_the_objective_orders_feasible_runs_and_a_blown_up_one_is_last():
    runs = table({"flat": [None], "good": [None], "blown": [None]})
    runs = runs.assign(objective=[1e9, 0.3, np.nan], residual=[0.01, 0.1, np.nan], feasibility=0.0)
    assert list(ranking.rank(runs)["label"]) == ["good", "flat", "blown"]
    assert list(ranking.rank(runs.assign(feasibility=[0, 5, 0]))["label"]) == ["flat", "good", "blown"]
    assert list(ranking.rank(runs.assign(objective=[0.3, 0.3 + 1e-15, np.nan]))["rank"]) == [1, 1, 3]
    assert [row[-1] for row in shown(runs).rows] == ["1", "2", "3"]


def test_different_tolerances_are_ranked_apart_and_named():
    runs = table({"tseng": [15678], "fista": [287], "adapgm": [900]}).assign(**{"stop.residual": [1e-6, 1e-9, 1e-9]})
    result = ranking.rank(runs, "work")
    assert list(result["label"]) == ["fista", "adapgm", "tseng"]
    assert list(result["rank"]) == pytest.approx([1, 2, math.nan], nan_ok=True)
    assert list(result["share"]) == [1, 1, 1]
    assert {row for row, _ in shown(runs).bold} == {0}
    assert "residual=1e-06 for tseng; residual=1e-09 for fista, adapgm" in note_on("tolerances", runs)


def test_one_case_makes_no_tie_of_costs_that_are_far_apart():
    assert list(ranking.rank(table({"A": [30], "B": [15000]}), "work")["rank"]) == [1, 2]


@pytest.mark.parametrize(
    ("word", "columns", "expected"),
    [
        ("limits", {"stop.max_iterations": [50, 3]}, "max_iterations=50 for A; max_iterations=3 for B"),
        ("limits", {"stop.max_work": [np.nan, 9]}, "no max_work for A; max_work=9 for B"),
        ("Tuning", {"tuned": [5, 0]}, "the best of 5 settings for A; one setting for B"),
        ("machines", {"machine": ["m1", "m2"]}, "m1 with threads=1 for A; m2 with threads=1 for B"),
        ("unknown", {"work": [1, np.nan]}, "unknown for B"),
    ],
)
def test_what_is_unequal_is_said_once_with_the_names(word, columns, expected):
    runs = table({"A": [10], "B": [20]})
    assert not [note for note in shown(runs).notes if word in note]
    assert expected in note_on(word, runs.assign(**columns))


def test_runs_that_met_one_change_rule_go_by_cost_and_are_marked():
    runs = table({"Tseng": [8512], "FBHF": [1506]}).assign(
        status="stopped", stopped_on_change=True, objective=[1 - 2e-9, 1], feasibility=0.0, residual=[1e-5, 2e-5]
    )
    result = shown(runs)
    assert [(row[0], row[1], row[-1]) for row in result.rows] == [("1", "FBHF", "2e-05"), ("2", "Tseng", "1e-05")]
    assert all("1 unverified" in row[2] for row in result.rows)
    assert not result.bold
    assert not any("last objective" in note for note in result.notes)


def test_a_tie_joins_neighbours_only():
    runs = table({"best": [100, 100, 100], "steady": [120, 121, 119], "erratic": [40, 150, 500]})
    result = ranking.rank(runs, "work")
    assert list(result["label"]) == ["best", "steady", "erratic"]
    assert result["ratio_low"][2] < 1 < result["ratio_low"][1]
    assert list(result["rank"]) == [1, 2, 2]


def test_a_solver_that_fits_some_problems_is_compared_on_those():
    runs = table({"general": [100, 110, 90], "slow": [900, 990, None], "special": [10, 11, "unsupported"]})
    result = ranking.rank(runs, "work").set_index("label")
    assert result.loc["special", ["rank", "share", "cases", "field"]].tolist() == [1, 1, 2, 2]
    assert result.loc["general", ["rank", "share", "cases", "field"]].tolist() == [1, 1, 3, 1]
    assert [(row[2], row[6]) for row in shown(runs).rows[2:]] == [
        ("special", "1"),
        ("general", "10 [10, 10]"),
        ("slow", "90 [90, 90]"),
    ]


def test_unknown_work_neither_wins_nor_ties():
    runs = table({"slow": [np.nan], "quick": [np.nan], "counted": [500]}).assign(total_seconds=[2.0, 1.0, 3.0])
    result = ranking.rank(runs, "work")
    assert result[["label", "rank"]].to_numpy().tolist() == [["counted", 1], ["quick", 2], ["slow", 3]]
    assert ranking.rank(runs.assign(machine=["a", "b", "c"]))["rank"].isna().tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("solver.growth", ["A growth=1", "A growth=2"]),
        ("stop.max_work", ["A max_work=1", "A max_work=2"]),
        ("peak_memory_mb", ["A", "A #2"]),
    ],
)
def test_two_runs_under_one_label_are_kept_apart(column, labels):
    runs = table({"A": [10], "twin": [70], "B": [5]}).assign(label=["A", "A", "B"], **{column: [1, 2, 1]})
    assert list(with_distinct_labels(runs)["label"]) == [*labels, "B"]


@pytest.mark.parametrize(
    ("solver", "settings", "is_named"),
    [
        ("tseng", {}, True),
        ("tseng", {"solver.growth": 1.1}, False),
        ("tseng", {"solver.delta": 0.9}, False),
        ("nesterov", {"solver.growth": 1.0}, True),
        ("nesterov", {"solver.growth": 1.0, "setting": "growth=1"}, False),
        ("pd3o", {"solver.cap": 1.0}, True),
        ("pd3o", {"solver.cap": 1.9}, False),
        ("agraal", {}, False),
    ],
)
def test_a_baseline_that_its_defaults_hold_back_is_named(solver, settings, is_named):
    case = {"instance_id": "i", "work": 1, "status": "converged", "setting": ""}
    runs = runs_of([case | {"label": "mine"}, case | {"label": "rival", "solver": solver} | settings])
    notes = ranking_notes(runs, ranking.standings(runs, "work"), "work")
    assert any(f"{solver} with `" in note for note in notes) == is_named
